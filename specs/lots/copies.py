"""Noticing readings that were recorded for another lot before."""

from collections import Counter
from collections.abc import Iterable
from hashlib import blake2b
from heapq import nsmallest
from zlib import crc32

from sqlalchemy import bindparam, insert, select
from sqlalchemy.orm import Session

from huegate.core.messages import Message, message
from huegate.specs.lots.tables.models import Lot, ReadingMark
from huegate.specs.standards.models import Standard
from huegate.specs.storage.prepared import Prepared

COPIED_READINGS = "lot.copied_readings"  # The code of the warning.
_MOST_MARKS = 32
MOST_EQUAL_BY_CHANCE = 3
_KNOWN = Prepared(select(ReadingMark.lot_id).where(ReadingMark.id == bindparam("id")))
_INSERT = Prepared(insert(ReadingMark))


def marked(readings: Iterable[bytes]) -> list[bytes]:
    """Return the stored readings that get a mark. Of many, the same few are chosen, in whatever order they come."""
    return nsmallest(_MOST_MARKS, filter(None, readings), key=crc32)


def marks_of(readings: Iterable[bytes]) -> set[int]:
    return {int.from_bytes(blake2b(reading, digest_size=7).digest()) + 1 for reading in marked(readings)}


def _copied_warning(session: Session, first_lot_id: int, *, all_of_them: bool) -> Message:
    query = select(Lot.name, Standard.code).join(Standard, Standard.id == Lot.standard_id)
    name, code = session.execute(query.where(Lot.id == first_lot_id)).one()
    if all_of_them:
        which = message("lot.copied_all", "the same readings")
    else:
        which = message("lot.copied_some", "some of these readings")
    return message(
        "lot.copied_readings",
        "{which} were already recorded for lot {lot} of {code}.",
        which=which,
        lot=name,
        code=code,
    ).as_warning()


def add_marks(session: Session, lot_id: int, marks: set[int], *, spectra: bool, moved: bool) -> Message | None:
    """Remember a submission's readings. Return a warning if another lot had them first, unless they were `moved`.

    Two spectra are never equal by chance. Three rounded numbers can be, so several of those must match.
    """
    first_lot_of_mark = {mark: row.lot_id for mark in sorted(marks) for row in _KNOWN(session, id=mark)}
    for mark in marks - first_lot_of_mark.keys():
        _INSERT(session, id=mark, lot_id=lot_id)
    other_lots = Counter(first_lot for first_lot in first_lot_of_mark.values() if first_lot != lot_id)
    if moved or not other_lots:
        return None
    ((likeliest_lot, shared),) = other_lots.most_common(1)
    if spectra or shared > len(marks) / 2 or shared > MOST_EQUAL_BY_CHANCE:
        return _copied_warning(session, likeliest_lot, all_of_them=shared == len(marks))
    return None
