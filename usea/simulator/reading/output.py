"""One output of a program, as it was found."""

import enum
import math
from typing import NamedTuple


class Source(enum.Enum):
    """This says where an output was found, which decides what several values of it mean."""

    PAIR = enum.auto()  # as in a log, where the last value of a name is the final one
    SEVERAL = enum.auto()  # numbers in a row behind one name
    PATTERN = enum.auto()
    LIST = enum.auto()  # a table's column, or a JSON array


class Number(NamedTuple):
    value: float
    unit: str = ""
    text: str = ""  # what stood there, if it could not be read

    @classmethod
    def unreadable(cls, text: str) -> "Number":
        return cls(math.nan, text=text.strip()[:60])


class Output(NamedTuple):
    names: tuple[str, ...]  # the plainest first, and then with more and more of what stands before it on its line
    numbers: list[Number]
    source: Source
