"""CGATS.17, IT8 and ISO 28178: keywords, a list of fields, then rows."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice, takewhile
from urllib.parse import unquote

import numpy as np

from huegate.core.formats import limits
from huegate.core.formats.layouts.answers import Column
from huegate.core.formats.layouts.layout import SHOWN_ROWS, Record, Table
from huegate.core.formats.layouts.matching import follow, layout_for
from huegate.core.formats.parsing.text import lines, not_a_number, to_number, to_numbers, words
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import pairs_in
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import THE_FORMAT, Said, Strength, says, values_of
from huegate.core.formats.tables.header import find_header, survey
from huegate.core.formats.tables.rows import RowReader
from huegate.core.messages import Message, counted, message
from huegate.core.patterns import compiled_on_use

Lines = Iterator[tuple[int, str]]
ESCAPED = "PERCENT_ENCODED"  # A keyword of ours. Not every reader takes a doubled quotation mark.
_COMMENT = compiled_on_use(r'^((?:[^"#]|"[^"]*"|(?<=\S)#)*)(?<!\S)#(.*)')
_QUOTED_BY_A_SPREADSHEET = compiled_on_use(r'(?m)^"([A-Z_]+(?:[ \t][^"\n]*(?:""[^"\n]*)*)?)"[\t,; ]*$')
_NO_COLOR = compiled_on_use(
    r"(?i)(RGB|CMYK?|K|W|GRAY|\w+CLR|PC\d|D|DENS\w*|STDEV|MEAN)_\w+|SAMPLE_?(ID|NAME|LOC)\d?|STRING|INDEX"
)
_OF_THE_FORMAT = ("KEYWORD", "NUMBER_OF_FIELDS", "NUMBER_OF_SETS", "SPECTRAL_NORM", ESCAPED)
_IDENTIFIER = compiled_on_use(r"CGATS\.\d+|ISO28178|CTI\d|IT8\.7/\d")
_SURVEYED_ROWS = 200
_MOST_REMARKS = 1000
_LEAST_WAVELENGTH = 150  # A number from here on may be the name of a field.
_FEWEST_VALUES = 3  # Of a reading.


def detect(head: str) -> bool:
    return bool(re.search(r"^\s*BEGIN_DATA_FORMAT\b", head, re.MULTILINE | re.IGNORECASE))


def _refuse_values_among_fields(draft: Draft, fields: list[str], line: int) -> None:
    """A reading there would go unjudged, and would make two rows look like one wrapped record."""
    if (to_numbers(fields) < _LEAST_WAVELENGTH).sum() >= _FEWEST_VALUES:
        raise draft.error(line, message("cgats.values_among_fields", "there are values among the names of the fields"))


def _uncommented(line: str) -> tuple[str, str]:
    """Return a line's content, and the comment after it."""
    match = _COMMENT.fullmatch(line) if "#" in line else None
    return (match[1], match[2]) if match else (line, "")


def _ends_before(marker: str) -> Message:
    return message("cgats.cut_off", "the file ends before {marker}, so it is cut off", marker=marker)


def _is_keyword(key: str, value: str) -> bool:
    """Whether a line's first word is a keyword. It is not if the line looks like a row of numbers with a name."""
    return bool(re.fullmatch(r"[A-Z][A-Z\d_]+", key)) and not re.match(r"[-+\d.,\s]+\d \S+ \S+$", value)


def _is_wrapped(first_cells: list[str], count: int) -> bool:
    return len(first_cells) <= count * 0.6


def _padded(rows: list[tuple[int, list[str]]], count: int) -> list[tuple[int, list[str]]]:
    return [(line, cells + [""] * (count - len(cells))) for line, cells in rows]


