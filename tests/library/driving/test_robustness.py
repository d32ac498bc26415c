"""Whatever users bring: other number types, outages, busy machines and read-only installs."""

import decimal
import fractions
import os
import shutil
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import ROOT, Counted, run, sphere, write

import usea
from usea import EvaluationError, minimize
from usea.shared.values import parse_value, parse_values

BOX = [(-5, 5)] * 3


@pytest.mark.xdist_group("hebo")
def test_any_real_scalar_is_its_number():
    import torch

    scalars = [
        np.float16(1.5),
        np.longdouble(1.5),
        np.ma.array([1.5]),
        np.array([[1.5]]),
        pa.scalar(1.5),
        pd.Series([1.5]),
    ]
    scalars += [decimal.Decimal("1.5"), fractions.Fraction(3, 2), torch.tensor(1.5, requires_grad=True)]
    scalars += [torch.tensor([1.5], dtype=torch.bfloat16)]
    assert [parse_value(scalar) for scalar in scalars] == [1.5] * len(scalars)
    assert parse_values(scalars, len(scalars)).tolist() == [1.5] * len(scalars) and parse_value(-(10**400)) == -np.inf
    for wrong in (1j, np.complex128(1), "1", np.array(["1"]), {}, torch.ones(2)):
        with pytest.raises(ValueError):
            parse_value(wrong)


@pytest.mark.parametrize("missing", [np.ma.masked, np.ma.array([0.0], mask=True), pd.NA, pa.scalar(None)], ids=type)
def test_masked_is_a_failure(missing):
    result = minimize(lambda x: missing if x[0] < 0 else 1 + sphere(x), BOX, 15, 1)
    assert result.nfail == (result.history_x[:, 0] < 0).sum() > 0 and result.fun >= 1
    optimiser = usea.USEA(BOX)
    optimiser.tell(optimiser.ask(2), np.ma.array([0.0, 2.0], mask=[True, False]))
    assert optimiser.result().fun == 2


@pytest.mark.parametrize(
    "through",
    [lambda x: float(f"{x:.15g}"), lambda x: float(f"{x:g}"), lambda x: float(f"{x:.4f}"), np.float32],
    ids=["15 digits", "6 digits", "4 decimals", "float32"],
)
def test_a_rounded_point_is_still_that_point(through):
    optimiser = usea.USEAPlus([(-4.9, 4.9)] * 10, seed=1)
    for _ in range(60):
        X = optimiser.ask()
        optimiser.tell([list(map(through, X[0]))], np.abs(X - 1).sum())
    assert not optimiser._pending and optimiser.result().nfev == 60


def test_a_rounded_bound_is_the_bound_and_a_strangers_point_is_no_pending_one():
    optimiser = usea.USEAPlus([(0, 0.1)] * 2, seed=1)
    optimiser.ask()
    optimiser.tell(np.float32([0.1, 0.1]), 1.0)
    assert optimiser.result().x.tolist() == [0.1, 0.1] and len(optimiser._pending) == 1


class Licensed(Counted):
    def __init__(self, works_for):
        super().__init__()
        self.works_for = works_for

    def __call__(self, x):
        value = super().__call__(x)
        if len(self.calls) > self.works_for:
            raise EvaluationError("no licence")
        return value


@pytest.mark.parametrize("workers", [1, 3])
def test_an_outage_stops_the_run_and_costs_nothing(workers):
    options = {"journal": "run.csv", "workers": workers}
    result = minimize(down := Licensed(8), BOX, 40, 1, **options)
    assert (result.status, result.success, result.nfev, result.nfail) == (
        4,
        False,
        8,
        0,
    ) and "no licence" in result.message
    assert len(down.calls) == len(pd.read_csv("run.csv")) <= 14 + 2 * workers
    result = minimize(up := Counted(), BOX, 40, 1, **options)
    assert result.success and len(up.calls) == 1 + 32 and result.nfail == 0
    assert workers > 1 or (result.history == minimize(sphere, BOX, 40, 1).history).all()


