"""The journal: a CSV file that gets each evaluation as it completes. Internal.

Other folders use only the names below. `Journal` writes one, `StoredJournal` reads one, and `Setup` is its problem.
"""

from ._journal import Journal
from ._layout import is_journal_header, objective_titles, output_title
from ._reader import StoredJournal
from ._setup import Digests, Setup, changed_inputs, digest, mark

__all__ = [
    "Digests",
    "Journal",
    "Setup",
    "StoredJournal",
    "changed_inputs",
    "digest",
    "is_journal_header",
    "mark",
    "objective_titles",
    "output_title",
]
