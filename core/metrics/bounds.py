"""Values that are not one number: past the end of a scale, or between two of its standards."""

from enum import IntEnum
from typing import Self

from huegate.core.readings.grades import Interval


class Side(IntEnum):
    UNDER = -1
    OVER = 1

    @property
    def word(self) -> str:
        """The side as JSON and CSV give it."""
        return self.name.lower()

    @property
    def sign(self) -> str:
        return "<" if self is Side.UNDER else ">"


class Bound(float):
    """The number that the true value is under or over.

    A grade such as L3.0 says more than "under 3.0". Its `interval` has both ends, and the grade as it was written.
    """

    __slots__ = ("interval", "side")
    side: Side
    interval: Interval | None

    def __new__(cls, end: float, side: Side, interval: Interval | None = None) -> Self:
        bound = super().__new__(cls, end)
        bound.side, bound.interval = side, interval
        return bound

    def __reduce__(self) -> tuple[type[Self], tuple[float, Side, Interval | None]]:
        return type(self), (float(self), self.side, self.interval)


def bound_word(value: float | None) -> str | None:
    """Return the word by which JSON and CSV say that a value is a bound: "under" or "over"."""
    return value.side.word if isinstance(value, Bound) else None


def cell_of(value: float | None) -> float | str | None:
    """Return a value for a spreadsheet's cell. A bound is text, so that no sum or chart takes it for a reading."""
    if not isinstance(value, Bound):
        return value
    return value.interval.text if value.interval else f"{value.side.sign} {value:g}"
