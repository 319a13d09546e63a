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

_MOST_MARKS = 32
_KNOWN = Prepared(select(ReadingMark.lot_id).where(ReadingMark.id == bindparam("id")))
_INSERT = Prepared(insert(ReadingMark))


def marked(readings: Iterable[bytes]) -> list[bytes]:
    """The stored readings that get a mark. Of many, the same few are chosen in whatever order they come."""
    return nsmallest(_MOST_MARKS, filter(None, readings), key=crc32)


def marks_of(readings: Iterable[bytes]) -> set[int]:
    return {int.from_bytes(blake2b(reading, digest_size=7).digest()) + 1 for reading in marked(readings)}


def add_marks(session: Session, lot_id: int, marks: set[int], *, spectra: bool, moved: bool) -> Message | None:
    """Remember a submission's readings. Returns a warning if another lot had them first.

    Two spectra are never equal by chance. Three rounded numbers can be, so most of those must match.
    """
    known = {mark: row.lot_id for mark in sorted(marks) for row in _KNOWN(session, id=mark)}
    for mark in marks - known.keys():
        _INSERT(session, id=mark, lot_id=lot_id)
    for other, count in Counter(first for first in known.values() if first != lot_id and not moved).most_common(1):
        if spectra or count > len(marks) / 2 or count > 3:
            query = select(Lot.name, Standard.code).join(Standard, Standard.id == Lot.standard_id)
            name, code = session.execute(query.where(Lot.id == other)).one()
            if count == len(marks):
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
    return None
