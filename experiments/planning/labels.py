"""Column and row labels, such as `usea-eda`, `usea-eda-gp` and `usea-de[variant=rand/1]`."""

from typing import Any

from usea_experiments.storage.configs import flatten, shown
from usea_experiments.storage.spec import member_of

from .config import Job
from .config_files import RULES

DEFAULT_SURROGATE = "rf"


def algorithm_label(job: Job) -> str:
    parts = [job.choices["algorithm"]]
    if "operator" in job.linked:
        parts.append(job.choices["operator"])
    if "surrogate" in job.linked and job.choices["surrogate"] != DEFAULT_SURROGATE:
        parts.append(job.choices["surrogate"])
    settings = job.settings["algorithm"]
    rules = {rule: job.choices[rule] for rule in job.linked & set(RULES) if isinstance(settings.get(rule), dict)}
    return "-".join(parts) + _changes(settings, job.defaults["algorithm"], rules)


def algorithm_name(job: Job) -> str:
    """The config's display name, if it has one, with the rest of the label after it."""
    if not job.display_name:
        return ""
    return job.display_name + algorithm_label(job).removeprefix(job.choices["algorithm"])


def problem_label(job: Job, settings: dict[str, Any]) -> str:
    name = settings.get("name") if "bounds" not in settings else None
    defaults = member_of(job.defaults["problem"], name) if name else job.defaults["problem"]
    return str(name or job.choices["problem"]) + _changes(settings, defaults)


def _changes(settings: dict[str, Any], defaults: dict[str, Any], chosen: dict[str, str] | None = None) -> str:
    """List the settings that differ from their defaults, and the groups in which another file was `chosen`."""
    new, old = flatten(settings) | flatten(chosen or {}), flatten(defaults)
    paths = sorted(new.keys() | old.keys())
    leaves = [path[-1] for path in paths]
    changes = [
        f"{path[-1] if leaves.count(path[-1]) == 1 else '.'.join(path)}={shown(new[path]) if path in new else '~'}"
        for path in paths
        if path not in new or path not in old or new[path] != old[path]
    ]
    return f"[{','.join(changes)}]" if changes else ""
