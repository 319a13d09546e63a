"""The comments on a lot's candidates, on one page that goes back to their supplier."""

from collections.abc import Sequence

from huegate.core.tolerance.specification import Specification
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import Settings, settings_in
from huegate.specs.lab.zone import time_text
from huegate.specs.lots.record.parts import Decision
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.lots.views.samples import SampleView, cloud_of, sample_views
from huegate.specs.papers.parts import lot_facts, sample_grid
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.document import GREY, Document
from huegate.specs.plots.catalogue import figures
from huegate.specs.plots.drawing.pdf import place, size_for
from huegate.specs.storage.database import Database

_PLOT = (84, 64)  # Millimetres.
_LISTED = (14, 10, 7, 4, 1)  # The most samples that the page is tried with.


def _decision(lot: LotView) -> str:
    if not (made := lot.disposition):
        return "No candidate is approved yet."
    if made.decision is Decision.REJECT:
        return "No candidate is approved."
    return f"{isolated(made.sample or '')} is approved{' by concession' * (made.decision is Decision.CONCESSION)}."


def _page(lot: LotView, settings: Settings, rows: Sequence[tuple[Specification, SampleView]], total: int) -> Document:
    pdf = Document(f"Comments on lot #{lot.id}", paper=settings.paper)
    made, spec = lot.disposition, rows[-1][0]
    pdf.paragraph(isolated(settings.lab_name), 11, bold=True)
    pdf.paragraph("Comments on color submissions", 18, bold=True)
    pdf.ln(2)
    pdf.facts(
        [
            *lot_facts(lot),
            ("Round", f"{lot.final.number}, of {time_text(lot.submissions[0].measured_at, settings.zone)}"),
            ("Decided", f"{time_text(made.created_at, settings.zone)} by {isolated(made.created_by)}" if made else ""),
            ("Signed", ", ".join(isolated(each.full_name) for each in lot.signatures)),
        ]
    )
    pdf.ln(3)
    pdf.paragraph(_decision(lot), 14, bold=True)
    pdf.paragraph(isolated(made.reason[:600]) if made else "")
    pdf.ln(3)
    sample_grid(pdf, rows, ("dL", "dC", "dH"))
    pdf.grid(["Sample", "Comment"], ([isolated(sample.name), sample.words] for _, sample in rows), [1, 6])
    left_out = [f"The best {len(rows)} of {total} readings are listed."] * (len(rows) < total)
    pdf.paragraph(
        " ".join(
            [
                f"* marks a value that is no plain pass. Differences are under {spec.conditions}.",
                *left_out,
                *pdf.warnings,
            ]
        ),
        7.5,
        color=GREY,
    )
    shown = figures(spec, cloud_of([sample for _, sample in rows]), size=size_for(*_PLOT))
    for column, figure in enumerate(shown[:2] if not pdf.will_page_break(_PLOT[1] + 3) else ()):
        place(pdf, figure.views[0].scene, pdf.l_margin + column * (_PLOT[0] + 6), pdf.y + 3, _PLOT[0])
    return pdf


def comments_on(db: Database, lot_id: int) -> bytes:
    """Of the last round. Where not all fit, the approved one and the best are listed."""
    with db.one_view(), db.read() as session:
        lot, settings = lot_view(session, lot_id), settings_in(session)
        if not lot.final.candidates:
            raise Conflict(f"lot {lot.name} holds no candidates to comment on.")
        submissions = [submission_view(session, each.id) for each in lot.submissions]
        rows = [
            (each.version.specification, sample)
            for each in submissions
            for sample in sample_views(session, each, limit=len(each.samples))
            if not sample.void
        ]
    approved = lot.approved.sample_ids if lot.approved else ()
    best = sorted(rows, key=lambda row: (row[1].id not in approved, row[1].result.verdict.rank))
    for most in _LISTED:
        if (pdf := _page(lot, settings, sorted(best[:most], key=lambda row: row[1].id), len(rows))).pages_count == 1:
            break
    return bytes(pdf.output())
