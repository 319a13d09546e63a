"""Noticing readings that were recorded for another lot before."""

from collections import Counter
from collections.abc import Iterable
from hashlib import blake2b
from heapq import nsmallest
from zlib import crc32

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from huegate.specs.lots.models import Lot, ReadingMark
from huegate.specs.standards.models import Standard

_MOST_MARKS = 32


def marked(readings: Iterable[bytes]) -> list[bytes]:
    """The stored readings that get a mark. Of many, the same few are chosen in whatever order they come."""
    return nsmallest(_MOST_MARKS, readings, key=crc32)


def marks_of(readings: Iterable[bytes]) -> set[int]:
    return {int.from_bytes(blake2b(reading, digest_size=7).digest()) + 1 for reading in marked(readings)}


def add_marks(session: Session, lot_id: int, marks: set[int], *, spectra: bool) -> str | None:
    """Remember a submission's readings. Returns a warning if another lot had them first.

    Two spectra are never equal by chance. Three rounded numbers can be, so most of those must match.
    """
    known = session.execute(select(ReadingMark.id, ReadingMark.lot_id).where(ReadingMark.id.in_(marks))).all()
    if new := marks - {row.id for row in known}:
        session.connection().execute(insert(ReadingMark), [{"id": mark, "lot_id": lot_id} for mark in new])
    for other, count in Counter(row.lot_id for row in known if row.lot_id != lot_id).most_common(1):
        if spectra or count > len(marks) / 2 or count > 3:
            query = select(Lot.name, Standard.code).join(Standard, Standard.id == Lot.standard_id)
            name, code = session.execute(query.where(Lot.id == other)).one()
            which = "the same readings" if count == len(marks) else "some of these readings"
            return f"Warning: {which} were already recorded for lot {name} of {code}."
    return None
