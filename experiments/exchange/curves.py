"""A run that was measured elsewhere, as its file states it."""

from dataclasses import dataclass

from usea.shared.types import Array

TABLE, LOGGER, PLATEMO = "table", "logger", "PlatEMO"  # the forms of files


@dataclass(frozen=True, eq=False)
class Curve:
    source: str  # its file, for messages
    algorithm: str
    problem: str
    dim: int
    run: str  # what tells it from the other runs of that algorithm on that problem: usually the seed
    evaluations: Array  # ascending. It is empty for a final value at a budget that the file does not state.
    values: Array  # at those evaluations; infinite where there is none yet
    budget: int | None = None  # if the file states it
    form: str = TABLE

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.problem}, n = {self.dim}, run {self.run}"
