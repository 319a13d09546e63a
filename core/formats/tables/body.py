"""The lines under a row of headings: which are readings, which are notes, and where the table ends."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from huegate.core.formats.interpret.summary_rows import mark_of
from huegate.core.formats.layouts.answers import signature
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import is_blank, shape, to_number
from huegate.core.formats.survey.headings import SHORTEST, meaning
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.survey.margins import is_keyword
from huegate.core.formats.survey.statements import mentions, wholly
from huegate.core.formats.tables.columns import at
from huegate.core.formats.tables.header import Header
from huegate.core.vocabulary.lookup import fold, meaning_of

if TYPE_CHECKING:
    from huegate.core.formats.tables.sheet import Walk

_ERROR_CELL = re.compile(r"#[A-Z/0]+[!?A]|#{3}")
_NO_UNIT = re.compile(r"[(\[]?[-–/°]?[)\]]?")


def count_numbers(cells: Sequence[str]) -> int:
    return sum(to_number(cell) is not None for cell in cells)


def is_row_of_units(header: Header, line: int, cells: Sequence[str]) -> bool:
    name = at(cells, header.labels.get("name", 0)).strip()
    if line != header.line + 1 or (fold(name) and role_of(name) != "conditions") or count_numbers(cells):
        return False
    return all(_NO_UNIT.fullmatch(at(cells, index).strip()) for each in header.sets for index in each.columns)


def is_numeric(header: Header, cells: Sequence[str]) -> bool:
    """Whether a record has numbers where a reading has, and is no row of wavelengths."""
    first, *_, last = columns = header.value_columns
    if (number := to_number(at(cells, first))) is None or to_number(at(cells, last)) is None:
        return False
    return number < SHORTEST or sum(meaning(at(cells, index)).nm is not None for index in columns[:4]) < 3


class Body:
    """The lines under a row of headings, up to the next table."""

    def __init__(self, walk: "Walk", header: Header, first: Sequence[Record]) -> None:
        self.walk, self.header, self.ended, self.last_line = walk, header, False, header.line
        self.usual = Counter(len(cells) for _, cells in first).most_common(1)[0][0] if len(first) > 2 else 0
        self.name = header.labels.get("name", 0)
        self.shapes = {shape(at(cells, self.name).strip()) for _, cells in first}
        self.named = len(signature(header.headings)) or len(header.headings)
        remarks = [not heading.strip() or role_of(heading) == "remark" for heading in header.headings]
        self.needed = max([*header.value_columns, *(i for i, remark in enumerate(remarks) if not remark)]) + 1
        self.first, *_, self.last = header.value_columns

    def _is_note(self, line: int, cells: Sequence[str]) -> bool:
        """Whether a line that is not a whole reading is no reading at all, and not one that went wrong."""
        filled = [cell.strip() for cell in cells if not is_blank(cell)]
        values = [at(cells, index).strip() for each in self.header.sets for index in each.columns]
        title = "".join(filled[:1])
        undefined = meaning_of("rows", title) == "sd" and _ERROR_CELL.search(" ".join(values))
        if (undefined or meaning_of("stock_phrases", title) == "limits") and not count_numbers(values):
            return True  # Limits in words, or the SD of one reading.
        if any(not is_blank(at(cells, index)) for index in self.header.results) and not any(values):
            return False
        if not filled or _ERROR_CELL.search(" ".join(values)) or count_numbers(values) > 1:
            return not filled
        name = at(cells, self.name).strip()
        if is_row_of_units(self.header, line, cells):
            return True
        if is_keyword(filled[0]) or (mark_of(filled[0]) and not (name and shape(name) in self.shapes)):
            return bool(re.search("[:=：#]", filled[0])) or shape(name) not in self.shapes
        if count_numbers(values) or (name and shape(name) in self.shapes):
            return False
        if wholly(filled[0]) or (len(filled) == 1 and mentions(filled[0])):
            return True
        short = len(name.split()) < 4 and filled[0] == name
        return not ((short and (line == self.last_line + 1 or len(filled) > 1)) or sum(map(bool, values)) > 2)

    def _heads_something_else(self, cells: Sequence[str]) -> bool:
        """Whether a line has words of its own over numbers that follow, as the headings of some other table do."""
        words = {cell.strip() for cell in cells if cell.strip()}
        below = self.walk.records.peek(1)
        distinct = len(words) > 2 and len(words) == sum(bool(cell.strip()) for cell in cells)
        return (
            distinct
            and not count_numbers(cells)
            and bool(below and count_numbers(below[1]))
            and not any("#" in w for w in words)
        )

    def _whole(self, line: int, cells: Sequence[str]) -> Record | None:
        """The record with a cell for each heading. In text of any other length, values may have slipped sideways."""
        count, width, in_sheet = len(cells), len(self.header.headings), self.walk.records.separator is None
        if count < width and (in_sheet or count >= self.needed):
            return line, [*cells, *[""] * (width - count)]
        if count > width and in_sheet:
            self.walk.loose.append((line, cells[width:]))
        spare = all(map(is_blank, cells[self.named :])) and (count == self.usual or self.needed == self.named)
        if count == width or (count > width and (in_sheet or spare)):
            return line, cells
        hint = "is it cut off" if count < width else "is a decimal comma or a name with a comma unquoted"
        self.walk.draft.bad_row(line, f"there are {count} cells under {self.named} headings ({hint}?)")
        return None

    def rows(self) -> Iterator[Record]:
        """The records up to the next note, the next table, or a place from which the quick way can be tried."""
        walk, records, width = self.walk, self.walk.records, len(self.header.headings)
        first, last = self.first, self.last

        def is_plain(cells: Sequence[str]) -> bool:
            try:
                return len(cells) == width and float(cells[first].replace(",", ".")) < SHORTEST and cells[last] != ""
            except ValueError:
                return False

        while record := records.peek():
            line, cells = record
            if is_plain(cells):
                yield from (run := records.pop_while(is_plain))
                line = run[-1][0]
            elif signature(cells) == signature(self.header.headings):
                records.pop()  # Files that were joined repeat their header.
            elif ((found := walk.table_at(0)) and not (found.rows == 0 and is_numeric(self.header, cells))) or (
                not is_numeric(self.header, cells) and self._leads_on(cells)
            ):
                break
            elif not is_numeric(self.header, cells) and self._is_note(line, cells):
                walk.loose.append(records.pop())
                return
            elif whole := self._whole(*records.pop()):
                yield whole
            self.last_line = line
            if records.at_rest:
                return
        self.ended = True

    def _leads_on(self, cells: Sequence[str]) -> bool:
        """Whether a line is the title or the headings of what follows, so that this table has ended."""
        if self._heads_something_else(cells):
            return True
        following = (self.walk.table_at(offset) for offset in (1, 2))
        found = next(filter(None, following), None)
        below = self.walk.records.peek(1)
        own = shape(at(cells, self.name).strip()) in self.shapes or any("#" in cell[:1] for cell in cells[1:])
        return bool(found and below and not count_numbers(cells) and not own and not is_numeric(self.header, below[1]))
