"""Tables in text: finding the separator, and undoing what some programs do to a table when they write it."""

import re
from collections.abc import Sequence

from huegate.core.color.weights import FEWEST_BANDS
from huegate.core.errors import InputError
from huegate.core.formats.parsing.text import words
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.tables.cells import count_numbers
from huegate.core.formats.tables.colorless import ColorlessWalk
from huegate.core.formats.tables.colorless_finder import finds_color, first_colorless_table
from huegate.core.formats.tables.finder import TableFinder
from huegate.core.formats.tables.logs import is_log_line, log_records
from huegate.core.formats.tables.records import HEAD_RECORDS, Records
from huegate.core.formats.tables.unrecognised import no_table, show_unrecognised
from huegate.core.formats.tables.walk import Walk
from huegate.core.messages import message
from huegate.core.patterns import compiled_on_use

HEAD_CHARACTERS = 20_000  # Within which a text must show how it is written.
_SEPARATORS = ("\t", ";", ",", "|", " ")
_DECLARED_SEPARATOR = compiled_on_use(r'\s*"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_PAIRS_BETWEEN_TABS = compiled_on_use(
    r"^ *\d+(?:\.\d*)?, *-?[\d.]+(e[-+]?\d+)? *\t *\d+(?:\.\d*)?, *-?\d*\.\d", re.MULTILINE | re.I
)
_GAP = compiled_on_use(" {2,}")
_KEPT_AS_TEXT = compiled_on_use(r'(?<![^,;\t\n])=("[^"\n]*")(?![^,;\t\n])')  # So that Excel keeps leading zeros.
_MICROMETRES = compiled_on_use(
    r"(?i)((?:wavelength|lambda|wl|x units)\b.{0,20})\b([uµμ]m|microns?|micromet(er|re)s?)\b"
)
_LEADING_NUMBER = compiled_on_use(r"(?m)^ *(\d*\.\d+(?:[eE][-+]?\d+)?|\d+)(?=[\t ,;]+[-+.\d])")


def _is_aligned(text: str) -> bool:
    """Return whether gaps of two spaces or more part the columns, and single spaces are within names or headings."""
    head = text[:HEAD_CHARACTERS]
    if "  " not in head or '"' in head or "\t" in head:
        return False
    lines = head.split("\n")
    if len(head) == HEAD_CHARACTERS:
        lines.pop()  # It may be cut short.
    rows = [_GAP.split(line.strip()) for line in lines[:HEAD_RECORDS]]
    numeric_rows = [cells for cells in rows if count_numbers(" ".join(cells).split()) > 2]
    widths = set(map(len, numeric_rows))
    if len(widths) != 1:
        return False
    table = [cells for cells in rows if len(cells) in widths]
    text_rows = [cells for cells in table if cells not in numeric_rows]
    has_headings = any(sum(bool(meaning(cell).axis) for cell in cells) > 2 for cells in text_rows)
    has_inner_spaces = any(" " in cell for cells in table for cell in cells)
    return has_headings and has_inner_spaces and not re.search("[;|]", "".join(table[-1]))


def _with_headings_over_columns(head: str) -> str:
    """Mend the headings of NumPy, which puts a comment sign before them, and of R, which has none over row numbers."""
    for match in re.finditer(r"(?m)^[#%] +(.*)\n *([-+.\deE ]+)$", head):
        headings, numbers = match.groups()
        if len(headings.split()) == len(numbers.split()):
            return head[: match.start()] + head[match.start(1) :]
    if from_r := re.match(r'(".*)\n("1"([ \t]).*)', head):
        headings, first_row, separator = from_r.groups()
        if len(words(headings)) + 1 == len(words(first_row)):
            return f'""{separator}{head}'
    return head


