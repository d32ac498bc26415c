"""Decode the bytes of a user's file."""

import codecs
from collections.abc import Iterator, Sequence
from pathlib import Path

from usea.system.command_lines import output_encodings
from usea.system.disk import explain

# For files that are not Unicode. Only names depend on the choice, and a page is taken only if they match under it.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "mac_roman", "cp850")
MAX_BYTES = 32_000_000
SNIFFED = 64  # bytes


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {explain(error)}") from None
    if len(data) > limit:
        raise ValueError(f"{path} is larger than {limit // 1_000_000} MB, the limit")
    return data


def wide_encoding(data: bytes) -> str | None:
    """Return UTF-16 or UTF-32 with its byte order, if a byte-order mark or the many zero bytes show one."""
    marks = {
        codecs.BOM_UTF32_LE: "utf-32-le",
        codecs.BOM_UTF32_BE: "utf-32-be",
        codecs.BOM_UTF16_LE: "utf-16-le",
        codecs.BOM_UTF16_BE: "utf-16-be",
    }
    for mark, name in marks.items():
        if data.startswith(mark):
            return name
    head = data[:SNIFFED]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def decodings(data: bytes, encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """Yield each encoding that the data could be in, with the text that it gives."""
    names: Sequence[str] = [encoding] if encoding else ("utf-8", *CODE_PAGES)
    if wide := wide_encoding(data):
        names = [wide]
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


def program_text(data: bytes) -> str:
    """Decode what a program wrote. Of the system's own code pages, the one that gives the most letters is taken."""
    encoding, text = next(decodings(data), ("", ""))
    own = [] if encoding.startswith("utf") else [data.decode(name, errors="replace") for name in output_encodings()]
    return max(own, key=lambda reading: sum(map(str.isalpha, reading)), default=text)
