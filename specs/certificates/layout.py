"""The pages of a certificate, with what ISO/IEC 17025 7.8 lists."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from fpdf import FontFace

from huegate.core.color.srgb import swatch
from huegate.core.tolerance.results import Outcome
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Lab
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.certificates.content import Content, Part
from huegate.specs.certificates.ranking import worst_first
from huegate.specs.lots.samples import SampleView, cloud_of
from huegate.specs.lots.views import RejectedFile, SubmissionView
from huegate.specs.plots.catalogue import figures
from huegate.specs.plots.marks import MARKS
from huegate.specs.plots.pdf import add_figures, column_size
from huegate.specs.reports.direction import isolated
from huegate.specs.reports.pdf import GREY, INK, Document, rgb

_LISTED, _EXPLAINED, _LEFT_OUT = 300, 30, 20
_SIGNS = {Verdict.PASS: "✓", Verdict.MARGINAL: "▲", Verdict.FAIL: "✗", Verdict.CANNOT_JUDGE: "?"}
_AT_ONCE = 6  # Criteria in one table.


def _time(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def _span(days: Sequence[str]) -> str:
    return min(days) if len(set(days)) == 1 else f"{min(days)} to {max(days)}"


def _verdict(verdict: Verdict, conditional: bool) -> str:
    return f"{_SIGNS[verdict]} {verdict.word}{' (conditional)' * conditional}"


def _letterhead(pdf: Document, content: Content) -> None:
    top = pdf.y
    if content.logo:
        pdf.image(io.BytesIO(content.logo), pdf.w - pdf.r_margin - 50, top, 50, 16, keep_aspect_ratio=True)
    pdf.paragraph(isolated(content.settings.lab_name) or "The lab's name is not set", 13, bold=True, width=pdf.epw - 55)
    pdf.paragraph(isolated(content.settings.lab_address), 8.5, color=GREY, width=pdf.epw - 55)
    pdf.set_y(max(pdf.y, top + 16) + 2)
    pdf.line(pdf.l_margin, pdf.y, pdf.w - pdf.r_margin, pdf.y)
    pdf.ln(4)
    pdf.paragraph("Certificate of color measurement", 18, bold=True)
    pdf.paragraph(
        f"No. {content.number}" if content.number else "Draft: not issued, and not for release", 10, color=GREY
    )
    if content.replaces:
        pdf.paragraph(
            f"This amendment replaces certificate {content.replaces}. Reason: {isolated(content.details.reason)}",
            bold=True,
        )
    pdf.ln(3)


def _statement(pdf: Document, content: Content) -> None:
    lot, top = content.lot, pdf.y + 3
    pdf.set_fill_color(*rgb(MARKS[lot.verdict][0]))
    pdf.rect(pdf.l_margin, top, 2, 19 + 4 * bool(lot.left_out), "F")
    pdf.set_xy(pdf.l_margin + 4, top + 0.5)
    pdf.paragraph(_verdict(lot.verdict, lot.conditional), 15, bold=True, color=rgb(MARKS[lot.verdict][0]))
    pdf.paragraph(f"Samples: {lot.sample_tally}.")
    if lot.left_out:
        pdf.paragraph(f"Not judged: {' and '.join(lot.left_out)}. The verdict does not cover them.", bold=True)
    made = lot.disposition
    pdf.paragraph(
        f"Disposition: {made.decision.word.lower()}. {isolated(made.reason)}" if made else "No disposition yet.",
        bold=True,
    )
    pdf.set_xy(pdf.l_margin, max(pdf.y, top + 19))
    pdf.set_fill_color(255)


def _patch(lab: Lab | None) -> tuple[str, FontFace]:
    return ("", FontFace(fill_color=rgb(swatch(lab).hex) if lab else None))


def _value(outcome: Outcome) -> tuple[str, FontFace]:
    marked = outcome.criterion.critical and outcome.verdict not in (None, Verdict.PASS)
    text = outcome.shown
    if marked and outcome.verdict:
        return f"{_SIGNS[outcome.verdict]} {text}", FontFace(emphasis="BOLD", color=rgb(MARKS[outcome.verdict][0]))
    return text, FontFace(color=INK)


def _results(pdf: Document, submission: SubmissionView, samples: Sequence[SampleView]) -> None:
    spec = submission.version.specification
    ranked = worst_first(spec.criteria, samples)
    listed = sorted(ranked[:_LISTED], key=lambda s: s.id)
    units = [f" ({c.measure.metric.unit})" if c.measure.metric.unit else "" for c in spec.criteria]
    for start in range(0, len(spec.criteria), _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        labels = [
            spec.label(criterion) + unit for criterion, unit in zip(spec.criteria[part], units[part], strict=True)
        ]
        rows: Iterable[list[str | tuple[str, FontFace]]] = (
            [
                isolated(sample.name),
                _patch(submission.version.lab if sample.result.lab else None),
                _patch(sample.result.lab),
                *map(_value, sample.result.outcomes[part]),
                (
                    _verdict(sample.result.verdict, sample.result.conditional) + " – void" * bool(sample.void),
                    FontFace(color=rgb(MARKS[sample.result.verdict][0])),
                ),
            ]
            for sample in listed
        )
        pdf.grid(
            ["Sample", "Std.", "This", *labels, "Verdict"],
            rows,
            [3, 0.9, 0.9, *[2] * len(labels), 2.6],
            range(3, 3 + len(labels)),
        )
        pdf.ln(2)
    if len(samples) > len(listed):
        pdf.paragraph(
            f"The {_LISTED} worst of {len(samples):,} samples are listed. All are in the embedded evidence.",
            8,
            color=GREY,
        )
    for remark in _remarks(submission, ranked):
        pdf.paragraph(remark, 7.5, color=GREY)


def _remarks(submission: SubmissionView, ranked: Sequence[SampleView]) -> Iterator[str]:
    notable = [s for s in ranked if s.result.verdict is not Verdict.PASS or s.result.conditional][:_EXPLAINED]
    yield from (f"{isolated(sample.name)}: {sample.words}" for sample in sorted(notable, key=lambda s: s.id))
    for sample in sorted(ranked, key=lambda s: s.id):
        if void := sample.void:
            by = f"{isolated(void.created_by)} on {_time(void.created_at)}"
            yield f"{isolated(sample.name)} was voided by {by}: {isolated(void.reason)}"
    yield from Part(submission, ranked).notes
    for problem in submission.skipped[:_LEFT_OUT]:
        yield f"Skipped and not judged: {problem.at(isolated(submission.file_name))}"
    if len(submission.skipped) > _LEFT_OUT:
        yield f"In all, {len(submission.skipped):,} rows were skipped."


def _rejected(pdf: Document, files: Sequence[RejectedFile]) -> None:
    pdf.heading("Files that were rejected, and not judged")
    rows = ([isolated(file.file_name), _time(file.rejected_at), file.reason] for file in files[-_LEFT_OUT:])
    pdf.grid(["File", "Rejected", "Reason"], rows, [3, 2.6, 7])
    if len(files) > _LEFT_OUT:
        pdf.paragraph(f"These are the last {_LEFT_OUT} of {len(files):,}.", 7.5, color=GREY)


def _method(pdf: Document, submission: SubmissionView, samples: Sequence[SampleView]) -> None:
    version, spec = submission.version, submission.version.specification
    readings = [sample.reading for sample in samples]
    uncertainties = {
        f"{metric} ±{u:g}".replace("de ±", "ΔE ±")
        for r in readings
        if r.calibration
        for metric, u in r.calibration.uncertainty.items()
    }
    weighted = "Tristimulus values by the weights of ASTM E308. " * any(reading.kind.spectral for reading in readings)
    pdf.facts(
        [
            ("Specification", f"{isolated(spec.code)} version {version.number}, {isolated(spec.name)}"),
            ("Reference", version.lab and "L* {:.2f}, a* {:.2f}, b* {:.2f}".format(*version.lab)),
            ("Method", f"{weighted}{spec.conditions}. {'; '.join(dict.fromkeys(r.summary for r in readings))}."),
            (
                "Instrument",
                "; ".join(dict.fromkeys(", ".join(r.setup.stated().values()) or "Not stated" for r in readings)),
            ),
            ("Uncertainty U", ", ".join(sorted(uncertainties))),
            (
                "Decision rule",
                spec.decision_rule.words
                + " Its width is U, unless a criterion states it." * (spec.decision_rule is not DecisionRule.SIMPLE),
            ),
            (
                "Recorded",
                f"{_time(submission.created_at)} by {isolated(submission.created_by)}, "
                f"with Huegate {submission.software}",
            ),
        ]
    )
    pdf.ln(2)
    pdf.grid(
        ["Criterion", "Computed with", "Limit"], ([c.measure.label, c.measure.method, c.terms] for c in spec.criteria)
    )
    pdf.ln(3)


def lay_out(content: Content) -> Document:
    lot, details, zone = content.lot, content.details, content.settings.zone
    pdf = Document(
        f"Certificate {content.number}" if content.number else "Certificate", "" if content.number else "DRAFT"
    )
    _letterhead(pdf, content)
    tested = [
        (sample.measured_at or f"{submission.created_at.astimezone(zone):%F}")[:10]
        for submission, samples in content.parts
        for sample in samples
    ]
    pdf.facts(
        [
            ("Customer", isolated(details.customer) or "Not stated"),
            ("Order", isolated(details.order)),
            ("Item", isolated(details.item)),
            ("Lot", isolated(lot.name)),
            ("Supplier", isolated(lot.supplier or "")),
            (
                "Received",
                details.received
                or f"Not stated; first recorded on {lot.submissions[0].created_at.astimezone(zone):%F}",
            ),
            ("Tested", _span(tested)),
            ("Issued" if content.number else "Drafted", _time(content.issued_at)),
            ("Remarks", isolated(details.remarks)),
        ]
    )
    _statement(pdf, content)
    for submission, samples in (part for part in content.parts if part.samples):
        pdf.heading(f"Results from {isolated(submission.file_name)}", 60)
        _method(pdf, submission, samples)
        _results(pdf, submission, samples)
    if lot.rejected:
        _rejected(pdf, lot.rejected)
    last = content.parts[-1][0].version
    counted = [
        s
        for submission, samples in content.parts
        if submission.version.number == last.number
        for s in samples
        if not s.void
    ]
    pdf.ln(3)
    add_figures(pdf, figures(last.specification, cloud_of(counted), size=column_size(pdf)))
    pdf.heading("Signatures", 45)
    if lot.signatures:
        pdf.grid(
            ["Name", "Meaning", "Signed", "Digest signed"],
            ([isolated(s.full_name), s.meaning, _time(s.created_at), s.digest[:16]] for s in lot.signatures),
        )
    else:
        pdf.paragraph("The lot is not signed.")
    pdf.ln(3)
    small = (
        "The results relate only to the items tested, as received. Swatches are a guide only. Reproduce this "
        "certificate in full or not at all. "
    )
    if content.number:
        small += (
            "Its spectra and results are embedded in this file, which is sealed with the lab's key "
            f"{content.fingerprint}. Check it with: huegate verify FILE.pdf"
        )
    for sentence in (small, *pdf.warnings):
        pdf.paragraph(sentence, 7.5, color=GREY)
    pdf.ln(2)
    pdf.paragraph("End of certificate", 8, bold=True, align="C")
    return pdf
