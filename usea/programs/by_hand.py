"""`usea-minimize --suggest`: experiments whose results are typed into the journal."""

import argparse
from typing import TYPE_CHECKING

from usea.driving.ledger import Ledger
from usea.driving.stopping import MESSAGES, Ending
from usea.optimisers.base import SpaceExhaustedError

from .printing import print_result, print_suggestions

if TYPE_CHECKING:
    from usea.optimisers.result import Result


def suggest(arguments: argparse.Namespace, ledger: Ledger) -> "Result":
    """Top the journal's pending rows up to the number asked for, so that running it twice does no harm."""
    from usea.driving import results

    waiting = len(ledger.pending)
    wanted = min(arguments.suggest, arguments.budget - len(ledger.counted)) - waiting
    ending = None if len(ledger.counted) < arguments.budget else Ending.BUDGET
    if ledger.has_reached(arguments.target):
        ending = Ending.TARGET
        wanted = 0
    new = []
    try:
        for _ in range(wanted):
            new += ledger.ask()
    except SpaceExhaustedError:
        ending = None if waiting or new else Ending.EXHAUSTED
    ledger.save(new)

    result = results.with_history(ledger)
    result.message = "So far:" if ending is None else MESSAGES[ending]
    pending = [{"evaluation": item.number, "x": ledger.task.space.to_dict(item.x)} for item in ledger.pending]
    if arguments.json or ledger.best() or ledger.counted:
        print_result(result, ledger, arguments.json, {"pending": pending})
    if not arguments.json:
        print_suggestions(ledger.pending, ledger, str(arguments.journal))
    return result
