"""Turn resolved settings into calls of their targets. Workers use this without loading Hydra."""

import inspect
import pkgutil
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from usea.shared.checks import unknown

PART_ARGUMENTS = 4


def target_names(settings: Any) -> Iterator[str]:
    """Every `_target_` in the settings, nested ones too."""
    if isinstance(settings, dict):
        if "_target_" in settings:
            yield str(settings["_target_"])
        settings = list(settings.values())
    if isinstance(settings, list):
        for item in settings:
            yield from target_names(item)


def instantiate(value: Any) -> Any:
    """Call every `_target_` in the value with the keys beside it, innermost first.

    A function that still lacks the four arguments of an operator or a rule is that part itself, and is not called.
    """
    if isinstance(value, list):
        return [instantiate(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "_target_" not in value:
        return {key: instantiate(item) for key, item in value.items()}
    target, options = split(value)
    parameters = inspect.signature(target).parameters.values() if inspect.isfunction(target) else []
    lacking = [one for one in parameters if one.default is one.empty and one.kind <= one.POSITIONAL_OR_KEYWORD]
    if len([one for one in lacking if one.name not in options]) == PART_ARGUMENTS:
        return bind(target, PART_ARGUMENTS, options)
    return bind(target, 0, options)()


def split(settings: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    if not isinstance(settings.get("_target_"), str):
        raise ValueError("its config needs a `_target_`, the dotted name of a function or class")
    options = {key: instantiate(value) for key, value in settings.items() if key not in ("_target_", "_version_")}
    return pkgutil.resolve_name(settings["_target_"]), options


def accepted(target: Callable[..., object], **offered: Any) -> dict[str, Any]:
    parameters = inspect.signature(target).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return {key: value for key, value in offered.items() if key in parameters or (takes_all and key != "budget")}


def bind(
    target: Callable[..., Any],
    positional: int,
    options: dict[str, Any],
    later: dict[str, Any] | None = None,
    hint: str = "",
) -> Callable[..., Any]:
    """`target` with its options filled in, once its signature is known to take them."""
    signature = inspect.signature(target)
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        names = [name for name in list(signature.parameters)[positional:] if name not in (later or {})]
        for key in options:
            if key not in names:
                raise ValueError(unknown("option", key, names))
    try:
        signature.bind(*[None] * positional, **options, **(later or {}))
    except TypeError as error:
        raise TypeError(f"cannot call {target.__name__}({', '.join(signature.parameters)}): {error}{hint}") from None
    return partial(target, **options)
