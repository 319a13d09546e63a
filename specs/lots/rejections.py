"""Files that were meant for a lot and could not be recorded. Their readings may have failed, so the lot shows them."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import exists, select

from huegate.core.fields import clean
from huegate.core.names import name_key
from huegate.specs.audit.digest import columns_of
from huegate.specs.audit.journal import Journal
from huegate.specs.lots.identity import NamedLot, may_be, meant, namesakes
from huegate.specs.lots.models import OriginalFile, Rejection, Submission
from huegate.specs.lots.routing import Upload
from huegate.specs.standards.models import Standard
from huegate.specs.storage.names import named

_LONGEST_REASON = 600
# A rejection is made good when that very file is recorded for the lot after all.
OUTSTANDING = ~(
    exists()
    .where(
        OriginalFile.sha256 == Rejection.sha256,
        Submission.file_id == OriginalFile.id,
        Submission.lot_id == Rejection.lot_id,
        Submission.created_at >= Rejection.rejected_at,
    )
    .correlate(Rejection)
)


class Address(NamedTuple):
    """The lot that a file or a row was meant for, as far as it says."""

    lot: str
    standard: str | None
    supplier: str | None


def _log(journal: Journal, row: Rejection, lot: str) -> None:
    journal.add(row)
    journal.log(
        "file.reject",
        f"{row.file_name} was not recorded for lot {lot}",
        {"reason": row.reason, "file_sha256": row.sha256},
        standard_id=row.standard_id,
        lot_id=row.lot_id,
    )


def reject(journal: Journal, upload: Upload, reason: str, addresses: Iterable[Address]) -> None:
    """Note the file once for each lot that it may have been for, whether that lot has begun or not."""
    session, sha256 = journal.session, hashlib.sha256(upload.content).hexdigest()
    for address in addresses:
        standards = session.scalars(select(Standard.id).where(named(Standard.key, address.standard or ""))).all()
        standard_id = standards[0] if len(standards) == 1 else None
        key, supplier = name_key(address.lot), clean(address.supplier or "") or None
        lots = meant(namesakes(session, address.lot, standard_id), address.lot, supplier)
        noted = session.scalars(select(Rejection).where(Rejection.lot_key == key, Rejection.sha256 == sha256))
        done = {(row.lot_id, row.standard_id) for row in noted}
        places: dict[int | None, int | None] = {lot.id: lot.standard_id for lot in lots} or {None: standard_id}
        for lot_id, its_standard in places.items():
            if (lot_id, its_standard) not in done:
                row = Rejection(
                    lot_id=lot_id,
                    standard_id=its_standard,
                    lot_key=key,
                    supplier=supplier,
                    file_name=clean(upload.name),
                    sha256=sha256,
                    reason=clean(reason)[:_LONGEST_REASON],
                    rejected_at=journal.now,
                )
                _log(journal, row, clean(address.lot))


def take_over_rejections(journal: Journal, lot: NamedLot) -> None:
    """Give a new lot the files that were rejected for it before it began."""
    query = select(Rejection).where(Rejection.lot_key == name_key(lot.name)).order_by(Rejection.id)
    waiting = {
        row.sha256: row
        for row in journal.session.scalars(query)
        if row.lot_id is None and row.standard_id in (None, lot.standard_id) and may_be(row.supplier, lot.supplier)
    }
    for row in waiting.values():
        journal.add(Rejection(**columns_of(row) | {"lot_id": lot.id, "standard_id": lot.standard_id}))
