"""What the papers about a lot share."""

from collections.abc import Sequence

from huegate.core.messages.words import in_words
from huegate.core.readings.lot_fields import LOT_FIELDS
from huegate.core.tolerance.reporting import table as values
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.samples import SampleView
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.document import Document
from huegate.specs.pdf.table import Cell, Column, draw_table, fitting


def lot_facts(lot: LotView) -> list[tuple[str, str | None]]:
    return [
        ("Lot", isolated(lot.name)),
        ("Standard", f"{isolated(lot.code)}, {isolated(lot.standard_name)}"),
        ("Supplier", isolated(lot.supplier or "")),
        *((in_words(field.label), isolated(lot.facts.text(field) or "")) for field in LOT_FIELDS if field.on_papers),
    ]


def _column(column: values.Column, count: int) -> Column:
    measure, criterion = column.measure, column.criterion
    light = measure.conditions.illuminant if measure and criterion and not measure.metric.reading else ""
    heading = " ".join(filter(None, [isolated(column.label), measure.unit if measure else "", light]))
    cells = [Cell(isolated(cell.text or "–") + " *" * bool(cell.verdict)) for cell in map(column.cell, range(count))]
    return Column(heading, cells, criterion.limit_text if criterion and column.deciding else "")


def sample_grid(
    pdf: Document, rows: Sequence[tuple[Specification, SampleView]], companions: Sequence[str], *, kept: bool = False
) -> None:
    """Each sample with its verdict and values; and with `kept`, its file's other columns."""
    table = values.result_table([(spec, sample.result) for spec, sample in rows], companions)
    verdicts = [Cell(sample.result.verdict.word + " (void)" * bool(sample.void)) for _, sample in rows]
    fixed = [
        Column("Sample", [Cell(isolated(sample.name)) for _, sample in rows], align="L", widest=36),
        Column("Verdict", verdicts, align="L"),
    ]
    columns = [_column(each, len(rows)) for each in table.columns + table.kept * kept]
    for part in fitting(pdf, fixed, columns) if rows else ():
        draw_table(pdf, [*fixed, *part])
        pdf.ln(2)
