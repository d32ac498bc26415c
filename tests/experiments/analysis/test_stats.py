import functools
import itertools

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT
from scipy.stats import PermutationMethod, friedmanchisquare, mannwhitneyu

from usea_experiments.analysis import implementations, published, samples, significance, stats


def runs(budget=500, dim=20, problem="Ellipsoid", **samples):
    rows = [(budget, dim, problem, name, float(value)) for name, values in samples.items() for value in values]
    return pd.DataFrame(rows, columns=[*stats.ROW, "algorithm", "best"])


def cells(frame, *options, **more):
    return stats.cells(frame, *options, **more).set_index("algorithm")


@pytest.mark.parametrize(
    ("table", "dim", "printed"),
    [
        (1, 20, [3.53, 5.13, 7.00, 1.67, 3.67, 5.80, 5.87, 5.27, 7.07]),
        (2, 50, [2.53, 4.27, 5.73, 6.67, 8.60, 3.40, 3.53, 6.60, 3.67]),  # the paper misprints 4.26 and 5.67
        (3, 20, [2.75, 1.50, 1.75]),
        (3, 50, [1.75, 2.00, 2.25]),
    ],
)
def test_the_papers_means_give_its_mean_ranks(table, dim, printed):
    paper = published.load().query("table == @table and dim == @dim")
    columns = paper["algorithm"].unique()
    ours = stats.cells(paper.assign(best=paper["mean"]))
    both = ours.merge(paper, on=["problem", "algorithm"], suffixes=("", "_paper"))
    # Where two means tie in the three printed digits, the paper's own rank breaks the tie.
    assert ((both["rank"] - both["rank_paper"]).abs() <= 0.5).all()
    assert stats.totals(ours)["mean rank"][columns].tolist() == pytest.approx(printed, abs=0.04)
    untied = stats.cells(paper.assign(best=paper["mean"] * (1 + 1e-9 * paper["rank"])))
    assert stats.totals(untied)["mean rank"][columns].round(2).tolist() == printed


def test_a_cell_worked_out_on_paper():
    table = cells(runs(a=[1, 2, 3, 4, 5], b=[5, 6, 7, 8, 9], c=[3, 3, 3]))
    assert table.loc["a", ["runs", "mean", "std"]].tolist() == [5, 3, pytest.approx(2.5**0.5)]
    assert table["rank"].tolist() == [1.5, 3, 1.5] and table["verdict"].tolist() == ["", "-", "~"]
    # Of the 252 ways to draw five of these ten runs, two are as low as a's: one with either 5.
    assert table.loc["b", ["p", "effect"]].tolist() == pytest.approx([2 * 2 / 252, 0.02])
    assert cells(runs(a=[1, 2, 3, 4, 5], b=[5, 6, 7, 8, 9]), "b")["verdict"].tolist() == ["+", ""]


def test_the_direction_comes_from_ranks_not_means():
    frame = runs(a=range(10, 30), b=[0] * 19 + [1e6])
    assert cells(frame).loc["b", ["rank", "verdict"]].tolist() == [2, "+"]
    assert cells(frame, centre="median")["rank"]["b"] == 1


def test_holm():
    assert significance.holm_correction(pd.Series([0.04, np.nan, 0.01, 0.03])).tolist() == pytest.approx(
        [0.06, np.nan, 0.03, 0.06], nan_ok=True
    )
    frame = runs(a=[1, 2, 3, 4, 7.5], b=[5, 6, 8, 9, 10], c=[5, 6, 8, 9, 11])  # p = 0.032 each
    assert [cells(frame, holm=holm)["verdict"]["b"] for holm in (False, True)] == ["-", "~"]


@pytest.mark.filterwarnings("error")
def test_degenerate_samples():
    table = cells(runs(a=[0.1] * 3, b=[0.1] * 7, c=[0.1], d=[1e300, 3e300], e=[np.inf, 1]))
    assert table["rank"].tolist() == [2, 2, 2, 4, 5] and table.loc["b", ["std", "p"]].tolist() == [0, 1]
    assert np.isnan(table["std"]["c"]) and table["std"]["d"] == pytest.approx(2**0.5 * 1e300)


def test_budgets_never_share_a_cell_and_mean_ranks_need_full_columns():
    assert stats.cells(pd.concat([runs(100, a=[1]), runs(200, a=[2])]))["runs"].tolist() == [1, 1]
    frame = pd.concat([runs(problem="p", a=[2], b=[3], c=[1]), runs(problem="q", a=[2], b=[1])])
    totals = stats.totals(stats.cells(frame))
    assert totals["mean rank"].tolist() == pytest.approx([1.5, 1.5, np.nan], nan_ok=True)
    assert totals["lacks"].tolist() == [0, 0, 1]


def test_friedman_is_scipys_on_a_large_table():
    values = np.random.default_rng(0).integers(4, size=(30, 4))
    p = significance.friedman(pd.DataFrame(values).rank(axis=1))
    assert p == pytest.approx(friedmanchisquare(*values.T).pvalue)


@pytest.mark.parametrize(
    ("ranks", "p"),
    [
        ([[1, 2]] * 4, 2 / 2**4),
        ([[1, 2]] * 7 + [[2, 1], [1.5, 1.5]], 2 * 9 / 2**8),
        ([[1, 2, 3]] * 3, 6 / 6**3),
        ([[1, 2.5, 2.5]] * 3, 3 / 3**3),
        ([[2, 2, 2]] * 3, 1),
    ],
)
def test_friedman_is_exact_on_a_small_table(ranks, p):
    assert significance.friedman(pd.DataFrame(ranks)) == pytest.approx(p)


