import os

import nbformat
import pytest
from helpers import BIN, ROOT
from nbclient import NotebookClient

import usea


@pytest.mark.filterwarnings("ignore")
def test_the_example_notebook_in_a_real_kernel(monkeypatch):
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(notebook.cells[-1].source))  # run the campaign's cell again
    NotebookClient(notebook, timeout=300).execute()
    _, run, plot, _, _, first, again = (cell.outputs for cell in notebook.cells if cell.cell_type == "code")
    assert "30/30 best" in run[0].data["text/plain"] and "<th>best value</th>" in run[-1].data["text/html"]
    assert plot[0].data["text/html"].count("<img") == 3 and first[0].data == again[0].data
    assert not any(output.output_type == "stream" for cell in notebook.cells for output in cell.get("outputs", []))


def test_a_new_campaign_takes_over_and_a_run_names_the_cure():
    first = usea.Campaign([(0, 1)], "lab.csv")
    first.ask(2)
    with usea.Campaign([(0, 1)], "./lab.csv") as second:
        assert len(second.pending) == 2
        with pytest.raises(ValueError, match="taken over"):
            first.ask()
        with pytest.raises(ValueError, match=r"in this process; close\(\)"):
            usea.minimize(sum, [(0, 1)], 3, journal="lab.csv")
