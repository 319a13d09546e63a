"""Which round of a lot new readings belong to, and beginning a round."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.formats.parsing.text import decode
from huegate.core.messages import Audience, Message, joined, message
from huegate.core.messages.controls import flag
from huegate.core.names import name_key
from huegate.core.readings.collection import Label
from huegate.core.readings.others import others_from
from huegate.specs.errors import Conflict
from huegate.specs.lots.facts import Change, change_stated_by
from huegate.specs.lots.identity import NamedLot
from huegate.specs.lots.intake.routing import Judged
from huegate.specs.lots.record.from_rows import round_start
from huegate.specs.lots.record.joined import MOST_CANDIDATES
from huegate.specs.lots.record.rounds import FIRST_ROUND, RoundStart
from huegate.specs.lots.tables.models import COUNTED, ROUND_STANDS, OriginalFile, Round, Sample, Submission
from huegate.specs.storage.base import to_json
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.prepared import Lookup, Prepared
from huegate.specs.storage.stored_messages import message_column

_LAST = Prepared(
    select(Submission.candidates)
    .where(Submission.lot_id == bindparam("lot_id"), COUNTED)
    .order_by(Submission.id.desc())
    .limit(1)
)
_STANDING_ROUNDS = Lookup(Round, Round.lot_id == bindparam("lot_id"), ROUND_STANDS)
_FIRST_RELEASE = "0.1.0"


class LotSoFar(NamedTuple):
    """What recording needs to know of a lot. `later_rounds` are its rounds after the first, in their order."""

    has_readings: bool
    candidates: bool
    later_rounds: Sequence[RoundStart]

    @property
    def round_id(self) -> int | None:
        """That of the present round."""
        return self.later_rounds[-1].id if self.later_rounds else None

    @property
    def place(self) -> int:
        return self.later_rounds[-1].place if self.later_rounds else FIRST_ROUND

    @property
    def change(self) -> Change | None:
        return self.later_rounds[-1].change if self.later_rounds else None


def lot_so_far(session: Session, lot_id: int) -> LotSoFar:
    last = _LAST(session, lot_id=lot_id)
    starts = map(round_start, _STANDING_ROUNDS(session, lot_id=lot_id))
    return LotSoFar(
        has_readings=bool(last),
        candidates=bool(last and last[0].candidates),
        later_rounds=sorted(starts, key=lambda start: (start.place, start.id)),
    )


def check_purpose(lot: NamedLot, judged: Judged, so_far: LotSoFar) -> None:
    """Samples that must all pass never become alternatives, and alternatives never become such samples."""
    if judged.facts.candidates and len(judged.judgement.readings) > MOST_CANDIDATES:
        raise Conflict(
            message(
                "lot.too_many_candidates", "a file of candidates holds {most} readings at most.", most=MOST_CANDIDATES
            ).shown_to(Audience.SUPPLIER)
        )
    if not so_far.has_readings or judged.facts.candidates == so_far.candidates:
        return
    if judged.facts.candidates:
        raise Conflict(
            message(
                "lot.takes_no_candidates",
                "{lot} has samples that all count, so it cannot take candidates. Use a new lot.",
                lot=lot.title,
            ).shown_to(Audience.SUPPLIER)
        )
    raise Conflict(
        message(
            "lot.takes_only_candidates",
            "{lot} holds candidates, of which one is approved. If these are more candidates, say so with {flag}. "
            "Material that must all pass needs a lot of its own.",
            lot=lot.title,
            flag=flag("candidates"),
        ).shown_to(Audience.SUPPLIER)
    )


def _file_may_state(change: Change, file_name: str, content: bytes) -> bool:
    """Return whether a file has every word of the change, in its name or its text. A workbook may have any."""
    with suppress(InputError):
        if not content.startswith((b"PK", b"\xd0\xcf")):
            text = name_key(f"{file_name} {decode(content, file_name, None)[0]}")
            words = re.findall(r"\w+", " ".join([change.adjusted, *(addition.name for addition in change.added)]))
            return all(name_key(word) in text for word in words)
    return True


def _first_round_states(session: Session, lot_id: int, change: Change) -> bool:
    """Return whether a file of the lot's first round stated this change."""
    of_lot = Submission.lot_id == lot_id, COUNTED
    first_rows = select(Sample.others).join(Submission, Submission.first_sample_id == Sample.id)
    for others in session.scalars(first_rows.where(*of_lot, Sample.others.is_not(None)).distinct()):
        if change.same_as(change_stated_by([Label("", others=others_from(json.loads(others or "[]")))])):
            return True
    # The first release kept no further columns, so only its original files can tell.
    files = select(Submission.file_name, OriginalFile.content).join(OriginalFile, OriginalFile.id == Submission.file_id)
    old_files = session.execute(files.where(*of_lot, Submission.software == _FIRST_RELEASE)).all()
    return any(_file_may_state(change, name, content) for name, content in old_files)


def is_present_change(session: Session, lot_id: int, so_far: LotSoFar, change: Change) -> bool:
    if so_far.later_rounds:
        return change.same_as(so_far.change)
    return _first_round_states(session, lot_id, change)


def add_round(
    journal: Journal,
    lot: NamedLot,
    change: Change,
    *,
    by_file: bool | None,
    cautions: Sequence[Message] = (),
    copy_of: RoundStart | None = None,
) -> Round:
    """Store a round with its audit entry. A copy that a move makes keeps the place and the time of the original."""
    caution = joined(cautions) if cautions else None
    row = journal.add(
        Round(
            lot_id=lot.id,
            adjusted=change.adjusted,
            added=to_json(change.added_document),
            caution=str(caution) if caution else None,
            message=message_column(caution) if caution else None,
            first_id=copy_of.place if copy_of else journal.next_id(Round),
            first_at=copy_of.first_at if copy_of else journal.now,
            by_file=by_file,
        )
    )
    details = {"reason": str(change)} | ({"caution": str(caution)} if caution else {})
    summary = message("audit.lot_adjusted", "Lot {lot} was adjusted", lot=lot.name)
    journal.log("lot.round", summary, details, standard_id=lot.standard_id, lot_id=lot.id)
    return row
