"""The length of a liquid's cell, as people write it and as it is shown."""

import re

from huegate.core.errors import InputError
from huegate.core.messages import Message, message

INCH = 25.4
OIL_CELL = 133.35  # 5¼ in
# The trade's cells, by their millimetres.
_INCH_CELLS = {OIL_CELL: "5¼", INCH: "1", 12.7: "½", 6.35: "¼", 1.5875: "1/16"}
_MILLIMETRES_IN = {None: 1, "mm": 1, "cm": 10}  # Every other unit is a spelling of the inch.
_FRACTIONS = {"½": 0.5, "1/2": 0.5, "1/4": 0.25, "1/16": 0.0625}


def _millimetres(text: str) -> float | None:
    text = re.sub(r"\s*(¼|\s1/4)", ".25", " ".join(text.split()))
    if match := re.fullmatch(r'(\d+(?:\.\d*)?|\.\d+)\s*(mm|cm|in|inch|inches|")?', text):
        return float(match[1]) * _MILLIMETRES_IN.get(match[2], INCH)
    if match := re.fullmatch(r'(½|1/2|1/4|1/16)\s*(in|inch|")', text):
        return _FRACTIONS[match[1]] * INCH
    return None


def parse_length(value: object) -> float:
    """Return a cell's length in millimetres, from a number or from text such as `10 mm`, `1 in` or `5¼ in`."""
    length = _millimetres(str(value).strip().lower().replace(",", "."))
    if length is None or not 0 < length <= 1000:
        raise InputError(
            message(
                "cell.not_a_length",
                '"{value}" is not a path length. Give millimetres up to 1000, or "1 in" or "5.25 in".',
                value=str(value),
            )
        )
    return round(length, 6)


def cell_label(length: float) -> Message:
    """Return a cell's length, which is stored in millimetres, as the trade says it: `5¼ in` or `10 mm`.

    `parse_length` reads the English label back.
    """
    if inches := _INCH_CELLS.get(round(length, 6)):
        return message("cell.inches", "{inches} in", inches=inches)
    return message("cell.millimetres", "{length:g} mm", length=length)


def in_cell_label(length: float) -> Message:
    """Return the words that follow a quantity to name its cell: `in 10 mm`, or `in a cell of 5¼ in`."""
    if round(length, 6) in _INCH_CELLS:  # "in 1 in" cannot be read.
        return message("cell.in_inches", "in a cell of {cell}", cell=cell_label(length))
    return message("cell.in_millimetres", "in {cell}", cell=cell_label(length))
