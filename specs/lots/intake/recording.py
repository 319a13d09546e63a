"""Recording judged readings: whether their lot has them already, and which of its rounds they belong to."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from sqlalchemy import bindparam
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.formats.options import Progress, ReadOptions, no_progress
from huegate.core.formats.read import CAPTURED, TYPED_VALUES
from huegate.core.messages import Audience, Message, joined, message
from huegate.core.readings.batch import Kind
from huegate.specs.errors import Conflict
from huegate.specs.lots.facts import Change
from huegate.specs.lots.identity import NamedLot, namesakes, open_to
from huegate.specs.lots.intake import refusals
from huegate.specs.lots.intake.incidents import NewIncident, record_incident
from huegate.specs.lots.intake.placing import is_closed, receipt_of, store_readings, target_of
from huegate.specs.lots.intake.receipts import Receipt
from huegate.specs.lots.intake.rejected_files import place_skipped
from huegate.specs.lots.intake.round_order import doubt_about_new_round, earlier_twin, last_time_read, read_before
from huegate.specs.lots.intake.rounds import LotSoFar, add_round, check_purpose, is_present_change, lot_so_far
from huegate.specs.lots.intake.routing import Judged
from huegate.specs.lots.intake.writing import StoredFile, same_readings, store_file, stored_file_id
from huegate.specs.lots.tables.models import COUNTED, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot_status import lot_status
from huegate.specs.standards.queries import judging_id
from huegate.specs.storage.base import to_json
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.prepared import Lookup, any_row

_WITH_FILE = Lookup(
    Submission, Submission.lot_id == bindparam("lot_id"), Submission.file_id == bindparam("file_id"), COUNTED
)
_VOIDS = Lookup(Void, Void.submission_id == bindparam("submission_id"))
_ANY_LOGGED_READING = any_row("logged_readings")


class _LotIsClosed(Exception):
    """New readings were sent to a lot that is signed."""


def _joins_present_round() -> Message:
    at_command = message(
        "round.same_change",
        "These readings state the change that the lot's present round has, and count with it. If that change was "
        "made again, begin a round with submit --adjusted, or on the lot's page.",
    )
    return at_command.on_page(
        message(
            "round.same_change_on_page",
            "These readings state the change that the lot's present round has, and count with it. If that change was "
            "made again, begin a round with “Record an adjustment”.",
        )
    )


def check_judged(session: Session, parts: Sequence[Judged]) -> None:
    """Refuse readings that may not be recorded, or whose standard was revised after they were judged."""
    for judged in parts:
        if objections := judged.judgement.readings.objections:
            raise InputError(joined(objections, "\n"))
    for version in {judged.version.version_id: judged.version for judged in parts}.values():
        if judging_id(session, version.standard_id, version.code) != version.version_id:
            raise Conflict(
                message(
                    "lot.standard_just_revised",
                    "{code} was revised while the file was being read. Submit it again.",
                    code=version.code,
                ).shown_to(Audience.SUPPLIER)
            )


def _may_recur(judged: Judged) -> bool:
    """Typed values can truly come out the same in another round, and so can grades after a change. A file cannot."""
    readings = judged.judgement.readings
    only_grades = all(batch.kind is Kind.NONE for _, batch in readings.batches)
    return readings.format == TYPED_VALUES or (only_grades and judged.facts.change is not None)


def _has_something_to_hide(session: Session, lot_id: int, so_far: LotSoFar) -> bool:
    """Return whether a new round could hide a hold or a fail. A candidate can fail in a lot that passes."""
    status = lot_status(session, lot_id)
    if status.held or not status.verdict.acceptable:
        return True
    if not so_far.candidates:
        return False
    lot = lot_view(session, lot_id)
    return any(not candidate.verdict.acceptable for candidate in lot.final.candidates or ())


@dataclass
class _Recorder:
    """`rounds` has, for each lot, the round that these files began or belong to. `remarks` are for the next receipt."""

    journal: Journal
    options: ReadOptions
    progress: Progress
    rounds: dict[int, int | None] = field(default_factory=dict)
    remarks: list[Message] = field(default_factory=list)

    def _recorded_before(self, lot: NamedLot, judged: Judged, file: StoredFile, so_far: LotSoFar) -> Submission | None:
        """Return the submission by which the lot has these readings already."""
        session, readings, change = self.journal.session, judged.judgement.readings, judged.facts.change
        if not (with_file := _WITH_FILE(session, lot_id=lot.id, file_id=file.id)):
            return None
        earlier = with_file[-1]
        read_alike = earlier.options == to_json(self.options.chosen()) and earlier.sample_count == len(readings)
        if not read_alike and not same_readings(self.journal, earlier, judged.judgement):
            raise Conflict(
                message(
                    "lot.read_another_way",
                    "{file} is recorded in lot {lot} already, and was read in another way then.",
                    file=readings.source,
                    lot=lot.name,
                ).shown_to(Audience.SUPPLIER)
            )
        if readings.format == TYPED_VALUES and _VOIDS(session, submission_id=earlier.id):
            return None  # The material was measured again, and gave the values that were voided.
        its_change = next((start.change for start in so_far.later_rounds if start.id == earlier.round_id), None)
        brings_change = change is not None and not judged.facts.in_file and not change.same_as(its_change)
        if earlier.round_id == so_far.round_id and not brings_change:
            if change and not judged.facts.in_file:
                self.rounds[lot.id] = so_far.round_id
            return earlier
        if _may_recur(judged):
            return None
        incident = refusals.came_again(lot, judged, self.options, so_far.place, closed=is_closed(session, lot.id))
        if change and not judged.facts.in_file:
            raise refusals.old_readings(incident, readings.source)
        record_incident(self.journal, incident)
        old = message(
            "lot.earlier_round", "these readings belong to an earlier round, and say nothing of the lot as it is."
        ).shown_to(Audience.SUPPLIER)
        self.remarks.append(old.as_warning())
        return earlier

    def _cautions(self, lot: NamedLot, judged: Judged, so_far: LotSoFar, *, new_round: bool) -> list[Message]:
        """Refuse readings that were certainly taken before the change. Return a caution if they may have been."""
        session, readings = self.journal.session, judged.judgement.readings
        latest = last_time_read(session, lot.id, new_round=new_round)
        if latest and (label := read_before(readings, latest)):
            raise refusals.dated_too_early(lot, judged, self.options, label, latest, new_round=new_round)
        twin = earlier_twin(session, lot.id, judged, new_round=new_round)
        if twin is None:
            return []
        if twin.time:
            incident = refusals.came_again(lot, judged, self.options, so_far.place, closed=False)
            raise refusals.old_reading(incident, readings.source, twin.name, twin.time)
        return [
            message(
                "round.repeated_reading", 'A reading is exactly that of "{name}" in an earlier round.', name=twin.name
            )
        ]

    def _begin_round(self, lot: NamedLot, judged: Judged, so_far: LotSoFar, change: Change, *, repeats: bool) -> int:
        """The round `repeats` if the round before has the same change."""
        cautions = self._cautions(lot, judged, so_far, new_round=True)
        if repeats:
            cautions.append(
                message(
                    "round.repeated_change",
                    "The round states the same change as the round before, whose readings no longer count.",
                )
            )
        doubt = None
        if _has_something_to_hide(self.journal.session, lot.id, so_far):
            doubt = doubt_about_new_round(self.journal.session, lot.id, so_far, judged, change)
        row = add_round(self.journal, lot, change, by_file=judged.facts.by_file, cautions=cautions)
        if doubt:
            record_incident(self.journal, NewIncident(lot, doubt, holds=True, until_round_after=row.id))
            cautions.append(doubt)
        self.remarks += [caution.as_warning() for caution in cautions]
        return row.id

    def _round(self, lot: NamedLot, judged: Judged, so_far: LotSoFar) -> int | None:
        """Return the id of the round that the readings go to: the present one, unless their change begins another."""
        facts = judged.facts
        if facts.change is None:
            return so_far.round_id
        repeats = so_far.has_readings and is_present_change(self.journal.session, lot.id, so_far, facts.change)
        if repeats and facts.by_file:
            if lot.id not in self.rounds:
                self.remarks.append(_joins_present_round())
            return so_far.round_id
        if lot.id in self.rounds:
            if facts.in_file:
                raise Conflict(
                    message(
                        "round.several_changes",
                        "these files state different changes to lot {lot}. Submit one round at a time.",
                        lot=lot.name,
                    ).shown_to(Audience.SUPPLIER)
                )
        elif so_far.has_readings:
            self.rounds[lot.id] = self._begin_round(lot, judged, so_far, facts.change, repeats=repeats)
        elif facts.in_file:
            self.rounds[lot.id] = so_far.round_id
        else:
            raise Conflict(
                message(
                    "round.nothing_before",
                    "{lot} has no reading from before this change. Check the lot's name. If these are its first "
                    "readings, submit them without a change.",
                    lot=lot.title,
                ).shown_to(Audience.SUPPLIER)
            )
        return self.rounds[lot.id]

    def _add_new(self, lot: NamedLot, judged: Judged, file: StoredFile, so_far: LotSoFar) -> Receipt:
        round_id = self._round(lot, judged, so_far)
        if round_id and round_id == so_far.round_id:  # Readings that join a later round must be from after its change.
            cautions = self._cautions(lot, judged, so_far, new_round=False)
            self.remarks += cautions
            judged = judged.with_notes(*cautions)
        return store_readings(self.journal, lot, round_id, judged, file, self.options, self.progress)

    def add(self, lot: NamedLot, judged: Judged, file: StoredFile) -> Receipt:
        session = self.journal.session
        so_far = lot_so_far(session, lot.id)
        earlier = self._recorded_before(lot, judged, file, so_far) if so_far.has_readings else None
        if earlier is None and is_closed(session, lot.id):
            raise _LotIsClosed
        check_purpose(lot, judged, so_far)
        if earlier:
            receipt = receipt_of(lot, earlier, lot_status(session, lot.id), duplicate=True)
        else:
            receipt = self._add_new(lot, judged, file, so_far)
        remarks, self.remarks = [*self.remarks, *receipt.remarks], []
        return replace(receipt, remarks=remarks)


def _late_readings(journal: Journal, parts: Sequence[Judged], options: ReadOptions) -> list[NewIncident]:
    """Return an incident for each part that is new to a closed lot. One file may have readings for several."""
    session, incidents = journal.session, []
    for judged in parts:
        file_id = stored_file_id(session, judged, options)
        lots = namesakes(session, judged.lot, judged.version.standard_id)
        for lot in open_to(journal.actor, session, lots, judged.lot, judged.supplier):
            known = file_id and not _may_recur(judged) and _WITH_FILE(session, lot_id=lot.id, file_id=file_id)
            if is_closed(session, lot.id) and not known:
                incidents.append(refusals.late_readings(session, lot, judged, options))
    return incidents


def _record_file(recorder: _Recorder, parts: Sequence[Judged], lot_id: int | None) -> list[Receipt]:
    """Record the parts of one file."""
    journal, receipts = recorder.journal, list[Receipt]()
    parts = place_skipped(journal, parts, recorder.options)
    file, new_in = store_file(journal, parts[0], recorder.options), set()
    for judged in parts:
        lot, namesake, remarks = target_of(journal, judged, lot_id)
        if lot.id in new_in:
            raise Conflict(
                message(
                    "lot.several_suppliers_in_file",
                    "{file} holds the readings of several suppliers, and {lot} is of one supplier.",
                    file=judged.upload.name,
                    lot=lot.title,
                )
            )
        recorder.remarks += remarks
        receipt = recorder.add(lot, judged, file)
        if not receipt.duplicate:
            new_in.add(lot.id)
            receipt = replace(receipt, namesake=namesake)
        receipts.append(receipt)
    return receipts


def _record_parts(
    journal: Journal, parts: Sequence[Judged], options: ReadOptions, progress: Progress, lot_id: int | None
) -> list[Receipt]:
    receipts, recorder = [], _Recorder(journal, options, progress)
    try:
        for _, of_one_file in groupby(parts, lambda part: id(part.upload)):
            receipts += _record_file(recorder, list(of_one_file), lot_id)
    except _LotIsClosed:
        raise refusals.lot_is_closed(_late_readings(journal, parts, options)) from None
    pairs = zip(receipts, parts, strict=True)
    changed = {receipt.lot_id for receipt, part in pairs if part.facts.change and not part.facts.in_file}
    if len(changed) > 1:
        raise Conflict(
            message(
                "round.several_lots",
                "a change is made to one lot, and these readings are for {count} lots. Submit them one by one.",
                count=len(changed),
            ).shown_to(Audience.SUPPLIER)
        )
    last_status = {receipt.lot_id: receipt.status for receipt in receipts}
    return [receipt.with_status(last_status[receipt.lot_id]) for receipt in receipts]


def _concerns_the_log(journal: Journal, parts: Sequence[Judged]) -> bool:
    """Return whether the readings came over a connection, or whether such readings may be left unrecorded."""
    if any(part.judgement.readings.format == CAPTURED for part in parts):
        return True
    by_a_person = not any(part.facts.by_file for part in parts)
    if not by_a_person or not _ANY_LOGGED_READING(journal.session):
        return False
    # Only here, so that a lab that has never measured over a connection maps no tables for it.
    from huegate.specs.measuring.open_readings import has_open_readings

    return has_open_readings(journal.session, journal.actor.name, journal.now)


def record(
    journal: Journal,
    parts: Sequence[Judged],
    options: ReadOptions,
    progress: Progress = no_progress,
    *,
    lot_id: int | None = None,
) -> list[Receipt]:
    """Store each part with its audit entry, unless its lot has that file already.

    Call it inside `writing_readings`, which keeps what a lot refuses. `lot_id` chooses among lots of one name.
    """
    check_judged(journal.session, parts)
    if not _concerns_the_log(journal, parts):
        return _record_parts(journal, parts, options, progress, lot_id)
    from huegate.specs.lots.intake import measured  # Only here, so that other submissions load no drivers.

    parts = measured.checked_against_log(journal, parts, options)
    receipts = _record_parts(journal, parts, options, progress, lot_id)
    measured.account_for_readings(journal, parts, receipts)
    return receipts
