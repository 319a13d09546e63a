"""Storing judged readings in their lots, each with its audit entry."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from sqlalchemy import bindparam
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.formats.options import Progress, ReadOptions, no_progress
from huegate.core.formats.read import TYPED_VALUES
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.judging.lot_tests import lacking
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.errors import Conflict
from huegate.specs.lots.identity import NamedLot, begin_lot, give_supplier, meant, namesakes, not_in_error, only_lot
from huegate.specs.lots.intake.drift import drift
from huegate.specs.lots.intake.rejected_files import place_skipped, take_over_rejections
from huegate.specs.lots.intake.rounds import (
    begin_round,
    change_in,
    check_after_change,
    check_purpose,
    is_present_change,
    last_counted,
)
from huegate.specs.lots.intake.routing import Judged
from huegate.specs.lots.intake.writing import StoredFile, same_readings, store_file, write_submission
from huegate.specs.lots.tables.models import COUNTED, Submission
from huegate.specs.lots.tables.outcomes import DriftWarning, SignatureRow
from huegate.specs.lots.views.lot_status import Standing, standing_of
from huegate.specs.standards.queries import judging_id
from huegate.specs.storage.base import to_json
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.prepared import Lookup
from huegate.specs.suppliers.register import registered

_SAME_ROUND = (
    "These readings state the change that the lot's present round has, and count with it. If that change was made "
    "again, begin a round with submit --adjusted, or on the lot's page."
)
_OF_LOT = Submission.lot_id == bindparam("lot_id")
_WITH_FILE = Lookup(Submission, _OF_LOT, Submission.file_id == bindparam("file_id"), COUNTED)
_SIGNATURES = Lookup(SignatureRow, SignatureRow.lot_id == bindparam("lot_id"))


@dataclass(frozen=True)
class Receipt:
    """Where a file is recorded. If it is a `duplicate`, that is where it was recorded before.

    `verdict` is the submission's own, but is no pass while its lot lacks a test. `standing` is the whole lot's.
    """

    lot_id: int
    submission_id: int
    duplicate: bool
    code: str
    lot: str
    verdict: Verdict
    standing: Standing
    drift: str | None = None
    copied: str | None = None
    namesake: str | None = None
    remarks: Sequence[str] = ()

    @property
    def warnings(self) -> list[str]:
        return [warning for warning in (*self.remarks, self.copied, self.namesake, self.drift) if warning]


def _check(session: Session, parts: Sequence[Judged]) -> None:
    for judged in parts:
        if objections := judged.judgement.readings.objections:
            raise InputError("\n".join(objections))
    for version in {judged.version.version_id: judged.version for judged in parts}.values():
        if judging_id(session, version.standard_id, version.code) != version.version_id:
            raise Conflict(f"{version.code} was revised while the file was being read. Submit it again.")


def _may_recur(judged: Judged) -> bool:
    """Typed values and grades can truly come out the same in another round. An instrument's file cannot."""
    readings = judged.judgement.readings
    return readings.format == TYPED_VALUES or all(batch.kind is Kind.NONE for _, batch in readings.batches)


