"""Tables in text: finding the separator, and showing a file in which no table is recognised."""

import re
from collections.abc import Iterable

from huegate.core.errors import InputError
from huegate.core.formats.layouts.answers import AXES, LABELS, Column
from huegate.core.formats.layouts.layout import SHOWN_ROWS, Table
from huegate.core.formats.parsing.text import to_number, words
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.tables.colorless import ColorlessWalk, finds_color
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.sheet import HEAD_RECORDS, Walk

_SEPARATORS = ("\t", ";", ",", "|", " ")
_PAIRS_BETWEEN_TABS = re.compile(r"^ *\d+\.?\d*, *-?[\d.]+(e[-+]?\d+)? *\t *\d+\.?\d*, *-?\d*\.\d", re.MULTILINE | re.I)
_GAP = re.compile(" {2,}")
_KEPT_AS_TEXT = re.compile(r'(?<![^,;\t\n])=("[^"\n]*")(?![^,;\t\n])')  # So that Excel keeps leading zeros.
_MICROMETRES = re.compile(r"(?i)((?:wavelength|lambda|wl|x units)\b.{0,20})\b([uµμ]m|microns?|micromet(er|re)s?)\b")
_LEADING = re.compile(r"(?m)^ *(\d*\.\d+(?:[eE][-+]?\d+)?|\d+)(?=[\t ,;]+[-+.\d])")
NO_TABLE = (
    "no readings were found. A table needs wavelengths (400, 410, …) along a row or down a column, "
    "or headings such as L, a, b or X, Y, Z, or Lovibond red, or a test of the standard's. "
    "If its headings are others, name them with --column or a layout"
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


def _is_aligned(head: str) -> bool:
    """Whether gaps of two spaces or more part the columns, and single spaces are within names or headings."""
    if "  " not in head or '"' in head:
        return False
    rows = [_GAP.split(line.strip()) for line in head.split("\n")[:-1][:HEAD_RECORDS]]
    numeric = [cells for cells in rows if sum(to_number(word) is not None for word in " ".join(cells).split()) > 2]
    if len(widths := set(map(len, numeric))) != 1:
        return False
    table = [cells for cells in rows if len(cells) in widths]
    headed = any(sum(bool(meaning(cell).axis) for cell in cells) > 2 for cells in table if cells not in numeric)
    return (
        headed and any(" " in cell for cells in table for cell in cells) and not re.search("[;|]", "".join(table[-1]))
    )


def _headings_in_line(head: str) -> str:
    """NumPy puts a comment sign before its headings, and R writes none over its row numbers."""
    for match in re.finditer(r"(?m)^[#%] +(.*)\n *([-+.\deE ]+)$", head):
        if len(match[1].split()) == len(match[2].split()):
            return head[: match.start()] + head[match.start(1) :]
    rows = re.match(r'(".*)\n("1"([ \t]).*)', head)
    return f'""{rows[3]}{head}' if rows and len(words(rows[1])) + 1 == len(words(rows[2])) else head


def _in_nanometres(text: str) -> str | None:
    """The text with its first column of µm in nm, if that column runs through the visible range."""
    numbers = [float(number) for number in _LEADING.findall(text)]
    if sum(0.4 <= number <= 0.7 for number in numbers) < 13 or max(numbers) > 100:
        return None
    return _LEADING.sub(lambda match: f"{float(match[1]) * 1000:.8g}", _MICROMETRES.sub(r"\1nm", text))


def read_table(draft: Draft, text: str, margins: Margins | None = None) -> None:
    separators: Iterable[str] = _SEPARATORS
    if (declared := re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)) and declared[1] != '"':
        separators, text = [declared[1]], "\n" * declared[0].count("\n") + text[declared.end() :]
    elif _PAIRS_BETWEEN_TABS.search(text[:20_000]):
        text = text.replace(",", "\t")
    elif "\t" not in text[:20_000] and _is_aligned(f"{text[:20_000]}\n"[:20_000]):
        text = _GAP.sub("\t", re.sub(r"(?m)^ +| +$", "", text))
    text = _headings_in_line(text[:20_000]) + text[20_000:] if text.lstrip()[:1] in '#%"' else text
    if '="' in text[:20_000]:
        text = _KEPT_AS_TEXT.sub(r"\1", text)
    margins, failure, candidates = margins or Margins(draft), None, []
    for separator in (separator for separator in separators if separator in text[:1_000_000]):
        records = Records.of_text(draft, text, separator)
        try:
            records.ahead(HEAD_RECORDS)
        except InputError as error:
            failure = failure or error
            continue
        if finds_color(walk := Walk(draft, margins, records, strict=True)):
            return walk.run()
        candidates.append(records)
    for records in candidates:
        if finds_color(walk := Walk(draft, margins, records, strict=False)):
            return walk.run()
    if _MICROMETRES.search(text[:20_000]) and (in_nm := _in_nanometres(text)):
        draft.notes.append("The wavelengths are in µm.")
        return read_table(draft, in_nm, margins)
    lone_column = Records.of_text(draft, text, "\t") if not failure else None
    for records in filter(None, [lone_column, *(each for each in candidates if each.separator != " ")]):
        if (colorless := ColorlessWalk(draft, margins, records)).finds_table():
            return colorless.run()
    show_unrecognised(draft, candidates)
    raise failure or draft.error(1, NO_TABLE)
