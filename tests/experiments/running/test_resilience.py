import os
import resource
import shutil
import signal
from pathlib import Path

import pandas as pd
import psutil
import pyarrow.parquet as pq
import pytest
from helpers import TINY, is_gone, own_algorithm, run, started, trace_files, traces, wait_until

RANDOM = ["algorithm=random", *TINY]
NATIVE_HANG = "ctypes.PyDLL(None).sleep(300)"  # holds the interpreter's lock, so no Python handler could end it


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_leaves_no_process_and_resumes(number):
    body = f"if seed > 3 and os.path.exists('hang'): pathlib.Path(f'hung{{seed}}').touch(); {NATIVE_HANG}"
    command = ["usea", *own_algorithm(body), "seeds=8", "n_jobs=2"]
    Path("hang").touch()
    with started(*command) as process:
        wait_until(lambda: len(list(Path().glob("hung*"))) == 2 and len(trace_files()) == 3)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, number)
        error = process.communicate(timeout=30)[1]
    assert children and "Traceback" not in error and process.returncode == (130 if number == signal.SIGINT else -9)
    wait_until(lambda: all(is_gone(child.pid) for child in children), 10)
    Path("hang").unlink()
    assert "3 already done, 5 to run" in run(*command).stdout and not Path("results/failed").exists()
    run(*command, "output=calm")
    assert traces().equals(traces("calm"))


def test_failures_stop_nothing_are_kept_apart_and_are_retried():
    body = f"""
        if os.path.exists("broken"):
            if seed == 1: raise ZeroDivisionError("no luck")
            if seed == 2: ctypes.string_at(0)
            if seed == 3: os.kill(os.getpid(), signal.SIGKILL)
            if seed == 4: sys.exit(0)
            if seed == 5: fun(bounds[:, 1] + 1)
            if seed == 6:
                pathlib.Path("helper").write_text(str(subprocess.Popen(["sleep", "300"]).pid))
                {NATIVE_HANG}
    """
    command = ["usea", *own_algorithm(body), "algorithm=mine,random", "seeds=8", "timeout=3"]
    Path("broken").touch()
    done = run(*command, code=1)
    causes = [
        "ZeroDivisionError: no luck",
        "Segmentation fault",
        "out of memory?",
        "SystemExit",
        "left the box",
        "timed out",
    ]
    for seed, cause in enumerate(causes, 1):
        assert cause in next(line for line in done.stderr.splitlines() if f"seed {seed}:" in line)
        (report,) = Path("results/failed/mine").glob(f"*seed{seed}-*.txt")
        assert seed == 3 or "mine.py" in report.read_text()
        assert len(pd.read_parquet(report.with_suffix(".parquet"))) == 5
    assert is_gone(Path("helper").read_text()) and len(trace_files()) == 10
    assert [line.split()[1:3] for line in done.stdout.splitlines() if "Ellipsoid" in line] == [
        ["mine", "2"],
        ["random", "8"],
    ]
    run("usea-report", "--no-figures")
    assert "(2 runs; " in Path("results/report/table.md").read_text()
    Path("broken").unlink()
    assert "6 to run" in run(*command).stdout and not list(Path("results/failed").rglob("*.*"))


def test_damaged_and_foreign_files_are_named_set_aside_and_redone():
    run("usea", *RANDOM, "seeds=5")
    expected, (truncated, empty, foreign, swapped, good) = traces(), trace_files()
    truncated.write_bytes(truncated.read_bytes()[:-100])
    empty.write_bytes(b"")
    pd.DataFrame({"a": [1]}).to_parquet(foreign)
    shutil.copy(good, swapped)
    (stray := Path("results/runs/notes.txt")).write_text("mine")
    assert truncated.name in run("usea-report", "--no-figures").stderr
    assert "would be set aside" in run("usea", *RANDOM, "seeds=5", "dry_run=true").stderr and stray.exists()
    done = run("usea", *RANDOM, "seeds=5")
    assert all(path.name in done.stderr for path in (truncated, empty, foreign, swapped, stray))
    assert "4 to run" in done.stdout and traces().equals(expected)
    assert len(list(Path("results/set_aside").rglob("*.*"))) == 5


