"""The page of a certificate, with what ISO/IEC 17025 7.8 lists."""

import io

from PIL import Image

from huegate.specs.certificates.content import DRAFT_TITLE, Content
from huegate.specs.certificates.page import wording
from huegate.specs.certificates.page.ranking import worst_first
from huegate.specs.certificates.page.results import Row, draw_results
from huegate.specs.certificates.page.wording import Facts
from huegate.specs.lab.zone import time_text
from huegate.specs.lots.views.samples import cloud_of
from huegate.specs.pdf.codes import qr_code
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.document import GREY, INK, Document, rgb
from huegate.specs.plots.catalogue import figures, plots_for
from huegate.specs.plots.drawing.figure import Figure
from huegate.specs.plots.drawing.marks import MARKS
from huegate.specs.plots.drawing.pdf import place, size_for

_LISTED = 300
_PLOT_WIDTH, _PLOT_HEIGHT, _QR_SIDE, _GAP = 70, 50, 25, 5
_SMALL = 6.5


def _facts(pdf: Document, facts: Facts, left: float, width: float, label_width: float, size: float) -> None:
    """Those that are empty are left out."""
    for label, text in facts:
        if text:
            if pdf.will_page_break(size / 2):
                pdf.add_page()
            pdf.set_x(left)
            pdf.style(size, color=GREY)
            pdf.cell(label_width, size / 2, label)
            pdf.paragraph(text, size, bold=label == "Lot", width=width - label_width)
    pdf.set_x(pdf.l_margin)


def _letterhead(pdf: Document, content: Content) -> None:
    top, settings, width = pdf.y, content.settings, pdf.epw - 50 * bool(content.logo)
    if content.logo:
        logo = Image.open(io.BytesIO(content.logo))
        across = min(45, 11 * logo.width / logo.height)
        pdf.image(logo, pdf.w - pdf.r_margin - across, top, across)
    pdf.paragraph(isolated(settings.lab_name) or "The lab's name is not set", 11, bold=True, width=width)
    if settings.lab_address:
        pdf.paragraph(isolated(settings.lab_address), 7.5, color=GREY, width=width)
    pdf.set_y(max(pdf.y, top + 11 * bool(content.logo)) + 1.5)
    pdf.rule(INK)
    pdf.set_y(top := pdf.y + 2.5)
    pdf.paragraph("Certificate of color measurement", 15, bold=True)
    pdf.set_y(top + 1.9)
    pdf.paragraph(f"No. {content.number}" if content.number else "Draft: not for release", 10, align="R")
    pdf.set_y(top + 9)
    if content.replaces:
        reason = isolated(content.details.reason)
        pdf.paragraph(f"This amendment replaces certificate {content.replaces}. Reason: {reason}", 8, bold=True)
        pdf.ln(1)


def _item(pdf: Document, content: Content) -> None:
    top, ends, width = pdf.y, [], (pdf.epw - _GAP) / 2
    for column, facts in enumerate(wording.item_facts(content)):
        pdf.set_y(top)
        _facts(pdf, facts, pdf.l_margin + column * (width + _GAP), width, 17, 8)
        ends.append(pdf.y)
    pdf.set_y(max(ends))
    _facts(pdf, [("Remarks", isolated(content.details.remarks))], pdf.l_margin, pdf.epw, 17, 8)


def _statement(pdf: Document, content: Content) -> None:
    lot, made = content.lot, content.lot.decided
    if pdf.will_page_break(60):
        pdf.add_page()
    top, color = pdf.y + 2.5, rgb(MARKS[lot.verdict].color)
    verdict = wording.verdict_text(lot.verdict, lot.conditional)
    pdf.set_xy(pdf.l_margin + 4, top + 1.4)
    pdf.paragraph(verdict, 15, bold=True, color=color)
    pdf.set_xy(left := pdf.l_margin + 10 + pdf.width_of(verdict), top + 1.2)
    width = pdf.w - pdf.r_margin - 2 - left
    pdf.paragraph(wording.coverage_text(content), 8, width=width)
    if lot.left_out:
        left_out = f"Not judged: {' and '.join(lot.left_out)}. The verdict does not cover them."
        pdf.paragraph(left_out, 8, bold=True, width=width)
    decided = f"Disposition: {made.decision.word.lower()}. {isolated(made.reason)}" if made else "No disposition yet."
    pdf.paragraph(decided, 8, bold=True, width=width)
    if lot.awaits_reason or lot.withdrawal:
        pdf.paragraph("This lot is withdrawn." if lot.withdrawal else "This lot is held.", 8, bold=True, width=width)
    height = (pdf.y if pdf.y > top else top + 9) + 1.2 - top
    pdf.rect(pdf.l_margin, top, pdf.epw, height)
    with pdf.local_context(fill_color=color):
        pdf.rect(pdf.l_margin, top, 1.6, height, "F")
    pdf.set_y(pdf.y + 3)


