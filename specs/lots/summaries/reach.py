"""The lots whose holds a write can change without naming them.

Each function may return too many lots, and must never return too few. None of them loads a lot.
"""

import json
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, TextClause, exists, func, select
from sqlalchemy.orm import Session, aliased

from huegate.core.names import name_key
from huegate.core.readings.calibration import Calibration
from huegate.specs.instruments.calibrations import history_of
from huegate.specs.instruments.models import CheckRow, InstrumentRow, ProfileEvent, ProfileFault, ProfileRow
from huegate.specs.instruments.profile_choice import RETIRED
from huegate.specs.lab.models import SettingsRow
from huegate.specs.layouts.models import StoredLayout
from huegate.specs.lots.gate.copied import lots_that_may_copy
from huegate.specs.lots.gate.exception import Weight
from huegate.specs.lots.gate.failed_checks import doubted_readings
from huegate.specs.lots.record.links import descendant_ids
from huegate.specs.lots.summaries.models import HELD, IS_OPEN, LotSummary
from huegate.specs.lots.tables.models import Lot, Measurement, Move, Submission
from huegate.specs.lots.tables.outcomes import SignatureRow
from huegate.specs.lots.views.lot import LotView
from huegate.specs.storage.names import spellings
from huegate.specs.storage.paging import in_batches
from huegate.specs.storage.stored_messages import messages_in
from huegate.specs.suppliers.models import SupplierRow
from huegate.specs.suppliers.register import spellings_of

_NAMESAKE, _NAMESAKE_SUMMARY = aliased(Lot), aliased(LotSummary)
_SAME_NAME = (_NAMESAKE.key == Lot.key) & (_NAMESAKE.id != Lot.id)


def _lot_ids(session: Session, *where: ColumnElement[bool] | TextClause) -> Sequence[int]:
    return session.scalars(select(LotSummary.id).where(*where)).all()


def _in_doubt(session: Session, *where: ColumnElement[bool]) -> set[int]:
    """Return, of the lots that meet `where`, those that a failed tile check puts in doubt and those that are held."""
    lot_ids = set(_lot_ids(session, HELD, *where))
    for batch in in_batches(_lot_ids(session, *where)):
        lot_ids.update(doubted_readings(session, batch))
    return lot_ids


def _of_tile_check(session: Session, check: CheckRow) -> set[int]:
    """A check bears on what was read after the check before it. No reading counts as later than its submission."""
    of_instrument = CheckRow.instrument == check.instrument
    if not session.scalar(select(exists().where(of_instrument, ~CheckRow.passed))):
        return set()
    earlier = select(func.max(CheckRow.checked_at)).where(of_instrument, CheckRow.checked_at < check.checked_at)
    if since := session.scalar(earlier):
        return _in_doubt(session, LotSummary.last_at >= since)
    return _in_doubt(session)


def _uses(session: Session, key: str, *where: ColumnElement[bool] | TextClause) -> Iterable[Any]:
    """Return the lot, the time and the calibration of each use of an instrument, in the lots that meet `where`."""
    serials = spellings(session, Measurement.serial, history_of(session, key).now.serial)
    recorded_at = func.coalesce(Submission.first_at, Submission.created_at).label("recorded_at")
    query = (
        select(Submission.lot_id, recorded_at, Measurement.calibration)
        .join(LotSummary, LotSummary.id == Submission.lot_id)
        .join(Measurement, Measurement.submission_id == Submission.id)
    )
    return session.execute(query.where(Measurement.serial.in_(serials), Measurement.calibration.is_not(None), *where))


def _of_register_entry(session: Session, entry: InstrumentRow) -> set[int]:
    """The register holds an open lot that was measured on a day for which it now knows of a problem."""
    if not session.scalar(select(exists().where(InstrumentRow.key == entry.key, InstrumentRow.id < entry.id))):
        return set()
    instrument, lot_ids = history_of(session, entry.key), set(_lot_ids(session, HELD))
    calibration_on = cache(instrument.on)
    for use in _uses(session, entry.key, IS_OPEN):
        if calibration_on(use.recorded_at.astimezone(instrument.zone).date()).problem:
            lot_ids.add(use.lot_id)
    return lot_ids


def _corrected_lots(uses: Iterable[Any], numbers: Collection[int]) -> set[int]:
    """Return the lots with readings that a profile with one of these numbers corrected."""
    lot_ids = set()
    for use in uses:
        profile = Calibration.parse(json.loads(use.calibration)).profile
        if profile and profile.version in numbers:
            lot_ids.add(use.lot_id)
    return lot_ids


def _not_signed_before(moment: datetime) -> ColumnElement[bool]:
    return ~exists().where(SignatureRow.lot_id == LotSummary.id, SignatureRow.created_at < moment)


def _of_profile_event(session: Session, event: ProfileEvent) -> set[int]:
    """A retirement also retires the earlier profiles. It holds no lot that was released before."""
    if event.status != RETIRED:
        return set()
    profile = session.get_one(ProfileRow, event.profile_id)
    uses = _uses(session, profile.instrument, _not_signed_before(event.created_at))
    return _corrected_lots(uses, range(profile.number + 1))


def _of_profile_fault(session: Session, fault: ProfileFault) -> set[int]:
    profile = session.get_one(ProfileRow, fault.profile_id)
    return _corrected_lots(_uses(session, profile.instrument), [profile.number])


