"""Tables in text: finding the separator, and showing a file in which no table is recognised."""

import re
from collections.abc import Iterable

from huegate.core.errors import InputError
from huegate.core.formats.answers import AXES, LABELS, Column
from huegate.core.formats.draft import Draft
from huegate.core.formats.headings import meaning
from huegate.core.formats.layout import SHOWN_ROWS, Table
from huegate.core.formats.margins import Margins
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.sheet import HEAD_RECORDS, Walk
from huegate.core.formats.text import to_number

_SEPARATORS = ("\t", ";", ",", "|", " ")
_PAIRS_BETWEEN_TABS = re.compile(r"^ *\d+\.?\d*, *-?[\d.]+(e[-+]?\d+)? *\t *\d+\.?\d*, *-?\d*\.\d", re.MULTILINE | re.I)
NO_TABLE = (
    "no readings were found. A table needs wavelengths (400, 410, …) along a row or down a column, "
    "or headings such as L, a, b or X, Y, Z. If its headings are others, name them with --column or a layout"
)


def _likely_role(heading: str) -> str:
    found = meaning(heading)
    return found.axis if found.axis in AXES and found.may_be_read else found.role if found.role in LABELS else "unused"


def show_unrecognised(draft: Draft, candidates: Iterable[Records]) -> None:
    """Put the likeliest table into the layout with no roles, so that a person can give them."""
    best = 1
    for records in candidates:
        head = records.ahead(HEAD_RECORDS)
        counts = [sum(to_number(cell) is not None for cell in cells) for _, cells in head]
        if (most := max(counts, default=0)) > best:
            best, first = most, next(number for number, count in enumerate(counts) if count >= min(most, 3))
            if counts[first] < most and first + 1 < len(head):
                first = counts.index(most) if counts.count(most) > 1 else first
            cells = head[first][1]
            headed = first > 0 and counts[first - 1] < counts[first] and 2 * len(head[first - 1][1]) > len(cells)
            line, headings = head[first - 1] if headed else (head[first][0], [""] * len(cells))
            columns = tuple(Column(heading.strip(), _likely_role(heading)) for heading in headings)
            draft.layout.lines[:] = [(record, "") for record in head[: first - headed]]
            draft.layout.tables[:] = [Table(line, columns, head[first : first + SHOWN_ROWS])]


def read_table(draft: Draft, text: str, margins: Margins | None = None) -> None:
    separators: Iterable[str] = _SEPARATORS
    if (declared := re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)) and declared[1] != '"':
        separators, text = [declared[1]], "\n" * declared[0].count("\n") + text[declared.end() :]
    elif _PAIRS_BETWEEN_TABS.search(text[:20_000]):
        text = text.replace(",", "\t")
    margins, failure, candidates = margins or Margins(draft), None, []
    for separator in (separator for separator in separators if separator in text[:1_000_000]):
        records = Records.of_text(draft, text, separator)
        try:
            records.ahead(HEAD_RECORDS)
        except InputError as error:
            failure = failure or error
            continue
        if (walk := Walk(draft, margins, records, strict=True)).finds_table():
            return walk.run()
        candidates.append(records)
    for records in candidates:
        if (walk := Walk(draft, margins, records, strict=False)).finds_table():
            return walk.run()
    show_unrecognised(draft, candidates)
    raise failure or draft.error(1, NO_TABLE)
