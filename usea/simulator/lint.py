"""Find probable mistakes in a command or a template. They may be the program's own syntax, so they are only named."""

import difflib
import re
from collections.abc import Iterator, Sequence

from usea.shared.text import fold
from usea.space.box import Space
from usea.space.variables import Choice

from .placeholders import Placeholders

_BRACES = re.compile(r"(?<!\$)\{([^{}\r\n]{1,80})\}")
_ARITHMETIC = re.compile(r"(?!.*\w\s+\w)[\w\s.+*/^()-]+")
_SHELL = re.compile(r"\d?>>?(?:&\d|[\w./-]*)|<[\w./-]*|\|\|?|&&|&>")
AWKWARD = 0.123456789123456  # a share of a range, at which a value has all its digits


def lint(space: Space, commands: Sequence[Sequence[str]], templates: dict[str, str]) -> Iterator[str]:
    """Yield a message for each probable mistake. `templates` has the text of each template by its name."""
    placeholders = Placeholders(space)
    for word in (word for command in commands for word in command[1:] if _SHELL.fullmatch(word)):
        advice = "use --stdin FILE" if word.startswith("<") else "use --step, or put the whole command into sh -c '…'"
        yield f"no shell is involved, so the program gets {word} as an argument. If that is not meant, {advice}"
    for where, text in {
        "the command": "\n".join(word for command in commands for word in command),
        **templates,
    }.items():
        for content in dict.fromkeys(_BRACES.findall(text)):
            if not placeholders.found_in([f"{{{content}}}"]) and (name := _meant(content, space.names)):
                yield f"{where} has {{{content}}}, which is not filled in. Only {{{name}}} and {{{name}:FORMAT}} are"
        for name, spec in dict.fromkeys(placeholders.found_in([text])):
            if name in space.names and (value := _too_wide(space, placeholders, name, spec)):
                yield f"{where} has {{{name}:{spec}}}, and the value {value} is too wide for that field"


def _meant(content: str, names: Sequence[str]) -> str:
    """Return the variable of which this is a misspelling, or with which it does arithmetic."""
    folded = {fold(name): name for name in names}
    stem = fold(re.split(r"[:!]", content)[0])
    if stem.startswith(('"', "'")):  # JSON
        return ""
    words = re.findall(r"[^\W\d]\w*", stem) if _ARITHMETIC.fullmatch(stem) else []
    close = [word for word in [stem, *words] if word in folded]
    close = close or difflib.get_close_matches(stem, [name for name in folded if len(name) > 3], n=1, cutoff=0.8)
    return folded[close[0]] if close else ""


def _too_wide(space: Space, placeholders: Placeholders, name: str, spec: str) -> str:
    """Return a value that overflows the format's width, and so would shift the fields after it."""
    width = re.match(r"(?:[ 0]?[<>^])?[-+ ]?#?0?(\d*)", spec)
    if not (width and width[1]):
        return ""
    i = space.names.index(name)
    lower, upper = space.lower[i], space.upper[i]
    if isinstance(space.variables[i], Choice):
        values = list(range(int(upper) + 1))
    elif space.spacing[i]:
        values = [lower, upper, min(lower + space.spacing[i], upper), max(upper - space.spacing[i], lower)]
    else:
        values = [lower, upper, lower + AWKWARD * (upper - lower), upper - AWKWARD * (upper - lower)]
    texts = [placeholders.sample(name, spec, value) for value in values]
    widest = max(texts, key=len)
    return widest if len(widest) > int(width[1]) else ""
