"""`{name}` and `{name:format}` in a command and in templates. All other braces are the program's own."""

import dataclasses
import re
from collections.abc import Iterable, Sequence

from usea.shared.checks import unknown
from usea.shared.text import plain_decimal
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.formats import Formats
from usea.space.variables import Choice, Integer, Real, Variable

# These stand for numbers of the evaluation, unless a variable has that name. No two that run at once share a worker's.
NUMBER, WORKER = "evaluation", "worker"
_BRACES = re.compile(r"\{([^{}\r\n]{1,300})\}")
_FORMAT = re.compile(r"(?:[ 0]?[<>^])?[-+ ]?#?0?\d{0,3}(?:\.\d{1,3})?[deEfFgGs]?")


class Placeholders:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._index = {name: i for i, name in enumerate(space.names)}

    def found_in(self, texts: Iterable[str]) -> list[tuple[str, str]]:
        """Return the name and the format of each placeholder."""
        parsed = (self._parse(match[1]) for text in texts for match in _BRACES.finditer(text))
        return [placeholder for placeholder in parsed if placeholder]

    def fill(self, text: str, x: Array, number: int, worker: int = 0, drop_lines: bool = True) -> str:
        """Write a point into a text.

        An inactive variable is written as nothing, and a line that has only such ones is left out.
        """

        def value(match: re.Match[str]) -> str:
            if not (placeholder := self._parse(match[1])):
                return match[0]
            name, spec = placeholder
            if name not in self._index:
                return format(number if name == NUMBER else worker, spec)
            i = self._index[name]
            return _written(self._space.variables[i], float(x[i]), spec) if active[i] else ""

        active = self._space.active(x)
        if drop_lines and not active.all():
            text = "".join(line for line in text.splitlines(keepends=True) if not self._is_void(line, active))
        return _BRACES.sub(value, text)

    def fill_command(self, words: Sequence[str], x: Array, number: int, worker: int = 0) -> list[tuple[str, str]]:
        """Return each word as given and as filled in, without inactive variables and the options that take them."""
        void = [self._is_void(word, self._space.active(x)) and not re.search(r"\s", word) for word in words]
        for i in range(1, len(words) - 1):
            void[i] |= void[i + 1] and bool(re.fullmatch(r"--?[^\W\d][\w-]*", words[i]) and words[i + 1][0] == "{")
        return [
            (word, self.fill(word, x, number, worker, drop_lines=False))
            for word, gone in zip(words, void, strict=True)
            if not gone
        ]

    def sample(self, name: str, spec: str, value: float) -> str:
        """Return a value as a placeholder writes it."""
        return (
            _written(self._space.variables[self._index[name]], value, spec) if name in self._index else format(1, spec)
        )

    def _is_void(self, text: str, active: Array) -> bool:
        """Return True if the text has placeholders, but only of inactive variables."""
        names = [name for name, _ in self.found_in([text])]
        return bool(names) and not any(name not in self._index or active[self._index[name]] for name in names)

    def check(self, command: Sequence[str], templates: Sequence[str]) -> None:
        """Check that every variable reaches the program, and in a format that suits it."""
        # Other braces may be the program's own syntax, so only a word that is nothing else counts as a misspelling.
        for word in command:
            if (match := re.fullmatch(r"(?:[\w-]+=)?\{(\w+)\}", word)) and not self._parse(match[1]):
                raise ValueError(f"in the command: {unknown('variable', match[1], self._space.names)}")
        found = self.found_in([*command, *templates])
        used = {name for name, _ in found}
        for name in (self._space.names[i] for i in self._space.free):
            if name not in used:
                where = "neither the command nor a template uses" if templates else "the command never uses"
                raise ValueError(f"{where} the variable {name}; put {{{name}}} where its value goes")
        for name, spec in dict.fromkeys(found):
            try:
                if not _FORMAT.fullmatch(spec):
                    raise ValueError("write one such as .3f, .6e, 10.4g or 04d")
                self.sample(name, spec, self._space.lower[self._index.get(name, 0)])
            except ValueError as error:
                raise ValueError(f"{{{name}:{spec}}} is no format for {name}: {error}") from None

    def rounded_space(self, texts: Iterable[str]) -> Space:
        """Return the space of the values that these texts can pass on exactly, so that no other is ever proposed."""
        specs: dict[int, dict[str, None]] = {}
        for name, spec in self.found_in(texts):
            if spec and name in self._index and not isinstance(self._space.variables[self._index[name]], Choice):
                specs.setdefault(self._index[name], {})[spec] = None
        formats = {}
        for i, found in specs.items():
            variable = self._space.variables[i]
            rounding = Formats(tuple(filter(_rounds, found)), variable.lower, variable.upper)
            try:
                self._check_rounding(i, rounding)
            except ValueError as error:
                raise ValueError(f"variable {self._space.names[i]}: {error}") from None
            if rounding.specs and not self._space.spacing[i]:
                formats[i] = rounding
        return dataclasses.replace(self._space, formats=formats)

    def _check_rounding(self, i: int, rounding: Formats) -> None:
        lower, upper, step = self._space.lower[i], self._space.upper[i], self._space.spacing[i]
        if rounding.round(lower) == rounding.round(upper) and lower < upper:
            raise ValueError(f"the format {rounding.specs[0]} leaves it only one value")
        for value in [lower, min(lower + step, upper), max(upper - step, lower), upper] if step else []:
            if abs(rounding.round(value) - value) > 1e-9 * step:
                raise ValueError(f"the format {rounding.specs[0]} cannot write its value {value:.12g}")

    def _parse(self, content: str) -> tuple[str, str] | None:
        name, _, spec = content.rpartition(":")
        for placeholder in [(content, ""), (name, spec)]:
            if placeholder[0] in self._index or placeholder[0] in (NUMBER, WORKER):
                # As in {x: 1} of JavaScript or ${x:-1} of a shell, a name may be followed by something else.
                return placeholder if re.fullmatch(r"(?!-)[\w.,%<>^+#-]*", placeholder[1]) else None
        return None


def _written(variable: Variable, number: float, spec: str) -> str:
    if isinstance(variable, Choice):
        return format(variable.labels[int(number)], spec)
    in_whole_steps = isinstance(variable, Real) and variable.step and (variable.step % 1, variable.lower % 1) == (0, 0)
    if isinstance(variable, Integer) or in_whole_steps:
        return format(int(number), spec)
    return format(number, spec) if spec else plain_decimal(number)


def _rounds(spec: str) -> bool:
    """Return True if this format loses digits. A width alone, or "d", does not."""
    return spec[-1] in "eEfFgG" or "." in spec