def _results(pdf: Document, content: Content) -> None:
    ranked = worst_first(content.parts)
    listed = {sample.id for sample in ranked[:_LISTED]}
    rows = [
        Row(submission.version.specification, submission.version.number, sample)
        for submission, samples in content.parts
        for sample in samples
        if sample.id in listed
    ]
    assumed = draw_results(pdf, rows)
    pdf.ln(1.2)
    if len(ranked) > _LISTED:
        pdf.paragraph(
            f"The {_LISTED} worst of {len(ranked):,} samples are listed. All are in the embedded evidence.", 7
        )
    for sentence in wording.origin_notes(content.parts):
        pdf.paragraph(sentence, 7, bold=True)
    for sentence in (*wording.explanations(ranked), *wording.declarations(content)):
        pdf.paragraph(sentence, 7)
    if notes := dict.fromkeys([*(note for part in content.parts for note in part.notes), *assumed]):
        pdf.paragraph(" ".join(notes), _SMALL, color=GREY)


def _figure(content: Content) -> Figure | None:
    """The first plot that the standard calls for; red and yellow where they were read."""
    parts = [part for part in content.parts if part.samples]
    last = parts[-1].submission.version
    counted = [s for each, samples in parts if each.version.number == last.number for s in samples if not s.void]
    spec, colored = last.specification, any(sample.result.lab for sample in counted)
    read = any(o.text and not o.criterion.measure.is_test for sample in counted for o in sample.result.outcomes)
    kinds = [kind for kind in plots_for(spec, spectral=False) if colored or kind in ("lovibond", "locus")]
    for kind in sorted(kinds, key=lambda kind: not (read and kind == "lovibond")) if counted else ():
        if found := figures(spec, cloud_of(counted), [kind], size_for(_PLOT_WIDTH, _PLOT_HEIGHT)):
            return found[0]
    return None


def _method(pdf: Document, content: Content) -> None:
    figure = _figure(content)
    if pdf.will_page_break(_PLOT_HEIGHT + 16 if figure else 24):
        pdf.add_page()
    top = bottom = pdf.y + 2.5
    page, left = pdf.page, pdf.w - pdf.r_margin - _PLOT_WIDTH
    if figure:
        scene = figure.views[0].scene
        place(pdf, scene, left, top, _PLOT_WIDTH)
        pdf.set_xy(left, top + _PLOT_HEIGHT)
        if scene.notes:
            pdf.paragraph(" ".join(scene.notes), 6, color=GREY, width=_PLOT_WIDTH)
        bottom = pdf.y
    pdf.set_y(top)
    _facts(pdf, wording.method_facts(content), pdf.l_margin, pdf.epw - (_PLOT_WIDTH + _GAP) * bool(figure), 21, 7)
    pdf.set_y(max(pdf.y, bottom) if pdf.page == page else pdf.y)


def _small_print(content: Content) -> str:
    text = (
        "The results relate only to the items tested, as received. Swatches are a guide only; of a pair, the left is "
        "the standard. Reproduce this certificate in full or not at all."
    )
    if content.number:
        text += (
            " This PDF is signed, and has its readings attached. To judge them again: huegate verify FILE.pdf. "
            f"The lab's key is {content.settings.key_fingerprint}."
        )
    return text


def _authority(pdf: Document, content: Content) -> None:
    signatures, address = content.lot.signatures, content.address
    if pdf.will_page_break(_QR_SIDE + 2 + 4 * max(len(signatures) - 1, 0)):
        pdf.add_page()
    pdf.ln(1.5)
    pdf.rule()
    top, width = pdf.y, pdf.epw - (_QR_SIDE + 2) * bool(address)
    if address:
        qr_code(pdf, address, pdf.w - pdf.r_margin - _QR_SIDE + 2, top + 0.3, _QR_SIDE)
        pdf.link(pdf.w - pdf.r_margin - _QR_SIDE + 2, top + 0.3, _QR_SIDE, _QR_SIDE, address)
    pdf.ln(1.5)
    for each in signatures:
        signed = f"{each.meaning} by {isolated(each.full_name)}, {time_text(each.created_at)}"
        pdf.paragraph(signed, 8.5, bold=True, width=width)
    digest = (
        f"Signed electronically, over the records with the digest {signatures[0].digest[:16]}." if signatures else ""
    )
    pdf.paragraph(digest or "The lot is not signed.", _SMALL if digest else 8.5, width=width)
    if address:
        pdf.paragraph(f"Is this certificate genuine? Scan the code, or open {address}", _SMALL, width=width)
    for sentence in (_small_print(content), *pdf.warnings):
        pdf.paragraph(sentence, _SMALL, color=GREY, width=width)
    pdf.paragraph("End of certificate", 7, bold=True, width=width)


def lay_out(content: Content) -> Document:
    title = f"Certificate {content.number}" if content.number else DRAFT_TITLE
    pdf = Document(title, "" if content.number else "DRAFT", content.settings.paper)
    pdf.set_margins(15, 13, 15)
    pdf.set_auto_page_break(True, 15)
    pdf.set_y(13)
    pdf.c_margin = 0
    for part in (_letterhead, _item, _statement, _results, _method, _authority):
        part(pdf, content)
    return pdf
