"""The part of a run's page that lists its evaluations, and the causes of its failures."""

from usea.answers.one_run import OneRun
from usea.shared.words import counted, listed
from usea.task.evaluation import Evaluation

from .markup import note, script, shown, table

MOST_ROWS = 2000
MOST_CELLS = 100_000
MOST_CAUSES = 20


def evaluations_section(run: OneRun) -> str:
    space, goal = run.setup.space, run.setup.goal
    header = ["evaluation", "status", *map(run.with_unit, [*run.objective_names, *goal.limits.names]), *space.names]
    items = run.counted[-min(MOST_ROWS, MOST_CELLS // len(header)) :]
    rows = []
    for item in items:
        point = space.to_dict(item.x) if item.is_admissible else {}
        outputs = [shown(value, digits=8) for value in goal.outputs(item.outcome).tolist()]
        rows.append([str(item.number), _status(run, item), *outputs, *(shown(point.get(own)) for own in space.names)])
    which = f"The last {len(items)}" if len(items) < len(run.counted) else f"All {len(items)}"
    return (
        f'<h2>Evaluations</h2><details id="evaluations"><summary>{which}. Click a title to sort by it.</summary>'
        f'<div class="wide">{table(header, rows)}</div></details>{script("table.js")}'
    )


def _status(run: OneRun, item: Evaluation) -> str:
    if not item.outcome.ok:
        return "failed"
    if not item.is_admissible:
        return "outside"
    if not run.setup.space.holds(item.x):
        return "informs only"
    return "ok" if run.setup.goal.feasible(item.outcome.outputs) else "infeasible"


def failures_section(run: OneRun) -> str:
    groups = run.failures_by_cause()
    if not groups:
        return "<h2>Failures</h2>" + note("None.")
    rows = []
    for group in groups[:MOST_CAUSES]:
        cause = (group[0].outcome.note or "no cause was recorded")[:400] + ("" if group[0].counts else " (not charged)")
        rows.append([str(len(group)), cause, listed([str(item.number) for item in group], most=6)])
    rest = note(f"And {counted(len(groups) - MOST_CAUSES, 'rarer cause')}.") if len(groups) > MOST_CAUSES else ""
    return f'<h2>Failures</h2><div id="failures">{table(["count", "cause", "evaluations"], rows)}</div>{rest}'
