import ast

import pytest
from helpers import ROOT

SOURCES = [path for folder in ("usea", "baselines", "experiments", "scripts") for path in (ROOT / folder).rglob("*.py")]


def private_imports(source):
    """Absolute imports that lead through a name with an underscore. A folder reaches its own by relative ones."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level == 0:
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            continue
        yield from (name for name in names if name.startswith("usea") and "._" in name.replace(".__", "."))


def test_no_folder_imports_anothers_private_module():
    assert {str(path): found for path in SOURCES if (found := list(private_imports(path.read_text())))} == {}


@pytest.mark.parametrize("line", ["from usea.operators._de import DE", "from usea.problems import _bbob"])
def test_that_check_sees_a_private_import(line):
    assert list(private_imports(line))
