"""The page of one optimisation: one file, with its style and pictures inside."""

import collections
import importlib.resources
import math
from collections.abc import Iterator
from html import escape

import numpy as np

from usea.shared.words import counted, listed
from usea.task.evaluation import Role

from . import figures, plotting
from .effects import Effects
from .fit import fit_sections
from .front import front_sections
from .markup import note, origin, picture, table
from .one_run import OneRun

MOST_SLICES = 12
MOST_BARS = 30
MOST_CAUSES = 20
TRUSTWORTHY = 0.7  # the share of the variance that the model must predict
OTHER_ROLES = {Role.PENDING: "pending", Role.OUTAGE: "lost to an outage", Role.RETRIED: "tried again"}


def render_run_page(run: OneRun) -> str:
    style = (importlib.resources.files(__package__) / "page.css").read_text(encoding="utf-8")
    with plotting.styled():
        body = "\n".join(_sections(run))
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
    text = f"{value:.8g}" if math.isnan(error) else f"{value:.5g} ± {error:.2g} (standard error)"
    name = "sum of squares" if run.setup.goal.is_fit else run.setup.goal.names[0] or "value"
    if not run.setup.limits.met(run.best_constraints):
        return f"No feasible point yet. The one that comes nearest has {name} {text}."
    return f"{'Largest' if run.setup.goal.maximize[0] else 'Smallest'} {name}: {text}"


def _sections(run: OneRun) -> Iterator[str]:
    yield f'<h1>{escape(run.name)}</h1><p class="headline">{escape(headline(run))}</p>{note(_counts(run))}'
    if not run.bounds_known:
        yield note("This journal does not state its bounds or its direction. If the run maximised, add --maximize.")
    if run.usable and run.setup.goal.has_front:
        yield from front_sections(run)
    elif run.usable:
        yield f'<div class="pair"><section>{_best_point(run)}{_constraints(run)}</section>'
        convergence = picture(figures.convergence(run), "Values by evaluation")
        yield f"<section><h2>Convergence</h2>{convergence}</section></div>"
        if run.setup.goal.is_fit:
            yield from fit_sections(run)
        else:
            yield from _model_sections(run, run.effects) if run.effects else [_too_few()]
    yield _failures(run)


def _counts(run: OneRun) -> str:
    failed = sum(not item.outcome.ok for item in run.counted)
    roles = collections.Counter(item.role for item in run.evaluations)
    parts = [counted(len(run.counted), "evaluation"), f"{failed} failed"]
    if len(run.setup.limits):
        parts.append(f"{run.setup.limits.met(run.G).sum()} feasible")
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
        remark = f"at its {touched[i]} bound" if i in touched else ""
        rows.append([name, f"{value:.6g}" if isinstance(value, float) else str(value), allowed, remark])
    content = table(["variable", "value", "range" if run.bounds_known else "range tried", ""], rows)
    notes = [f"{origin(best)}."]
    if inactive := [name for name, active in zip(space.names, space.active(best.x), strict=True) if not active]:
        notes.append(f"Not active here: {listed(inactive)}.")
    telling = {name: value for name, value in best.outcome.extras.items() if not name.endswith(f"({value})")}
    if extras := [f"{name} = {value}" for name, value in telling.items()]:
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
    rows = [[str(limit), f"{value:.6g}", f"{share:.0%}", state] for limit, value, share, state in states]
    content = table(["constraint", "value", "met by", ""], rows)
    return f'<h2>Constraints</h2><div id="constraints">{content}</div>' + note(
        "Loosening one that binds allows a better value."
    )


def _too_few() -> str:
    return "<h2>Which variables matter</h2>" + note("There are too few different values yet to tell.")


def _model_sections(run: OneRun, effects: Effects) -> Iterator[str]:
    space, shares, explained = run.setup.space, effects.importances(), effects.explained()
    order = space.free[np.argsort(-shares[space.free], kind="stable")].tolist()
    sliced = [i for i in order if space.active(run.X[run.best])[i]]
    modelled = "value's logarithm" if effects.logarithmic else "value"
    bars = "".join(
        f"<li><span>{escape(space.names[i])}</span><b>{shares[i]:.0%}</b>"
        f'<i style="width:{min(shares[i], 1):.1%}"></i></li>'
        for i in order[:MOST_BARS]
    )
    yield f'<h2>Which variables matter</h2><ol id="importances">{bars}</ol>'
    yield note(
        f"The share of the variation of the {modelled} over the whole box that involves each variable. Shares add up "
        "to more than 100% where variables act together. They come from a model of the evaluations, which "
        "predicts "
        f"{max(explained, 0):.0%} of the variation at points that it has not seen."
    )
    if explained < TRUSTWORTHY:
        yield '<p class="warning">That is a poor model, so take the shares and the slices as rough hints only.</p>'
    pictures = (
        picture(figures.slice_along(run, effects, i), f"Slice along {space.names[i]}") for i in sliced[:MOST_SLICES]
    )
    yield f'<h2>Slices through the best point</h2><div id="slices">{"".join(pictures)}</div>'
    yield note(
        "The model's value as one variable moves and the others stay, with two standard deviations around it. The star "
        "is the best point." + (" Slices ignore the constraints." if len(run.setup.limits) else "")
    )


def _failures(run: OneRun) -> str:
    groups = run.failures()
    if not groups:
        return "<h2>Failures</h2>" + note("None.")
    rows = []
    for group in groups[:MOST_CAUSES]:
        cause = (group[0].outcome.note or "no cause was recorded")[:400] + ("" if group[0].counts else " (not charged)")
        rows.append([str(len(group)), cause, listed([str(item.number) for item in group], most=6)])
    rest = note(f"And {counted(len(groups) - MOST_CAUSES, 'rarer cause')}.") if len(groups) > MOST_CAUSES else ""
    return f'<h2>Failures</h2><div id="failures">{table(["count", "cause", "evaluations"], rows)}</div>{rest}'
