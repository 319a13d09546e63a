"""A value past the end of its scale, of which only the side is known."""

from enum import IntEnum
from typing import Self


class Side(IntEnum):
    UNDER = -1
    OVER = 1

    @property
    def word(self) -> str:
        return self.name.lower()

    @property
    def sign(self) -> str:
        return "<" if self is Side.UNDER else ">"


class Bound(float):
    """The number that the true value is under or over."""

    __slots__ = ("side",)
    side: Side

    def __new__(cls, end: float, side: Side) -> Self:
        bound = super().__new__(cls, end)
        bound.side = side
        return bound

    def __reduce__(self) -> tuple[type[Self], tuple[float, Side]]:
        return type(self), (float(self), self.side)


def bound_word(value: float | None) -> str | None:
    """How JSON and CSV say that a value is a bound: "under" or "over"."""
    return value.side.word if isinstance(value, Bound) else None


def cell_of(value: float | None) -> float | str | None:
    """For a spreadsheet. A bound is text, so that no sum or chart takes it for a reading."""
    return f"{value.side.sign} {value:g}" if isinstance(value, Bound) else value