class _File:
    """A file that is being read, from top to bottom."""

    def __init__(self, draft: Draft, text: str) -> None:
        self.draft = draft
        self.margins = Margins(draft)
        self.line_count = text.count("\n") + 1
        self.numbered: Lines = enumerate(lines(text), 1)
        self.keywords: dict[str, str] = {}  # Those since the last table, in capitals.
        self.remarks: list[Record] = []  # Among the rows of a table. They are taken in when the table has been read.
        self.record_count = 0  # In the present table, with the bad ones.

    def until(self, marker: str, line: int) -> Lines:
        """Yield the lines after `line` up to the marker, without the blank lines and the comments."""
        for line, text in self.numbered:
            if text.strip()[: len(marker) + 1].upper().rstrip() == marker:
                return
            if text.lstrip().startswith("#"):
                self.remarks.append((line, [text]))
            elif text.strip():
                yield line, text
        raise self.draft.error(line, _ends_before(marker))

    def cells(self, line: int, text: str, count: int) -> list[str]:
        """Split a row. No one way fits every writer, so take the first that gives the declared number of fields."""
        spaced = words(text)
        if len(spaced) == count and "#" not in text:
            return spaced
        content, comment = _uncommented(text)
        before_comment = words(content)
        if len(before_comment) != count:
            tabbed = [cell.strip().strip('"') for cell in text.split("\t")]
            without_empty_end = tabbed if any(tabbed[count:]) else tabbed[:count]
            without_empty = [cell for cell in tabbed if cell]
            for cells in (spaced, without_empty_end, without_empty):
                if len(cells) == count:
                    return cells
        if comment and len(self.remarks) < _MOST_REMARKS:
            self.remarks.append((line, [comment]))
        return before_comment

    def filled_rows(self, rows: Lines, fields: list[str]) -> Iterator[tuple[int, list[str]]]:
        """Yield the cells of each line. A sample that was not measured may have only its labels, and gets empty cells.

        Labels alone may also begin a record that is wrapped, so they wait for the next longer line, which tells.
        """
        count, label_count = len(fields), len(list(takewhile(_NO_COLOR.fullmatch, fields)))
        waiting: list[tuple[int, list[str]]] = []
        is_wrapped = None
        for line, text in rows:
            cells = self.cells(line, text, count)
            if len(cells) <= label_count and not is_wrapped:
                waiting.append((line, cells))
                continue
            if is_wrapped is None:
                is_wrapped = _is_wrapped(cells, count) or (bool(waiting) and len(cells) < count)
            yield from waiting if is_wrapped else _padded(waiting, count)
            waiting = []
            yield line, cells
        yield from waiting if is_wrapped is None and len(waiting) > 1 else _padded(waiting, count)

    def records(self, rows: Lines, fields: list[str]) -> Iterator[Record]:
        """Yield the records. A writer may wrap each over several lines, as the first row shows."""
        start, is_wrapped, count = 0, None, len(fields)
        held: list[str] = []
        for line, cells in self.filled_rows(rows, fields):
            if is_wrapped is None:
                is_wrapped = _is_wrapped(cells, count)
            if held:
                held += cells
            else:
                start, held = line, cells
            if len(held) < count and is_wrapped:
                continue
            self.record_count += 1
            if len(held) == count:
                yield start, list(map(unquote, held)) if ESCAPED in self.keywords else held
            else:
                self._wrong_length(start, len(held), count, is_wrapped)
            held = []
        if held:
            cause = message(
                "cgats.record_cut_off",
                "the record that starts here has {values} of {fields} fields, so it is cut off",
                values=len(held),
                fields=count,
            )
            raise self.draft.error(start, cause)

    def _wrong_length(self, line: int, values: int, fields: int, is_wrapped: bool) -> None:
        """Record a bad row. If records are wrapped, nothing shows where the next begins, so refuse the file."""
        if is_wrapped:
            cause = message(
                "cgats.wrapped_record_length",
                "the record that starts here does not have the {fields} fields declared",
                fields=fields,
            )
            raise self.draft.error(line, cause)
        cause = counted(
            "cgats.record_length",
            "there is {count} value for {fields} fields",
            "there are {count} values for {fields} fields",
            values,
            fields=fields,
        )
        self.draft.bad_row(line, cause)

    def keyword(self, line: int, text: str) -> None:
        """Take in a line that stands outside the tables."""
        content, comment = _uncommented(text)
        key, *values = words(content) or [""]
        name, value = key.upper(), " ".join(values)
        self.keywords[name] = value
        if name == "WEIGHTING_FUNCTION" and "," in value:
            key, _, value = value.partition(",")
            self.margins.line(line, [f"{key}:", "" if "unknown" in value.lower() else value])
        elif name == "ILLUMINANT_WHITE_POINT_XYZ":
            self.margins.line(line, [f"{key}:", value], readings=False)
        elif name == "MEASUREMENT_SOURCE":  # A bare name here is the instrument's lamp.
            said: Said = ()
            pairs = pairs_in(value)
            for inner_key, inner_value in pairs:
                said += self.margins.keyword(line, inner_key, inner_value)
            self.margins.account(line, [key, value], pairs or [(key, value)], said)
        elif key and name not in _OF_THE_FORMAT and not _IDENTIFIER.fullmatch(content.strip()):
            self.margins.line(line, [f"{key}:", value] if values and _is_keyword(key, value) else [content])
        if comment.strip():
            self.margins.line(line, [comment])

    def table(self, fields: list[str], fields_line: int, data_line: int) -> None:
        """Read the table that begins after `data_line`."""
        draft = self.draft
        _refuse_values_among_fields(draft, fields, fields_line)
        records = self.records(self.until("END_DATA", data_line), fields)
        fields, records = _unpaired(draft, fields, records)
        first_rows = list(islice(records, _SURVEYED_ROWS))
        answers = layout_for(draft, fields)
        follow(draft, answers)
        if header := find_header(draft, fields_line, fields, answers):
            is_spectral = any(reading.values.space is None for reading in header.choice.readings)
            _state_scale_and_quantity(draft, self.keywords, is_spectral)
            _state_usual_conditions(draft, self.keywords, fields, is_spectral)
            survey(draft, header, first_rows, answered=bool(answers))
            RowReader(draft, self.margins, header).read(chain(first_rows, records), self.line_count)
            self._check_record_count(data_line)
        else:
            _other_table(draft, fields, first_rows, fields_line)
            deque(records, maxlen=0)  # Pass over the remaining rows.
        for line, cells in self.remarks:
            self.margins.line(line, cells)
        self.keywords, self.remarks, self.record_count = {}, [], 0

    def _check_record_count(self, line: int) -> None:
        declared = to_number(self.keywords.get("NUMBER_OF_SETS", ""))
        if declared is not None and declared != self.record_count:
            cause = counted(
                "cgats.record_count",
                "NUMBER_OF_SETS is {declared:g}, but {count} row follows",
                "NUMBER_OF_SETS is {declared:g}, but {count} rows follow",
                self.record_count,
                declared=declared,
            )
            self.draft.bad_row(line, cause)


