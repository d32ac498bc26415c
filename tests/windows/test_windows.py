"""The commands on Windows. Elsewhere, scripts/test-windows runs these under Wine."""

import _winapi
import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest
from helpers import BIN, ROOT, is_gone, own_algorithm, run, trace_files, traces, wait_until, write

import usea

X = ["--var", "x=-2:3", "--quiet"]
PYTHON = [sys.executable, "-S"]
SIMULATOR = """
    import os, sys, time
    if int(sys.argv[2]) > 4 and not os.path.exists("go"):
        open(os.path.join(os.path.dirname(__file__), f"pid{os.getpid()}"), "w").close()
        for _ in range(3000):
            time.sleep(0.1 * (not os.path.exists("go")))
    print((float(sys.argv[1]) - 1) ** 2)
"""
# Runs a command in this process's console, and presses Ctrl-C there whenever a file says so.
KEYBOARD = """
    import ctypes, os, signal, subprocess, sys, time
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    signal.signal(signal.SIGINT, lambda *_: None)
    process = subprocess.Popen(sys.argv[1:])
    while process.poll() is None:
        if os.path.exists("press"):
            os.kill(0, signal.CTRL_C_EVENT)
            os.rmdir("press")
        time.sleep(0.05)
    sys.exit(process.returncode)
"""


def pids():
    return [int(path.name[3:]) for path in Path().glob("pid*")]


@contextlib.contextmanager
def in_a_console(command, *arguments):
    words = [*PYTHON, write("keyboard.py", KEYBOARD), BIN / command, *map(str, arguments)]
    with open("errors.txt", "wb") as errors:
        streams = {"stdin": subprocess.DEVNULL, "stdout": errors, "stderr": errors}
        process = subprocess.Popen(words, creationflags=subprocess.CREATE_NO_WINDOW, **streams)
    try:
        yield process
    finally:
        process.kill()


def press_ctrl_c():
    os.mkdir("press")
    wait_until(lambda: not os.path.exists("press"))


def kill(process):
    """As the Task Manager does. A command's .exe file only starts Python."""
    for victim in [*psutil.Process(process.pid).children(), psutil.Process(process.pid)]:
        with contextlib.suppress(psutil.NoSuchProcess):
            victim.kill()
    process.wait()


@contextlib.contextmanager
def held(path, writes):
    """As Excel holds a file: for itself if it can, and else only for reading."""
    access = _winapi.GENERIC_READ | (_winapi.GENERIC_WRITE if writes else 0)
    handle = _winapi.CreateFile(path, access, 1 if writes else 3, 0, _winapi.OPEN_EXISTING, 0, 0)  # 1 read, 2 write
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


