"""Results from elsewhere in a report, ours in other tools, and the fixed-target view."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import run, write
from reports import REPORT, compile_latex, fill, table
from scipy.io import savemat
from scipy.stats import ttest_ind_from_stats

from usea.shared.errors import UserError
from usea_experiments.commands.report import report
from usea_experiments.exchange.importing import from_elsewhere
from usea_experiments.storage import summaries
from usea_experiments.storage.store import Store

CURVES = "algorithm,problem,dim,seed,evaluation,best\n"
MEANS = "algorithm,problem,dim,budget,runs,mean,std\n"
RIVAL = "".join(
    f"Rival,{name},2,{seed},{n},{seed + 10 / n}\n"
    for name in ("ackley", "Griewank")
    for seed in range(5)
    for n in (1, 5, 10)
)


@pytest.fixture(autouse=True)
def ours(in_temporary_folder):
    """Five runs of 10 evaluations on each problem. That of seed s falls by 0.1 a step, to 1 + s / 10."""
    fill({"mine": 1}, problems=["Ackley", "Griewank"])
    return summaries.load_runs(Store(Path("results"), print))


def imported(ours, *paths, **renames):
    remarks = []
    return from_elsewhere(ours, list(map(Path, paths)), [], renames, remarks.append), " ".join(remarks)


def test_imported_and_published_results_are_marked_in_every_table_and_figure(open_page):
    write("rival.csv", CURVES + RIVAL)
    write("final.csv", "Method;Function;D;Value\n" + "Final;Ackley;2;0,5\nFinal;Griewank;2;7,5\n" * 2)
    write("paper.csv", MEANS + "SAMSO,Ackley,2,10,20,1.50e+00,2.0e-01\nSAMSO,Griewank,2,10,20,1,0.001\n")
    done = run("usea-report", "--import", "rival.csv", "final.csv", "--published", "paper.csv", "--targets", "2.5")
    assert (
        "states no budget, so it is taken to be yours, 10" in done.stderr and "24 runs and 2 published" in done.stdout
    )
    cells = table().set_index(["problem", "name"])
    assert cells["mean"]["Ackley"].to_dict() == pytest.approx(
        {"mine": 1.2, "Final (imported)": 0.5, "Rival (imported)": 3, "SAMSO (published)": 1.5}
    )
    close, rounded = cells.loc[(slice(None), "SAMSO (published)"), :].itertuples()
    assert close.p == pytest.approx(ttest_ind_from_stats(1.495, 0.2, 20, 1.2, 0.025**0.5, 5, False).pvalue)
    assert (close.verdict, close.runs, rounded.verdict) == ("-", 20, "~")  # 1 may stand for 1.2
    text = (REPORT / "table.md").read_text()
    assert "Not measured here, but runs that were imported: Final (imported), Rival" in text and "Welch" in text
    compile_latex(REPORT / "table.tex")
    compile_latex(REPORT / "targets.tex")
    assert "Only final values are known of Final (imported), SAMSO (published)" in (REPORT / "targets.md").read_text()
    page = open_page()
    assert "SAMSO (published)" in page.inner_text("#cells") and page.locator("#winners img").count() == 6
    assert "--median cannot" in run("usea-report", "--published", "paper.csv", "--median", code=2).stderr


def test_the_expected_running_time():
    write("rival.csv", CURVES + RIVAL)
    report(["--import", "rival.csv", "--targets", "2.5", "1.05", "--no-figures"])
    cells = pd.read_csv(REPORT / "targets.csv").query("problem == 'Ackley'").set_index(["algorithm", "target"])
    found = cells[["successes", "ert", "median"]].T.to_dict("list")
    assert found["mine", 2.5] == [5, 1, 1] and found["mine", 1.05] == [1, 50, np.inf]
    assert found["Rival (imported)", 2.5] == [2, (5 + 4 * 10) / 2, np.inf]
    report(["--targets", "--no-figures"])
    assert pd.read_csv(REPORT / "targets.csv")["successes"].between(1, 5).sum() == 10


@pytest.mark.parametrize(
    ("rows", "remark", "kept"),
    [
        ("R,Akley,2,1,10,3", "Akley cannot be matched", [("Akley", 10, 3)]),
        ("R,ackley,3,1,10,3", "no runs on Ackley at n = 3", [("Ackley", 10, 3)]),
        ("R,Ackley,2,1,8,3", "another budget at n = 2, 8 evaluations against 10", [("Ackley", 8, 3)]),
        ("R,Ackley,2,1,20,3", "20 evaluations against 10", [("Ackley", 20, 3)]),
        ("R,Ackley,2,1,9,3\nR,Ackley,2,1,20,1", "cut at 10 evaluations", [("Ackley", 10, 3)]),
        ("R,Ackley,2,1,10,3\nR,Ackley,2,2,4,5", "end before evaluation 10", [("Ackley", 10, 3), ("Ackley", 10, 5)]),
        (
            "R,Ackley,2,1,10,3\nR,Ackley,2,1.0,10,3",
            "duplicates of earlier ones, and count once: 3",
            [("Ackley", 10, 3)],
        ),
        ("R,Ackley,2,1,10,3\nR,ACKLEY,2,1,10,3", "duplicates of runs", [("Ackley", 10, 3)]),
        ("R,Ackley,2,1,10,4\nR,Ackley,2,1,2,3", "values rise", [("Ackley", 10, 3)]),
        ("R,Ackley,2,1,10,3\nr.,Ackley,2,2,10,3", "r. and R are spelled differently", [("Ackley", 10, 3)] * 2),
        ("R,CEC2005_F9,2,1,10,nan", "no runs on CEC2005-f09", [("CEC2005-f09", 10, np.inf)]),
    ],
)
def test_what_does_not_fit_is_named_and_kept(ours, rows, remark, kept):
    runs, remarks = imported(ours, write("runs.csv", CURVES + rows))
    assert remark in remarks and list(runs[["problem", "budget", "best"]].itertuples(index=False)) == kept


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CURVES + "R,Ackley,2,1,10,3\nR,Ackley,2,1,10,4", "row 3: run 1 has two values"),
        (CURVES + "R,Ackley,2,1,10,3\nR,ackley,2,1,10,4", "again in runs.csv, with other values"),
        (CURVES + "R,Ackley,2,1,10,-330", "below its optimum"),
        (CURVES + "R,Ackley,2,1,10,", "row 2: column best: the cell is empty"),
        (CURVES + ",Ackley,2,1,10,1", "cell for algorithm is empty"),
        (CURVES + "R,Ackley,2,1,0,1", "evaluation must be a whole number from 1"),
        (CURVES + "R,Ackley,2,1,10,1,5", "7 cells"),
        (CURVES, "no rows"),
        ("algorithm,problem,dim,evaluation,best\nR,Ackley,2,10,1", "needs a column seed"),
        ("algorithm,problem,dim,best\nR,Ackley,3,1", "needs a column budget"),
        ("problem,DE,PSO\nAckley,1,2", "no header row with the columns algorithm, problem, dim, best"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(text, message):
    with pytest.raises(UserError, match=message):
        report(["--import", str(write("runs.csv", text))])


def test_a_workbook_a_rename_and_a_second_sheet(ours):
    frame = pd.read_csv(write("runs.csv", CURVES + "R,F3,2,1,10,3")).assign(seconds=1)
    frame.to_excel("runs.xlsx", index=False)
    runs, remarks = imported(ours, "runs.xlsx", f3="ackley", F4="griewank")
    assert runs["problem_id"].tolist() == [ours.query("problem == 'Ackley'")["problem_id"].iloc[0]]
    assert "not used: seconds" in remarks and "a problem called F4" in remarks
    with pd.ExcelWriter("runs.xlsx", mode="a") as book:
        frame.to_excel(book, sheet_name="more", index=False)
    with pytest.raises(ValueError, match="results on 2 sheets"):
        imported(ours, "runs.xlsx")


def test_platemos_files(ours):
    def save(run, populations, **more):
        result = np.array([[5, None], [10, None], [np.empty(0), np.empty(0)]], object)
        result[0, 1], result[1, 1] = populations
        savemat(f"Data/SADE_AMSS/SADE_AMSS_SOP_F10_M1_D2_{run}.mat", {"result": result} | more)

    Path("Data/SADE_AMSS").mkdir(parents=True)
    save(1, ["objects", "objects"], metric={"runtime": 1.0, "Min_value": [[4.0], [2.0]]})
    structs = np.array([(7.0, 0.0), (1.0, 0.5), (6.0, 0.0)], [("obj", object), ("con", object)])
    save(2, [structs[:2], structs])
    write("Data/notes.docx", "")
    runs, remarks = imported(ours, "Data", SOP_F10="Ackley")
    assert [(run.algorithm, run.steps.tolist(), run.curve.tolist()) for run in runs.itertuples()] == [
        ("SADE_AMSS (imported)", [5, 10], curve) for curve in ([4, 2], [7, 6])
    ]
    assert remarks == "Data: these files are not read: notes.docx"
    save(3, ["objects", "objects"], metric={"runtime": 1.0})
    with pytest.raises(ValueError, match=r"D2_3\.mat has no metric\.Min_value"):
        imported(ours, "Data")


def platemo_run(problem, evaluations):
    result = np.array([[evaluations, "objects"]], object)
    savemat(name := f"Rival_{problem}_M1_D2_1.mat", {"result": result, "metric": {"Min_value": 530.0}})
    return name


def test_platemos_cec_2017_is_another_suite_unless_it_is_renamed(ours):
    runs, remarks = imported(ours, platemo_run("CEC2017_F5", 10))
    assert runs["problem"].item() == "CEC2017_F5 (PlatEMO)" and "on constrained problems" in remarks
    assert imported(ours, platemo_run("CEC2017_F5", 10), CEC2017_F5="Ackley")[0]["problem"].item() == "Ackley"


@pytest.mark.parametrize(("evaluations", "budget", "remark"), [(504, 500, "counts as within"), (600, 600, "its own")])
def test_platemos_last_generation_may_pass_the_budget_a_little(ours, evaluations, budget, remark):
    runs, remarks = imported(ours.assign(budget=500), platemo_run("Ackley", evaluations))
    assert runs["budget"].item() == budget and remark in remarks and "column budget" not in remarks


def coco_folder(folder, *lines):
    """Write a line of runs on BBOB-f01 for each list of (instance, length, last error)."""
    head = "suite = 'bbob', funcId = 1, DIM = 2, Precision = 1.000e-08, algId = 'Rival'\n%\n"
    index = ""
    for number, runs in enumerate(lines):
        write(f"{folder}/data/{number}.dat", "".join(f"% titles\n1 0 40\n{end} 0 {error}\n" for _, end, error in runs))
        index += f"{head}data/{number}.dat, {', '.join(f'{i}:{end}|{error}' for i, end, error in runs)}\n"
    write(f"{folder}/exp.info", index)
    return folder


def test_runs_that_ended_at_the_optimum_are_compared_at_our_budget(ours):
    runs, _ = imported(ours.assign(problem="BBOB-f01"), coco_folder("solved", [(1, 4, 3e-11), (2, 7, 8e-12)]))
    assert runs[["budget", "evaluations"]].to_numpy().tolist() == [[10, 4], [10, 7]]


def test_a_repeated_instance_is_another_run_and_a_copied_folder_is_not(ours):
    first = coco_folder("first", [(1, 10, 4.5), (2, 10, 6)], [(1, 10, 3.5), (2, 10, 6)])
    shutil.copytree(first, "copy")
    runs, remarks = imported(ours, first, "copy", coco_folder("second", [(1, 10, 9)]))
    assert sorted(runs["best"]) == [3.5, 4.5, 6, 6, 9] and "count once" in remarks


def test_a_run_that_misses_a_target_is_charged_its_whole_budget():
    rows = "".join(
        f"Other,Ackley,2,{seed},{n},{y},10\n" for seed, n, y in [(1, 1, 9), (1, 5, 0.01), (2, 1, 9), (2, 3, 4)]
    )
    write("other.csv", CURVES.replace("\n", ",budget\n") + rows)
    run("usea-report", "--import", "other.csv", "--targets", "0.1", "--no-figures")
    assert pd.read_csv(REPORT / "targets.csv").query("successes > 0")["ert"].tolist() == [15]


def test_a_published_zero_with_an_exponent_is_exact():
    fill({"close": 1e-3}, problems=["Ellipsoid"], spread=1e-5)
    write("paper.csv", MEANS + "Exact,Ellipsoid,2,10,30,0.00E+00,0.00E+00\nRounded,Ellipsoid,2,10,30,0.00,0.00\n")
    run("usea-report", "--published", "paper.csv", "--no-figures")
    assert table().query("problem == 'Ellipsoid'")["verdict"].tolist() == ["", "+", "~"]


def test_folders_that_ioh_and_coco_wrote(ours):
    import cocoex
    import ioh

    points = np.random.default_rng(0).uniform(-5, 5, (3, 40, 3))
    logger = ioh.logger.Analyzer(root="ioh", algorithm_name="A")
    errors = []
    for instance, X in zip([1, 2, 2], points, strict=True):
        problem = ioh.get_problem(8, instance, 3)
        problem.attach_logger(logger)
        errors.append(np.minimum.accumulate([problem(x) - problem.optimum.y for x in X]))
        problem.reset()
        problem.detach_logger()
    logger.close()
    observer = cocoex.Observer("bbob", "result_folder: b algorithm_name: B")
    for problem, X in zip(cocoex.Suite("bbob", "instances: 1-2", "dimensions: 3 function_indices: 8"), points):  # noqa: B905
        problem.observe_with(observer)
        for x in X:
            problem(x)
        problem.free()

    runs, remarks = imported(ours[:0], "ioh", "exdata")
    assert runs["algorithm"].tolist() == ["A (imported)"] * 3 + ["B (imported)"] * 2 and not remarks
    assert set(zip(runs["problem"], runs["budget"], strict=True)) == {("BBOB-f08", 40)}
    assert summaries.best_so_far(runs[:3], np.arange(1, 41)) == pytest.approx(np.array(errors))
    assert runs["best"][3:].tolist() == pytest.approx([errors[0][-1], errors[1][-1]])
    next(Path("ioh").rglob("*.dat")).write_text("evaluations raw_y\n1 5\n")
    with pytest.raises(ValueError, match="lists 3 runs"):
        imported(ours, "ioh")


@pytest.mark.parametrize("form", ["csv", "ioh"])
def test_an_export_comes_back_unchanged(ours, form):
    report(["--export", form, "--to", "out"])
    runs, remarks = imported(ours, "out")
    both = [frame.sort_values(["problem", "seed"]) for frame in (ours, runs)]
    assert not remarks and all(both[0][key].tolist() == both[1][key].tolist() for key in ("problem_id", "seed", "best"))
    assert summaries.best_so_far(both[1], np.arange(1, 11)) == pytest.approx(
        summaries.best_so_far(both[0], np.arange(1, 11))
    )
    assert not REPORT.exists()


def test_iohinspector_reads_an_export():
    import iohinspector

    fill({"other": 2}, problems=["Ackley"], seeds=2)
    report(["--export", "ioh"])
    manager = iohinspector.DataManager()
    manager.add_folder("results/export")
    frame = manager.load(monotonic=False, include_meta_data=True).to_pandas()
    finals = frame.query("evaluations == 10").groupby(["algorithm_name", "function_name"])["raw_y"].mean().to_dict()
    assert finals == pytest.approx({("mine", "Ackley"): 1.2, ("mine", "Griewank"): 1.2, ("other", "Ackley"): 2.05})
    assert len(frame) == 120
    with pytest.raises(UserError, match="of another export"):
        report(["--export", "ioh", "--algorithm", "mine"])


def test_results_from_elsewhere_need_no_sweep_and_a_folder_of_them_is_not_passed_over(capsys):
    write("theirs/runs.csv", CURVES + RIVAL)
    report(["results", "theirs", "--no-figures"])
    assert "theirs holds no finished runs" in capsys.readouterr().err
    shutil.rmtree("results")
    report(["--import", "theirs", "--no-figures"])
    assert table()["runs"].tolist() == [5, 5]


def test_suites_can_share_a_table_and_an_unofficial_instance_says_so():
    fill({"mine": 1}, problems=["Ackley", "CEC2005-f10", "CEC2005-f09"], dim=100)
    report(["--together", "--dim", "100", "--no-figures"])
    text = (REPORT / "table.md").read_text()
    assert text.count("## ") == 1 and "\nCEC2005-f10: CEC 2005 has no instance of this size" in text
