"""Fits: `residuals=True`, and constraints that are lists."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, Counted, run, write
from scipy.optimize import curve_fit

import usea
from usea.problems import calibration, suites
from usea.tables.measured.reading import Source, read_measurements
from usea_baselines import least_squares
from usea_experiments.analysis.profiles import cost_to_solve

T = np.linspace(0, 4, 30)
TRUTH = np.array([2.0, 0.8, 0.5])
BOX = [(0.5, 5), (0.1, 3), (-1, 2)]


def decay(t, a, k, c):
    return a * np.exp(-k * t) + c


def measurements(seed):
    return decay(T, *TRUTH) + 0.05 * np.random.default_rng(seed).standard_normal(len(T))


@pytest.mark.seeded
def test_a_fit_agrees_with_scipys_curve_fit_in_ten_gradients():
    y = measurements(0)
    result = usea.minimize(lambda p: decay(T, *p) - y, BOX, 40, 1, residuals=True)
    best, covariance = curve_fit(decay, T, y, TRUTH)
    errors = np.sqrt(covariance.diagonal())
    assert result.x == pytest.approx(best, abs=1e-3) and result.x_error == pytest.approx(errors, rel=0.07)
    assert result.correlations == pytest.approx(covariance / np.outer(errors, errors), abs=0.02)
    assert result.residuals == pytest.approx(decay(T, *result.x) - y) and not result.undetermined
    assert result.fun == pytest.approx(result.residuals @ result.residuals) and "standard errors" in repr(result)


@pytest.mark.seeded
def test_parameters_that_the_data_cannot_determine_are_named():
    y = measurements(0)
    space = {"a": (1, 3), "b": (0.5, 2), "k": usea.Real(0.01, 10, log=True), "idle": (0, 1)}
    result = usea.minimize(lambda p: decay(T, p["a"] * p["b"], p["k"], 0.5) - y, space, 50, 1, residuals=True)
    assert result.undetermined == ["a", "b", "idle"] and 0.01 < result.x_error["k"] < 0.05


@pytest.mark.seeded
def test_an_exact_fit_stays_finite():
    result = usea.minimize(lambda x: x - 0.5, [(0, 1)] * 2, 40, 1, residuals=True)
    assert result.fun < 1e-28 and (result.x_error[np.isfinite(result.x_error)] < 1e-12).all()


@pytest.mark.seeded
def test_a_fit_with_a_limit_failures_noise_and_workers():
    rng = np.random.default_rng(0)

    def simulate(p):
        residuals = decay(T, *p) - decay(T, *TRUTH) + 0.01 * rng.standard_normal(len(T))
        return None if p[1] > 2 else (residuals, [p[0] - 1.8])

    with ThreadPoolExecutor(1) as pool:
        options = {"residuals": True, "noisy": True, "n_constraints": 1, "workers": pool, "in_flight": 3}
        result = usea.minimize(simulate, BOX, 90, 1, **options)
    assert result.feasible and result.nfail and 1.7 < result.x[0] <= 1.8 and result.fun < 0.2


def test_residuals_of_another_length_are_refused_and_kept_in_the_journal_as_a_failure():
    lengths = iter([5, 5, 4])
    with pytest.raises(ValueError, match="gave 4 residuals, and an earlier one 5"):
        usea.minimize(lambda x: np.ones(next(lengths)), BOX, 9, residuals=True, journal="run.csv")
    assert pd.read_csv("run.csv")["status"].tolist() == ["ok", "ok", "failed"]


def test_more_residuals_than_a_spreadsheets_cell_holds():
    t = np.linspace(0, 4, 4000)
    counted = Counted(lambda p: decay(t, *p) - decay(t, *TRUTH))
    first = usea.minimize(counted, BOX, 12, 1, residuals=True, journal="run.csv")
    frame = pd.read_csv("run.csv", dtype=str)
    assert frame.map(lambda cell: len(str(cell))).to_numpy().max() < 32_767
    again = usea.minimize(counted, BOX, 12, residuals=True, journal="run.csv")
    assert (again.residuals == first.residuals).all() and len(counted.calls) == 12


def test_the_stored_journal_of_format_3():
    shutil.copy(DATA / "journal-v3.csv", "run.csv")
    with usea.Campaign({"a": (0, 2), "b": (0, 2)}, "run.csv", residuals=True, n_constraints=1) as campaign:
        result = campaign.result()
    assert result.nfev == 6 and result.residuals == pytest.approx(result.x["a"] * np.arange(3) + result.x["b"] - 1)


@pytest.mark.seeded
def test_a_limit_on_a_list_holds_for_each_value_and_its_corner_is_found():
    result = usea.minimize(lambda x: (-x.sum(), [x - [0.2, 0.5, 0.7]]), [(0, 1)] * 3, 50, 1, n_constraints=1)
    assert (result.x <= [0.2, 0.5, 0.7]).all() and result.fun == pytest.approx(-1.4, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "t,v\n0,1.5\n1,\n2,3.5\n",
        "Run 7 of Tuesday\n\nt;v\ns;V\n0;1,5\n1;n/a\n2;3,5\n",
        "t\tv\tweight\n0\t1.5\t1\n1\t9\t0\n2\t3.5\t1\n",
    ],
)
def test_tables_of_measurements(text):
    (series,) = read_measurements([Source(write("measured.csv", text))]).series
    assert (series.name, series.x, series.y, series.scales) == ("v", (0, 2), (1.5, 3.5), (1, 1))


@pytest.mark.parametrize("solve", [least_squares.dfols, least_squares.scipy])
def test_the_peers_start_at_the_guess_keep_the_budget_and_solve_rosenbrock(solve):
    problem = calibration("MW-rosenbrock")
    calls = [Counted(problem), Counted(problem)]
    with pytest.warns(usea.FallbackWarning, match="restarted"):
        for counted in calls:
            solve(counted, problem.bounds, 150, 1, residuals=True, x0=problem.x0)
    X = np.array(calls[0].calls)
    assert len(X) == 150 and calls[0].calls == calls[1].calls and X[0] == pytest.approx([-1.2, 1])
    assert min((problem(x) ** 2).sum() for x in X) < 1e-10


@pytest.mark.parametrize("name", suites.REAL_FITS[:6])
def test_nists_certified_sums_of_squares_are_the_least_of_our_problems(name):
    from scipy.optimize import least_squares as descend

    found = []
    for seed in range(1, 40):
        problem = calibration(name, seed)
        found.append(2 * descend(problem, problem.x0, bounds=problem.bounds.T, x_scale="jac").cost)
        if found[-1] < (1 + 1e-5) * suites.OPTIMA[name]:
            break
    assert min(found) == pytest.approx(suites.OPTIMA[name], rel=1e-5)


def test_a_sweep_of_fits_has_a_data_profile(tmp_path):
    run("usea", "algorithm=usea_plus,dfols,random", "problem=mw_rosenbrock,misra1a", "budget=45", "seeds=2")
    run("usea-report")
    assert (tmp_path / "results/report/figures/calibration-45-profile.png").exists()
    runs = pd.DataFrame({"problem": "MW-rosenbrock", "dim": 2, "budget": 9, "seed": 1, "rounding": 0}, index=[0, 1])
    runs["steps"], runs["curve"] = [np.array([1, 6, 9])] * 2, [np.array([10, 2e-4, 9e-5]), np.array([10, 1, 0.1])]
    assert cost_to_solve(runs).tolist() == [3, np.inf]
