"""What the papers about a lot share."""

from collections.abc import Sequence
from datetime import datetime, tzinfo

from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.table import Column, result_table
from huegate.specs.lots.samples import SampleView
from huegate.specs.lots.views import LotView
from huegate.specs.reports.direction import isolated
from huegate.specs.reports.pdf import Document

_AT_ONCE = 8  # Columns of values in one table.


def time_text(moment: datetime, zone: tzinfo | None) -> str:
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M %Z}"


def lot_facts(lot: LotView) -> list[tuple[str, str | None]]:
    return [
        ("Lot", isolated(lot.name)),
        ("Standard", f"{isolated(lot.code)}, {isolated(lot.standard_name)}"),
        ("Supplier", isolated(lot.supplier or "")),
        ("Customer", isolated(lot.facts.customer or "")),
        ("Order", isolated(lot.facts.order or "")),
    ]


def _heading(column: Column) -> str:
    measure, limit = column.measure, column.criterion.limit_text if column.criterion and column.deciding else ""
    light = measure.conditions.illuminant if measure and column.criterion and not measure.metric.reading else ""
    return "\n".join(
        filter(None, [f"{isolated(column.label)} {measure.unit if measure else ''}".strip(), light, limit])
    )


def sample_grid(
    pdf: Document, rows: Sequence[tuple[Specification, SampleView]], companions: Sequence[str], *, kept: bool = False
) -> None:
    """Each sample with its verdict and values; and with `kept`, its file's other columns."""
    table = result_table([(spec, sample.result) for spec, sample in rows], companions)
    columns = table.columns + table.kept * kept
    for start in range(0, max(len(columns), 1), _AT_ONCE):
        part = columns[start : start + _AT_ONCE]
        cells = (
            [
                isolated(sample.name),
                sample.result.verdict.word + " (void)" * bool(sample.void),
                *(isolated(cell.text or "–") + " *" * bool(cell.verdict) for cell in (each.cell(row) for each in part)),
            ]
            for row, (_, sample) in enumerate(rows)
        )
        pdf.grid(
            ["Sample", "Verdict", *map(_heading, part)], cells, [2.6, 2.2, *[1.9] * len(part)], range(2, 2 + len(part))
        )
        pdf.ln(2)
