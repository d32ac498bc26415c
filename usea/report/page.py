"""The page of one optimisation: one file, with its style and pictures inside."""

import collections
import math
from collections.abc import Iterator, Mapping
from html import escape

from usea.answers.alternatives import alternatives
from usea.answers.one_run import OneRun
from usea.answers.prices import limit_prices
from usea.inference.tracker import LEAST_TRUST, TRUST
from usea.shared.words import counted, listed
from usea.task.evaluation import Role
from usea.task.outcome import UNIT

from . import figures, plotting
from .evaluations import evaluations_section, failures_section
from .fit import fit_sections
from .front import front_sections
from .markup import note, origin, picture, resource, shown, table
from .modelled import model_sections, tolerance_section

ALTERNATIVES = 3  # beside the best point
OTHER_ROLES = {
    Role.PENDING: "pending",
    Role.OUTAGE: "lost to an outage",
    Role.RETRIED: "tried again",
    Role.STALE: "made before the problem changed",
}


def render_run_page(run: OneRun, tolerances: Mapping[str, str] | None = None) -> str:
    style = resource("page.css")
    with plotting.styled():
        body = "\n".join(_sections(run, tolerances))
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n<link rel="icon" href="data:,">\n'
        f"<title>{escape(run.name)}</title>\n<style>{style}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n"
    )


def headline(run: OneRun) -> str:
    if not run.usable:
        return "No evaluation has succeeded yet."
    if front := run.recommendation.best.front:
        found = f"A front of {counted(len(front.rows), 'point')}, with the hypervolume {front.hypervolume:.6g}"
        return found if run.setup.limits.met(run.best_constraints) else "No feasible point yet. This one comes nearest."
    value, error = run.result()
    name, unit = run.label(run.objective_names[0]), _unit(run, run.objective_names[0])
    text = f"{value:.8g}{unit}" if math.isnan(error) else f"{value:.5g} ± {error:.2g}{unit} (standard error)"
    if not run.setup.limits.met(run.best_constraints):
        return f"No feasible point yet. The one that comes nearest has {name} {text}."
    return f"{'Largest' if run.setup.goal.maximize[0] else 'Smallest'} {name}: {text}"


def _unit(run: OneRun, output: str) -> str:
    return f" {run.units[output]}" if output in run.units else ""


def _sections(run: OneRun, tolerances: Mapping[str, str] | None) -> Iterator[str]:
    yield f'<h1>{escape(run.name)}</h1><p class="headline">{escape(headline(run))}</p>'
    if advice := f"{_gain(run)} {run.outlook() or ''}".strip():
        yield f'<p id="advice">{escape(advice)}</p>'
    yield note(f"{_counts(run)} {_sources(run)}".strip())
    if not run.bounds_known:
        yield note("This journal does not state its bounds or its direction. If the run maximised, add --maximize.")
    if run.usable and run.setup.goal.has_front:
        yield from front_sections(run)
    elif run.usable:
        yield f'<div class="pair"><section>{_best_point(run)}{_constraints(run)}</section>'
        convergence = picture(figures.convergence(run), "Values by evaluation")
        yield f"<section><h2>Convergence</h2>{convergence}</section></div>"
    if run.usable and tolerances:
        yield from tolerance_section(run, tolerances)
    if run.usable and run.setup.goal.is_fit:
        yield from fit_sections(run)
    elif run.usable:
        yield "" if run.setup.goal.has_front else _alternatives(run)
        yield from model_sections(run)
    yield failures_section(run)
    yield evaluations_section(run)


def _gain(run: OneRun) -> str:
    """Compare the result with the design that the user started from."""
    goal = run.setup.goal
    if goal.has_front or (start := run.start()) is None or not goal.limits.met(run.best_constraints):
        return ""
    before, unit = start.outcome.f, _unit(run, run.objective_names[0])
    if not goal.feasible(start.outcome.outputs):
        return f"The starting design had {before:.6g}{unit}, and broke a limit."
    if start is run.recommendation.evaluation:
        return "No design has beaten the starting one."
    gain = goal.signs[0] * (before - run.result()[0])
    share = f" ({abs(gain / before):.1%})" if before * run.result()[0] > 0 else ""
    return f"That is {abs(gain):.4g}{unit}{share} {'better' if gain >= 0 else 'worse'} than the starting design."


def _sources(run: OneRun) -> str:
    """Say how far the search trusted each related study and cheaper level."""
    return " ".join(
        f"The values of {name} correlate with these at {trust:.2f}, so it was "
        f"{'used' if trust >= LEAST_TRUST else 'set aside'}."
        for name, trust in run.trust.items()
    )


