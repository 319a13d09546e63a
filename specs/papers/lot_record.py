"""Everything about one lot, as one PDF for an auditor. The original files are attached to it."""

import re
from collections.abc import Sequence
from datetime import tzinfo
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.tolerance.reporting.documents import count_text
from huegate.core.tolerance.reporting.table import DELTAS
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.audit.trail import Filter, trail
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import settings_in
from huegate.specs.lab.zone import time_text
from huegate.specs.lots.record.parts import IncidentView, SubmissionSummary, SubmissionView
from huegate.specs.lots.tables.models import Incident, OriginalFile, Submission
from huegate.specs.lots.tables.outcomes import CertificateRow
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.lots.views.samples import sample_views
from huegate.specs.papers.parts import lot_facts, sample_grid
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.document import GREY, Document
from huegate.specs.standards.queries import version_by_id
from huegate.specs.storage.database import Database

_MOST_SAMPLES, _MOST_FILES, _MOST_ENTRIES = 100, 60, 500  # Samples of each file; files of each round.
_MOST_ATTACHED = 50 * 2**20  # Bytes.


class _Writer:
    def __init__(self, pdf: Document, session: Session, zone: tzinfo | None) -> None:
        self.pdf, self.session, self.zone = pdf, session, zone
        self.attached = 0

    def _by(self, record: Any) -> str:
        return f"{time_text(record.created_at, self.zone)} by {isolated(record.created_by)}"

    def _small(self, text: str) -> None:
        self.pdf.paragraph(text, 7.5, color=GREY)

    def _attach(self, name: str, content: bytes) -> str:
        if self.attached + len(content) > _MOST_ATTACHED:
            return "It is too large to attach."
        self.attached += len(content)
        self.pdf.embed_file(bytes=content, basename=name, compress=True)
        return f"Attached as {name}."

    def _file(self, submission: SubmissionView) -> str:
        file = self.session.get_one(OriginalFile, self.session.get_one(Submission, submission.id).file_id)
        name = re.sub(r"[^A-Za-z0-9._-]+", "_", f"{submission.id}-{submission.file_name}")
        return f"{submission.format}; SHA-256 {file.sha256}. {self._attach(name, file.content)}"

    def _kept_file(self, incident: IncidentView) -> str:
        file_id = self.session.get_one(Incident, incident.id).file_id
        if file_id is None:
            return ""
        name = re.sub(r"[^A-Za-z0-9._-]+", "_", f"refused-{incident.id}-{incident.file_name}")
        return self._attach(name, self.session.get_one(OriginalFile, file_id).content)

    def submission(self, summary: SubmissionSummary) -> None:
        submission = submission_view(self.session, summary.id)
        spec, samples = submission.version.specification, sample_views(self.session, submission, limit=_MOST_SAMPLES)
        readings, origin = [sample.reading for sample in samples], submission.facts.origin
        self.pdf.facts(
            [
                (f"Submission {submission.id}", f"{isolated(submission.file_name)}: {count_text(submission.recorded)}"),
                ("Recorded", f"{self._by(submission)}, with Huegate {submission.software}"),
                ("Judged by", f"Version {submission.version_number}"),
                ("First recorded", origin and f"{time_text(origin.at, self.zone)} by {isolated(origin.by)}"),
                ("Original", self._file(submission)),
                (
                    "Readings",
                    "; ".join(dict.fromkeys(", ".join([r.summary, *r.setup.stated().values()]) for r in readings)),
                ),
                (
                    "Instrument",
                    " ".join(dict.fromkeys(line for r in readings if r.calibration for line in r.calibration.lines)),
                ),
                ("Reading options", "; ".join(f"{key} {value}" for key, value in submission.options.items())),
            ]
        )
        sample_grid(self.pdf, [(spec, sample) for sample in samples], ("L", "a", "b", *DELTAS[:3]), kept=True)
        if len(samples) < len(submission.samples):
            self._small(f"These are the first {len(samples)} of {len(submission.samples):,}. The lot's export has all.")
        for sample in samples:
            if sample.result.verdict is not Verdict.PASS or sample.result.flags:
                self._small(f"{isolated(sample.name)}: {sample.words}")
        names = {sample.id: sample.name for sample in samples}
        for void in submission.voids:
            name = isolated(names.get(void.sample_id, f"Sample {void.sample_id}"))
            self._small(f"{name} ({void.verdict.word.lower()}) was voided {self._by(void)}: {isolated(void.reason)}")
        for note in (
            *submission.notes,
            *(f"Skipped: {each.at(submission.file_name)}" for each in submission.skipped[:50]),
        ):
            self._small(note)
        self.pdf.ln(3)

    def rounds(self, lot: LotView) -> None:
        for each in lot.rounds:
            self.pdf.heading(
                f"Round {each.number}{', which decides' * (each is lot.final)}: {each.verdict.word.lower()}", 50
            )
            self.pdf.facts(
                [
                    ("Change", isolated(str(each.change or "As made"))),
                    ("Samples", each.tally),
                    ("Caution", each.caution),
                ]
            )
            self.pdf.ln(2)
            for summary in each.submissions[:_MOST_FILES]:
                self.submission(summary)
            if len(each.submissions) > _MOST_FILES:
                self._small(f"These are the first {_MOST_FILES} of the round's {len(each.submissions):,} submissions.")
        for moved in lot.moved[:_MOST_FILES]:
            self.pdf.heading(
                f"Entered in error, and moved to lot {isolated(moved.to_lot)} of {isolated(moved.to_code)}", 50
            )
            self.pdf.facts([("Moved", f"{self._by(moved)}: {isolated(moved.reason)}")])
            self.submission(moved.submission)

    def table(
        self, title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float]
    ) -> None:
        self.pdf.heading(title)
        if rows:
            self.pdf.grid(headings, ([isolated(cell) for cell in row] for row in rows), widths)
        else:
            self._small("None.")

    def standards(self, lot: LotView) -> None:
        for version in (
            version_by_id(self.session, n) for n in dict.fromkeys(s.version_id for s in lot.every_submission)
        ):
            spec = version.specification
            rows = [[f"{c.measure.label} {c.measure.unit}", c.measure.method, c.terms] for c in spec.criteria]
            self.table(
                f"{isolated(spec.code)} version {version.number}", ["Criterion", "Method", "Limit"], rows, [3, 4, 4]
            )
            reference = "Reference L* {:.2f}, a* {:.2f}, b* {:.2f}. ".format(*version.lab) if version.lab else ""
            self._small(f"Stored {self._by(version)}. {reference}{spec.decision_rule.words}")

    def outcomes(self, lot: LotView) -> None:
        rejected = [[each.file_name, time_text(each.rejected_at, self.zone), each.reason] for each in lot.rejected]
        self.table("Files that were rejected", ["File", "When", "Reason"], rejected, [3, 3, 6])
        made = [
            [
                f"{each.decision.word} {each.sample or ''}",
                each.reason,
                self._by(each),
                "Yes" if each is lot.decided and not lot.withdrawal else "No",
            ]
            for each in lot.dispositions
        ]
        self.table("Dispositions", ["Decision", "Reason", "Made", "In force"], made, [3, 5, 4, 1.5])
        exceptions = [[exception.message, "Yes" if exception.holds else "No"] for exception in lot.exceptions]
        self.table("Exceptions", ["Exception", "Holds the lot"], exceptions, [10, 2])
        kept = [[incident.message, self._by(incident), self._kept_file(incident)] for incident in lot.incidents]
        self.table("Readings that were refused, and other incidents", ["What", "When", "File"], kept, [6, 3, 3])
        signed = [[each.full_name, each.meaning, self._by(each), each.digest] for each in lot.signatures]
        self.table("Signatures", ["Name", "Meaning", "Signed", "Digest signed"], signed, [2.5, 2.5, 3, 5])
        seen = [[signature.full_name, said] for signature in lot.signatures for said in signature.exceptions]
        self.table("Exceptions that each signer was shown", ["Name", "Exception"], seen, [2.5, 10])
        issued = self.session.scalars(
            select(CertificateRow).where(CertificateRow.lot_id == lot.id).order_by(CertificateRow.id)
        )
        rows = [[each.number, self._by(each), self._attach(f"{each.number}.pdf", each.pdf)] for each in issued]
        self.table("Certificates, each replacing the one before", ["Number", "Issued", "File"], rows, [2, 4, 4])