def _unpaired(draft: Draft, fields: list[str], records: Iterator[Record]) -> tuple[list[str], Iterator[Record]]:
    """Turn a table that repeats SPECTRAL_NM and a value into one with a field for each wavelength."""
    nm_columns = [index for index, field in enumerate(fields[:-1]) if field.upper() == "SPECTRAL_NM"]
    first = next(records, None) if nm_columns else None
    if first is None:
        return fields, records
    first_line, first_cells = first
    grid = to_numbers([first_cells[index] for index in nm_columns])
    renamed = list(fields)
    for index, nm in zip(nm_columns, grid.tolist(), strict=True):
        if np.isnan(nm):
            where = message("cgats.under_wavelength_field", "under SPECTRAL_NM")
            raise draft.error(first_line, not_a_number(first_cells[index], where))
        prefix = "SPECTRAL_PCT" if "PCT" in fields[index + 1].upper() else "SPECTRAL_NM"
        renamed[index + 1] = f"{prefix}{nm:g}"
    kept = sorted(set(range(len(fields))) - set(nm_columns))

    def on_same_grid() -> Iterator[Record]:
        for line, cells in chain([first], records):
            if np.array_equal(to_numbers([cells[index] for index in nm_columns]), grid):
                yield line, [cells[index] for index in kept]
            else:
                cause = message("cgats.other_wavelengths", "its wavelengths are not those of the first record")
                draft.bad_row(line, cause)

    return [renamed[index] for index in kept], on_same_grid()


def _custom_of(owner: str) -> Message:
    return message("cgats.custom_of", "the custom of {owner}", owner=owner)