def test_a_newer_format_is_refused_by_name():
    run("usea", *RANDOM, "seeds=1")
    table = pq.read_table(path := trace_files()[0])
    pq.write_table(table.replace_schema_metadata({"usea": '{"format": 99}'}), path)
    before = path.read_bytes()
    for command in (["usea", *RANDOM, "seeds=2"], ["usea-report"]):
        assert f"{path} is a trace of format 99, newer" in run(*command, code=2).stderr
    assert trace_files() == [path] and path.read_bytes() == before


def test_a_full_disk_gives_a_clear_error_and_damages_nothing():
    run("usea", *RANDOM, "seeds=6")
    for path in trace_files()[2:]:
        path.unlink()
    before = traces()
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))  # noqa: E731 (writes fail part-way)
    assert "cannot write results/runs/random/" in run("usea", *RANDOM, "seeds=6", code=2, preexec_fn=limit).stderr
    assert "cannot write results/sweeps/" in run("usea", *RANDOM, "seeds=7", code=2, preexec_fn=limit).stderr
    assert traces().equals(before) and len(os.listdir("results/runs/random")) == 2
    assert "4 to run" in run("usea", *RANDOM, "seeds=6").stdout


def test_two_sweeps_share_a_folder_and_stores_merge_by_copying():
    command = ["usea", *own_algorithm("time.sleep(0.03)")]
    with started(*command, "seeds=40") as first, started(*command, "seeds=40") as second:
        assert [first.wait(200), second.wait(200)] == [0, 0]
    run(*command, "seeds=25", "output=a")
    run(*command, "seeds=20", "first_seed=21", "output=b")
    shutil.copytree("b", "a", dirs_exist_ok=True)
    assert "40 already done" in run(*command, "seeds=40", "output=a").stdout
    assert traces().equals(traces("a"))


def test_planning_and_reporting_never_read_x():
    run("usea", *RANDOM, "seeds=1")
    columns = pq.read_metadata(path := trace_files()[0]).row_group(0)
    x = next(columns.column(i) for i in range(columns.num_columns) if columns.column(i).path_in_schema.startswith("x."))
    with path.open("r+b") as file:
        file.seek(x.data_page_offset)
        file.write(b"\xff" * x.total_compressed_size)
    with pytest.raises(OSError):
        pd.read_parquet(path)
    assert "1 already done" in run("usea", *RANDOM, "seeds=1").stdout
    assert "1 runs" in run("usea-report", "--no-figures").stdout


def test_the_estimate_uses_measured_times():
    command = ["usea", *own_algorithm("time.sleep(0.36)")]
    assert "unknown for 30 runs of mine" in run(*command, "dry_run=true").stdout
    run(*command, "seeds=1")
    seconds = pd.read_parquet(trace_files()[0])["seconds"].max()
    hours = run(*command, "seeds=10001", "dry_run=true").stdout.split("about ")[1].split()[0]
    assert float(hours) == pytest.approx(10_000 * seconds / 3600, rel=0.06)


def test_what_a_run_does_to_its_process_reaches_no_later_run():
    body = """
        assert os.getcwd().endswith("data") and "SPOILT" not in os.environ and np.geterr()["divide"] == "warn"
        os.chdir("/")
        os.environ["SPOILT"] = "1"
        np.seterr(all="raise")
        sys.stdout = None
    """
    arguments = own_algorithm(body)
    Path("data").mkdir()
    Path("mine.py").write_text("import os\nos.chdir('data')\n" + Path("mine.py").read_text())
    run("usea", *arguments, "seeds=3", "n_jobs=1")
    assert len(trace_files()) == 3 and not os.listdir("data")


def test_workers_keep_their_allocator_settings_under_dasks_nanny():
    body = "assert int(os.environ['MALLOC_TRIM_THRESHOLD_']) > 1e8"
    run("usea", *own_algorithm(body), "seeds=1", env=os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"})
    assert len(trace_files()) == 1


def test_a_library_in_rust_starts_one_thread_in_a_worker():
    body = """
        import egobox, psutil
        before, U = psutil.Process().num_threads(), np.linspace(0, 1, 5)[:, None]
        egobox.Egor([[0.0, 1.0]]).suggest(U, U**2)
        assert psutil.Process().num_threads() <= before + 1
    """
    run("usea", *own_algorithm(body), "seeds=1")
    assert len(trace_files()) == 1
