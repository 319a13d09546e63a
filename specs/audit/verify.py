"""Recomputing the chain and the digest of every record, to name the first thing that was altered."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import Connection, Table, func, or_, select

from huegate.core.formats.options import Progress, no_progress
from huegate.specs.audit.sealed import ENTRIES, UNREADABLE, Altered, Row, check_link, entries_after, sealed_row, thing
from huegate.specs.audit.tables import DERIVED, METADATA
from huegate.specs.lots.tables.rows import altered_row
from huegate.specs.storage.checkpoints import Checkpoint
from huegate.specs.storage.database import Database
from huegate.specs.storage.digest import GENESIS

_IN_BULK = ("samples", "results")  # Sealed by their submission's digests, not one by one.


@dataclass(frozen=True)
class Verification:
    """`fault` is None when everything agrees. The counts are of what was checked before any fault."""

    entries: int
    samples: int
    head: str
    fault: str | None
    checkpoints: int = 0

    @property
    def sentence(self) -> str:
        if self.fault:
            return f"ALTERED: {self.fault}."
        outside = (
            f"{self.checkpoints:,} signed checkpoints agree"
            if self.checkpoints
            else "No checkpoint was found, so a rebuilt chain would not show"
        )
        return (
            f"Intact: {self.entries:,} audit entries and {self.samples:,} samples. {outside}. Chain head {self.head}."
        )


class _Walk:
    def __init__(self, connection: Connection, checkpoints: Iterable[Checkpoint], key: str | None) -> None:
        self.key, self.confirmed = key, 0
        self.checkpoints: dict[int, list[Checkpoint]] = {}
        for checkpoint in checkpoints:
            self.checkpoints.setdefault(checkpoint.entry, []).append(checkpoint)
        self.last_checkpoint = max(self.checkpoints, default=0)
        self.connection = connection
        self.sealed = dict.fromkeys(METADATA.tables, 0)
        self.head = GENESIS

    def check_entry(self, entry: Row) -> None:
        number = self.sealed[ENTRIES.name] + 1
        check_link(entry, number, self.head)
        for table, row_id, digest in json.loads(entry["seals"]):
            if fault := self._record_fault(table, row_id, digest):
                raise Altered(f"{fault}; it was recorded by audit entry {number} ({entry['summary']})")
        for checkpoint in self.checkpoints.get(number, ()):
            # Each head commits to all before it, so only the last signature and any dissenting one need checking.
            if checkpoint.head != entry["hash"] or number == self.last_checkpoint:
                self._check_signature(checkpoint)
            if checkpoint.head != entry["hash"]:
                raise Altered(
                    f"the chain was rebuilt at or before audit entry {number}, which is not the one "
                    f"signed at {checkpoint.at}"
                )
            self.confirmed += 1
        self.sealed[ENTRIES.name], self.head = number, entry["hash"]

    def _check_signature(self, checkpoint: Checkpoint) -> None:
        if not checkpoint.signed_by(self.key):
            raise Altered(f"the checkpoint of audit entry {checkpoint.entry} is not signed by the lab's key")

    def check_end(self) -> None:
        if (reached := self.sealed[ENTRIES.name]) < self.last_checkpoint:
            self._check_signature(last := self.checkpoints[self.last_checkpoint][0])
            raise Altered(
                f"the trail's end was cut off: it stops at entry {reached}, and entry {last.entry} was "
                f"signed at {last.at}"
            )

    def _record_fault(self, table: str, row_id: int, digest: str) -> str | None:
        if row_id != self.sealed[table] + 1:
            raise Altered(f"{thing(table)} {self.sealed[table] + 1} was inserted without an audit entry")
        self.sealed[table] = row_id
        try:
            row = sealed_row(self.connection, table, row_id, digest)
        except Altered as fault:
            return str(fault)
        if table != "submissions":
            return None
        if row["first_sample_id"] != self.sealed["samples"] + 1:
            raise Altered(f"sample {self.sealed['samples'] + 1} was inserted without an audit entry")
        self.sealed |= dict.fromkeys(_IN_BULK, row["first_sample_id"] + row["sample_count"] - 1)
        return altered_row(self.connection, row)

    def check_nothing_else(self, table: Table) -> None:
        outside = or_(table.c.id < 1, table.c.id > self.sealed[table.name])
        if (stray := self.connection.scalar(select(func.min(table.c.id)).where(outside))) is not None:
            raise Altered(
                f"{thing(table.name)} {stray} has no audit entry: it was inserted, or the trail's end was cut off"
            )


def verify(
    db: Database,
    progress: Progress = no_progress,
    checkpoints: Iterable[Checkpoint] = (),
    key: str | None = None,
    *,
    own_checkpoints: bool = True,
) -> Verification:
    """`checkpoints` are any that were kept elsewhere, and `key` the fingerprint that they must be signed with."""
    # Read before the database is: a write in between then adds entries, not checkpoints of unseen ones.
    held = [*checkpoints, *(db.own_checkpoints() if own_checkpoints else ())]
    with db.transaction(writing=False) as connection:
        walk, fault = _Walk(connection, held, key), None
        total = connection.scalar(select(func.max(ENTRIES.c.id))) or 1
        try:
            for entry in entries_after(connection, 0):
                walk.check_entry(entry)
                progress("Verifying", entry["id"] / total)
            walk.check_end()
            for table in METADATA.sorted_tables:
                if table.name not in DERIVED:
                    walk.check_nothing_else(table)
        except Altered as error:
            fault = str(error)
        except UNREADABLE:
            fault = f"an audit entry after entry {walk.sealed[ENTRIES.name]} was changed, and cannot be read"
        return Verification(walk.sealed[ENTRIES.name], walk.sealed["samples"], walk.head, fault, walk.confirmed)
