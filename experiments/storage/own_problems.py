"""Tell a user's own problem from the built-in one of the same name.

Tables, optima, suites and published values all go by a problem's label. So a problem that has a built-in one's label,
and not its identity, is shown with a mark. Stored files keep the plain label.
"""

import functools
import importlib.resources

import pandas as pd
import yaml

from .spec import Component, member_of

OWN = " (own)"


@functools.cache
def built_in_ids() -> dict[str, list[str]]:
    """Return the ids that each built-in problem has had, today's last."""
    ids = {}
    for file in (importlib.resources.files("usea_conf") / "problem").iterdir():
        suite = yaml.safe_load(file.read_bytes())
        for name in suite["name"] if isinstance(suite["name"], list) else [suite["name"]]:
            settings = member_of(suite, name)
            latest = settings.pop("_version_", 0)
            versions = [{}, *({"_version_": version} for version in range(1, latest + 1))]
            ids[name] = [Component(name, settings | version).id for version in versions]
    return ids


def shown_label(label: str, problem_id: str) -> str:
    return label if problem_id in built_in_ids().get(label, [problem_id]) else label + OWN


def with_shown_labels(runs: pd.DataFrame) -> pd.DataFrame:
    labels = pd.Series(map(shown_label, runs["problem"], runs["problem_id"]), runs.index, runs["problem"].dtype)
    return runs.assign(problem=labels)
