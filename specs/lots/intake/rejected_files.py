"""Files that were meant for a lot and could not be recorded. Their readings may have failed, so the lot shows them."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sqlalchemy import bindparam, exists, select

from huegate.core.fields import clean
from huegate.core.formats.options import ReadOptions
from huegate.core.names import name_key
from huegate.specs.lots.identity import NamedLot, may_be, meant, namesakes
from huegate.specs.lots.intake.addresses import Address, row_addresses
from huegate.specs.lots.intake.routing import Judged, Upload
from huegate.specs.lots.tables.models import COUNTED, OriginalFile, Rejection, Round, Submission
from huegate.specs.standards.models import Standard
from huegate.specs.storage.digest import columns_of
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.names import named
from huegate.specs.storage.prepared import Lookup

_LONGEST_REASON = 600
_FOR_KEY = Lookup(Rejection, Rejection.lot_key == bindparam("key"))
# A rejection is made good when that very file is recorded for the lot after all. A later round leaves it behind.
_LEFT_BEHIND = (
    exists()
    .where(Round.lot_id == Rejection.lot_id, Round.created_at > Rejection.rejected_at)
    .where(Submission.lot_id == Round.lot_id, Submission.round_id == Round.id, COUNTED)
    .correlate(Rejection)
)
OUTSTANDING = ~_LEFT_BEHIND & ~(
    exists()
    .where(
        OriginalFile.sha256 == Rejection.sha256,
        Submission.file_id == OriginalFile.id,
        Submission.lot_id == Rejection.lot_id,
        Submission.created_at >= Rejection.rejected_at,
        COUNTED,
    )
    .correlate(Rejection)
)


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
    waiting = {
        row.sha256: row
        for row in _FOR_KEY(journal.session, key=name_key(lot.name))
        if row.lot_id is None and row.standard_id in (None, lot.standard_id) and may_be(row.supplier, lot.supplier)
    }
    for row in waiting.values():
        journal.add(Rejection(**columns_of(row) | {"lot_id": lot.id, "standard_id": lot.standard_id}))


def place_skipped(journal: Journal, parts: Sequence[Judged], options: ReadOptions) -> list[Judged]:
    """One file's parts, less the skipped rows that name another part's lot.

    A lot whose rows were all skipped gets no submission to count them in, so the file is noted as rejected for it.
    """
    upload, problems = parts[0].upload, {p.line: p for part in parts for p in part.judgement.readings.skipped}
    rows = list(row_addresses(upload, options)) if problems else []
    lot_of_line = (
        {label.line: name_key(part.lot) for part in parts for label in part.judgement.readings.labels} if rows else {}
    )
    if not rows or any(lot_of_line[line] != name_key(lot) for line, lot, _ in rows if line in lot_of_line):
        return list(parts)  # The column of lots did not decide where the rows went.
    lots, codes = set(lot_of_line.values()), {part.version.code for part in parts}
    supplier = parts[0].supplier if len({part.supplier for part in parts}) == 1 else None
    owners = {line: name_key(lot) for line, lot, _ in rows if line in problems}
    for line, lot, standard in rows:
        if line in owners and owners[line] not in lots:
            address = Address(
                lot=lot, standard=standard or (min(codes) if len(codes) == 1 else None), supplier=supplier
            )
            reject(journal, upload, f"Its rows for this lot were skipped. {problems[line].at(upload.name)}", [address])

    def placed(part: Judged) -> Judged:
        others, readings = lots - {name_key(part.lot)}, part.judgement.readings
        skipped = tuple(problem for problem in readings.skipped if owners.get(problem.line) not in others)
        return part._replace(judgement=replace(part.judgement, readings=replace(readings, skipped=skipped)))

    return list(map(placed, parts))
