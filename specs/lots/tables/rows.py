"""The rows that come by the million, samples and results: their canonical bytes, writing and checking them."""

import hashlib
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from zlib import crc32

from sqlalchemy import Connection

from huegate.core.arrays import BLOCK_ROWS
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
    """`columns` are in the order of a row, which ends with its checksum. `types` are theirs on PostgreSQL."""

    name: str
    columns: str
    types: str
    canonical: Callable[[Iterable[Row]], list[bytes]]
    part: str


SAMPLES = BulkTable(
    name="samples",
    columns="id, measurement_id, name, measured_at, reading, others, checksum",
    types="int8 int8 text text bytea text int8",
    canonical=_sample_bytes,
    part="reading or label",
)
RESULTS = BulkTable(
    name="results",
    columns="id, verdict, reasons, ranks, numbers, checksum",
    types="int8 text text bytea bytea int8",
    canonical=_result_bytes,
    part="result",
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
    insert_rows(connection, table.name, types, ((*b, sums) for b, sums in zip(blocks, sealed.checksums, strict=True)))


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


def _sample_name(connection: Connection, number: int) -> str:
    name = connection.exec_driver_sql(f"SELECT name FROM samples WHERE id = {number:d}").scalar()
    return f'sample {number} ("{name}")'


def altered_row(connection: Connection, submission: Mapping[Any, Any]) -> str | None:
    """What was altered among the samples and results of a submission, if anything."""
    for table in (SAMPLES, RESULTS):
        digest = hashlib.sha256()
        for ids, rows in _blocks(connection, table, submission["first_sample_id"], submission["sample_count"]):
            if len(rows) < len(ids):
                missing = min(set(ids) - {row[0] for row in rows})
                return f"{'' if table is SAMPLES else 'the result of '}sample {missing} was deleted"
            try:
                canonical = table.canonical(row[:-1] for row in rows)
            except TypeError:
                canonical = []
            if list(map(crc32, canonical)) != [row[-1] for row in rows]:
                number = next(row[0] for row in rows if not _intact(table, row))
                return f"the {table.part} of {_sample_name(connection, number)} was changed"
            digest.update(b"".join(canonical))
        if digest.hexdigest() != submission[f"{table.name}_digest"]:
            return f"the {table.part} of a sample in submission {submission['id']} was changed"
    return None
