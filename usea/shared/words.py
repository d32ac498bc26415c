"""Small pieces of messages."""

from collections.abc import Sequence


def counted(count: float, noun: str) -> str:
    """Write a count with its noun, as in "1 run" and "2 runs"."""
    return f"1 {noun}" if count == 1 else f"{count:,.0f} {noun}s"


def listed(names: Sequence[str], most: int = 8) -> str:
    """Return the names with commas between them, and the middle of a long list left out."""
    if len(names) > most:
        names = [*names[: most - 2], "…", names[-1]]
    return ", ".join(names)
