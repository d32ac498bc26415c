"""Markdown for the generated blocks of the docs."""

from collections.abc import Iterable, Sequence

from usea_experiments.analysis.implementations import INFERRED, VARIANT, implementation

NOT_RUN = "We have no runs of the current USEA+ on these problems."


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def code(label: str) -> str:
    """Set a name as code. A variant that bears another algorithm's name is marked."""
    return f"`{label}`" + (" (DDMTOLab)" if implementation(label) == VARIANT else "")


def column_name(label: str) -> str:
    """An algorithm's label, marked if it is a reading that was inferred from the paper's figures."""
    return code(label) + (" (inferred)" if INFERRED in implementation(label) else "")
