"""The records of a text or a sheet, as a stream that can be looked ahead in."""

import csv
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, takewhile
from operator import itemgetter

from huegate.core.arrays import BLOCK_ROWS
from huegate.core.formats import limits
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import lines, words
from huegate.core.formats.survey.draft import Draft


def split_records(draft: Draft, text: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Record]:
    """The records that are not empty, each with the line it starts on."""
    if separator == " ":
        yield from ((line, cells) for line, cells in enumerate(map(words, text), first_line) if any(cells))
        return
    reader = csv.reader((f"{line}\n" for line in text), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            line, spanned, done = first_line + done, reader.line_num - done, reader.line_num
            if spanned > 1 and any("\n" in cell and cell.count(separator) > 2 * spanned - 3 for cell in cells):
                raise draft.error(line, "a quotation mark is not closed")
            if cells and (cells[0].strip() or any(map(str.strip, cells))):
                yield line, cells
    except csv.Error:
        raise draft.error(first_line + done, "a quotation mark is not closed, or a cell is far too long") from None


class Records:
    """`separator` is that of a text. A sheet has none, and its cells cannot slip sideways."""

    def __init__(self, draft: Draft, records: Iterable[Record], total_lines: int, separator: str | None = None) -> None:
        self.draft, self.total_lines, self.separator = draft, max(total_lines, 1), separator
        self._source, self._ahead = iter(records), deque[Record]()
        self._plain: Iterator[str] | None = None  # Lines of a text without quotes, where each line is a record.
        self._next_line = 1

    @classmethod
    def of_text(cls, draft: Draft, text: str, separator: str) -> "Records":
        plain = separator != " " and '"' not in text
        records = cls(
            draft, () if plain else split_records(draft, lines(text), separator), text.count("\n") + 1, separator
        )
        records._plain = lines(text) if plain else None
        return records

    def _lines(self, count: int) -> tuple[int, list[str]]:
        texts = list(islice(self._plain or (), count))
        self._next_line += len(texts)
        return self._next_line - len(texts), texts

    def put_back(self, first_line: int, texts: list[str]) -> None:
        self._ahead += split_records(self.draft, texts, self.separator or ",", first_line)

    def peek(self, index: int = 0) -> Record | None:
        while len(self._ahead) <= index:
            if self._plain and (block := self._lines(16))[1]:
                self.put_back(*block)
            elif not self._plain and (record := next(self._source, None)):
                self._ahead.append(record)
            else:
                return None
        limits.check(len(self._ahead[index][1]), limits.COLUMNS, "columns", self.draft.source)
        return self._ahead[index]

    def ahead(self, count: int, start: int = 0) -> list[Record]:
        self.peek(start + count - 1)
        return list(islice(self._ahead, start, start + count))

    def pop(self) -> Record:
        return self._ahead.popleft()

    def pop_while(self, wanted: Callable[[Sequence[str]], bool]) -> list[Record]:
        """A block of the next records, as far as they are `wanted`."""
        self._ahead += islice(self._source, max(BLOCK_ROWS - len(self._ahead), 0))
        return [self._ahead.popleft() for _ in list(takewhile(wanted, map(itemgetter(1), self._ahead)))]

    def plain_block(self) -> tuple[int, list[str]] | None:
        """The next lines as they are written, with the number of the first, if none has been looked at yet."""
        return block if self._plain and not self._ahead and (block := self._lines(BLOCK_ROWS))[1] else None

    @property
    def at_rest(self) -> bool:
        return bool(self._plain) and not self._ahead
