"""The parts of a run's page that come from its model: tolerances, the variables that matter, and slices."""

from collections.abc import Iterator, Mapping
from html import escape

from usea.answers.one_run import OneRun

from . import figures
from .markup import note, picture, shown, table, warning

MOST_BARS = 30
MOST_OUTPUTS = 6  # whose importances are shown


def tolerance_section(run: OneRun, tolerances: Mapping[str, str]) -> Iterator[str]:
    model, x, limits = run.model, run.setup.space.to_user(run.X[run.best]), run.setup.limits
    found = model.robustness(x, tolerances)
    given = ", ".join(f"{name} ± {deviation}" for name, deviation in tolerances.items())
    yield '<h2>Under tolerances</h2><section id="tolerances">'
    if len(limits):
        yield f"<p><b>{_percent(found.feasible)} of the best design's copies are predicted to meet every limit.</b></p>"
    rows = [
        [run.with_unit(name), f"{mean:.5g}", f"{found.std[name]:.2g}", _percent(found.met.get(name))]
        for name, mean in found.mean.items()
    ]
    yield table(["output", "mean", "standard deviation", "meets its limit" * bool(len(limits))], rows)
    yield note(f"The copies scatter normally, with these standard deviations: {given}.")
    if run.failures:
        yield warning("Some evaluations failed. These chances do not allow for copies that would fail too.")
    if found.feasible < 0.95:
        yield _safe_design(run, tolerances)
    yield "</section>"


def _safe_design(run: OneRun, tolerances: Mapping[str, str]) -> str:
    model, space, x = run.model, run.setup.space, run.X[run.best]
    if (safe := model.nearest_safe(space.to_user(x), tolerances)) is None:
        return warning("The model knows no design nearby of whose copies 95% meet every limit.")
    point = safe if space.by_name else space.to_dict(safe)
    rows = [[name, shown(value), shown(point[name])] for name, value in space.to_dict(x).items()]
    for name, value in zip(run.objective_names, run.recommendation.best.outputs, strict=False):
        rows.append([run.with_unit(name), shown(value), f"{model.predict(safe, output=name)[0]:.5g} (predicted)"])
    chance = _percent(model.robustness(safe, tolerances).feasible)
    return f'<div id="safe">{table(["", "the best design", "the nearest safe one"], rows)}</div>' + note(
        f"Of the safe design's copies, {chance} are predicted to meet every limit. It has not been evaluated, and the "
        "model knows nothing of failures or of cheap constraints."
    )


def _percent(chance: float | None) -> str:
    return "" if chance is None else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def model_sections(run: OneRun) -> Iterator[str]:
    yield "<h2>Which variables matter</h2>"
    if not run.can_be_modelled:
        yield note("There are too few different values yet to tell.")
        return
    outputs = [*run.objective_names, *run.limits_that_matter()][:MOST_OUTPUTS]
    yield f'<div id="importances" class="pair">{"".join(_importances(run, name) for name in outputs)}</div>'
    yield note(
        "This is the share of an output's variation, over all the ranges, that involves each variable. Shares add up "
        "to more than 100% where variables act together."
    )
    if run.setup.goal.has_front:
        return
    pictures = "".join(picture(figure, caption) for caption, figure in figures.slices(run))
    yield f'<h2>Slices through the best point</h2><div id="slices">{pictures}</div>'
    yield note(
        "Each shows the model's value as one variable moves and the others stay, with two standard deviations around "
        "it. The star is the best point." + " In the grey parts a limit is predicted to be broken." * len(outputs[1:2])
    )


def _importances(run: OneRun, output: str) -> str:
    shares, quality = run.model.importances(output), run.model.quality(output)
    bars = "".join(
        f'<li><span>{escape(name)}</span><b>{share:.0%}</b><i style="width:{min(share, 1):.1%}"></i></li>'
        for name, share in sorted(shares.items(), key=lambda item: -item[1])[:MOST_BARS]
    )
    verdict = warning(f"Take these shares as rough hints. The model is not to be trusted: {quality.reason}.")
    if quality.trusted:
        share = min(quality.explained, 0.99)
        verdict = note(f"The model predicts {share:.0%} of the variation at points that it has not seen.")
    return f"<section><h3>For {escape(run.label(output))}</h3><ol>{bars}</ol>{verdict}</section>"