def _state_scale_and_quantity(draft: Draft, keywords: dict[str, str], is_spectral: bool) -> None:
    """State what the format's own keywords and its writers' customs say of a table's scale and quantity."""
    if is_spectral:
        full_scale = to_number(keywords.get("SPECTRAL_NORM", "")) or 0
        scale = {1.0: "fraction", 100.0: "percent"}.get(full_scale)
        if full_scale and not scale:  # Only light has a full scale of its own.
            draft.state(says("SPECTRAL_NORM", Strength.MENTIONED, quantity="emission"))
        elif "CCSS" in keywords:
            draft.state(says("CCSS", Strength.MENTIONED, quantity="emission"))
        draft.state(says("SPECTRAL_NORM", scale=scale) + says(THE_FORMAT, Strength.CUSTOM, scale="fraction"))
    elif "i1profiler" in keywords.get("ORIGINATOR", "").lower():
        draft.state(says(_custom_of("i1Profiler"), Strength.MENTIONED, scale="fraction"))
    if keywords.get("DEVICE_CLASS", "").upper() in ("DISPLAY", "EMISINPUT"):
        draft.state(says("DEVICE_CLASS", Strength.MENTIONED, quantity="emission"))


def _state_usual_conditions(draft: Draft, keywords: dict[str, str], fields: list[str], is_spectral: bool) -> None:
    """ArgyllCMS, the IT8 targets and printers (ISO 13655) give D50/2° values, unless they say otherwise."""
    identifiers = [key for key in keywords if re.fullmatch(r"CTI[123]|IT8\.7/\d", key)]
    is_printed = "CMYK_K" in map(str.upper, fields) or keywords.get("MEASUREMENT_SOURCE", "").upper() == "D50"
    if identifiers:
        place = _custom_of(identifiers[0])
    elif is_printed and not is_spectral:
        place = message("cgats.custom_of_printers", "the custom of the graphic arts")
    else:
        return
    is_under_d50 = values_of(draft.zones[-1], "illuminant") in ((), ("D50",))
    draft.state(says(place, Strength.CUSTOM, illuminant="D50", observer="2" if is_under_d50 else None))


def _other_table(draft: Draft, fields: list[str], rows: list[Record], line: int) -> None:
    """Account for a table that has no color. Device values and densities are no readings; other numbers might be."""
    unknown = [index for index, field in enumerate(fields) if not _NO_COLOR.fullmatch(field)]
    numeric = []
    if rows:
        _, first_cells = rows[0]
        numeric = [index for index in unknown if to_number(first_cells[index]) is not None]
    if len(numeric) < 3:
        draft.unused(message("cgats.table_at_line", "the table at line {line}", line=line))
        return
    cause = message(
        "cgats.table_not_understood",
        "the table of {fields} is not understood, and may hold readings",
        fields=", ".join(fields[index] for index in unknown[:6]),
    )
    way_out = message("cgats.name_columns", "Say what its columns are, with --column or a layout.")
    on_page = message("cgats.name_columns_on_page", "Say what its columns are, in the grid.")
    draft.doubt(line, cause, way_out.on_page(on_page), fields[unknown[0]])
    draft.layout.tables.append(Table(line, tuple(Column(field, "unused") for field in fields), rows[:SHOWN_ROWS]))


def read(draft: Draft, text: str) -> None:
    if '"' in text[:100_000]:
        text = _QUOTED_BY_A_SPREADSHEET.sub(lambda match: match[1].replace('""', '"'), text)
    file = _File(draft, text)
    fields: list[str] = []  # Of the table whose rows are still to come.
    line = fields_line = 1
    has_table = False
    for line, content in file.numbered:
        keyword, *values = words(_uncommented(content)[0]) or [""]
        if keyword.upper() == "BEGIN_DATA_FORMAT":
            fields, fields_line = values, line + 1
            for _, row in file.until("END_DATA_FORMAT", line):
                fields += words(row)
            limits.check(len(fields), limits.COLUMNS, "columns", draft.source)
            if not fields:
                raise draft.error(line, message("cgats.no_fields", "the list of fields is empty"))
        elif keyword.upper() == "BEGIN_DATA" and fields:
            file.table(fields, fields_line, line)
            fields, has_table = [], True
        else:
            file.keyword(line, content)
    if fields or not has_table:
        raise draft.error(line, _ends_before("BEGIN_DATA"))
    if not (draft.labels or draft.problems or draft.not_measured):
        raise draft.error(line, message("cgats.no_color_rows", "there is no row with spectral, LAB or XYZ fields"))