def test_friedman_shuffles_a_table_of_middling_size_and_always_in_the_same_way():
    ranks = pd.DataFrame([[1, 2, 3]] * 6 + [[3, 2, 1]])
    orders = np.array(list(itertools.permutations([-1, 0, 1])))
    sums = functools.reduce(lambda sums, _: (sums[:, None] + orders).reshape(-1, 3), range(6), orders)
    exact = ((sums**2).sum(axis=1) >= 50).mean()
    assert significance.friedman(ranks) == significance.friedman(ranks)
    assert significance.friedman(ranks) == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["bot", "bot_fast"], "on in bot and off in bot_fast"),
        (
            ["bot[domain_reduction=false]", "bot_fast[domain_reduction=true]"],
            "on in bot_fast[",
        ),
        (["bot", "bot_fast[domain_reduction=true,starts=random]"], ""),
        (["bot_fast", "bot_fast[domain_reduction=true]"], ""),
        (["edals", "fcps_paper"], "fcps_paper: a reading that was inferred"),
    ],
)
def test_cautions(labels, expected):
    notes = implementations.cautions(labels)
    assert len(notes) == bool(expected) and all(expected in note for note in notes)
    assert implementations.implementations_note(labels).endswith(" ".join(notes))


def test_the_caution_on_domain_reduction_knows_the_configs():
    for name, default in implementations.DOMAIN_REDUCTION.items():
        assert yaml.safe_load((ROOT / f"conf/algorithm/{name}.yaml").read_text())["domain_reduction"] is default


@pytest.mark.parametrize(("mean", "agreement"), [(9.68 + 3.8, "agrees"), (9.68 + 4, "worse"), (9.68 - 4, "better")])
def test_agreement_is_three_standard_errors(mean, agreement):
    table = published.beside(stats.cells(runs(**{"usea-eda": [mean] * 30})))  # 3 × 7.14 / √30 = 3.91
    assert table["agreement"].tolist() == [agreement]


@pytest.mark.parametrize("sizes", [(2, 9), (4, 4), (6, 5), (3, 12)])
@pytest.mark.parametrize("levels", [4, 10**9], ids=["ties", "no ties"])
def test_small_samples_get_the_exact_test(sizes, levels):
    rng = np.random.default_rng(1)
    a, b = rng.integers(levels, size=sizes[0]), rng.integers(levels, size=sizes[1]) + levels // 3
    exact = mannwhitneyu(a, b, method=PermutationMethod(n_resamples=np.inf)).pvalue
    assert significance.rank_sum_test(a, b)[0] == pytest.approx(exact)


def test_the_signed_rank_test_counts_the_ways_to_choose_signs():
    assert significance.signed_rank_test(np.array([0.1, 0.2, 0.3, 0.4, 0.45, 0.5, 0.0])) == pytest.approx(2 / 2**6)
    assert significance.signed_rank_test(np.array([-0.1, 0.2, 0.3, 0.4, 0.45, 0.5])) == pytest.approx(4 / 2**6)
    assert significance.signed_rank_test(np.zeros(5)) == 1


def test_the_papers_thirty_runs_get_the_papers_test():
    a, b = np.random.default_rng(0).integers(20, size=(2, 30))
    assert significance.rank_sum_test(a, b)[0] == mannwhitneyu(a, b, method="asymptotic").pvalue


@pytest.mark.parametrize(
    ("ours", "theirs", "holm", "verdict"),
    [
        (3, 3, False, "too few runs"),
        (1, 30, False, "too few runs"),
        (2, 30, False, "+"),
        (4, 4, False, "+"),
        (4, 4, True, "too few runs"),
    ],
)
def test_no_verdict_where_no_test_could_reach_the_level(ours, theirs, holm, verdict):
    frame = runs(a=range(100, 100 + theirs), b=range(ours), c=range(ours))
    assert cells(frame, holm=holm)["verdict"]["b"] == verdict


@pytest.mark.parametrize("values", [[96.8], [1, 2, 3, 400]])
def test_a_few_runs_agree_with_nothing(values):
    assert published.beside(stats.cells(runs(**{"usea-eda": values})))["agreement"].tolist() == ["too few runs"]


@pytest.mark.filterwarnings("error")
def test_runs_without_a_result_keep_their_quartiles_and_their_order():
    table = cells(runs(a=[1, 2, 3, 4, np.inf], b=[1, 2, np.inf, np.inf, np.inf], c=[9] * 5))
    assert table[["median", "iqr", "rank"]].to_numpy().tolist() == [[3, 2, 2], [np.inf, np.inf, 3], [9, 0, 1]]
    values = np.random.default_rng(0).random((6, 3))
    assert samples.quantiles(values, [0.25, 0.5]) == pytest.approx(np.quantile(values, [0.25, 0.5], axis=0))


def test_values_at_a_known_optimum_tie():
    tiny = {"a": np.arange(1, 7) * 1e-16, "b": np.arange(1, 7) * 1e-18, "c": [2e-8] * 6}
    table = cells(runs(**tiny))
    assert table["rank"].tolist() == [1.5, 1.5, 3] and table["verdict"].tolist() == ["", "~", "-"]
    assert cells(runs(**tiny), solved=0)["rank"].tolist() == [2, 1, 3]
    assert cells(runs(problem="mine", **tiny))["rank"].tolist() == [2, 1, 3]
    assert cells(runs(problem="G01", a=[-15 + 1e-9], b=[-15 + 1e-12]))["rank"].tolist() == [1.5, 1.5]
