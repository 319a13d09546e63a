"""Tables with no color in them: Tintometer readings, grades, or other tests alone."""

import re
from collections.abc import Sequence

import numpy as np

from huegate.core.color.weights import coverage_problem
from huegate.core.errors import Unavailable
from huegate.core.formats.layouts.answers import signature
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.layouts.matching import follow, layout_for
from huegate.core.formats.parsing.text import is_blank, to_number
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import is_other_test
from huegate.core.formats.survey.margins import Margins, is_keyword
from huegate.core.formats.survey.statements import Statement, Strength, mentions, says
from huegate.core.formats.tables.columns import at
from huegate.core.formats.tables.header import CHOOSE, Header, colorless_header, results_in, survey
from huegate.core.formats.tables.labels import describe
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.results import TEST, has_glasses, heads_limits, heads_units, with_units
from huegate.core.formats.tables.sheet import HEAD_RECORDS, Walk
from huegate.core.readings.collection import Label
from huegate.core.readings.grades import CELL, SCALES, STACK, cell_in, cell_mentioned, grade, stack_in
from huegate.core.readings.others import is_limit, is_no_value
from huegate.core.vocabulary.lookup import meaning_of

_LONGEST_SCAN = 10_000  # Rows within which a spectrum shows that it covers the visible range.
_SIGNED = re.compile(r"(?i)(checked|approved|tested|analy[sz]ed|verified|signed|prepared) by:?")


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in cells if not is_blank(cell)]


def _gives_limits(filled: Sequence[str]) -> bool:
    """Such as `Spec, 3.0 max`. A name alone is no proof: TOL may be toluene."""
    return heads_limits(filled[0]) and any(map(is_limit, filled[1:]))


