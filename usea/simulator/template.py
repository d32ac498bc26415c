"""An input file with placeholders. All of it but them is written back byte for byte."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from usea.tables.decoding import CODE_PAGES, read_bytes, wide_encoding

SUFFIXES = (".template", ".tmpl", ".tpl")  # which the filled file does not have


@dataclass(frozen=True)
class Template:
    source: Path
    text: str
    encoding: str

    @classmethod
    def read(cls, path: Path, count_placeholders: Callable[[str], int]) -> "Template":
        """Read a template. Of the legacy code pages, take the one that shows the most placeholders."""
        data = read_bytes(path)
        wide = wide_encoding(data)
        readings = []
        for encoding in [wide] if wide else ["utf-8", *CODE_PAGES]:
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError:
                continue
            if text.encode(encoding) == data:
                readings.append(cls(path.absolute(), text, encoding))
                if encoding == "utf-8":
                    break
        if not readings:
            raise ValueError(f"the template {path} is not text")
        return max(readings, key=lambda template: count_placeholders(template.text))

    @property
    def name(self) -> str:
        return self.source.stem if self.source.suffix in SUFFIXES else self.source.name

    def encode(self, filled: str) -> bytes:
        try:
            return filled.encode(self.encoding)
        except UnicodeEncodeError as error:
            character = filled[error.start]
            raise ValueError(
                f"the template {self.source.name} is in {self.encoding}, which has no {character!r}"
            ) from None