@dataclass
class _Recorder:
    """`rounds` has, for each lot, the round that these files began or belong to."""

    journal: Journal
    options: ReadOptions
    progress: Progress
    lot_id: int | None
    rounds: dict[int, int | None] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def _supplier(self, name: str) -> str:
        name, warning = registered(self.journal, name)
        self.remarks += filter(None, [warning])
        return name

    def lot(self, judged: Judged) -> tuple[NamedLot, str | None]:
        """The lot that the readings go to, begun if it is new; and a warning if another lot has its name."""
        session, version, name, supplier = self.journal.session, judged.version, judged.lot, judged.supplier
        lots = namesakes(session, name, version.standard_id)
        possible = [each for each in lots if each.id == self.lot_id] or meant(lots, name, supplier)
        lot = only_lot(possible if len(possible) < 2 else not_in_error(session, possible) or possible, name)
        if lot is None:
            lot = begin_lot(
                self.journal, name, version.standard_id, version.code, supplier and self._supplier(supplier)
            )
            take_over_rejections(self.journal, lot)
        if others := not_in_error(session, [each for each in lots if each.id != lot.id]):
            verdict = standing_of(session, others[-1].id).verdict.word.lower()
            return lot, f"Warning: {others[-1].title} is another lot, and is kept apart. Its verdict is: {verdict}."
        return lot, None

    def _earlier(self, lot: NamedLot, judged: Judged, file: StoredFile, round_id: int | None) -> Submission | None:
        """The submission by which the lot has this file already. `round_id` is its present round."""
        session, source = self.journal.session, judged.judgement.readings.source
        if not (with_file := _WITH_FILE(session, lot_id=lot.id, file_id=file.id)):
            return None
        earlier, change = with_file[-1], None if judged.facts.in_file else judged.facts.change
        if earlier.options != to_json(self.options.chosen()) and not same_readings(
            self.journal, earlier, judged.judgement
        ):
            raise Conflict(f"{source} is recorded in lot {lot.name} already, and was read in another way then.")
        if earlier.round_id == round_id and change in (None, change_in(session, round_id)):
            self.rounds |= {lot.id: round_id} if change else {}
            return earlier
        if _may_recur(judged) and (change or judged.judgement.readings.format == TYPED_VALUES):
            return None
        if change:
            raise Conflict(
                f"{source} is recorded in lot {lot.name} already, so it cannot show a change made since. "
                "Measure the material again."
            )
        self.remarks.append("Warning: these readings belong to an earlier round, and say nothing of the lot as it is.")
        return earlier

    def _round(self, lot: NamedLot, judged: Judged, round_id: int | None, has_readings: bool) -> int | None:
        """The round that the readings go to: the present one, `round_id`, unless their change begins another."""
        change, in_file = judged.facts.change, judged.facts.in_file
        if change is None:
            return round_id
        repeats = has_readings and is_present_change(self.journal.session, lot.id, round_id, change)
        if repeats and (in_file or judged.facts.unattended):
            self.remarks += [_SAME_ROUND] * (lot.id not in self.rounds)
            return round_id
        if lot.id in self.rounds and not in_file:
            return self.rounds[lot.id]
        if lot.id in self.rounds:
            raise Conflict(f"these files state different changes to lot {lot.name}. Submit one round at a time.")
        if not has_readings and not in_file:
            raise Conflict(
                f"{lot.title} has no reading from before this change. Check the lot's name; or, if these are its "
                "first readings, submit them without a change."
            )
        if has_readings:
            begun = begin_round(self.journal, lot, judged, change, repeats=repeats)
            round_id = begun.id
            self.remarks += [f"Warning: {begun.caution}"] * bool(begun.caution)
        self.rounds[lot.id] = round_id
        return round_id

    def _joining(self, lot: NamedLot, judged: Judged, round_id: int) -> Judged:
        """Readings that join a later round must be from after its change too."""
        if not (caution := check_after_change(self.journal.session, lot, judged, round_id)):
            return judged
        self.remarks.append(caution)
        return judged._replace(judgement=replace(judged.judgement, notes=(*judged.judgement.notes, caution)))

    def _log(self, lot: NamedLot, judged: Judged, file: StoredFile, standing: Standing) -> None:
        judgement, version, verdict = judged.judgement, judged.version, judged.judgement.worst_sample
        whole = "" if standing.verdict is verdict else f"; the whole lot: {standing.verdict.word.lower()}"
        self.journal.log(
            "lot.submit",
            f"{judgement.readings.source} for lot {lot.name} of {version.code} version {version.number}: "
            f"{verdict.word.lower()}{whole}",
            {
                "file_sha256": file.sha256,
                "samples": {verdict.value: count for verdict, count in judgement.counts.items() if count},
                "skipped_rows": len(judgement.readings.skipped),
                "lot_verdict": standing.verdict,
                **({"round": standing.round} if standing.round > 1 else {}),
            },
            standard_id=version.standard_id,
            lot_id=lot.id,
        )

    def _write(self, lot: NamedLot, judged: Judged, file: StoredFile, round_id: int | None) -> Receipt:
        journal, session = self.journal, self.journal.session
        written = write_submission(journal, lot.id, round_id, judged, file, self.options, self.progress)
        if drifting := drift(session, judged.version, written.submission, judged.judgement):
            journal.add(DriftWarning(submission_id=written.submission.id, words=drifting))
        self._log(lot, judged, file, standing := standing_of(session, lot.id))
        if judged.supplier and not lot.supplier:
            give_supplier(journal, lot, self._supplier(judged.supplier))
        receipt = _receipt(lot, written.submission, standing, duplicate=False)
        return replace(receipt, drift=drifting and f"{lot.code} may be drifting. {drifting}.", copied=written.copied)

    def add(self, lot: NamedLot, judged: Judged, file: StoredFile) -> Receipt:
        session = self.journal.session
        last = last_counted(session, lot.id)
        round_id = last and last.round_id
        check_purpose(lot, judged, last)
        if last and (earlier := self._earlier(lot, judged, file, round_id)):
            receipt = _receipt(lot, earlier, standing_of(session, lot.id), duplicate=True)
        elif _SIGNATURES(session, lot_id=lot.id):
            raise Conflict(f"lot {lot.name} of {lot.code} is signed, and so closed. Use a new lot.")
        else:
            its_round = self._round(lot, judged, round_id, has_readings=bool(last))
            if round_id and its_round == round_id:
                judged = self._joining(lot, judged, round_id)
            receipt = self._write(lot, judged, file, its_round)
        remarks, self.remarks = self.remarks, []
        return replace(receipt, remarks=remarks) if remarks else receipt