def _of_layout(session: Session, layout: StoredLayout) -> set[int]:
    """A new version of a layout can hold the open lots that an earlier version read, or end their hold."""
    if layout.number == 1:
        return set()

    @cache
    def name_this_layout(notes: str) -> bool:
        parts = (part for note in messages_in(notes) for part in note.parts())
        names = (part.parameters["name"] for part in parts if part.code == "layout.version")
        return name_key(layout.name) in map(name_key, names)

    query = select(Submission.lot_id, Submission.notes).join(LotSummary, LotSummary.id == Submission.lot_id)
    return {lot_id for lot_id, notes in session.execute(query.where(IS_OPEN)) if name_this_layout(notes)}


def _of_supplier(session: Session, supplier: SupplierRow) -> set[int]:
    """Lots of one name become one material when their suppliers are merged, and two again when those are parted."""
    earlier = select(SupplierRow.same_as).where(SupplierRow.key == supplier.key, SupplierRow.id < supplier.id)
    was_same_as = session.scalar(earlier.order_by(SupplierRow.id.desc()).limit(1))
    if supplier.same_as == was_same_as:
        return set()
    names = [*spellings_of(session, supplier.name), *spellings_of(session, was_same_as or supplier.name)]
    keys = set(map(name_key, names))
    query = (
        select(Lot.id)
        .join(LotSummary, LotSummary.id == Lot.id)
        .join(_NAMESAKE, _SAME_NAME)
        .join(_NAMESAKE_SUMMARY, _NAMESAKE_SUMMARY.id == _NAMESAKE.id)
        .where(LotSummary.supplier_key.in_(keys), _NAMESAKE_SUMMARY.supplier_key.in_(keys))
        .where(LotSummary.supplier_key != _NAMESAKE_SUMMARY.supplier_key)
    )
    return set(session.scalars(query))


def _of_settings(session: Session, settings: SettingsRow) -> set[int]:
    """The time zone says when a reading was taken, and so which tile check and which calibration stood behind it."""
    earlier = select(SettingsRow.document).where(SettingsRow.id < settings.id).order_by(SettingsRow.id.desc())
    old, new = json.loads(session.scalar(earlier.limit(1)) or "{}"), json.loads(settings.document)
    if old.get("time_zone", "") == new.get("time_zone", ""):
        return set()
    lot_ids = _in_doubt(session)
    for entry in {row.key: row for row in session.scalars(select(InstrumentRow).order_by(InstrumentRow.id))}.values():
        lot_ids |= _of_register_entry(session, entry)
    return lot_ids


# For each table whose rows can hold a lot that they do not name: the function that finds those lots, given a new row.
# A test fails for a table that the gate reads, that has no `lot_id`, and that is neither here nor below.
REACH_BY_TABLE: dict[str, Callable[[Session, Any], set[int]]] = {
    "tile_checks": _of_tile_check,
    "instruments": _of_register_entry,
    "profile_events": _of_profile_event,
    "profile_faults": _of_profile_fault,
    "layouts": _of_layout,
    "suppliers": _of_supplier,
    "settings": _of_settings,
}
TABLES_WITHOUT_REACH = (
    *("lots", "measurements", "voids"),  # The audit entry of such a row names its lot.
    *("profiles", "standard_events"),  # These cause exceptions that are only shown.
    *("logged_readings", "reading_uses", "discarded_readings"),  # And so do these.
)


def _carries_a_rejection(lot: LotView) -> bool:
    """Return whether the lot's material was ever rejected, held back or withdrawn, under this name or another."""
    return lot.withdrawal is not None or any(exception.rejection or exception.part for exception in lot.exceptions)


def _may_hold_namesakes(lot: LotView) -> bool:
    """A plain lot that has passed holds no other. Any exception may be one that does."""
    return not lot.plain or not lot.verdict.acceptable


def namesakes_of(session: Session, lots: Sequence[LotView]) -> set[int]:
    """Return the namesakes that these lots may hold now, and those that they may have held until now."""
    query = select(_NAMESAKE.id).select_from(Lot).join(_NAMESAKE, _SAME_NAME).distinct()
    held = query.join(LotSummary, LotSummary.id == _NAMESAKE.id).where(LotSummary.held)
    lot_ids = set(session.scalars(held.where(Lot.id.in_([lot.id for lot in lots]))))
    if troubled := [lot.id for lot in lots if _may_hold_namesakes(lot)]:
        lot_ids.update(session.scalars(query.where(Lot.id.in_(troubled))))
    return lot_ids


def _may_hold_descendants(lot: LotView) -> bool:
    """A lot whose one round has passed holds no other, unless it has a hold. A cleared hold may be an ancestor's."""
    if len(lot.rounds) != 1 or lot.facts.candidates or lot.division or not lot.final.verdict.acceptable:
        return True
    return any(exception.weight is Weight.HOLDS for exception in lot.exceptions)


def descendants_of(session: Session, lots: Sequence[LotView]) -> set[int]:
    """Return the lots made from these lots that they may hold now, and those that they may have held until now."""
    lot_ids = descendant_ids(session, [lot.id for lot in lots if _may_hold_descendants(lot)])
    below_others = descendant_ids(session, [lot.id for lot in lots if not _may_hold_descendants(lot)])
    for batch in in_batches(sorted(below_others - lot_ids)):
        lot_ids.update(_lot_ids(session, HELD, LotSummary.id.in_(batch)))
    return lot_ids


def heirs_of(session: Session, lots: Sequence[LotView]) -> set[int]:
    """Return the lots that a rejection can reach from these lots, by any number of moves and copies of readings."""
    moved_to = select(Submission.lot_id).join(Move, Move.to_submission_id == Submission.id)
    heirs, sources = set[int](), {lot.id for lot in lots if lot.moved or _carries_a_rejection(lot)}
    while sources:
        following = {*session.scalars(moved_to.where(Move.lot_id.in_(sources))), *lots_that_may_copy(session, sources)}
        sources = following - heirs
        heirs |= sources
    return heirs
