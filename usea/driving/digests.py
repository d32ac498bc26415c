"""Take digests of a Python function: of its code, and of the arguments, variables and files that it refers to."""

import contextlib
import dis
import functools
import os
import site
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from usea.journal import Digests, digest
from usea.system.files import file_digest

DEEPEST = 6  # references that are followed from the function
WIDEST = 100  # entries of a dict that get a digest each. A larger one gets one for all
MOST_PARTS = 1000
LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


def digests_of(things: dict[str, Any], with_files: bool = True) -> Digests:
    """Return a digest of each of these things, and of whatever they refer to, by its name."""
    found: Digests = {}
    seen: dict[int, Any] = {}  # which keeps them alive, so that no address is used twice
    waiting = [(name, thing, 0) for name, thing in things.items()]
    while waiting and len(found) < MOST_PARTS:
        name, thing, depth = waiting.pop(0)
        if (callable(thing) and id(thing) in seen) or (not with_files and _is_file(thing)):
            continue
        seen[id(thing)] = thing
        with contextlib.suppress(Exception):  # as for a lock or a connection, which say nothing of the problem
            own, parts = _take_apart(thing)
            found[name] = own
            waiting += [(f"{name}{key}", part, depth + 1) for key, part in parts if depth < DEEPEST]
    return found


def _take_apart(thing: Any) -> tuple[str, list[tuple[str, Any]]]:
    """Return a thing's own digest, and the parts that get their own."""
    if isinstance(thing, functools.partial):
        arguments = [*enumerate(thing.args), *thing.keywords.items()]
        return "partial", [(".func", thing.func), *((f"({key})", value) for key, value in arguments)]
    if isinstance(thing, types.MethodType):
        return "method", [(".code", thing.__func__), (".self", thing.__self__)]
    if isinstance(thing, types.FunctionType) and _is_users(thing.__code__.co_filename):
        return digest(repr(list(_instructions(thing))).encode()), list(_references(thing))
    if _is_users(_file_of(kind := thing if isinstance(thing, type) else type(thing))) and hasattr(thing, "__dict__"):
        return "object", list(_members(thing, kind))
    if wrapped := getattr(thing, "__wrapped__", None):  # by a library's decorator
        return _take_apart(wrapped)
    if isinstance(thing, types.ModuleType | types.FunctionType):
        return digest(thing.__name__.encode()), []
    if callable(thing) and not isinstance(thing, type) and hasattr(thing, "__dict__"):  # which may hold a user's
        return digest(kind.__name__.encode()), list(_members(thing, kind))
    if isinstance(thing, dict) and len(thing) <= WIDEST and all(isinstance(key, str) for key in thing):
        return digest(repr(sorted(thing)).encode()), [(f"[{key}]", value) for key, value in thing.items()]
    if isinstance(thing, list | tuple) and len(thing) <= WIDEST and any(map(callable, thing)):
        return "list", [(f"[{place}]", value) for place, value in enumerate(thing)]
    if _is_file(thing):
        return file_digest(Path(thing)), []
    if thing is None or isinstance(thing, str | int | float):
        return digest(repr(thing).encode()), []
    import joblib  # which takes a tenth of a second

    return digest(joblib.hash(set(thing) if isinstance(thing, frozenset) else thing).encode()), []


def _is_file(thing: Any) -> bool:
    return isinstance(thing, str | os.PathLike) and os.path.isfile(thing)


def _is_users(file: str) -> bool:
    return bool(file) and not file.startswith((*LIBRARIES, "<frozen"))


def _file_of(kind: Any) -> str:
    """Return the file of a class or a module. What a notebook defines has none, and gets a stand-in."""
    module = kind if isinstance(kind, types.ModuleType) else sys.modules.get(kind.__module__)
    return getattr(module, "__file__", None) or ("<notebook>" if module is sys.modules["__main__"] else "")


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _instructions(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    """Yield what a function does. Its comments, its docstring and its place in the file do not show in that."""
    for code in _codes(function.__code__):
        for instruction in dis.get_instructions(code):
            value = instruction.argval
            if not isinstance(value, types.CodeType):
                yield instruction.opname, sorted(map(repr, value)) if isinstance(value, frozenset) else value


def _references(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    """Yield a function's defaults, the variables outside it that it uses, and the files that it names."""
    codes = list(_codes(function.__code__))
    names = dict.fromkeys(name for code in codes for name in code.co_names)
    outside = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # it has no value yet
            outside[name] = cell.cell_contents
    for key, default in [*enumerate(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).items()]:
        yield f"({key})", default
    for name, value in outside.items():
        if not isinstance(value, types.ModuleType):
            yield f".{name}", value
        elif _is_users(_file_of(value)):
            yield from ((f".{name}.{key}", vars(value)[key]) for key in names if key in vars(value))
    paths = (constant for code in codes for constant in code.co_consts if _is_file(constant))
    yield from ((f" ({os.path.basename(path)})", path) for path in paths)


def _members(thing: Any, kind: type) -> Iterator[tuple[str, Any]]:
    """Yield the attributes of a user's object or class, with its methods."""
    owners = [*(owner for owner in reversed(kind.__mro__) if _is_users(_file_of(owner))), thing]
    members = {name: value for owner in owners for name, value in vars(owner).items()}
    for name, value in members.items():
        if name in ("__call__", "__wrapped__") or not name.startswith("__"):
            yield f".{name}", value.fget if isinstance(value, property) else value
