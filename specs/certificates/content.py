"""What goes into a certificate: the material as it was released, and nothing of how it was brought there."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.messages import Audience, Message, message
from huegate.core.messages.released import is_released, note_on_certificate
from huegate.core.names import name_key
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import Settings
from huegate.specs.lots.record.parts import SubmissionView
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.lots.views.samples import SampleView, sample_views

MOST_SAMPLES = 50_000
DRAFT_TITLE = "Certificate"  # An issued one has its number in its title too.


class Details(NamedTuple):
    """What the issuer says. An amendment has a `reason`."""

    customer: str = ""
    item: str = ""
    received: str = ""
    remarks: str = ""
    reason: str = ""
    order: str = ""


class Part(NamedTuple):
    """A submission of the final round, with those of its samples that are certified."""

    submission: SubmissionView
    samples: Sequence[SampleView]

    @property
    def file_name(self) -> str:
        """It is withheld where it may say what was added, or name the lot that the file was moved from."""
        return "the file" if self.submission.round_id or self.submission.facts.origin else self.submission.file_name

    @property
    def notes(self) -> list[Message]:
        """The notes on reading its file that are meant for the customer."""
        submission, notes = self.submission, []
        moved = submission.facts.origin is not None
        for note in submission.notes:
            if note.audience < Audience.CUSTOMER:
                continue
            printed = (
                note_on_certificate(note, submission.file_name, self.file_name, moved=moved)
                if is_released(note)
                else note
            )
            if printed:
                notes.append(printed)
        return notes


@dataclass(frozen=True)
class Content:
    """A draft has no `number`. `address` is where the lab's public page answers for this certificate."""

    number: str | None
    replaces: str | None
    issued_at: datetime
    issued_by: str
    details: Details
    settings: Settings
    logo: bytes
    lot: LotView
    parts: Sequence[Part]
    manifest: dict[str, Any]
    chain: tuple[int, str]
    address: str | None


def sample_count(lot: LotView) -> int:
    """Of the final round, with those that are void."""
    return sum(sum(submission.recorded.values()) for submission in lot.submissions)


def too_many_samples() -> Message:
    return message("certificate.too_many_samples", "a certificate holds {most:,} samples at most.", most=MOST_SAMPLES)


def refuse_in_error(lot: LotView, paper: str) -> None:
    if lot.in_error:
        raise Conflict(
            f"lot {lot.name} was entered in error, so it has no {paper}. "
            f"Its readings are in lot {lot.moved[-1].to_lot} of {lot.moved[-1].to_code}."
        )


def parts_of(session: Session, lot: LotView) -> list[Part]:
    """Where one of a lot's candidates is approved, it alone is certified."""
    refuse_in_error(lot, "certificate")
    if sample_count(lot) > MOST_SAMPLES:
        raise InputError(too_many_samples())
    if not lot.submissions:
        raise Conflict(
            message(
                "certificate.not_measured",
                "lot {lot} has no reading since it was changed, so it has no certificate.",
                lot=lot.name,
            )
        )
    parts = []
    for listed in lot.submissions:
        submission = submission_view(session, listed.id)
        samples = sample_views(session, submission, limit=MOST_SAMPLES)
        if approved := lot.approved:
            samples = [sample for sample in samples if name_key(sample.name) == name_key(approved.name)]
        parts.append(Part(submission, samples))
    return parts
