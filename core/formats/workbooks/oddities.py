"""The doubts and notes about what a sheet hides, strikes through, or has not calculated."""

from collections.abc import Iterable, Sequence

from huegate.core.formats.layouts.answers import CLAIMS, LABELS
from huegate.core.formats.layouts.layout import line_ranges
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.tables.cells import at
from huegate.core.formats.workbooks.view import HIDDEN_ROWS, STRUCK, Place, SheetView
from huegate.core.messages import Message, counted, message

_MOST_NAMED = 8
_UNSURE_FORMULAS = "formulas that give 0"  # The name by which a person accepts them.


def _letters(column: int) -> str:
    """Return a column's name: A for 0, and AA for 26."""
    letters = ""
    while column >= 0:
        column, last = divmod(column, 26)
        letters = chr(ord("A") + last) + letters
        column -= 1
    return letters


def _first_few(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= _MOST_NAMED else [*names[:_MOST_NAMED], "…"])


def _cell_names(places: Sequence[Place]) -> str:
    return _first_few([f"{_letters(column)}{row}" for row, column in places[: _MOST_NAMED + 1]])


def _column_names(columns: Iterable[int]) -> str:
    ranges = ["–".join(_letters(int(end)) for end in ends.split("–")) for ends in line_ranges(columns)]
    return _first_few(ranges)


class _Use:
    """Tells which cells of the sheet with the readings can bear on a verdict."""

    def __init__(self, draft: Draft, view: SheetView) -> None:
        self._idle_lines = set(draft.unused_lines)
        for line, keywords in draft.keywords_by_line.items():
            if any(role_of(key) in LABELS for key, _ in keywords):
                self._idle_lines.discard(line)
        self._idle_columns: set[int] = set()
        self._heading_line = 0
        if len(draft.layout.tables) == 1:
            [table] = draft.layout.tables
            self._heading_line = table.line
            headings = view.first_rows.get(table.line, [])
            for index, (heading, role) in enumerate(table.columns):
                stands_here = bool(heading) and at(headings, index).strip() == heading  # Not so in a table on its side.
                if stands_here and role in ("unused", "ignored", *CLAIMS) and not draft.is_test(heading):
                    self._idle_columns.add(index)
        self._reading_lines = {label.line for label in draft.labels}

    def matters(self, place: Place) -> bool:
        row, column = place
        if row in self._reading_lines or row == self._heading_line:
            return column not in self._idle_columns
        return row not in self._idle_lines


def _recalculate() -> Message:
    return message("workbook.recalculate", "Open the workbook in a spreadsheet program, and save it again.")


def _account_for_hidden(draft: Draft, view: SheetView) -> None:
    """Hidden readings are judged, so that hiding one cannot make a lot pass. In a mean, a hidden one could."""
    oddities = view.oddities
    if rows := oddities.hidden_rows:
        names = _first_few(line_ranges(rows))
        if draft.options.average:
            cause = message("workbook.hidden_in_mean", "hidden or filtered rows ({rows}) would be averaged", rows=names)
            draft.doubt(rows[0], cause, message("workbook.show_rows", "Show the rows if they count."), HIDDEN_ROWS)
        draft.notes.append(
            counted(
                "workbook.hidden_rows",
                "Row {rows} is hidden or filtered out in the sheet. It was read like the other rows.",
                "Rows {rows} are hidden or filtered out in the sheet. They were read like the other rows.",
                len(rows),
                rows=names,
            )
        )
    if columns := oddities.hidden_columns:
        draft.notes.append(
            counted(
                "workbook.hidden_columns",
                "Column {columns} is hidden in the sheet. It was read like the other columns.",
                "Columns {columns} are hidden in the sheet. They were read like the other columns.",
                len(columns),
                columns=_column_names(columns),
            )
        )
    if cells := oddities.hidden_cells:
        draft.notes.append(
            counted(
                "workbook.hidden_cells",
                "Cell {cells} is hidden in the sheet. It was read like the other cells.",
                "Cells {cells} are hidden in the sheet. They were read like the other cells.",
                len(cells),
                cells=_cell_names(cells),
            )
        )


def _doubt_struck(draft: Draft, line: int, cause: Message) -> None:
    draft.doubt(line, cause, message("workbook.delete_struck", "Delete the text if it was withdrawn."), STRUCK)


def _account_for_struck(draft: Draft, places: Sequence[Place], use: _Use) -> None:
    if used := list(filter(use.matters, places)):
        first_row, _ = used[0]
        cause = message("workbook.struck", "text is struck through in {cells}", cells=_cell_names(used))
        _doubt_struck(draft, first_row, cause)
    elif places:
        note = message(
            "workbook.struck_unused",
            "Text is struck through in {cells}, which is not judged.",
            cells=_cell_names(places),
        )
        draft.notes.append(note)


def _account_for_formulas(draft: Draft, view: SheetView, use: _Use) -> None:
    if zeros := list(filter(use.matters, view.oddities.unsure_zeros)):
        first_row, _ = zeros[0]
        cause = message(
            "workbook.unsure_zeros",
            "the 0 in {cells} may be a formula that was never calculated",
            cells=_cell_names(zeros),
        )
        draft.doubt(first_row, cause, _recalculate(), _UNSURE_FORMULAS)
    elif any(map(use.matters, view.oddities.unsure_results)):
        draft.notes.append(
            message(
                "workbook.unsure_results",
                "The workbook asks for its formulas to be calculated again. Their stored results were read.",
            )
        )


def account_for_oddities(draft: Draft, view: SheetView) -> None:
    """Add the doubts and notes about the sheet with the readings, once it has been read."""
    oddities = view.oddities
    _account_for_hidden(draft, view)
    if view.sheet.may_strike:
        draft.notes.append(
            message(
                "workbook.may_strike",
                "The workbook has a rule that may strike rows through. Such rows were read like the other rows.",
            )
        )
    if oddities.struck or oddities.unsure_zeros or oddities.unsure_results:
        use = _Use(draft, view)
        _account_for_struck(draft, oddities.struck, use)
        _account_for_formulas(draft, view, use)


def doubt_struck_facts(draft: Draft, view: SheetView, unused_lines: Iterable[int]) -> None:
    """Doubt struck-through text on a sheet of notes, in the lines that stated a fact."""
    unused = set(unused_lines)
    if places := [(row, column) for row, column in view.oddities.struck if row not in unused]:
        cause = message(
            "workbook.struck_on_sheet",
            'text is struck through in {cells} on the sheet "{name}"',
            cells=_cell_names(places),
            name=view.sheet.name,
        )
        _doubt_struck(draft, 0, cause)
