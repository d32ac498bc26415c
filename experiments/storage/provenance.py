"""Record what a reviewer needs to rerun a sweep: its command, its resolved configs and the installed packages."""

import importlib.metadata
import json
import platform
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from usea.system.disk import write_atomically

from . import trace
from .spec import RunSpec, digest
from .store import Store

FORMAT = 1
KINDS = ("algorithm", "problem")
Sweep = dict[str, Any]  # docs/formats.md has its keys


def save(store: Store, command: str, runs: Sequence[RunSpec]) -> None:
    """Write a sweep's record under the digest of its content, so that copies of a store merge."""
    packages = {package.name: package.version for package in importlib.metadata.distributions() if package.name}
    sweep: Sweep = {"format": FORMAT, "command": command, "packages": {"python": platform.python_version()} | packages}
    for kind in KINDS:
        parts = {getattr(spec, kind).id: getattr(spec, kind) for spec in runs}
        sweep[f"{kind}s"] = {key: trace.fields(part) for key, part in parts.items()}
    if not (path := store.root / "sweeps" / f"{digest(sweep)}.json").exists():
        write_atomically(path, json.dumps(sweep, indent=1, sort_keys=True).encode())


def load(store: Store) -> list[Sweep]:
    """Return the store's records. Traces from before there were any give what they know, which is no command."""
    sweeps = []
    for path in sorted((store.root / "sweeps").glob("[!.]*.json")):
        try:
            sweep = json.loads(path.read_bytes())
            trace.check_format(path, "record of a sweep", sweep["format"], FORMAT)
            sweeps.append(sweep | {f"{kind}s": dict(sweep[f"{kind}s"]) for kind in KINDS})
        except (OSError, ValueError, KeyError, TypeError):
            store.say(f"{path} is damaged; left out")
    return sweeps + list(_from_traces(store, sweeps))


def _from_traces(store: Store, recorded: Sequence[Sweep]) -> Iterable[Sweep]:
    covered = {(first, second) for sweep in recorded for first in sweep["algorithms"] for second in sweep["problems"]}
    sweeps: dict[str, Sweep] = {}  # for each algorithm and set of packages
    for header in _headers(store):
        if (header["algorithm"]["id"], header["problem"]["id"]) not in covered:
            empty = {
                "format": FORMAT,
                "command": None,
                "packages": header["packages"],
                "algorithms": {},
                "problems": {},
            }
            sweep = sweeps.setdefault(digest([header["packages"], header["algorithm"]["id"]]), empty)
            for kind in KINDS:
                sweep[f"{kind}s"][header[kind].pop("id")] = header[kind]
    return sweeps.values()


def _headers(store: Store) -> Iterator[dict[str, Any]]:
    for path in store.files():
        try:
            yield trace.header(path)
        except trace.DAMAGE:
            continue  # it was named when the runs were loaded


def about(sweeps: Iterable[Sweep], algorithm_ids: Collection[str]) -> list[Sweep]:
    """Return, once each and in a fixed order, the records that ran these algorithms, without the other algorithms."""
    kept = {}
    for sweep in sweeps:
        if algorithms := {key: value for key, value in sweep["algorithms"].items() if key in algorithm_ids}:
            trimmed = sweep | {"algorithms": algorithms}
            kept[digest(trimmed)] = trimmed
    return [kept[key] for key in sorted(kept)]
