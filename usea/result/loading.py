"""`load`: a journal's result, without restating its problem."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .result import Result


def load(journal: str | os.PathLike[str], maximize: bool = False) -> "Result":
    """Return the result of the run in a journal, which may still be going on. The file is only read.

    >>> _ = usea.minimize(lambda p: (p["a"] - 1) ** 2, {"a": (-3, 3)}, 20, journal="bowl.csv")
    >>> result = usea.load("bowl.csv")
    >>> result.nfev, round(result.x["a"], 1)
    (20, 1.0)

    It is like that of `minimize`, without a status or a message. A point is a dict, unless the variables had no names,
    and an option is its text. `maximize` is for a journal of format 1, which does not say that its run maximised.
    """
    from usea.answers.one_run import OneRun

    from .building import with_history

    return with_history(OneRun.read(Path(journal).expanduser(), maximize))
