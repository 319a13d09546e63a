"""The canonical bytes of records and audit entries: format 1 of the chain, as docs/records.md sets out."""

import hashlib
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from functools import cache
from typing import Any

from huegate.specs.storage.base import Base, to_json

GENESIS = "0" * 64


def of_bytes(pieces: Iterable[bytes]) -> dict[str, str]:
    """Return what stands for a binary column in a digest."""
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return {"sha256": digest.hexdigest()}


def _canonical(value: object) -> object:
    if isinstance(value, bytes):
        return of_bytes([value])
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, float):
        return repr(value + 0.0)  # Adding zero turns -0.0 into 0.0, which is what SQLite gives back.
    return value


def record_digest(table: str, columns: Mapping[Any, Any]) -> str:
    """Return a row's SHA-256. Empty columns are left out, so a later release can add one and keep old digests."""
    filled = {str(name): _canonical(value) for name, value in columns.items() if value is not None}
    return hashlib.sha256(to_json([1, table, filled]).encode()).hexdigest()


def entry_hash(columns: Mapping[Any, Any]) -> str:
    return record_digest("audit_entries", {name: value for name, value in columns.items() if name != "hash"})


@cache
def _column_names(model: type[Base]) -> list[str]:
    return model.__table__.columns.keys()


def columns_of(record: Base) -> dict[str, object]:
    return {name: getattr(record, name) for name in _column_names(type(record))}
