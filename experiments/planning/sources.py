"""A snapshot of the user's own Python files.

Runs import from the snapshot, not from the disk. So a cluster needs no shared disk, and an edit during a sweep cannot
put new code's results under the old code's name. A program's files cannot be held so, and an edit of them fails the
runs that it touches.
"""

import ast
import contextlib
import hashlib
import importlib.abc
import importlib.machinery
import importlib.util
import inspect
import os
import pkgutil
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from usea.shared.errors import UserError
from usea.system import command_lines
from usea_experiments.storage import libraries
from usea_experiments.storage.spec import Component, RunSpec, digest

from .targets import target_names

OURS = ("usea", "usea_baselines", "usea_conf", "usea_experiments")
PROGRAM = "usea_baselines.program.solve"


class Source(NamedTuple):
    path: str
    text: str


@dataclass
class Snapshot(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    folders: Sequence[Path]
    modules: dict[str, Source] = field(default_factory=dict)
    _digests: dict[tuple[str, ...], str] = field(default_factory=dict)  # by the targets
    _outside: dict[tuple[str, ...], frozenset[str]] = field(default_factory=dict)  # the libraries that they import
    _seen: set[str] = field(default_factory=set)  # the modules of this process that are no late imports

    def install(self) -> None:
        self._seen = set(sys.modules)
        sys.meta_path.insert(0, self)
        sys.path.extend(map(str, self.folders))  # for imports that only show at run time

    def take(self, targets: Sequence[str]) -> str:
        """Add the files behind these dotted names, and the local files that they import. Return their digest."""
        if (key := tuple(targets)) not in self._digests:
            if self._follow(targets):  # such a file may add a folder to `sys.path`, and import from there
                for target in targets:
                    with contextlib.suppress(Exception, SystemExit):  # the check of the plan explains it
                        pkgutil.resolve_name(target)
            found = self._follow(targets)
            self._digests[key] = digest(found) if found else ""
            imported = [name for own in found for name in _imports(own, self.modules[own])]
            tops = {name.partition(".")[0] for name in [*targets, *imported]}
            self._outside[key] = frozenset(tops - {*OURS, *found, *sys.stdlib_module_names, "numpy"})
        return self._digests[key]

    def libraries(self, algorithm: Component) -> list[str]:
        """Return the installed packages that an algorithm's config names, or that its files import."""
        return libraries.packages_of(self._outside.get(tuple(target_names(algorithm.settings)), []))

    def forget_late_imports(self, spec: RunSpec) -> dict[str, str]:
        """Return the digest of each local file that a run imported in a way which no reading of its code could follow.

        Those modules are forgotten, so that the next run shows whether it imports them too.
        """
        digests = {}
        for name in sys.modules.keys() - self._seen if spec.algorithm.code or spec.problem.code else []:
            file = str(vars(sys.modules[name]).get("__file__") if inspect.ismodule(sys.modules[name]) else "")
            if name not in self.modules and name.partition(".")[0] not in OURS and _is_local(file):
                path = Path(file).relative_to(Path.cwd()) if Path(file).is_relative_to(Path.cwd()) else Path(file)
                digests[path.as_posix()] = libraries.file_digest(path)
                del sys.modules[name]
            else:
                self._seen.add(name)
        return digests

    def _follow(self, targets: Sequence[str]) -> dict[str, str]:
        """Return the text of each local module that these names lead to."""
        found: dict[str, str] = {}
        queue = [prefix for target in targets for prefix in _prefixes(target)]
        while queue:
            name = queue.pop()
            if name not in found and (source := self.modules.get(name) or self._read(name)):
                self.modules[name] = source
                found[name] = source.text
                queue.extend(_imports(name, source))
        return found

    def _read(self, name: str) -> Source | None:
        top = name.partition(".")[0]
        if top in OURS or top in sys.stdlib_module_names:
            return None
        elsewhere = [entry for entry in sys.path if Path(entry).resolve() not in self.folders]
        installed = importlib.machinery.PathFinder.find_spec(top, elsewhere)
        if installed and installed.origin and _is_installed(installed.origin):
            return None
        for folder in [*self.folders, *map(Path, elsewhere)] if installed and installed.origin else self.folders:
            base = folder.joinpath(*name.split("."))
            for path in (base / "__init__.py", base.with_name(base.name + ".py")):
                if path.is_file():
                    try:
                        return Source(str(path), importlib.util.decode_source(path.read_bytes()))
                    except (OSError, SyntaxError, UnicodeError) as error:
                        raise UserError(f"cannot read {path}: {error}") from None
            if base.is_dir() and any(base.glob("*.py")):
                return Source(str(base / "__init__.py"), "")
        return None

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        if name not in self.modules:
            return None
        file = Path(self.modules[name].path)
        inside = [str(file.parent)] if file.name == "__init__.py" else None
        return importlib.util.spec_from_file_location(name, file, loader=self, submodule_search_locations=inside)

    def exec_module(self, module: ModuleType) -> None:
        source = self.modules[module.__name__]
        exec(compile(source.text, source.path, "exec"), module.__dict__)


def _is_installed(file: str) -> bool:
    return bool({"site-packages", "dist-packages"} & set(Path(file).parts))


def _is_local(file: str) -> bool:
    is_pythons = Path(file).is_relative_to(sysconfig.get_path("stdlib"))
    return file.endswith(".py") and os.path.isfile(file) and not (is_pythons or _is_installed(file))


def program_digest(settings: dict[str, Any]) -> str:
    """Return the digest of a program's files: those among the words of its command, and those that `files` lists."""
    words = command_lines.words_of(settings.get("command"), "algorithm.command")
    if command_lines.find_program(words[0], [Path.cwd()]) is None:
        path = Path(words[0])
        cause = command_lines.why_not_startable(words[0], path) if path.is_file() else "it is not found"
        raise ValueError(f"cannot start {words[0]}: {cause}")
    others = settings.get("files") or []
    paths = [Path(word) for word in [*words, *(word.partition("=")[2] for word in words)] if os.path.isfile(word)]
    for path in map(Path, map(str, others if isinstance(others, list) else [others])):
        if not path.exists():
            raise ValueError(f"algorithm.files names {path}, which does not exist")
        paths += sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
    return digest([hashlib.sha256(path.read_bytes()).hexdigest() for path in paths])


def check_files_unchanged(algorithm: Component) -> None:
    if algorithm.settings["_target_"] == PROGRAM and program_digest(algorithm.settings) != algorithm.code:
        raise RuntimeError("a file of the program changed during the sweep, so this run may be of either version")


def _prefixes(name: str) -> list[str]:
    parts = name.split(".")
    return [".".join(parts[:end]) for end in range(1, len(parts) + 1) if all(map(str.isidentifier, parts[:end]))]


def _imports(name: str, source: Source) -> Iterator[str]:
    try:
        tree = ast.parse(source.text)
    except SyntaxError as error:
        raise UserError(f"{source.path}, line {error.lineno}: {error.msg}") from None
    package = name.split(".")[: None if source.path.endswith("__init__.py") else -1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _prefixes(alias.name)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            for alias in node.names:
                yield from _prefixes(".".join([*base, *filter(None, [node.module]), alias.name]))
