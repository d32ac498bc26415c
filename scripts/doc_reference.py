"""The references of the API, the commands and the config keys, from the code."""

import argparse
import inspect
import os
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from doc_blocks.markdown import code, table

import usea
import usea_experiments
from usea.answers.model import Model
from usea.cli import arguments, config
from usea.result.result import Result
from usea_experiments.commands import report, sweep

CONF = Path(__file__).parents[1] / "conf"
MODULES = (usea, usea.operators, usea.rules, usea.surrogates, usea.problems, usea_experiments)
METHODS = ("ask", "tell", "cancel", "result", "close")
RETURNED: dict[Any, list[str]] = {
    Result: ["model", "alternatives", "outlook", "plot", "to_frame"],
    Model: ["predict", "importances", "quality", "robustness", "nearest_safe"],
}
WIDTH = 88


def blocks() -> dict[str, str]:
    os.environ["COLUMNS"] = str(WIDTH)  # to which the parsers wrap their examples
    return {
        "api": "\n\n".join(api()),
        "commands": "\n\n".join(part for module in (arguments, sweep, report) for part in manual(module.make_parser())),
        "study-keys": study_keys(),
        "sweep-keys": "\n\n".join(sweep_keys()),
        "suites": table(["suite", "problems"], [[code(path.stem), _comment(path)] for path in _configs("problem")]),
        "presets": table(["preset", "runs"], [[code(path.stem), _purpose(path)] for path in _configs("experiment")]),
    }


def public_names(module: Any) -> list[str]:
    names = [*module.__all__, *["OptunaSampler"] * (module is usea)]
    names = [name for name in names if not inspect.ismodule(getattr(module, name))]
    return sorted(names, key=lambda name: (name != "minimize", name.endswith(("Error", "Warning")), name.lower()))


def api() -> Iterator[str]:
    for module in MODULES:
        yield f"## {module.__name__}"
        for name in public_names(module):
            item = getattr(module, name)
            yield f"### {name}"
            yield from _described(f"{module.__name__}.{name}", item)
            for method in (method for method in METHODS if hasattr(item, method)):
                yield from _described(f"{name}.{method}", getattr(item, method))
    yield "## What a result offers"
    for kind, methods in RETURNED.items():
        yield f"### {kind.__name__}\n\n{inspect.getdoc(kind)}" if kind is Result else "### Model"
        yield from [] if kind is Result else list(_described("", kind))[1:]
        for method in methods:
            yield from _described(f"{kind.__name__.lower()}.{method}", getattr(kind, method))


def _described(name: str, item: Any) -> Iterator[str]:
    is_bare = inspect.isclass(item) and (issubclass(item, Exception) or getattr(item, "_is_protocol", False))
    call = name if is_bare else f"{name}({_parameters(item)})"
    yield f"```py\n{textwrap.fill(call, WIDTH, subsequent_indent='    ', break_on_hyphens=False)}\n```"
    for paragraph in re.split(r"\n\n(?! )", inspect.getdoc(item) or ""):
        title, _, body = paragraph.partition("\n")
        if title.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n```"
        elif title == "Args:":
            entries = (entry.partition(": ") for entry in re.split(r"\n(?=\S)", textwrap.dedent(body)))
            yield table(["argument", "meaning"], [[code(key), " ".join(text.split())] for key, _, text in entries])
        elif title == "Returns:":
            yield f"**Returns:** {textwrap.dedent(body)}"
        elif paragraph:
            yield paragraph


def _parameters(item: Any) -> str:
    """Without the types, which say less here than the text does."""
    signature = inspect.signature(item)
    kept = [one.replace(annotation=one.empty) for one in signature.parameters.values() if one.name != "self"]
    return str(inspect.Signature([one for one in kept if not one.name.startswith("_")]))[1:-1]


def manual(parser: argparse.ArgumentParser) -> Iterator[str]:
    """What --help says, in a layout that is the same on every version of Python."""
    yield f"## {parser.prog}\n\n```text\n{parser.usage}\n\n{parser.description}\n```"
    for group in parser._action_groups:
        actions = [action for action in group._group_actions if action.dest not in ("help", "version")]
        if actions:
            yield f"**{str(group.title).capitalize()}**"
            yield table(["option", "meaning"], [[code(_spelling(action)), _meaning(action)] for action in actions])
    if parser.epilog:
        yield f"```text\n{parser.epilog}\n```"


def _spelling(action: argparse.Action) -> str:
    value = action.metavar or ("{" + ",".join(action.choices) + "}" if action.choices else action.dest.upper())
    words = [*action.option_strings[-1:], *[value] * (action.nargs != 0), *["..."] * (action.nargs in ("*", "+"))]
    return " ".join(map(str, words))


def _meaning(action: argparse.Action) -> str:
    return re.sub(r"([*|{])", r"\\\1", (action.help or "") % vars(action)).replace("<", "&lt;")


def study_keys() -> str:
    plurals = {option: plural for plural, option in config.PLURALS.items()}
    rows = [["`command`", "a line, or a list of words", "the program and its arguments"]]
    for option, action in config.options_of(arguments.make_parser()).items():
        kind = "true or false" if action.nargs == 0 else "one, or a list" if action.default == [] else "one value"
        keys = ", ".join(code(key) for key in (option, plurals.get(option)) if key)
        rows.append([keys, kind, _meaning(action).removeprefix("\\* ")])
    return table(["key", "takes", "meaning"], rows)


def sweep_keys() -> Iterator[str]:
    yield f"```yaml\n{_text(CONF / 'config.yaml')}\n```"
    for group in ("algorithm", "operator", "surrogate", "selection", "training", "survival", "backend"):
        sections = (f"# {group}={path.stem}\n{_text(path)}" for path in _configs(group))
        yield f"### {group}\n\n```yaml\n" + "\n---\n".join(sections) + "\n```"


def _configs(group: str) -> list[Path]:
    return sorted((CONF / group).glob("*.yaml"))


def _comment(path: Path) -> str:
    return " ".join(line.removeprefix("# ") for line in _text(path).splitlines() if line.startswith("# "))


def _purpose(path: Path) -> str:
    return str(yaml.safe_load(_text(path))["description"])


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8").strip()
