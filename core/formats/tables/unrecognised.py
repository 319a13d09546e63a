"""What the user is shown and told when no table of readings is recognised."""

from collections.abc import Iterable

from huegate.core.formats.layouts.answers import AXES, LABELS, Column
from huegate.core.formats.layouts.layout import SHOWN_ROWS, Layout, Record, Table
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.tables.cells import at, count_numbers
from huegate.core.formats.tables.records import HEAD_RECORDS, Records
from huegate.core.messages import Message, joined, message
from huegate.core.patterns import compiled_on_use

_MOST_COLUMNS = 12  # In a wider table, no guess at L*, a*, b* is worth giving.
_ENDS_IN_L = compiled_on_use(r"[a-z_]L\*?$")


def _likely_lab(table: Table) -> int | None:
    """Return the number of the first of three columns whose cells may be L*, a*, b* in every row that is shown."""
    if len(table.columns) > _MOST_COLUMNS:
        return None
    for first in reversed(range(len(table.columns) - 2)):
        rows = [[to_number(at(cells, index)) for index in range(first, first + 3)] for _, cells in table.rows]
        if all(_may_be_lab(numbers) for numbers in rows):
            by_heading = [index for index, column in enumerate(table.columns) if _ENDS_IN_L.search(column.heading)]
            return (by_heading[0] if by_heading else first) + 1
    return None


def _may_be_lab(numbers: list[float | None]) -> bool:
    lightness, *chromatic = numbers
    if lightness is None or not 0 < lightness <= 100:
        return False
    return all(number is not None and abs(number) < 130 for number in chromatic)


def _how_to_name_columns(layout: Layout | None) -> Message:
    first = _likely_lab(layout.tables[0]) if layout and layout.tables else None
    on_page = message("table.name_headings_on_page", "If your headings are different, name them in the grid")
    if first is None:
        return message(
            "table.name_headings", "If your headings are different, name them with --column or a layout"
        ).on_page(on_page)
    return message(
        "table.name_likely_columns",
        "If your headings are different, name them with --column or a layout. "
        "If columns {first}-{third} hold L*, a*, b*, use --column L={first} --column a={second} --column b={third}",
        first=first,
        second=first + 1,
        third=first + 2,
    ).on_page(on_page)


def no_table(layout: Layout | None = None) -> Message:
    """Return the cause of the refusal, without a full stop at its end. `layout` has the table that is shown."""
    cause = message(
        "table.none_found",
        "no readings were found. A table needs wavelengths (400, 410, …) along a row or down a column, "
        "or headings such as L, a, b or X, Y, Z, or Lovibond red, or a test of the standard's.",
    )
    return joined([cause, _how_to_name_columns(layout)])


def _likely_role(heading: str) -> str:
    column = meaning(heading)
    if column.axis in AXES and column.may_be_read:
        return column.axis
    return column.role if column.role in LABELS else "unused"


def _first_row(number_counts: list[int]) -> int:
    """Return where a table most likely begins, from how many numbers each record has."""
    most = max(number_counts)
    if number_counts.count(most) > 1:
        return number_counts.index(most)
    return next(row for row, count in enumerate(number_counts) if count >= min(most, 3))


def _show(draft: Draft, head: list[Record], number_counts: list[int]) -> None:
    first = _first_row(number_counts)
    line, cells = head[first]
    headings = [""] * len(cells)
    notes = head[:first]
    if first > 0:
        line_above, cells_above = head[first - 1]
        if number_counts[first - 1] < number_counts[first] and 2 * len(cells_above) > len(cells):
            line, headings = line_above, list(cells_above)
            notes.pop()
    columns = tuple(Column(heading.strip(), _likely_role(heading)) for heading in headings)
    draft.layout.lines[:] = [(record, "") for record in notes]
    draft.layout.tables[:] = [Table(line, columns, head[first : first + SHOWN_ROWS])]


def show_unrecognised(draft: Draft, candidates: Iterable[Records]) -> None:
    """Put the candidate that has the most numbers in a row into the layout, so that a person can give its roles."""
    most_so_far = 1
    for records in candidates:
        head = records.ahead(HEAD_RECORDS)
        number_counts = [count_numbers(cells) for _, cells in head]
        if max(number_counts, default=0) > most_so_far:
            most_so_far = max(number_counts)
            _show(draft, head, number_counts)
