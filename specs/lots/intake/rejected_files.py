"""Files that were meant for a lot and could not be recorded. Their readings may have failed, so the lot shows them."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sqlalchemy import bindparam, exists, func, or_, select
from sqlalchemy.orm import Session

from huegate.core.fields import clean
from huegate.core.formats.options import ReadOptions
from huegate.core.messages import Message, message
from huegate.core.names import name_key
from huegate.core.readings.collection import Problem
from huegate.specs.lots.facts import Change
from huegate.specs.lots.identity import NamedLot, may_be_one_supplier, meant, namesakes
from huegate.specs.lots.intake.addresses import Address, row_addresses
from huegate.specs.lots.intake.routing import Judged, Upload
from huegate.specs.lots.tables.models import Rejection, Round
from huegate.specs.lots.tables.outcomes import SignatureRow
from huegate.specs.standards.models import Standard
from huegate.specs.storage.base import to_json
from huegate.specs.storage.digest import columns_of
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.names import named
from huegate.specs.storage.prepared import Lookup
from huegate.specs.storage.stored_messages import message_column

_LONGEST_REASON = 600
_FOR_KEY = Lookup(Rejection, Rejection.lot_key == bindparam("key"))


def log_rejection(journal: Journal, row: Rejection, lot: str) -> None:
    """Store a rejection with its audit entry."""
    journal.add(row)
    journal.log(
        "file.reject",
        message("audit.file_rejected", "{file} was not recorded for lot {lot}", file=row.file_name, lot=lot),
        {"reason": row.reason, "file_sha256": row.sha256},
        standard_id=row.standard_id,
        lot_id=row.lot_id,
    )


def _lots_at(session: Session, address: Address) -> dict[int | None, int | None]:
    """Return the id of each lot that an address may mean, with its standard's. None is a lot that has not begun."""
    standards = session.scalars(select(Standard.id).where(named(Standard.key, address.standard or ""))).all()
    standard_id = standards[0] if len(standards) == 1 else None
    lots = meant(session, namesakes(session, address.lot, standard_id), address.lot, address.supplier)
    return {lot.id: lot.standard_id for lot in lots} or {None: standard_id}


def _is_noted(session: Session, row: Rejection) -> bool:
    """Return whether the same rejection is on record, and its lot has begun no round and got no signature since."""
    same = select(func.max(Rejection.rejected_at)).where(
        Rejection.lot_key == row.lot_key,
        Rejection.sha256 == row.sha256,
        Rejection.lot_id.is_not_distinct_from(row.lot_id),
        Rejection.standard_id.is_not_distinct_from(row.standard_id),
    )
    noted_at = session.scalar(same)
    if noted_at is None:
        return False
    since = (exists().where(model.lot_id == row.lot_id, model.created_at > noted_at) for model in (Round, SignatureRow))
    return not session.scalar(select(or_(*since)))


def reject(
    journal: Journal, upload: Upload, reason: Message, addresses: Iterable[Address], change: Change | None = None
) -> None:
    """Note the file once for each lot that it may have been for, whether that lot has begun or not.

    `change` is the change to the material that the file states.
    """
    sha256, sentence = hashlib.sha256(upload.content).hexdigest(), clean(reason)[:_LONGEST_REASON]
    for address in addresses:
        address = address._replace(supplier=clean(address.supplier or "") or None)
        for lot_id, standard_id in _lots_at(journal.session, address).items():
            row = Rejection(
                lot_id=lot_id,
                standard_id=standard_id,
                lot_key=name_key(address.lot),
                supplier=address.supplier,
                file_name=clean(upload.name),
                sha256=sha256,
                reason=sentence,
                message=message_column(reason if len(reason) <= _LONGEST_REASON else sentence),
                change=None if change is None else to_json(change.document()),
                rejected_at=journal.now,
            )
            if not _is_noted(journal.session, row):
                log_rejection(journal, row, clean(address.lot))


def take_over_rejections(journal: Journal, lot: NamedLot) -> None:
    """Give a new lot the files that were rejected for it before it began."""
    waiting = {}
    for row in _FOR_KEY(journal.session, key=name_key(lot.name)):
        for_a_new_lot = row.lot_id is None and row.standard_id in (None, lot.standard_id)
        if for_a_new_lot and may_be_one_supplier(journal.session, row.supplier, lot.supplier):
            waiting[row.sha256] = row
    for row in waiting.values():
        journal.add(Rejection(**columns_of(row) | {"lot_id": lot.id, "standard_id": lot.standard_id}))


def _lots_that_rows_went_to(parts: Sequence[Judged]) -> dict[int, str]:
    """Return, for each line that was read, the key of the lot that it went to."""
    lot_of_line = {}
    for part in parts:
        lines = (label.line for label in part.judgement.readings.labels)
        lot_of_line.update(dict.fromkeys(lines, name_key(part.lot)))
    return lot_of_line


def _reject_skipped_row(
    journal: Journal, parts: Sequence[Judged], problem: Problem, lot: str, code: str | None
) -> None:
    """Note the file as rejected for the lot of a skipped row. What all parts share holds for that lot too."""
    codes, suppliers = {part.version.code for part in parts}, {part.supplier for part in parts}
    if not code:
        code = codes.pop() if len(codes) == 1 else None
    address = Address(lot=lot, standard=code, supplier=suppliers.pop() if len(suppliers) == 1 else None)
    upload = parts[0].upload
    reason = message(
        "file.rows_of_lot_skipped", "Its rows for this lot were skipped. {problem}", problem=problem.at(upload.name)
    )
    reject(journal, upload, reason, [address])


def _without_skipped(part: Judged, lines: set[int]) -> Judged:
    readings = part.judgement.readings
    skipped = tuple(problem for problem in readings.skipped if problem.line not in lines)
    return part._replace(judgement=replace(part.judgement, readings=replace(readings, skipped=skipped)))


def place_skipped(journal: Journal, parts: Sequence[Judged], options: ReadOptions) -> list[Judged]:
    """Return one file's parts, each without the skipped rows that name another part's lot.

    A lot whose rows were all skipped gets no submission to count them in, so the file is noted as rejected for it.
    """
    problems = {problem.line: problem for part in parts for problem in part.judgement.readings.skipped}
    rows = list(row_addresses(parts[0].upload, options)) if problems else []
    if not rows:
        return list(parts)
    lot_of_line = _lots_that_rows_went_to(parts)
    if any(lot_of_line[line] != name_key(lot) for line, lot, _ in rows if line in lot_of_line):
        return list(parts)  # The column of lots did not decide where the rows went.
    recorded_lots = set(lot_of_line.values())
    lot_of_skipped_line = {}
    for line, lot, code in rows:
        if line not in problems:
            continue
        if name_key(lot) in recorded_lots:
            lot_of_skipped_line[line] = name_key(lot)
        else:
            _reject_skipped_row(journal, parts, problems[line], lot, code)
    placed = []
    for part in parts:
        own_lot = name_key(part.lot)
        of_other_lots = {line for line, lot in lot_of_skipped_line.items() if lot != own_lot}
        placed.append(_without_skipped(part, of_other_lots))
    return placed
