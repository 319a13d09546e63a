"""Tables that lie on their side: L, a and b each have a line, and each sample has a column."""

from collections.abc import Sequence

from huegate.core.formats.layouts.answers import signature
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.tables.cells import column_cells, count_numbers
from huegate.core.formats.tables.header import find_header, survey
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.rows import RowReader
from huegate.core.vocabulary.lookup import meaning_of


def _width(cells: Sequence[str]) -> int:
    return len(signature(cells))


def take_lines_above(loose: list[Record], first_cells: Sequence[str]) -> list[Record]:
    """Take from the end of `loose` the lines that belong to the table, such as its names."""
    width = _width(first_cells)
    lines: list[Record] = []
    while loose:
        _, cells = loose[-1]
        # Above a single sample, any keyword and its value are as wide as the table.
        if _width(cells) != width or (width <= 2 and role_of(cells[0]) != "name"):
            break
        lines.insert(0, loose.pop())
    return lines


def take_lines_below(records: Records, above: list[Record]) -> list[Record]:
    """Return all the table's lines. It ends at a gap, or where a coordinate comes again."""
    lines = list(above)
    while record := records.peek():
        line, cells = record
        after_gap = bool(lines) and line > lines[-1][0] + 2
        if _width(cells) < 2 or after_gap:
            break
        if meaning(cells[0]).axis and any(earlier[0] == cells[0] for _, earlier in lines):
            break
        lines.append(records.pop())
    return lines


def _is_description(cells: Sequence[str], header: Header) -> bool:
    """Return whether a column holds units, methods or limits in words, as on a certificate."""
    title = "" if 0 in header.value_columns else cells[0]
    has_wordy_title = role_of(title) in ("conditions", "tolerance") or meaning_of("stock_phrases", title) == "limits"
    values = [cells[index].strip() for index in header.value_columns]
    return set(values) <= {"=", ":"} or (has_wordy_title and not count_numbers(values))


def _with_limits_named(rows: list[Record]) -> list[Record]:
    """Return the rows with "limit" after Min and Max, if they stand beside a Result: there they are no summary."""
    titles = [meaning_of("rows", cells[0]) or role_of(cells[0]) for _, cells in rows]
    if not {"min", "max", "verdict"} <= set(titles):
        return rows
    renamed: list[Record] = []
    for title, (line, cells) in zip(titles, rows, strict=True):
        name = f"{cells[0]} limit" if title in ("min", "max") else cells[0]
        renamed.append((line, [name, *cells[1:]]))
    return renamed


def read_sideways(draft: Draft, margins: Margins, lines: list[Record], total_lines: int) -> bool:
    """Turn the lines into a table with one sample a row, and read that. Return False if they hold no readings."""
    first_line, _ = lines[0]
    header = find_header(draft, first_line, [cells[0].strip(" :") for _, cells in lines])
    if not header:
        return False
    rows: list[Record] = []
    for index in range(1, max(_width(cells) for _, cells in lines)):
        turned = column_cells(lines, index)
        if _is_description(turned, header):
            margins.line(first_line, [cell for cell in turned if cell.strip(" =:")], readings=False)
        else:
            rows.append((first_line, turned))
    rows = _with_limits_named(rows)
    survey(draft, header, rows)
    RowReader(draft, margins, header).read(rows, total_lines)
    return True