def _integrity(db: Database, lot_id: int) -> str:
    try:
        return f"Its records agree with the audit chain. Their digest is {checked_digest(db, lot_id)}."
    except Conflict as fault:
        return f"ALTERED: {fault}"


def lot_record(db: Database, lot_id: int) -> bytes:
    integrity = _integrity(db, lot_id)
    with db.one_view(), db.read() as session:
        lot, settings = lot_view(session, lot_id), settings_in(session)
        pdf = Document(f"Record of lot #{lot.id}", paper=settings.paper)
        pdf.paragraph(f"Record of lot {isolated(lot.name)}", 18, bold=True)
        pdf.ln(2)
        pdf.facts(
            [
                ("Lab", isolated(settings.lab_name)),
                *lot_facts(lot),
                ("Size", lot.facts.size and str(lot.facts.size)),
                ("Verdict", f"{lot.verdict.word}: {lot.tally}. {' '.join(lot.cautions)}"),
                ("Disposition", lot.disposition.decision.word if lot.disposition else "None"),
                ("Integrity", integrity),
                ("Made", time_text(db.clock(), settings.zone)),
            ]
        )
        writer = _Writer(pdf, session, settings.zone)
        writer.standards(lot)
        writer.rounds(lot)
        writer.outcomes(lot)
        entries = trail(db, Filter(lot_id=lot.id), size=_MOST_ENTRIES)
        rows = [
            [
                str(e.number),
                time_text(e.at, settings.zone),
                f"{e.actor} ({e.via})",
                f"{e.summary}. {e.details.get('reason', '')}",
            ]
            for e in reversed(entries.items)
        ]
        title = "Audit trail" + f", the last {_MOST_ENTRIES} entries" * bool(entries.after)
        writer.table(title, ["Entry", "When", "Who", "What"], rows, [1.2, 3.2, 2.5, 8])
    pdf.ln(4)
    for sentence in ("* marks a value that is no plain pass. This is no certificate.", *pdf.warnings, "End of record"):
        pdf.paragraph(sentence, 8, align="C")
    return bytes(pdf.output())
