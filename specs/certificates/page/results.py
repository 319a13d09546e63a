"""A certificate's table: each sample's color, its differences from the standard, and its results under their limits."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from huegate.core.color.srgb import swatch
from huegate.core.tolerance.criterion import value_text
from huegate.core.tolerance.reporting import table as values
from huegate.core.tolerance.specification import Lab, Specification
from huegate.specs.certificates.page.wording import SIGNS, verdict_text
from huegate.specs.lots.views.samples import SampleView
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.document import GREY, Color, Document, rgb
from huegate.specs.pdf.table import Cell, Column, draw_table, fitting, least_width
from huegate.specs.plots.drawing.marks import MARKS

_COLOR, _IF_ROOM = ("L", "a", "b"), ("dC", "dH")
_AIR = 12  # Millimetres that must be left over for those.


class Row(NamedTuple):
    spec: Specification
    version: int
    sample: SampleView


def _patches(*labs: Lab | None) -> tuple[Color, ...]:
    return tuple(rgb(swatch(lab).hex) for lab in labs if lab)


def _headings(columns: Sequence[values.Column], spec: Specification) -> list[str]:
    """Columns that would be headed alike get their method too."""
    plain = []
    for column in columns:
        assert column.measure
        light = spec.label(column.criterion).removeprefix(column.measure.label) if column.criterion else ""
        plain.append(f"{isolated(column.label)}{light}{f' ({column.measure.unit})' * bool(column.measure.unit)}")
    count = Counter(plain)
    methods = [column.measure.method if column.measure else "" for column in columns]
    alike = Counter(zip(plain, methods, strict=True))
    return [
        f"{text}, {method}" if count[text] > alike[text, method] else text
        for text, method in zip(plain, methods, strict=True)
    ]


def _cell(value: values.Cell, sample: SampleView) -> Cell:
    text = isolated(value.text) or "–"
    if sample.void:
        return Cell(text, color=GREY)
    if value.verdict:
        return Cell(f"{SIGNS[value.verdict]} {text}", bold=True, color=rgb(MARKS[value.verdict].color))
    return Cell(text)


def _verdict(sample: SampleView) -> Cell:
    verdict = sample.result.verdict
    if sample.void:
        return Cell(f"Void ({verdict.word.lower()})", color=GREY)
    return Cell(verdict_text(verdict, sample.result.conditional), bold=True, color=rgb(MARKS[verdict].color))


def _of_standard(column: values.Column, spec: Specification) -> Cell:
    measure, lab = column.measure, spec.reference_lab
    if not (measure and lab and measure.metric.name in _COLOR and measure.conditions == spec.conditions):
        return Cell()
    return Cell(value_text(measure.metric, lab[_COLOR.index(measure.metric.name)]), color=GREY)


def _limit(column: values.Column) -> str:
    if not column.criterion:
        return ""
    if not column.deciding:
        return "for information"
    text = column.criterion.limit_text
    return text if column.criterion.accepted else text.replace("at most ", "≤\xa0").replace("at least ", "≥\xa0")


def draw_results(pdf: Document, rows: Sequence[Row]) -> tuple[str, ...]:
    """One table, unless it is too wide for the page. Returns what was assumed for the readings and differences."""
    spec, samples = rows[-1].spec, [row.sample for row in rows]
    companions = [*_COLOR, *values.DELTAS * any(row.spec.reference for row in rows)]
    table = values.result_table([(row.spec, row.sample.result) for row in rows], companions)
    standards = {row.spec.reference_lab: row for row in rows if row.spec.reference_lab and row.sample.result.lab}
    heads, several = list(standards.values()), len({row.version for row in rows}) > 1
    columns = [
        Column(
            heading,
            [
                *(_of_standard(each, row.spec) for row in heads),
                *(_cell(each.cell(n), s) for n, s in enumerate(samples)),
            ],
            _limit(each),
        )
        for heading, each in zip(_headings(table.columns, spec), table.columns, strict=True)
    ]
    judged = [column for column, each in zip(columns, table.columns, strict=True) if each.criterion]
    read = {
        place: each.measure.metric.name
        for place, each in enumerate(table.columns)
        if each.measure and not each.criterion
    }
    names = [
        *(Cell("Standard" + f" (v{row.version})" * several, color=GREY) for row in heads),
        *(Cell(isolated(row.sample.name) + f" (v{row.version})" * several) for row in rows),
    ]
    patches = [
        *(Cell(swatches=_patches(row.spec.reference_lab)) for row in heads),
        *(
            Cell(swatches=_patches(row.sample.result.lab and row.spec.reference_lab, row.sample.result.lab))
            for row in rows
        ),
    ]
    first = [Column("Sample", names, "Limit", "L", 36), *[Column("", patches)] * any(c.swatches for c in patches)]
    last = Column("Verdict", [*[Cell()] * len(heads), *map(_verdict, samples)], widest=24)
    for spare, dropped in ((_AIR, ()), (0, _IF_ROOM)):
        whole = [*first, *(columns[place] for place, name in read.items() if name not in dropped), *judged, last]
        if sum(least_width(pdf, column) for column in whole) + spare <= pdf.epw:
            draw_table(pdf, whole)
            return table.notes
    for part in fitting(pdf, [*first, last], judged):
        draw_table(pdf, [column._replace(cells=column.cells[len(heads) :]) for column in (*first, *part, last)])
        pdf.ln(2)
    for part in fitting(pdf, first, [columns[place] for place in read]) if read else ():
        draw_table(pdf, [first[0]._replace(limit=""), *first[1:], *part])
    return table.notes
