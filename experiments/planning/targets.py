"""Turn resolved settings into calls of their targets. Workers use this without loading Hydra."""

import contextlib
import functools
import inspect
import pkgutil
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from usea.shared.checks import MissingLibraryError, unknown

PART_ARGUMENTS = 4
RUN_VALUE = re.compile(r"\$\{run:(\w+)\}")
# The keys of a config that are no arguments of its target. Lists and dicts always arrive as plain ones.
OWN_KEYS = ("_target_", "_version_", "_display_name_", "_args_", "_call_", "_partial_", "_convert_")


def target_names(settings: Any) -> Iterator[str]:
    """Yield every `_target_` in the settings, nested ones too."""
    if isinstance(settings, dict):
        if "_target_" in settings:
            yield str(settings["_target_"])
        settings = list(settings.values())
    if isinstance(settings, list):
        for item in settings:
            yield from target_names(item)


def filled(value: Any, run: dict[str, Any], key: str = "") -> Any:
    """Return the settings with the run's values in place of each `${run:NAME}`. `key` names the value in errors."""
    if isinstance(value, list):
        return [filled(item, run, key) for item in value]
    if isinstance(value, dict):
        return {name: filled(item, run, _within(key, name)) for name, item in value.items()}
    if not isinstance(value, str):
        return value
    if lacking := [name for name in RUN_VALUE.findall(value) if name not in run]:
        raise ValueError(f"{key}: {unknown('value of a run', lacking[0], run)}")
    if whole := RUN_VALUE.fullmatch(value):
        return run[whole[1]]
    return RUN_VALUE.sub(lambda found: str(run[found[1]]), value)


def instantiate(value: Any, key: str = "") -> Any:
    """Call every `_target_` in the value with the keys beside it, innermost first. `key` names the value in errors.

    A function that still lacks the four arguments of an operator or a rule is that part itself, and is not called.
    """
    if isinstance(value, list):
        return [instantiate(item, f"{key}[{i}]") for i, item in enumerate(value)]
    if not isinstance(value, dict):
        return value
    if "_target_" not in value:
        return {name: instantiate(item, _within(key, name)) for name, item in value.items()}
    target, options = split(value, key)
    parameters = inspect.signature(target).parameters.values() if inspect.isfunction(target) else []
    lacking = [one for one in parameters if one.default is one.empty and one.kind <= one.POSITIONAL_OR_KEYWORD]
    if "_args_" not in value and len([one for one in lacking if one.name not in options]) == PART_ARGUMENTS:
        return bind(target, PART_ARGUMENTS, options, key=key)
    return call(value, target, options, key)


def call(settings: dict[str, Any], target: Any, options: dict[str, Any], key: str = "") -> Any:
    """Call a target, and then each method that its `_call_` names. Return what the last call did."""
    leading = _listed(settings.get("_args_", []), _within(key, "_args_"))
    if settings.get("_partial_"):
        return functools.partial(target, *leading, **options)
    made = result = bind(target, len(leading), options, key=key)(*leading)
    methods = settings.get("_call_", {})
    if not isinstance(methods, dict):
        raise ValueError(f"{_within(key, '_call_')} takes a method's name as a key, and its arguments under that")
    for name, arguments in methods.items():
        place = _within(key, f"_call_.{name}")
        if not callable(method := getattr(made, name, None)):
            public = [own for own in dir(type(made)) if not own.startswith("_")]
            raise ValueError(f"{place}: {unknown(f'method of {type(made).__name__}', name, public)}")
        if not isinstance(arguments, dict):
            arguments = {"_args_": [] if arguments is None else arguments}
        result = call(arguments, method, _arguments(arguments, place), place)
    return result


def split(settings: dict[str, Any], key: str = "") -> tuple[Any, dict[str, Any]]:
    """Return a config's target and its keyword arguments, with any nested targets built."""
    return resolve(settings.get("_target_"), key), _arguments(settings, key)


def resolve(name: Any, key: str = "") -> Any:
    """Import the function or class of a dotted name."""
    if not isinstance(name, str):
        raise ValueError(f"{key or 'its config'} needs a `_target_`, the dotted name of a function or class")
    try:
        target = pkgutil.resolve_name(name)
    except ModuleNotFoundError as error:
        places = "among the installed packages, in the working folder and in --config-dir"
        raise MissingLibraryError(f"{_within(key, '_target_')}: {error} (looked {places})") from None
    except AttributeError as error:
        public = [own for own in dir(error.obj) if not own.startswith("_")]
        raise ValueError(f"{_within(key, '_target_')} is {name}: {unknown('name', error.name, public)}") from None
    if not callable(target):
        raise ValueError(f"{_within(key, '_target_')} is {name}, which is not a function or a class")
    return target


@functools.cache
def takes(name: str | None, option: str) -> bool:
    """Return False if the target of this name surely has no such argument."""
    with contextlib.suppress(Exception, SystemExit):  # the check of the plan says what is wrong with it
        parameters = inspect.signature(resolve(name)).parameters
        return option in parameters or option in OWN_KEYS or _takes_any(parameters)
    return True


def accepted(target: Callable[..., object], **offered: Any) -> dict[str, Any]:
    parameters = inspect.signature(target).parameters
    takes_any = _takes_any(parameters)
    return {key: value for key, value in offered.items() if key in parameters or (takes_any and key != "budget")}


def bind(
    target: Callable[..., Any],
    positional: int,
    options: dict[str, Any],
    later: dict[str, Any] | None = None,
    hint: str = "",
    key: str = "",
) -> Callable[..., Any]:
    """Return `target` with its options filled in, once its signature is known to take them."""
    try:
        signature = inspect.signature(target)
    except ValueError:  # as for some functions in C
        return functools.partial(target, **options)
    names = [name for name in list(signature.parameters)[positional:] if name not in (later or {})]
    strange = [] if _takes_any(signature.parameters) else [name for name in options if name not in names]
    try:
        if strange:
            key = _within(key, strange[0])
            raise TypeError(unknown("option", strange[0], names))
        signature.bind(*[None] * positional, **options, **(later or {}))
    except TypeError as error:
        raise TypeError(
            f"{key + ': ' if key else ''}cannot call {described(target)}: {error}{'' if strange else hint}"
        ) from None
    return functools.partial(target, **options)


def described(target: Any) -> str:
    """Return a target's name and parameters, as in "solve(fun, bounds, step=0.1)"."""
    name = getattr(target, "__name__", getattr(target, "name", type(target).__name__))
    try:
        parameters = inspect.signature(target).parameters.values()
    except ValueError:
        return f"{name}(…)"
    written = (str(one.replace(annotation=one.empty)) for one in parameters)
    return f"{name}({', '.join(re.sub('=<.*', '=…', text) for text in written)})"


def _arguments(settings: dict[str, Any], key: str) -> dict[str, Any]:
    return {name: instantiate(value, _within(key, name)) for name, value in settings.items() if name not in OWN_KEYS}


def _listed(values: Any, key: str) -> Sequence[Any]:
    if not isinstance(values, list):
        raise ValueError(f"{key} takes a list of arguments, each on a line that starts with -")
    return instantiate(values, key)


def _takes_any(parameters: Any) -> bool:
    return any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())


def _within(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name