def _receipt(lot: NamedLot, submission: Submission, standing: Standing, *, duplicate: bool) -> Receipt:
    return Receipt(
        lot_id=lot.id,
        submission_id=submission.id,
        duplicate=duplicate,
        code=lot.code,
        lot=lot.name,
        verdict=Verdict(submission.verdict),
        standing=standing,
    )


def as_lot_stands(receipt: Receipt, standing: Standing) -> Receipt:
    return replace(receipt, standing=standing, verdict=lacking(receipt.verdict, standing.missing))


def record(
    journal: Journal,
    parts: Sequence[Judged],
    options: ReadOptions,
    progress: Progress = no_progress,
    *,
    lot_id: int | None = None,
) -> list[Receipt]:
    """Store each part with its audit entry, unless its lot has that file already.

    `lot_id` chooses among lots of one name.
    """
    _check(journal.session, parts)
    receipts, recorder = [], _Recorder(journal, options, progress, lot_id)
    for _, group in groupby(parts, lambda part: id(part.upload)):
        of_one_file = place_skipped(journal, list(group), options)
        file, given = store_file(journal, of_one_file[0], options), set()
        for judged in of_one_file:
            lot, namesake = recorder.lot(judged)
            if lot.id in given:
                raise Conflict(f"{judged.upload.name} holds several suppliers' readings, and {lot.title} is one's.")
            receipts.append(receipt := recorder.add(lot, judged, file))
            if not receipt.duplicate:
                receipts[-1] = replace(receipt, namesake=namesake) if namesake else receipt
                given.add(lot.id)
    pairs = zip(receipts, parts, strict=True)
    changed = {receipt.lot_id for receipt, part in pairs if part.facts.change and not part.facts.in_file}
    if len(changed) > 1:
        raise Conflict(f"a change is made to one lot, and these are {len(changed)}. Submit them one by one.")
    in_the_end = {receipt.lot_id: receipt.standing for receipt in receipts}
    return [as_lot_stands(receipt, in_the_end[receipt.lot_id]) for receipt in receipts]
