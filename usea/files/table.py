"""Read CSV files as people save them: any common encoding, delimiter and decimal mark, with titles and blank rows."""

import codecs
import csv
import io
import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

DELIMITERS = ",;\t|"
# For files that are not Unicode. Only names depend on the choice, and a page is taken only if they match under it.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "mac_roman", "cp850")
HEADER_WITHIN = 50  # rows
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?|[+-]?(?:nan|inf|infinity)")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+(?:{1}\d*)?"


def parse_number(text: str) -> float:
    """Python's syntax without its underscores, and Fortran's: 1.5D+03, and 1.5-103 for a three-digit exponent."""
    match = _NUMBER.fullmatch(text.strip().lower().replace("−", "-"))
    if not match or (match[3] and "." not in match[1]):
        raise ValueError(f"{text!r} is not a number")
    return float(f"{match[1]}e{match[2] or match[3] or 0}" if match[1] else match[0])


def fold(name: str) -> str:
    """A name as it is compared: letter case, spacing and Unicode form do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def find(header: Sequence[str], name: str) -> list[int]:
    """The columns of that name: exact matches if there are any."""
    exact = [i for i, title in enumerate(header) if title == name]
    return exact or [i for i, title in enumerate(header) if fold(title) == fold(name)]


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet counts it
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    path: Path
    header: list[str]
    rows: list[Row]
    delimiter: str
    encoding: str
    ends_with_newline: bool

    def error(self, row: Row, cause: str) -> ValueError:
        return ValueError(f"{self.path}, row {row.number}: {cause}")

    def column(self, *names: str) -> int | None:
        """The column of the first of these names that the header has."""
        for name in names:
            if len(found := find(self.header, name)) > 1:
                raise ValueError(f"{self.path}: the header has the column {name} twice")
            if found:
                return found[0]
        return None

    def check_width(self, row: Row) -> None:
        if any(row.cells[len(self.header) :]):
            hint = "; with decimal commas, separate the columns by semicolons" if self.delimiter == "," else ""
            raise self.error(row, f"it has {len(row.cells)} cells and the header {len(self.header)}{hint}")

    def number(self, row: Row, column: int) -> float:
        try:
            return parse_number(self.plain(row[column]))
        except ValueError as error:
            cause = "the cell is empty" if not row[column] else str(error)
            raise self.error(row, f"column {self.header[column]}: {cause}") from None

    def plain(self, text: str) -> str:
        """A number's text with a decimal point and no thousands separators."""
        if re.fullmatch(_GROUPED.format("[ \u00a0\u202f'’]", "[.,]"), text):
            text = re.sub("[ \u00a0\u202f'’]", "", text)
        for group, decimal in (",.", ".,"):
            if re.fullmatch(_GROUPED.format(re.escape(group), re.escape(decimal)), text):
                if decimal in text or text.count(group) > 1 or self._decimal_marks == {decimal}:
                    return text.replace(group, "").replace(decimal, ".")
                usual = {",": ".", ";": ","}.get(self.delimiter, ".")
                if self._decimal_marks != {group} and group != usual:
                    raise ValueError(f"{text!r} could be a decimal or a thousand; write it without the {group!r}")
        return text.replace(",", ".") if re.fullmatch(r"[+−-]?\d*,\d+(?:[eEdD][+-]?\d+)?", text) else text

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell uses in a way that can only be a decimal mark."""
        marks = set()
        for cell in (cell for row in self.rows for cell in row.cells):
            match = re.fullmatch(r"[+−-]?[\d.,]*?\d*([.,])\d+(?:[eEdD][+-]?\d+)?", cell)
            if match and not re.fullmatch(_GROUPED.format(re.escape(match[1]), "x"), cell):
                marks.add(match[1])
        return marks


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def read_table(
    path: str | os.PathLike[str],
    is_header: Callable[[list[str]], bool],
    expected: str,
    data: bytes | None = None,
    encoding: str | None = None,
) -> Table:
    """The table under the first row that `is_header` accepts. `expected` describes that row, for the error."""
    path = Path(path)
    data = read_bytes(path) if data is None else data
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a spreadsheet workbook; save it as CSV")
    first = ""
    for name, text in _decodings(data, encoding):
        first = first or next((line for line in text.splitlines() if line.strip()), "")
        for delimiter in DELIMITERS:
            rows = _rows(text, delimiter)
            for place, row in enumerate(rows[:HEADER_WITHIN]):
                if is_header(row.cells):
                    return Table(path, row.cells, rows[place + 1 :], delimiter, name, text.endswith(("\n", "\r")))
    found = f"its first row is {first[:100]!r}" if first else "it is empty"
    raise ValueError(f"{path} has no header row with {expected}; {found}")


def _decodings(data: bytes, encoding: str | None) -> Iterable[tuple[str, str]]:
    names: Sequence[str] = [encoding] if encoding else ("utf-8", *CODE_PAGES)
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        names = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        names = ["utf-16"]
    elif data[:64].count(0) > len(data[:64]) // 4:
        names = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    elif data.startswith(codecs.BOM_UTF8):  # it says what it is, so a stray byte spoils only its own cell
        data = data.decode(errors="replace").encode()
    for name in names:
        try:
            # Not final: a file that was cut off inside its last character is still readable.
            text = codecs.getincrementaldecoder(name)().decode(data, final=False)
        except UnicodeDecodeError:
            continue
        yield name, text.replace("\ufeff", "").rstrip("\0\x1a")
        if name == "utf-8":
            return


def _rows(text: str, delimiter: str) -> list[Row]:
    rows = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, 1):
            cells = [cell.replace("\u200b", "").strip() for cell in cells]
            if any(cells):
                rows.append(Row(number, cells))
    except csv.Error:
        return []
    return rows


def is_missing(text: str) -> bool:
    """Whether a cell is one of the usual ways to write "no value"."""
    return fold(text) in ("", "nan", "na", "n/a", "#n/a", "none", "null", "failed", "#num!", "#div/0!", "#value!")


def shown_as(text: str, exact: float) -> bool:
    """Whether `text` is `exact`, rounded to as many digits as it shows or to the 15 that spreadsheets keep."""
    match = _NUMBER.fullmatch(text.lower().replace("−", "-"))
    if not (match and match[1] and math.isfinite(exact)):
        return False
    step = parse_number(f"1e{int(match[2] or match[3] or 0) - len(match[1].partition('.')[2])}")
    return abs(parse_number(text) - exact) <= 0.5 * step + 1e-14 * abs(exact)
