"""The rows of an .xlsx workbook, as the text that a CSV file would hold."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .table import Row

MAX_UNPACKED = 100_000_000  # bytes
MAX_CELLS = 10_000_000  # of a sheet, with the blank ones before a row's last


def is_workbook(path: Path, data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old or a protected workbook; save it as .xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def sheets(path: Path, data: bytes) -> Iterator[Iterator[Row]]:
    """Yield each sheet's rows that are not blank, the sheet that was open first."""
    import openpyxl

    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked <= MAX_UNPACKED:
            with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
                values, formulas = (
                    openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
                )
            titles = sorted(
                (sheet.title for sheet in values.worksheets), key=lambda title: title != values.active.title
            )
    except Exception as error:  # the library passes on whatever its zip and XML parsers raise
        raise _unreadable(path, error) from None
    if unpacked > MAX_UNPACKED:
        raise ValueError(f"{path} unpacks to more than {MAX_UNPACKED // 1_000_000} MB, the limit")
    for title in titles:
        yield _rows(path, values[title], formulas[title])


def _rows(path: Path, values: Any, formulas: Any) -> Iterator[Row]:
    """Yield a sheet's rows.

    A formula gives its saved result. One that was never calculated gives its own text, which is no number.
    """
    count = 0
    try:
        for sheet in (values, formulas):
            sheet.reset_dimensions()  # some programs state them wrongly
        for number, pair in enumerate(zip(values.rows, formulas.values, strict=True), 1):
            if (count := count + len(pair[0]) + 1) > MAX_CELLS:
                break
            cells = [_text(cell, formula) for cell, formula in zip(*pair, strict=True)]
            if any(cells):
                yield Row(number, cells)
    except Exception as error:
        raise _unreadable(path, error) from None
    if count > MAX_CELLS:
        raise ValueError(f"{path} has over {MAX_CELLS:,} cells in a sheet, the limit; delete any far from the table")


def _text(cell: Any, formula: Any) -> str:
    gives_a_blank = cell.data_type == "str"  # the type of a formula's saved text
    value = formula if cell.value is None and not gives_a_blank else cell.value
    return "" if value is None else str(value).strip()


def _unreadable(path: Path, error: Exception) -> ValueError:
    return ValueError(f"{path} is no readable .xlsx workbook ({type(error).__name__}); save it as .xlsx or CSV")
