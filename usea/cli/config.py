"""A YAML file of options, turned into the command line that says the same."""

import argparse
import collections
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from usea.shared.checks import MAX_YAML_BYTES, check_yaml_size, unknown
from usea.shared.text import fold
from usea.system import command_lines
from usea.tables.decoding import decodings, read_bytes

PLURALS = {"variables": "var"} | {
    f"{name}s": name for name in ("template", "objective", "constraint", "pattern", "result", "command")
}
PLURALS |= {"fixed": "fix", "initial_values": "initial_value", "initial-values": "initial_value"}
JOINED = ("x0", "reference", "fix", "initial_value")  # options whose names and values make one text
TRUE, FALSE = ("true", "yes", "on"), ("false", "no", "off")
EMPTY = ("", "null", "~")


def options_of(parser: argparse.ArgumentParser) -> dict[str, argparse.Action]:
    """Return the options that a file may set, by their keys."""
    return {action.dest: action for action in parser._actions if action.dest not in ("help", "version", "config")}


def as_arguments(path: Path, parser: argparse.ArgumentParser) -> tuple[list[str], list[list[str]]]:
    """Return the options and the commands. A key is an option's name, and a path is meant from the file's folder."""
    actions = options_of(parser)
    options: list[str] = []
    commands: list[list[str]] = []
    keys: dict[str, str] = {}  # by the option that each sets
    for key, content in _load(path).items():
        name = PLURALS.get(fold(key), fold(key).replace("-", "_"))
        try:
            if keys.setdefault(name, key) != key and (name == "command" or actions[name].default != []):
                raise ValueError(f"it says the same as {keys[name]}, so one of them would be dropped")
            if name == "command":
                commands = _commands(content, is_chain=fold(key) == "commands")
            elif name not in actions:
                raise ValueError(unknown("key", key, [*PLURALS, "command", *actions]))
            elif content not in EMPTY:
                options += _options(actions[name], content, path.parent)
        except ValueError as error:
            where = f"{path}: {key}" if name in actions or name == "command" else str(path)
            raise ValueError(f"{where}: {error}") from None
    return options, commands


def _load(path: Path) -> dict[str, Any]:
    """Read a YAML file with every scalar as text. YAML would make 1:30 the number 90, and the option "no" false."""
    import yaml

    class Loader(yaml.BaseLoader):
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            keys = collections.Counter(key.value for key, _ in node.value if isinstance(key.value, str))
            for key in (key for key, count in keys.items() if count > 1):
                raise ValueError(f"{path}: the key {key} stands twice")
            return super().construct_mapping(node, deep)

    encoding, text = next(decodings(read_bytes(path, MAX_YAML_BYTES)), ("", ""))
    if not encoding.startswith("utf"):
        raise ValueError(f"{path} is not UTF-8 text; save it as UTF-8")
    text = re.sub(r"(?m)^```\w*\s*$", "", text)  # as pasted from a page or a chat
    text = re.sub(r"(?m)^[ \t\u00a0]+|(?<=:)\u00a0", lambda match: match[0].replace("\u00a0", " ").expandtabs(4), text)
    check_yaml_size(path, text)
    try:
        content = yaml.load(text, Loader)
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(
            f"cannot read {path}: {' '.join(str(error).replace('<unicode string>', path.name).split())}"
        ) from None
    if not isinstance(content, dict):
        raise ValueError(f"{path} must hold keys, such as variables and command")
    return content


def _commands(content: Any, is_chain: bool) -> list[list[str]]:
    """Return the commands of a text, of a list of words, or of a chain: a list of those.

    In a text each line is a command, unless it continues the last: after a backslash, or with an option or a value.
    """
    if isinstance(content, list) and (is_chain or any(isinstance(item, list) for item in content)):
        return [words for item in content for words in _commands(item, is_chain=False)]
    if isinstance(content, str):
        text = re.sub(
            r"(?: \\| \^)[ \t]*\n|\n(?=\s*[-{\d])", " ", content.replace("\u00a0", " ")
        )  # as pasted from a web page
        return [words for line in _lines(text) if (words := command_lines.split(line))]
    return [_words(content)]


def _lines(text: str) -> list[str]:
    """Split a text at the line ends that are not within quotes. A line that starts with # is a comment."""
    lines = re.findall(r"""(?m)^[ \t]*#.*|(?:"[^"]*"|'[^']*'|[^\n])+""", text)
    return [line for line in lines if not line.lstrip().startswith("#")]


def _words(content: Any) -> list[str]:
    if not isinstance(content, list) or not all(isinstance(word, str) for word in content):
        raise ValueError('write one line, or a list of words with quotes around any such as "{x}"')
    return content


def _options(action: argparse.Action, content: Any, folder: Path) -> list[str]:
    flag = action.option_strings[0]
    if action.nargs == 0:
        if not isinstance(content, str) or content.lower() not in TRUE + FALSE:
            raise ValueError(f"write true or false, not {content!r}")
        return [flag] if content.lower() in TRUE else []
    values = list(_values(action.dest, content))
    if len(values) != 1 and action.default != []:
        raise ValueError(f"it takes one value, not {len(values)}")
    if action.choices:
        values = [fold(value).removesuffix(".") for value in values]
    for value in values:
        if action.type in (int, float):
            try:
                action.type(value)
            except ValueError:
                raise ValueError(f"write {'a whole' if action.type is int else 'a'} number, not {value!r}") from None
    if action.type is Path:
        values = [str(folder / Path(value).expanduser()) for value in values]
    if action.dest == "var":  # whose options may stand in a file
        values = [
            re.sub(r"^([^=]+=\s*@)([^,]+)$", lambda found: f"{found[1]}{folder / found[2]}", text) for text in values
        ]
    return [f"{flag}={value}" for value in values]


def _values(option: str, content: Any) -> Iterator[str]:
    for item in content if isinstance(content, list) else [content]:
        if isinstance(item, str):
            yield item
        elif isinstance(item, dict) and option in ("var", "pattern", "fidelity", *JOINED):
            for name, value in item.items():
                if not isinstance(value, str):
                    example = "1:5, 1e-6:1:log, 2:12:int or oak,steel" if option == "var" else "plain text"
                    raise ValueError(f"write {name} as {example}")
            pairs = [f"{name}={value}" for name, value in item.items()]
            yield from [",".join(pairs)] if option in JOINED else pairs
        else:
            raise ValueError("write a value, or a list of values")