def _prepared(text: str) -> tuple[str, Sequence[str]]:
    """Return the text as an ordinary table with the same line numbers, and the separators that it may have."""
    separators: Sequence[str] = _SEPARATORS
    declared = _DECLARED_SEPARATOR.match(text)
    if declared and declared[1] != '"':
        separators = [declared[1]]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    elif _PAIRS_BETWEEN_TABS.search(text[:HEAD_CHARACTERS]):
        text = text.replace(",", "\t")
    elif _is_aligned(text):
        text = _GAP.sub("\t", re.sub(r"(?m)^ +| +$", "", text))
    if text.lstrip().startswith(("#", "%", '"')):
        head = _with_headings_over_columns(text[:HEAD_CHARACTERS])
        if head != text[:HEAD_CHARACTERS]:  # A large text is slow to copy.
            text = head + text[HEAD_CHARACTERS:]
    if '="' in text[:HEAD_CHARACTERS]:
        text = _KEPT_AS_TEXT.sub(r"\1", text)
    return text, [separator for separator in separators if separator in text[:1_000_000]]


def _in_nanometres(text: str) -> str | None:
    """Return the text with its first column in nm, if that column is said to be in µm and runs through the visible."""
    if not _MICROMETRES.search(text[:HEAD_CHARACTERS]):
        return None
    numbers = [float(number) for number in _LEADING_NUMBER.findall(text)]
    if sum(0.4 <= number <= 0.7 for number in numbers) < FEWEST_BANDS or max(numbers) > 100:
        return None
    return _LEADING_NUMBER.sub(lambda match: f"{float(match[1]) * 1000:.8g}", _MICROMETRES.sub(r"\1nm", text))


def _read_colors(draft: Draft, margins: Margins, records: Records, strict: bool) -> bool:
    """Read the records if they have a table of colors. Return whether they have."""
    walk = Walk(draft, margins, records, strict)
    if not finds_color(walk.finder):
        return False
    walk.run()
    return True


def _has_table(draft: Draft, text: str, separator: str) -> bool:
    records = Records.of_text(draft, text, separator)
    if finds_color(TableFinder(draft, records, strict=True)):
        return True
    return separator != " " and first_colorless_table(records) is not None


def _is_log(draft: Draft, text: str) -> bool:
    """Return whether a text has lines such as `L=50.1 a=0.2 b=-1.0`, and no table around them."""
    head = text[:HEAD_CHARACTERS].split("\n")[:HEAD_RECORDS]
    if not any(map(is_log_line, head)):
        return False
    rest = "\n".join("" if is_log_line(line) else line for line in head)
    return not any(_has_table(draft, rest, separator) for separator in _SEPARATORS if separator in rest)


def read_table(draft: Draft, text: str, margins: Margins | None = None) -> None:
    """Read a text by the first separator that gives a table: of colors if there is one, or else of other results."""
    margins = margins or Margins(draft)
    if _is_log(draft, text):
        lines = text.split("\n")
        if _read_colors(draft, margins, Records(draft, log_records(lines), len(lines), "\t"), strict=True):
            return
    text, separators = _prepared(text)
    first_error: InputError | None = None
    candidates = []
    for separator in separators:
        records = Records.of_text(draft, text, separator)
        try:
            records.ahead(HEAD_RECORDS)
        except InputError as error:
            first_error = first_error or error
            continue
        if _read_colors(draft, margins, records, strict=True):
            return
        candidates.append(records)
    for records in candidates:
        if _read_colors(draft, margins, records, strict=False):
            return

    if in_nanometres := _in_nanometres(text):
        draft.notes.append(message("table.micrometres", "The wavelengths are in µm."))
        read_table(draft, in_nanometres, margins)
        return

    colorless_candidates = [records for records in candidates if records.separator != " "]
    if not first_error:  # A table of one column has no separator.
        colorless_candidates.insert(0, Records.of_text(draft, text, "\t"))
    for records in colorless_candidates:
        walk = ColorlessWalk(draft, margins, records)
        if walk.finds_table():
            walk.run()
            return
    show_unrecognised(draft, candidates)
    raise first_error or draft.error(1, no_table(draft.layout))
