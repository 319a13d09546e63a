"""CGATS.17, IT8 and ISO 28178: keywords, a list of fields, then rows."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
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
from huegate.core.formats.survey.statements import Strength, says, values_of
from huegate.core.formats.tables.header import find_header, survey
from huegate.core.formats.tables.rows import RowReader

Lines = Iterator[tuple[int, str]]
ESCAPED = "PERCENT_ENCODED"  # A keyword of ours. Not every reader takes a doubled quotation mark.
_COMMENT = re.compile(r'^((?:[^"#]|"[^"]*"|(?<=\S)#)*+)#(.*)')
_QUOTED_BY_A_SPREADSHEET = re.compile(r'(?m)^"([A-Z_]+(?:[ \t][^"\n]*(?:""[^"\n]*)*)?)"[\t,; ]*$')
_NO_COLOR = re.compile(
    r"(?i)(RGB|CMYK?|K|W|GRAY|\w+CLR|PC\d|D|DENS\w*|STDEV|MEAN)_\w+|SAMPLE_?(ID|NAME|LOC)\d?|STRING|INDEX"
)
_OF_THE_FORMAT = ("KEYWORD", "NUMBER_OF_FIELDS", "NUMBER_OF_SETS", "SPECTRAL_NORM", ESCAPED)
_IDENTIFIER = re.compile(r"CGATS\.\d+|ISO28178|CTI\d|IT8\.7/\d")
_SURVEYED_ROWS = 200


def detect(head: str) -> bool:
    return bool(re.search(r"^\s*BEGIN_DATA_FORMAT\b", head, re.MULTILINE | re.IGNORECASE))


def _uncommented(line: str) -> tuple[str, str]:
    match = _COMMENT.fullmatch(line) if "#" in line else None
    return (match[1], match[2]) if match else (line, "")


class _File:
    """`keywords` are those since the last table, in capitals."""

    def __init__(self, draft: Draft, text: str) -> None:
        self.draft, self.margins, self.total = draft, Margins(draft), text.count("\n") + 1
        self.numbered: Lines = enumerate(lines(text), 1)
        self.keywords: dict[str, str] = {}
        self.remarks: list[Record] = []  # Among the rows of a table. They are taken in when it has been read.

    def until(self, marker: str, line: int) -> Lines:
        for line, text in self.numbered:
            if text.strip()[: len(marker) + 1].upper().rstrip() == marker:
                return
            if text.lstrip().startswith("#"):
                self.remarks.append((line, [text]))
            elif text.strip():
                yield line, text
        raise self.draft.error(line, f"the file ends before {marker}, so it is cut off")

    def cells(self, line: int, text: str, count: int) -> list[str]:
        """No one way of splitting fits every writer: take the one that gives the declared number of fields."""
        spaced = words(text)
        if len(spaced) == count and "#" not in text:
            return spaced
        content, comment = _uncommented(text)
        bare, tabbed = words(content), [cell.strip().strip('"') for cell in text.split("\t")]
        choices = (bare, spaced, tabbed, tabbed[:count] if not any(tabbed[count:]) else [], [c for c in tabbed if c])
        chosen = next((cells for cells in choices if len(cells) == count), bare)
        self.remarks += [(line, [comment])] * bool(comment and chosen is bare and len(self.remarks) < 1000)
        return chosen

    def records(self, rows: Lines, count: int, counted: list[int]) -> Iterator[Record]:
        """Records of `count` cells. A writer may spread each over several lines; `counted` gets the bad ones too."""
        draft, start, held, wrapped = self.draft, 0, list[str](), None
        for line, text in rows:
            cells = self.cells(line, text, count)
            if wrapped is None:
                wrapped = len(cells) <= count * 0.6
            start, held = (start, held + cells) if held else (line, cells)
            if len(held) < count and wrapped:
                continue
            counted[0] += 1
            if len(held) == count:
                yield start, list(map(unquote, held)) if ESCAPED in self.keywords else held
            elif wrapped:
                raise draft.error(start, f"the record that starts here does not have the {count} fields declared")
            else:
                draft.bad_row(start, f"there are {len(held)} values for {count} fields")
            held = []
        if held:
            raise draft.error(start, f"the record that starts here has {len(held)} of {count} fields, so it is cut off")

    def keyword(self, line: int, text: str) -> None:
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
            said = (self.margins.keyword(line, *pair) for pair in pairs_in(value))
            self.margins.account(line, [key, value], tuple(chain.from_iterable(said)))
        elif key and name not in _OF_THE_FORMAT and not _IDENTIFIER.fullmatch(content.strip()):
            keyed = values and re.fullmatch(r"[A-Z][A-Z\d_]+", key) and not re.match(r"[-+\d.,\s]+\d \S+ \S+$", value)
            self.margins.line(line, [f"{key}:", value] if keyed else [content])
        if comment.strip():
            self.margins.line(line, [comment])

    def table(self, fields: list[str], at: int, line: int) -> None:
        draft, counted = self.draft, [0]
        fields, records = _unpaired(draft, fields, self.records(self.until("END_DATA", line), len(fields), counted))
        first = list(islice(records, _SURVEYED_ROWS))
        follow(draft, answers := layout_for(draft, fields))
        if header := find_header(draft, at, fields, answers):
            _customs(
                draft, self.keywords, fields, spectral=any(not each.values.space for each in header.choice.readings)
            )
            survey(draft, header, first, answered=bool(answers))
            RowReader(draft, self.margins, header).read(chain(first, records), self.total)
        else:
            _other_table(draft, fields, first, at)
            deque(records, 0)
        declared = to_number(self.keywords.get("NUMBER_OF_SETS", ""))
        if header and declared is not None and declared != counted[0]:
            draft.bad_row(line, f"NUMBER_OF_SETS is {declared:g}, but {counted[0]} rows follow")
        for remark in self.remarks:
            self.margins.line(*remark)
        self.keywords, self.remarks = {}, []


def _unpaired(draft: Draft, fields: list[str], records: Iterator[Record]) -> tuple[list[str], Iterator[Record]]:
    """Turn the layout that repeats SPECTRAL_NM and a value into one with a field for each wavelength."""
    pairs = [index for index, field in enumerate(fields[:-1]) if field.upper() == "SPECTRAL_NM"]
    if not pairs or (first := next(records, None)) is None:
        return fields, records
    grid = to_numbers([first[1][index] for index in pairs])
    renamed, kept = list(fields), sorted(set(range(len(fields))) - set(pairs))
    for index, nm in zip(pairs, grid.tolist(), strict=True):
        if np.isnan(nm):
            raise draft.error(first[0], not_a_number(first[1][index], "under SPECTRAL_NM"))
        renamed[index + 1] = f"SPECTRAL_{'PCT' if 'PCT' in fields[index + 1].upper() else 'NM'}{nm:g}"

    def same_grid() -> Iterator[Record]:
        for line, cells in chain([first], records):
            if np.array_equal(to_numbers([cells[index] for index in pairs]), grid):
                yield line, [cells[index] for index in kept]
            else:
                draft.bad_row(line, "its wavelengths are not those of the first record")

    return [renamed[index] for index in kept], same_grid()


def _customs(draft: Draft, keywords: dict[str, str], fields: list[str], spectral: bool) -> None:
    if spectral:
        norm = {1.0: "fraction", 100.0: "percent"}.get(full := to_number(keywords.get("SPECTRAL_NORM", "")) or 0)
        if (full and not norm) or "CCSS" in keywords:  # Only light has a full scale of its own.
            draft.state(says("SPECTRAL_NORM" if full and not norm else "CCSS", Strength.MENTIONED, quantity="emission"))
        draft.state(says("SPECTRAL_NORM", scale=norm) + says("the format", Strength.CUSTOM, scale="fraction"))
    elif "i1profiler" in keywords.get("ORIGINATOR", "").lower():
        draft.state(says("the custom of i1Profiler", Strength.MENTIONED, scale="fraction"))
    if keywords.get("DEVICE_CLASS", "").upper() in ("DISPLAY", "EMISINPUT"):
        draft.state(says("DEVICE_CLASS", Strength.MENTIONED, quantity="emission"))
    # ArgyllCMS, the IT8 targets and printers (ISO 13655) give D50/2° values unless they say otherwise.
    printed = "CMYK_K" in map(str.upper, fields) or keywords.get("MEASUREMENT_SOURCE", "").upper() == "D50"
    owners = [key for key in keywords if re.fullmatch(r"CTI[123]|IT8\.7/\d", key)]
    if owner := next(iter(owners), "the graphic arts" if printed and not spectral else None):
        named = values_of(draft.zones[-1], "illuminant")
        draft.state(
            says(
                f"the custom of {owner}",
                Strength.CUSTOM,
                illuminant="D50",
                observer=None if named and named != ("D50",) else "2",
            )
        )


def _other_table(draft: Draft, fields: list[str], rows: list[Record], line: int) -> None:
    """Device values and densities are no readings. Any other numbers might be."""
    unknown = [i for i, field in enumerate(fields) if not _NO_COLOR.fullmatch(field)]
    if len([i for i in unknown if rows and to_number(rows[0][1][i]) is not None]) > 2:
        cause = f"the table of {', '.join(fields[i] for i in unknown[:6])} is not understood, and may hold readings"
        draft.doubt(line, cause, "Say what its columns are, with --column or a layout.", fields[unknown[0]])
        draft.layout.tables.append(Table(line, tuple(Column(field, "unused") for field in fields), rows[:SHOWN_ROWS]))
    else:
        draft.unused(f"the table at line {line}")


def read(draft: Draft, text: str) -> None:
    if '"' in text[:100_000]:
        text = _QUOTED_BY_A_SPREADSHEET.sub(lambda match: match[1].replace('""', '"'), text)
    file, fields, at, line, tables = _File(draft, text), list[str](), 1, 1, 0
    for line, content in file.numbered:
        keyword, *values = words(_uncommented(content)[0]) or [""]
        if keyword.upper() == "BEGIN_DATA_FORMAT":
            fields, at = values + [f for _, row in file.until("END_DATA_FORMAT", line) for f in words(row)], line + 1
            limits.check(len(fields), limits.COLUMNS, "columns", draft.source)
            if not fields:
                raise draft.error(line, "the list of fields is empty")
        elif keyword.upper() == "BEGIN_DATA" and fields:
            file.table(fields, at, line)
            fields, tables = [], tables + 1
        else:
            file.keyword(line, content)
    if fields or not tables:
        raise draft.error(line, "the file ends before BEGIN_DATA, so it is cut off")
    if not draft.labels and not draft.problems:
        raise draft.error(line, "there is no row with spectral, LAB or XYZ fields")