class ColorlessWalk:
    """Tried where no table has a color. All that follows its headings is a row, unless it is plainly a note."""

    def __init__(self, draft: Draft, margins: Margins, records: Records) -> None:
        self.draft, self.margins, self.records = draft, margins, records

    def _header_at(self, offset: int) -> Header | None:
        (line, cells), below = self.records.ahead(1, offset)[0], self.records.ahead(20, offset + 1)
        stacks = [len(stack_in(cell.strip())) > 1 for cell in cells]
        split = self.records.separator == "," and re.match(r"\d,\d+(?![.\d])", f"{cells[0][-1:]},{cells[-1]}")
        if stacks == [True] or (stacks == [False, True] and not split):  # Readings with no headings over them.
            return colorless_header(self.draft, 0, ["name", STACK][-len(cells) :], None)
        if any(stacks) or any(to_number(cell) is not None for cell in cells) or not below:
            return None
        first = "\t".join(_filled(next((row for _, row in below if not is_keyword(row[0])), below[0][1])))
        if len(cells) == 1 and not (stack_in(first) or re.fullmatch(r"[^,;\t]*|[\d,]+", first)):
            return None  # A title, above a table that is wider or has another separator.
        header = colorless_header(self.draft, line, cells, layout_for(self.draft, cells))
        if any(result.role != CELL for result in results_in(self.draft, header, below).values()):
            return header
        routed = len(cells) > 2 and any(each.role == "standard" for each in header.meanings)
        return header if routed and self.draft.expectation.tests is None else None

    def _is_title(self, offset: int) -> bool:
        """Whether a line such as `Lovibond color` stands over wider headings, with only notes between."""
        width = len(_filled(self.records.ahead(1, offset)[0][1]))
        for below, (_, cells) in enumerate(self.records.ahead(10, offset + 1), offset + 1):
            if len(filled := _filled(cells)) > width and (header := self._header_at(below)) and header.line:
                return True
            if not (filled and (is_keyword(filled[0]) or len(filled) == 1)) or stack_in(filled[-1]):
                return False
            if to_number(filled[-1]) is not None and not is_keyword(filled[0]):
                return False
        return False

    def _start(self, within: int = HEAD_RECORDS) -> tuple[int, Header] | None:
        headers = ((offset, self._header_at(offset)) for offset in range(len(self.records.ahead(within))))
        return next(((n, header) for n, header in headers if header and not (header.line and self._is_title(n))), None)

    def _note(self, header: Header, line: int, cells: Sequence[str]) -> None:
        """Around Lovibond readings, a length is their cell, in whatever words it comes."""
        self.margins.line(line, cells)
        text, place = " ".join(_filled(cells)), f"line {line}"
        keyed = re.fullmatch(r"(\D+?)[\s:=]+([\d.,]+)", text[:200])
        bare = keyed[2] if keyed and meaning_of("headings", keyed[1]) == "cell" else None
        if not has_glasses(header.results) or self.draft.ignores("path_length"):
            return
        if length := cell_in(bare) if bare else cell_mentioned(text):
            self.draft.state(says(place, Strength.MENTIONED, path_length=f"{length:g}"))
        elif bare:
            self.draft.state([Statement("path_length", (bare,), place, understood=False)])

    def _has_units(self, header: Header) -> bool:
        """Whether the first row has no name, and words over the numbers of the next."""
        if len(two := self.records.ahead(2)) < 2 or (name := header.labels.get("name")) is None:
            return False
        first, second = (cells for _, cells in two)
        units = [index for index in header.results if not is_blank(at(first, index))]
        return (
            (is_blank(at(first, name)) or heads_units(at(first, name)))
            and all(to_number(cell) is None and not stack_in(cell.strip()) for cell in first)
            and all(re.match(r"[\s<>+L-]*\d", at(second, index)) for index in units)
            and all(cell_in(first[index]) or not re.match(r"[\s<>+L-]*\d", first[index]) for index in units)
        )

    def finds_table(self) -> bool:
        return self._start() is not None

    def results_above(self, offset: int) -> Header | None:
        """Headings of grades or tests, before this record."""
        start = self._start(offset)
        return start[1] if start and results_in(self.draft, start[1], self.records.ahead(20, offset)) else None

    def numbers_its_samples(self, offset: int, axis: int) -> bool:
        """Whether what look like wavelengths, from this record on, are such as batches 401, 402, … beside grades."""
        if not (header := self.results_above(offset)):
            return False
        cells = [at(cells, axis) for _, cells in self.records.ahead(_LONGEST_SCAN, offset)]
        numbers = np.unique([number for cell in cells if (number := to_number(cell)) is not None])
        is_label = axis < len(header.meanings) and header.meanings[axis].role in ("name", "lot")
        return is_label or len(numbers) < 3 or bool(coverage_problem(numbers))

    def _rows(self, header: Header) -> list[Record]:
        """Up to the next note."""
        rows, width = list[Record](), len(signature(header.headings))
        while record := self.records.peek():
            filled = _filled(record[1])
            if width > 1 and filled and (_gives_limits(filled) or _SIGNED.fullmatch(filled[0])):
                break
            if len(filled) == 1 and (
                filled[0].startswith("#") or (width > 1 and (is_keyword(filled[0]) or mentions(filled[0])))
            ):
                break
            line, cells = self.records.pop()
            if signature(cells) == signature(header.headings) or not filled:
                continue
            if len(signature(cells)) > width or (len(cells) < width and self.records.separator):
                hint = "is it cut off" if len(cells) < width else "is a decimal comma or a name with a comma unquoted"
                self.draft.bad_row(line, f"there are {len(cells)} cells under {width} headings ({hint}?)")
            else:
                rows.append((line, [*cells, *[""] * (len(header.headings) - len(cells))]))
        return rows

    def _fault(self, header: Header, label: Label, cells: Sequence[str]) -> str | None:
        given = [i for i, result in header.results.items() if result.role != CELL and not is_no_value(cells[i])]
        if header.results and not given:
            return "it has no value"
        for index in given:
            if header.results[index].role == STACK and not stack_in(cells[index].strip()):
                return f'"{cells[index].strip()[:40]}" is not a Lovibond reading like 2.5R 25Y'
        try:
            for heading, text in label.others:
                if heading in SCALES:
                    grade(heading, text)
        except Unavailable as fault:
            return str(fault)
        return None

    def _doubt_colors(self, header: Header, rows: Sequence[Record]) -> None:
        """Beside other tests alone, columns that are not understood may be the color that the lot is judged on."""
        if any(result.role != TEST for result in header.results.values()) or not rows:
            return
        numeric = [i for i in header.watched if to_number(rows[0][1][i]) is not None]
        unknown = [i for i in numeric if header.meanings[i].role is None and not is_other_test(header.name(i))]
        if len(unknown) > 2:
            name = header.name(unknown[0])
            self.draft.doubt(header.line, f'the columns from "{name}" on may hold a color', CHOOSE, name)

    def run(self) -> None:
        start = self._start()
        assert start
        (offset, header), draft = start, self.draft
        above, draft.separator = [self.records.pop() for _ in range(offset)], self.records.separator
        follow(draft, answers := layout_for(draft, self.records.pop()[1]) if header.line else None)
        survey(draft, header, self.records.ahead(200), answered=bool(answers))
        if self._has_units(header):
            above.append(self.records.pop())
            header.results = with_units(header.results, above[-1][1])
        for record in above:
            self._note(header, *record)
        before = len(draft.labels) + len(draft.problems)
        while self.records.peek():
            if rows := self._rows(header):
                self._doubt_colors(header, rows)
                self._add(header, rows)
            if self.records.peek():
                self._note(header, *self.records.pop())
        if len(draft.labels) + len(draft.problems) == before:
            draft.empty_table = header.line

    def _add(self, header: Header, rows: Sequence[Record]) -> None:
        draft = self.draft
        described = describe(draft, self.margins, header, [line for line, _ in rows], [cells for _, cells in rows])
        for row, (label, (line, cells)) in enumerate(zip(described.labels, rows, strict=True)):
            if fault := self._fault(header, label, cells):
                draft.bad_row(line, f'"{label.name}": {fault}')
            else:
                draft.add([label], np.empty((1, 0)), Space.NONE, described.said.get(row, ()))


def finds_color(walk: Walk) -> bool:
    """Whether a walk finds a table, and not merely numbers like wavelengths in the rows of one that has no color."""
    if not (first := walk.first_table()):
        return False
    (offset, table), colorless = first, ColorlessWalk(walk.draft, walk.margins, walk.records)
    if table.start and not (table.start.headed or table.answers):
        return not colorless.numbers_its_samples(offset, table.start.axis)
    return not (table.header and not (table.header.covers or table.answers) and colorless.results_above(offset))