def test_a_bad_region_is_no_outage():
    def patchy(x):
        return sphere(x) if x[0] > 3 else None

    result = minimize(counted := Counted(patchy), BOX, 40, 1, outage_after=2, journal="run.csv")
    checks = (pd.read_csv("run.csv")["status"] == "check").sum()
    assert result.success and 0 < checks <= 4 and len(counted.calls) == 40 + checks
    np.testing.assert_equal(result.history, minimize(patchy, BOX, 40, 1, outage_after=0).history)


def test_failed_points_are_retried_on_request():
    first = minimize(Licensed(8), BOX, 12, 1, journal="run.csv")
    result = minimize(counted := Counted(), BOX, 12, 1, journal="run.csv", retry_failed=True)
    assert (counted.calls[1:] == first.history_x[8:]).all() and (result.nfev, result.nfail) == (12, 0)
    assert pd.read_csv("run.csv")["status"].tolist() == ["ok"] * 8 + ["retried"] * 4 + ["ok"] * 4 + ["check"]


def deadly(x):
    return os._exit(1) if x[0] > 3 else sphere(x)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_workers_death_fails_its_own_point_only():
    with ProcessPoolExecutor(3) as pool:
        result = minimize(deadly, BOX, 20, 1, workers=pool, on_error="fail", journal="run.csv")
    assert result.nfev == 20 and result.nfail > 0 and (np.isnan(result.history) == (result.history_x[:, 0] > 3)).all()
    with ProcessPoolExecutor(3) as pool, pytest.raises(BrokenExecutor):
        minimize(deadly, BOX, 20, 1, workers=pool)


def test_only_our_own_linear_algebra_is_limited_and_workers_respect_the_cpu_set():
    script = """
        import os, threading, scipy.linalg, threadpoolctl, usea
        threadpoolctl.threadpool_limits(2)
        seen = {"ours": set(), "theirs": set()}
        def note(whose):
            libraries = threadpoolctl.threadpool_info()
            seen[whose] |= {info["num_threads"] for info in libraries if info["user_api"] == "blas"}
        def operator(*arguments):
            note("ours")
            return usea.operators.EDA()(*arguments)
        usea.minimize(lambda x: note("theirs") or x.sum(), [(0, 1)], 8, operator=operator, population=4)
        assert seen == {"ours": {1}, "theirs": {2}}, seen
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        assert usea.minimize(lambda x: threading.active_count(), [(0, 1)], 4, workers=-1).history.max() == 1
    """
    run("python", write("threads.py", script))


def test_an_install_with_nowhere_to_cache():
    """Root may write anywhere, so files stand where the cache's folders would go."""
    shutil.copytree(ROOT / "usea", "site/usea", ignore=shutil.ignore_patterns("__pycache__"))
    for package in Path("site").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    Path("home").touch()
    environment = {key: value for key, value in os.environ.items() if "CACHE" not in key}
    environment |= {"HOME": str(Path("home").resolve()), "PYTHONPATH": "site"}
    code = (  # without the global move, whose loops take longest to compile
        "import sys, usea; "
        "print(usea.minimize(lambda x: print('paid', file=sys.stderr) or x[0], [(0, 1)], 9, without='global').nfev)"
    )
    done = run("python", "-c", code, env=environment)
    assert done.stdout == "9\n" and done.stderr.index("NUMBA_CACHE_DIR") < done.stderr.index("paid")


def test_an_unknown_keyword_is_blamed_on_minimize():
    with pytest.raises(TypeError, match=r"minimize: unknown keyword 'maximise'. Did you mean 'maximize'"):
        minimize(sphere, BOX, maximise=True)
    with pytest.raises(TypeError, match="population is an option of method='usea'"):
        minimize(sphere, BOX, population=10)
