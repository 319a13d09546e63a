"""Noticing readings that were recorded for another lot before."""

from collections.abc import Iterable
from hashlib import blake2b
from heapq import nsmallest
from zlib import crc32

_MOST_MARKS = 32


def marks_of(readings: Iterable[bytes]) -> set[int]:
    """A number for each stored reading. Of many, the same few are chosen in whatever order they come."""
    chosen = nsmallest(_MOST_MARKS, readings, key=crc32)
    return {int.from_bytes(blake2b(reading, digest_size=7).digest()) + 1 for reading in chosen}
