"""Real variables that reach a program with few digits, as through `{w:.3f}`."""

from dataclasses import dataclass

from usea.shared.text import parse_number

NUDGES = [0.0, *(2.0**power for power in range(-40, 1))]  # as shares of the way to the middle of the range


@dataclass(frozen=True)
class Formats:
    """This holds the format specifications in which one variable is written, and its bounds."""

    specs: tuple[str, ...]
    lower: float
    upper: float

    def round(self, value: float) -> float:
        """Return a value nearby, within the bounds, that every format writes exactly."""
        middle = 0.5 * self.lower + 0.5 * self.upper
        for nudge in NUDGES:
            rounded = value + nudge * (middle - value)
            for spec in self.specs:
                rounded = parse_number(format(rounded, spec))
            exact = all(parse_number(format(rounded, spec)) == rounded for spec in self.specs)
            if exact and self.lower <= rounded <= self.upper:
                return rounded + 0.0
        raise ValueError(f"no value from {self.lower:g} to {self.upper:g} can be written as {' and '.join(self.specs)}")
