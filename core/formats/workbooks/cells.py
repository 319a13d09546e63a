"""A cell's text, with what a sheet does to it besides showing it."""

from collections.abc import Iterable
from typing import NamedTuple

from huegate.core.formats import limits
from huegate.core.formats.workbooks.number_formats import formatted_text, shows_nothing

NO_VALUE = "#FORMULA? (a formula never calculated)"  # It stands in the cell, like a spreadsheet's own errors.
Run = tuple[str, bool | None]  # A piece of a text, and whether it is struck through. None is as the cell's style says.


class Marked(str):
    """The text of a cell that needs a second look. Every other cell is a plain `str`, which is quicker.

    `unstruck` is what is left without the struck-through characters, or None if there are none. A formula's result
    `is_placeholder` if it is 0 or empty, which is what programs store when they cannot calculate.
    """

    unstruck: str | None = None
    is_hidden = False
    is_formula = False
    is_placeholder = False


def _marked(text: str) -> Marked:
    """Return a new `Marked` with the marks that the text has so far."""
    cell = Marked(text)
    if isinstance(text, Marked):
        vars(cell).update(vars(text))
    return cell


def struck(text: str, unstruck: str = "") -> Marked:
    cell = _marked(text)
    cell.unstruck = unstruck
    return cell


def hidden(text: str) -> Marked:
    cell = _marked(text)
    cell.is_hidden = True
    return cell


def formula_result(text: str, is_placeholder: bool) -> Marked:
    cell = _marked(text)
    cell.is_formula, cell.is_placeholder = True, is_placeholder
    return cell


def of_runs(runs: Iterable[Run], cell_is_struck: bool = False) -> str:
    """Return the text of a cell whose pieces have fonts of their own."""
    pieces = [(text, cell_is_struck if is_struck is None else is_struck) for text, is_struck in runs]
    whole = "".join(text for text, _ in pieces)[: limits.CELL_TEXT]
    if not any(is_struck and text.strip() for text, is_struck in pieces):
        return whole
    return struck(whole, "".join(text for text, is_struck in pieces if not is_struck)[: limits.CELL_TEXT].strip())


class Style(NamedTuple):
    """What bears on a cell's meaning in its style. `code` is its number format."""

    code: str = ""
    is_struck: bool = False

    def marks(self, text: str) -> str:
        """Return a cell's text, marked if this style strikes it through or hides it."""
        if self.is_struck:
            text = struck(text)
        return hidden(text) if ";" in self.code and shows_nothing(self.code) else text

    def shows(self, content: str | list[Run]) -> str:
        """Return the text of a cell that holds a text."""
        if isinstance(content, list):
            return of_runs(content, self.is_struck)
        return self.marks(formatted_text(content, self.code) if "@" in self.code else content)
