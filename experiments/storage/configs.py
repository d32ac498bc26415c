"""Read the settings that runs keep of their algorithm and problem, and the options that their labels name."""

import functools
import json
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

Path = tuple[str, ...]  # the keys that lead to a setting
PARTS = ("operator", "surrogate", "selection", "training", "survival")  # the groups that an algorithm takes as options


def flatten(settings: dict[str, Any], path: Path = ()) -> dict[Path, Any]:
    flat: dict[Path, Any] = {}
    for key, value in settings.items():
        here = (*path, str(key))
        flat |= flatten(value, here) if isinstance(value, dict) else {here: value}
    return flat


def shown(value: Any) -> str:
    """Write a setting's value as a label has it."""
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":")).removesuffix(".0")


@functools.cache
def read(config: str) -> tuple[dict[Path, Any], str]:
    """Return the flat settings and the digest of the code, from a run's `algorithm_config` or `problem_config`."""
    stored = json.loads(config or '{"settings": {}, "code": ""}')
    return flatten(stored["settings"]), stored["code"]


def named_paths(label: str, paths: Iterable[Path]) -> dict[str, list[Path]]:
    """Return the settings behind each option that a label names, such as F in usea-de[F=0.7]."""
    paths = list(paths)
    names = re.findall(r"[\[,]([\w.]+)=", label)
    return {name: [path for path in paths if name in path or name == ".".join(path)] for name in names}


def swept_options(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a column for each option that some label names, under its key in a sweep, such as `operator.F`.

    Every run that has the option gets its value, also where that is the default.
    """
    columns = {}
    for kind in ("algorithm", "problem"):
        configs = runs[f"{kind}_config"].fillna("")
        for label, config in set(zip(runs[kind], configs, strict=True)):
            for name, paths in named_paths(label, read(config)[0]).items():
                for path in (path for path in paths if name in (path[-1], ".".join(path))):
                    is_part = kind == "algorithm" and len(path) > 1 and path[0] in PARTS
                    columns[".".join(path if is_part else (kind, *path))] = configs, path
    values = {key: _values(*columns[key]) for key in sorted(columns)}
    return pd.DataFrame(values, runs.index)


def _values(configs: pd.Series, path: Path) -> pd.Series:
    """Return one setting of each run: numbers if all are numbers, and else texts."""
    found = {config: read(config)[0][path] for config in configs.unique() if path in read(config)[0]}
    if not all(type(value) in (int, float) for value in found.values()):
        found = {config: shown(value) for config, value in found.items()}
    return configs.map(found)


def version(config: str, libraries: str) -> str:
    """Say which version of an algorithm a run is of, as in "3, pybads 1.5.1"."""
    settings, code = read(config)
    parts = [str(settings[("_version_",)])] if ("_version_",) in settings else []
    if code:
        parts.append(f"code {code[:6]}" if re.fullmatch("[0-9a-f]+", code) else code)
    return ", ".join(parts + [f"{name} {own}" for name, own in json.loads(libraries or "{}").items()])
