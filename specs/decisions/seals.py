"""Checking one lot against the audit chain, before anyone puts a name or the lab's seal to it."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, Select, func, select

from huegate.specs.audit.sealed import ENTRIES, UNREADABLE, Altered, Row, check_link, entries_after, sealed_row, thing
from huegate.specs.decisions.manifest import manifest, manifest_digest
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lots.tables.models import (
    Incident,
    Lot,
    LotSupplier,
    Measurement,
    Move,
    MovedRound,
    Rejection,
    Round,
    Submission,
)
from huegate.specs.lots.tables.outcomes import DispositionRow, ReleaseReview, SignatureRow, Void
from huegate.specs.lots.tables.rows import altered_row
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.standards.models import Standard, StandardVersion, Tolerance
from huegate.specs.storage.checkpoints import Checkpoint, checkpoints_since
from huegate.specs.storage.database import Database

_RECORDS_OF_A_LOT = (
    Submission,
    Round,
    Move,
    MovedRound,
    LotSupplier,
    Rejection,
    Incident,
    DispositionRow,
    SignatureRow,
    ReleaseReview,
)


def _lot_entries(connection: Connection, lot_id: int, first: int, held: Sequence[Checkpoint]) -> Iterator[Row]:
    """The whole chain from the lot's first entry on is followed, since an entry may have been taken from the lot."""
    for checkpoint in held:
        if connection.scalar(select(ENTRIES.c.hash).where(ENTRIES.c.id == checkpoint.entry)) != checkpoint.head:
            raise Altered(f"audit entry {checkpoint.entry} is gone, or is not the one signed at {checkpoint.at}")
    previous = connection.scalar(select(ENTRIES.c.hash).where(ENTRIES.c.id == first - 1))
    for number, entry in enumerate(entries_after(connection, first - 1), first):
        check_link(entry, number, previous or "")
        previous = entry["hash"]
        if entry["lot_id"] == lot_id:
            yield entry


def _standard_entries(connection: Connection, lot_id: int) -> Iterator[Row]:
    """Those that stored the lot's standard, and the versions that judged it."""
    used = select(Submission.version_id).where(Submission.lot_id == lot_id)
    standard_id = select(Lot.standard_id).where(Lot.id == lot_id).scalar_subquery()
    versions = StandardVersion.id.in_(used) | (StandardVersion.number == 1)
    times = select(StandardVersion.created_at).where(StandardVersion.standard_id == standard_id, versions)
    stored = ENTRIES.c.action.in_(("standard.create", "standard.revise"))
    query = select(ENTRIES).where(ENTRIES.c.at.in_(times), ENTRIES.c.standard_id == standard_id, stored)
    for entry in connection.execute(query).mappings().all():
        check_link(entry, entry["id"], entry["previous"])
        if following := connection.execute(select(ENTRIES).where(ENTRIES.c.id == entry["id"] + 1)).mappings().first():
            check_link(following, entry["id"] + 1, entry["hash"])
        yield entry


def _records(lot_id: int) -> dict[str, Select[Any]]:
    """For each table, the ids of the rows that bear on the lot."""
    submissions = select(Submission.id).where(Submission.lot_id == lot_id)
    versions = select(Submission.version_id).where(Submission.lot_id == lot_id)
    return {
        Lot.__tablename__: select(Lot.id).where(Lot.id == lot_id),
        Standard.__tablename__: select(Lot.standard_id).where(Lot.id == lot_id),
        StandardVersion.__tablename__: versions,
        Tolerance.__tablename__: select(Tolerance.id).where(Tolerance.version_id.in_(versions)),
        **{m.__tablename__: select(m.id).where(m.submission_id.in_(submissions)) for m in (Measurement, Void)},
        **{model.__tablename__: select(model.id).where(model.lot_id == lot_id) for model in _RECORDS_OF_A_LOT},
    }


def _check(connection: Connection, lot_id: int, first: int, held: Sequence[Checkpoint]) -> None:
    sealed: defaultdict[str, set[int]] = defaultdict(set)
    for entry in [*_lot_entries(connection, lot_id, first, held), *_standard_entries(connection, lot_id)]:
        for table, row_id, digest in json.loads(entry["seals"]):
            row = sealed_row(connection, table, row_id, digest)
            if table == Submission.__tablename__ and (fault := altered_row(connection, row)):
                raise Altered(fault)
            sealed[table].add(row_id)
    for table, ids in _records(lot_id).items():
        if strays := set(connection.scalars(ids)) - sealed[table]:
            raise Altered(f"{thing(table)} {min(strays)} has no audit entry")


def checked_digest(db: Database, lot_id: int) -> str:
    """The digest of the lot's manifest, if all its records are as they were written. It holds up no writer."""
    with db.read() as session:
        if (name := session.scalar(select(Lot.name).where(Lot.id == lot_id))) is None:
            raise NotFound(f"there is no lot {lot_id}.")
        first = session.scalar(select(func.min(ENTRIES.c.id)).where(ENTRIES.c.lot_id == lot_id))
    # Read before the records are: a write in between then adds entries, not checkpoints of unseen ones.
    held = checkpoints_since(db.checkpoints, first) if first else []
    with db.read() as session:
        try:
            if first is None:
                raise Altered("it has no audit entry")
            _check(session.connection(), lot_id, first, held)
        except (Altered, *UNREADABLE) as error:
            fault = str(error) if isinstance(error, Altered) else "an audit entry cannot be read"
            signed = session.scalar(select(SignatureRow.id).where(SignatureRow.lot_id == lot_id).limit(1))
            then = "signed" if signed else "recorded"
            raise Conflict(f"lot {name} is not as it was {then}: {fault}. Run huegate audit verify.") from None
        return manifest_digest(manifest(session, lot_view(session, lot_id)))