def _counts(run: OneRun) -> str:
    failed = sum(not item.outcome.ok for item in run.counted)
    roles = collections.Counter(item.role for item in run.evaluations)
    parts = [counted(len(run.counted), "evaluation"), f"{failed} failed"]
    if len(run.setup.limits):
        met = [run.setup.goal.feasible(item.outcome.outputs) for item in run.usable if item.number]
        parts.append(f"{sum(met)} feasible")
    if elsewhere := sum(not run.setup.space.holds(item.x) for item in run.counted):
        parts.append(f"{elsewhere} at a cheaper level or other held values")
    if outside := sum(item.outcome.ok and not item.is_admissible for item in run.counted):
        parts.append(f"{outside} outside the bounds or the rules")
    others = [f"{roles[role]} {text}" for role, text in OTHER_ROLES.items() if roles[role]]
    return ", ".join(parts) + (f". Not counted: {', '.join(others)}." if others else ".")


def _best_point(run: OneRun) -> str:
    space, best, touched = run.setup.space, run.usable[run.best], run.bounds_touched()
    rows = []
    for name, value in space.to_dict(best.x).items():
        variable = space.variables[i := space.names.index(name)]
        allowed = str(variable).removeprefix("a number from ").removeprefix("a whole number from ")
        remark = f"at its {touched[i]} bound" if i in touched else "held" if i in space.held else ""
        rows.append([name, f"{value:.6g}" if isinstance(value, float) else str(value), allowed, remark])
    content = table(["variable", "value", "range" if run.bounds_known else "range tried", ""], rows)
    notes = [f"{origin(best)}."]
    if inactive := [name for name, active in zip(space.names, space.active(best.x), strict=True) if not active]:
        notes.append(f"Not active here: {listed(inactive)}.")
    telling = {name: value for name, value in best.outcome.extras.items() if not name.endswith(f"({value})")}
    telling = {name: value for name, value in telling.items() if not name.startswith((UNIT, TRUST))}
    if extras := [f"{name} = {value}{_unit(run, name)}" for name, value in telling.items()]:
        notes.append(f"{listed(extras, most=12)}.")
    if touched:
        notes.append("A variable at a bound may do better beyond it. A run with wider bounds keeps the journal's work.")
    return f'<h2>The best point</h2><div id="best">{content}</div>{note(" ".join(notes))}'


def _constraints(run: OneRun) -> str:
    limits = run.setup.limits
    if not len(limits):
        return ""
    met = (limits.excess(run.G) == 0).mean(axis=0)
    states = zip(limits.each, run.best_constraints, met, run.constraint_states(), strict=True)
    rows = [
        [str(limit), f"{value:.6g}{_unit(run, limit.name)}", f"{share:.0%}", state]
        for limit, value, share, state in states
    ]
    content = table(["constraint", "value", "met by", ""], rows)
    return f'<h2>Constraints</h2><div id="constraints">{content}</div>{note(_prices(run))}'


def _prices(run: OneRun) -> str:
    prices, sentences = limit_prices(run) if run.can_be_modelled else {}, []
    for limit, reference in zip(run.setup.limits.each, run.setup.limits.reference, strict=True):
        if price := prices.get(limit.name):
            size = abs(reference) or run.G[:, run.setup.limits.names.index(limit.name)].std() or 1.0
            step = 10.0 ** math.floor(math.log10(0.1 * size))  # a round one, of 1-10% of that size
            sentences.append(
                f"Loosening the limit on {limit.name} by {step:g}{_unit(run, limit.name)} would gain about "
                f"{price * step:.2g}{_unit(run, run.objective_names[0])}."
            )
    return " ".join(sentences) or "Loosening one that binds allows a better value." * (
        "binds" in run.constraint_states()
    )


def _alternatives(run: OneRun) -> str:
    found, space = alternatives(run, ALTERNATIVES + 1), run.setup.space
    if len(found) < 2:
        return ""
    points = [space.to_dict(run.X[row]) for row, _ in found]
    rows = [[run.with_unit(run.objective_names[0]), *(shown(float(outputs[0])) for _, outputs in found)]]
    rows += [[space.names[i], *(shown(point.get(space.names[i]), 4) for point in points)] for i in space.free]
    content = table(["", *(origin(run.usable[row]) for row, _ in found)], rows)
    return f'<h2>Other good designs</h2><div id="alternatives" class="wide">{content}</div>' + note(
        "The first is the best point. Each other is the best that differs from those before it, in an option or by a "
        "fifth of a variable's range."
    )