def test_the_readmes_example_and_its_page():
    options = "--var length=1:5 --var angle=-30:80 --maximize --budget 30 --journal run.csv --workers 2 --json"
    program = [*PYTHON, ROOT / "examples/simulate.py", "--length", "{length}", "--angle", "{angle}"]
    result = json.loads(run("usea-minimize", *options.split(), "--plot", "run.png", "--", *program).stdout)
    assert result["nfev"] == 30 and result["fun"] > 55
    run("usea-report", "run.csv")
    assert "angle" in Path("run-report/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["usea", "usea-minimize", "usea-report"])
def test_help_in_the_consoles_code_page(command):
    assert "usage" in run(command, "--help", env=os.environ | {"PYTHONIOENCODING": "cp437"}, errors="replace").stdout


@pytest.mark.parametrize("name", ["my tools\\run it.bat", "my tools/run it", "here", "here.cmd"])
def test_a_batch_file_gets_its_arguments_whole(name):
    write("my tools/log.py", "import sys; print(sys.argv[2:], file=open('seen.txt', 'w')); print(sys.argv[1])")
    for path in ("my tools/run it.bat", "here.cmd"):
        write(path, f'@"{sys.executable}" -S "my tools\\log.py" %*\n')
    words = ["two words", "a&b", "c>d", "k=1,2", "C:\\data\\in.txt"]
    run("usea-minimize", *X, "--budget", 1, "--", name, "{x}", *words)
    assert Path("seen.txt").read_text().strip() == repr(words)


def test_what_a_batch_file_cannot_take_is_refused():
    write("run.bat", "@echo 1\n")
    assert "cannot be given '%PATH%'" in run("usea-minimize", *X, "--", "run.bat", "{x}", "%PATH%", code=2).stderr
    write("run.py", "")
    assert "such as python" in run("usea-minimize", *X, "--", "run.py", "{x}", code=2).stderr


def test_a_config_with_backslashes_templates_and_folders():
    write("my case/bin/solve.py", "print('mass =', open('in.txt').read(), file=open('out.txt', 'w'))")
    write("my case/bin/solve.bat", f'@"{sys.executable}" -S "%~dp0solve.py"\n')
    write("my case/decks/in.txt", "{x}")
    config = (
        "variables: {x: '1:2'}\ntemplate: decks\\in.txt\nresult: out.txt\nobjective: mass\ncommand: bin\\solve.bat\n"
    )
    write("my case/c.yaml", config)
    options = ["--config", "my case\\c.yaml", "--budget", 8, "--workers", 2, "--keep", "best", "--json"]
    result = json.loads(run("usea-minimize", *options).stdout)
    assert result["nfail"] == 0 and result["fun"] == result["x"]["x"] and len(os.listdir("my case/cases")) == 1


@pytest.mark.parametrize("encoding", ["oem", "mbcs", "utf-8", "utf-16"])
def test_output_in_any_of_the_systems_code_pages(encoding):
    write("s.py", f"import sys; sys.stdout.buffer.write('Größe = 7\\r\\n'.encode('{encoding}'))")
    options = ["--budget", 1, "--objective", "Größe", "--json"]
    assert json.loads(run("usea-minimize", *X, *options, "--", *PYTHON, "s.py", "{x}").stdout)["fun"] == 7


def test_a_timeout_ends_the_whole_tree():
    write("s.py", SIMULATOR)
    solver = f'"{sys.executable}" -S s.py 0 9'
    write("orphan.py", f"import subprocess; subprocess.Popen(r'{solver}', creationflags=0x208)")  # detached, own group
    write("run.bat", f'@"{sys.executable}" -S orphan.py\n@{solver}\n')
    done = run("usea-minimize", *X, "--budget", 1, "--timeout", 8, "--", "run.bat", "{x}", code=1)
    assert "timed out" in done.stderr and len(pids()) == 2
    wait_until(lambda: all(map(is_gone, pids())), 10)


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_the_programs_and_the_same_command_goes_on(workers):
    options = ["--budget", 8, "--workers", workers, "--journal", "run.csv", "--json"]
    command = ["usea-minimize", *X, *options, "--", *PYTHON, write("s.py", SIMULATOR), "{x}", "{evaluation}"]
    with in_a_console(*command) as process:
        wait_until(lambda: len(pids()) == workers)
        assert "in use by another process" in run(*command, code=2).stderr
        press_ctrl_c()
        if workers > 1:
            wait_until(lambda: b"Waiting for the evaluations" in Path("errors.txt").read_bytes(), 20)
            press_ctrl_c()
        assert process.wait(40) == 130, Path("errors.txt").read_text()
    assert all(map(is_gone, pids())) and pd.read_csv("run.csv")["status"].tolist() == ["ok"] * 4
    Path("go").touch()
    result = json.loads(run(*command).stdout)
    assert (result["nfev"], result["nfail"]) == (8, 0)


def test_a_killed_run_frees_its_journal_and_has_lost_nothing():
    program = [*PYTHON, write("s.py", SIMULATOR), "{x}", "{evaluation}"]
    arguments = [*X, "--budget", "8", "--journal", "run.csv", "--", *program]
    process = subprocess.Popen([BIN / "usea-minimize", *arguments])
    wait_until(pids)
    before = pd.read_csv("run.csv")["f"].dropna().tolist()
    process.kill()
    for member in psutil.process_iter(["cmdline"]):  # the command's own Python, which its launcher has started
        if any(word.endswith("usea-minimize.exe") for word in member.info["cmdline"] or []):
            member.kill()
    Path("go").touch()
    assert "8 evaluations, 0 failed" in run("usea-minimize", *arguments).stdout and len(pids()) == 1
    assert len(before) == 4 and pd.read_csv("run.csv")["f"].tolist()[:4] == before


def test_excel_can_look_at_a_journal_in_use_but_not_take_it():
    with usea.Campaign([(0, 1)], journal="run.csv") as campaign:
        points = campaign.ask(2)
        with pytest.raises(PermissionError), held("run.csv", writes=True):
            pass
        with held("run.csv", writes=False):
            campaign.tell(points, [1.0, 2.0])
            assert pd.read_csv("run.csv")["f"].tolist() == [1, 2]


def test_a_sheet_that_excel_has_is_refused_with_advice():
    command = ["usea-minimize", *X, "--journal", "lab.csv", "--suggest", 2]
    run(*command)
    with held("lab.csv", writes=True):
        assert "if Excel or another program has it open" in run(*command, code=2).stderr


@pytest.mark.parametrize("name", ["nul", "aux.csv", "run:1.csv"])
def test_a_journal_under_a_reserved_name_is_refused(name):
    error = run("usea-minimize", *X, "--journal", name, "--suggest", 2, code=2).stderr
    assert "Windows allows no file named" in error or "no ordinary file" in error


def test_a_small_sweep_and_its_report():
    """The first algorithm's folder would be aux, a reserved name."""
    arguments = [*own_algorithm("pass", name="aux_"), "algorithm=aux_,usea,usea_plus", "budget=55", "seeds=3"]
    run("usea", *arguments, "output=my results")
    assert (
        len(trace_files("my results")) == 9 and "9 already done" in run("usea", *arguments, "output=my results").stdout
    )
    run("usea-report", "my results", "--save-summaries")
    assert Path("my results/report/index.html").exists()


def test_a_crash_or_a_hang_costs_one_run():
    body = """
        if seed == 1: os._exit(7)
        if seed == 2: ctypes.PyDLL("kernel32").Sleep(300_000)
    """
    error = run("usea", *own_algorithm(body), "seeds=3", "timeout=4", code=1).stderr
    assert "exit code 7" in error and "timed out" in error and len(trace_files()) == 1
    (report,) = Path("results/failed").rglob("*seed2*.txt")
    assert "mine.py" in report.read_text() and len(pd.read_parquet(report.with_suffix(".parquet"))) == 5


@pytest.mark.parametrize("gently", [True, False])
def test_a_sweep_that_is_ended_leaves_no_worker_and_resumes(gently):
    body = "if seed > 2 and not os.path.exists('go'): open(f'pid{os.getpid()}', 'w').close(); time.sleep(300)"
    command = ["usea", *own_algorithm(body), "seeds=4", "n_jobs=2"]
    with in_a_console(*command) if gently else subprocess.Popen([BIN / "usea", *command[1:]]) as process:
        wait_until(lambda: len(pids()) == 2 and len(trace_files()) == 2)
        if gently:
            press_ctrl_c()
            assert process.wait(30) == 130
        else:
            kill(process)
    wait_until(lambda: all(map(is_gone, pids())), 20)
    Path("go").touch()
    assert "2 already done" in run(*command).stdout and len(traces()) == 4 * 20
