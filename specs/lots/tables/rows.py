"""The rows that come by the million, samples and results: their canonical bytes, writing and checking them."""

import hashlib
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from zlib import crc32

from sqlalchemy import Connection

from huegate.core.arrays import BLOCK_ROWS
from huegate.core.messages import Message, message
from huegate.specs.storage.engine import insert_rows

Row = tuple[Any, ...]
Block = tuple[Sequence[Any], ...]  # Some rows, as a sequence for each column but the checksum.


def _sample_bytes(rows: Iterable[Row]) -> list[bytes]:
    return [
        f"{number}\0{measurement}\0{name}\0{time or ''}\0{len(reading)}\0".encode()
        + (reading if others is None else reading + f"{len(others)}\0{others}".encode())
        for number, measurement, name, time, reading, others in rows
    ]


def _result_bytes(rows: Iterable[Row]) -> list[bytes]:
    return [
        f"{number}\0{verdict}\0{reasons or ''}\0{len(ranks)}\0{len(numbers)}\0".encode() + ranks + numbers
        for number, verdict, reasons, ranks, numbers in rows
    ]


class BulkTable(NamedTuple):
    """`columns` are in the order of a row, which ends with its checksum. `types` are their PostgreSQL types."""

    name: str
    columns: str
    types: str
    canonical: Callable[[Iterable[Row]], list[bytes]]
    part: Message  # What a fault calls a row's content.


SAMPLES = BulkTable(
    name="samples",
    columns="id, measurement_id, name, measured_at, reading, others, checksum",
    types="int8 int8 text text bytea text int8",
    canonical=_sample_bytes,
    part=message("audit.part_sample", "reading or label"),
)
RESULTS = BulkTable(
    name="results",
    columns="id, verdict, reasons, ranks, numbers, checksum",
    types="int8 text text bytea bytea int8",
    canonical=_result_bytes,
    part=message("audit.part_result", "result"),
)


class Seal(NamedTuple):
    """The digest of a submission's rows, and each block's checksums."""

    digest: str
    checksums: list["array[int]"]


def seal(table: BulkTable, blocks: Iterable[Block]) -> Seal:
    digest, checksums = hashlib.sha256(), []
    for block in blocks:
        canonical = table.canonical(zip(*block, strict=True))
        digest.update(b"".join(canonical))
        checksums.append(array("L", map(crc32, canonical)))
    return Seal(digest.hexdigest(), checksums)


def insert(connection: Connection, table: BulkTable, blocks: Iterable[Block], sealed: Seal) -> None:
    types = dict(zip(table.columns.split(", "), table.types.split(), strict=True))
    with_checksums = ((*block, checksums) for block, checksums in zip(blocks, sealed.checksums, strict=True))
    insert_rows(connection, table.name, types, with_checksums)


def _blocks(connection: Connection, table: BulkTable, first: int, count: int) -> Iterator[tuple[range, Sequence[Any]]]:
    for start in range(first, first + count, BLOCK_ROWS):
        ids = range(start, min(start + BLOCK_ROWS, first + count))
        query = f"SELECT {table.columns} FROM {table.name} WHERE id BETWEEN {ids[0]:d} AND {ids[-1]:d} ORDER BY id"
        yield ids, connection.exec_driver_sql(query).all()


def _intact(table: BulkTable, row: Row) -> bool:
    try:
        return bool(crc32(table.canonical([row[:-1]])[0]) == row[-1])
    except TypeError:
        return False


def _deleted(table: BulkTable, sample_id: int) -> Message:
    if table is SAMPLES:
        return message("audit.sample_deleted", "sample {number} was deleted", number=sample_id)
    return message("audit.result_deleted", "the result of sample {number} was deleted", number=sample_id)


def _changed(connection: Connection, table: BulkTable, sample_id: int) -> Message:
    name = connection.exec_driver_sql(f"SELECT name FROM samples WHERE id = {sample_id:d}").scalar()
    return message(
        "audit.sample_changed",
        'the {part} of sample {number} ("{name}") was changed',
        part=table.part,
        number=sample_id,
        name=name,
    )


def _alteration_in(connection: Connection, table: BulkTable, submission: Mapping[Any, Any]) -> Message | None:
    digest = hashlib.sha256()
    for ids, rows in _blocks(connection, table, submission["first_sample_id"], submission["sample_count"]):
        if len(rows) < len(ids):
            return _deleted(table, min(set(ids) - {row[0] for row in rows}))
        try:
            canonical = table.canonical(row[:-1] for row in rows)
        except TypeError:  # A cell was given a value of another type.
            canonical = []
        if list(map(crc32, canonical)) != [row[-1] for row in rows]:
            return _changed(connection, table, next(row[0] for row in rows if not _intact(table, row)))
        digest.update(b"".join(canonical))
    if digest.hexdigest() == submission[f"{table.name}_digest"]:
        return None
    return message(
        "audit.some_sample_changed",
        "the {part} of a sample in submission {number} was changed",
        part=table.part,
        number=submission["id"],
    )


def altered_row(connection: Connection, submission: Mapping[Any, Any]) -> Message | None:
    """Return what was altered among the samples and results of a submission, or None if nothing was."""
    return _alteration_in(connection, SAMPLES, submission) or _alteration_in(connection, RESULTS, submission)
