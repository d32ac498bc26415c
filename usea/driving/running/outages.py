"""Tell an outage, such as that of a licence server or a full disk, from points that fail by their own fault."""

from usea.driving.run_state import RunState
from usea.task.evaluation import Evaluation, Role

AFTER_FAILURES = "a check after failures in a row"  # the note of such an evaluation
FULL_DISK = ("No space left on device", "Disk quota exceeded", "not enough space on the disk")  # as systems say it
CHANGED = "changed while the study ran"  # in the note of an evaluation whose input files have done so


def is_sure(note: str) -> bool:
    """Return True if a failure's note shows by itself that the point is not to blame."""
    return any(text.casefold() in note.casefold() for text in (*FULL_DISK, CHANGED))


def suspects(state: RunState) -> list[Evaluation]:
    """Return the failures since the last check, and since the start of the last evaluation that worked.

    One that came in while that evaluation ran is among them, since the outage may have begun meanwhile.
    """
    found, since = [], 0
    for item in reversed(state.counted):
        if (item.told or 0) < since:
            break
        if item.outcome.ok:
            since = max(since, item.asked or item.told or 0)
        else:
            found.append(item)
    checked = max((item.told or 0 for item in _checks(state)), default=0) if found else 0
    return [item for item in found if (item.told or 0) > max(since, checked)]


def is_suspected(state: RunState, outage_after: int, at_the_end: bool) -> bool:
    """Return True if the best point is due for a check.

    Each check that worked has shown a bad region. So the next waits twice as long, which keeps their cost small.
    """
    if not outage_after or (count := len(suspects(state))) < outage_after or state.best() is None:
        return False
    return at_the_end or count >= outage_after * 2 ** sum(item.outcome.ok for item in _checks(state))


def _checks(state: RunState) -> list[Evaluation]:
    return [item for item in state.evaluations if item.role == Role.CHECK and AFTER_FAILURES in item.outcome.note]
