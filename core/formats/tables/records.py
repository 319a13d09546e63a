"""The records of a text or a sheet, as a stream in which a reader can look ahead."""

import csv
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, takewhile
from operator import itemgetter
from typing import NamedTuple

from huegate.core.arrays import BLOCK_ROWS
from huegate.core.formats import limits
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import lines, words
from huegate.core.formats.survey.draft import Draft
from huegate.core.messages import message

HEAD_RECORDS = 300  # The first table must begin within this many lines that are not empty.
_LINES_PER_PEEK = 16
_SAMPLED_CHARACTERS = 500_000  # From these, the number of a longer text's lines is estimated.


class LineBlock(NamedTuple):
    """Consecutive lines as they are written, not yet split into cells."""

    first_line: int
    texts: list[str]


def _has_swallowed_rows(cells: Sequence[str], separator: str, line_count: int) -> bool:
    """Return whether a cell that runs over several lines holds so many separators that it must be rows of the table."""
    return any("\n" in cell and cell.count(separator) > 2 * line_count - 3 for cell in cells)


def split_records(draft: Draft, text: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Record]:
    """Yield the records that are not empty, each with the line on which it starts."""
    if separator == " ":
        for line, cells in enumerate(map(words, text), first_line):
            if any(cells):
                yield line, cells
        return
    reader = csv.reader((f"{line}\n" for line in text), delimiter=separator, skipinitialspace=True)
    lines_read = 0
    try:
        for cells in reader:
            line = first_line + lines_read
            line_count = reader.line_num - lines_read
            lines_read = reader.line_num
            if line_count > 1 and _has_swallowed_rows(cells, separator, line_count):
                raise draft.error(line, message("table.quote_not_closed", "a quotation mark is not closed"))
            if cells and (cells[0].strip() or any(map(str.strip, cells))):  # The first cell nearly always decides.
                yield line, cells
    except csv.Error:
        cause = message("table.cell_too_long", "a quotation mark is not closed, or a cell is far too long")
        raise draft.error(first_line + lines_read, cause) from None


class Records:
    """A stream of records. `separator` is that of a text. A sheet has none, and its cells cannot slip sideways.

    `total_lines` is only for showing progress, and may be an estimate.
    """

    def __init__(self, draft: Draft, records: Iterable[Record], total_lines: int, separator: str | None = None) -> None:
        self.draft = draft
        self.total_lines = max(total_lines, 1)
        self.separator = separator
        self._source = iter(records)
        self._ahead: deque[Record] = deque()
        self._plain_lines: Iterator[str] | None = None  # Of a text without quotes, where each line is a record.
        self._next_line = 1

    @classmethod
    def of_text(cls, draft: Draft, text: str, separator: str) -> "Records":
        start = text[:_SAMPLED_CHARACTERS]
        total_lines = (start.count("\n") + 1) * len(text) // max(len(start), 1)
        if separator == " " or '"' in text:
            return cls(draft, split_records(draft, lines(text), separator), total_lines, separator)
        records = cls(draft, (), total_lines, separator)
        records._plain_lines = lines(text)
        return records

    def _take_lines(self, count: int) -> LineBlock | None:
        texts = list(islice(self._plain_lines or (), count))
        first_line = self._next_line
        self._next_line += len(texts)
        return LineBlock(first_line, texts) if texts else None

    def put_back(self, block: LineBlock) -> None:
        """Split lines that were taken from the stream, so that they come next as records."""
        self._ahead += split_records(self.draft, block.texts, self.separator or ",", block.first_line)

    def peek(self, index: int = 0) -> Record | None:
        """Return the record that is `index` places ahead, or None past the end."""
        while len(self._ahead) <= index:
            if self._plain_lines:
                block = self._take_lines(_LINES_PER_PEEK)
                if block is None:
                    return None
                self.put_back(block)
            else:
                record = next(self._source, None)
                if record is None:
                    return None
                self._ahead.append(record)
        _, cells = self._ahead[index]
        limits.check(len(cells), limits.COLUMNS, "columns", self.draft.source)
        return self._ahead[index]

    def ahead(self, count: int, start: int = 0) -> list[Record]:
        """Return up to `count` records, beginning `start` places ahead. They stay in the stream."""
        self.peek(start + count - 1)
        return list(islice(self._ahead, start, start + count))

    def pop(self) -> Record:
        """Take the next record, which must have been looked at."""
        return self._ahead.popleft()

    def pop_while(self, wanted: Callable[[Sequence[str]], bool]) -> list[Record]:
        """Take the next records as far as their cells are `wanted`, up to one block of them."""
        self._ahead += islice(self._source, max(BLOCK_ROWS - len(self._ahead), 0))
        wanted_rows = list(takewhile(wanted, map(itemgetter(1), self._ahead)))
        return [self._ahead.popleft() for _ in wanted_rows]

    @property
    def can_give_lines(self) -> bool:
        """Whether the text has no quotes and no record has been looked at, so that whole lines can be taken."""
        return bool(self._plain_lines) and not self._ahead

    def pop_lines(self) -> LineBlock | None:
        """Take the next block of lines as they are written, if that is possible."""
        return self._take_lines(BLOCK_ROWS) if self.can_give_lines else None
