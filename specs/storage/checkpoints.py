"""Signed statements of the chain's head, kept outside the database: one line after every write.

Whoever can rewrite the database can rebuild its chain, but cannot make these agree with it.
"""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import URL

from huegate.core.errors import InputError
from huegate.specs.storage.keys import fingerprint, is_signed, lab_key, public_bytes


class Checkpoint(NamedTuple):
    entry: int
    head: str
    at: str
    key: str
    signature: str

    @property
    def message(self) -> bytes:
        return f"huegate checkpoint 1 {self.entry} {self.head} {self.at}".encode()

    @property
    def line(self) -> str:
        return " ".join(map(str, self)) + "\n"

    def signed_by(self, wanted: str | None) -> bool:
        """Whether the signature holds, and is by the key with the `wanted` fingerprint if one is given."""
        key = bytes.fromhex(self.key)
        return is_signed(key, bytes.fromhex(self.signature), self.message) and wanted in (None, fingerprint(key))


def checkpoint_file(keys: Path, url: URL) -> Path:
    """Named for where the database is, not for anything in it, which a forger could change."""
    place = (
        str(Path(url.database or "").resolve())
        if url.get_backend_name() == "sqlite"
        else f"{url.host}:{url.port}/{url.database}"
    )
    return keys / "checkpoints" / f"{hashlib.sha256(place.encode(errors='replace')).hexdigest()[:16]}.txt"


def signed_checkpoint(keys: Path, entry: int, head: str, at: str) -> Checkpoint:
    key = lab_key(keys)
    unsigned = Checkpoint(entry, head, at, public_bytes(key).hex(), "")
    return unsigned._replace(signature=key.sign(unsigned.message).hex())


def append(path: Path, checkpoint: Checkpoint) -> None:
    if not os.path.exists(path):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
    with path.open("ab", buffering=0) as file:
        file.write(b"\n" + checkpoint.line.encode())  # Its own line, even after one that a crash cut short.


def read_checkpoints(path: Path, start: int = 0) -> Iterator[Checkpoint]:
    """Those after the byte `start`. A line that a crash cut short is passed over."""
    try:
        with path.open(encoding="ascii", errors="replace") as file:
            if start:
                file.seek(start)
                file.readline()
            for parts in map(str.split, file):
                if (
                    len(parts) == 5
                    and parts[0].isdigit()
                    and [len(bytes.fromhex(parts[i])) for i in (1, 3)] == [32, 32]
                    and len(parts[4]) == 128
                ):
                    yield Checkpoint(int(parts[0]), *parts[1:])
    except (OSError, ValueError) as error:
        raise InputError(f"the checkpoints in {path} cannot be read ({error}).") from None


def checkpoints_since(path: Path, entry: int) -> list[Checkpoint]:
    """The last one at or before this entry, and all that were written after it. Only the file's end is read."""
    size, tail = path.stat().st_size if path.exists() else 0, 2**16
    while size:
        held = list(read_checkpoints(path, max(size - tail, 0)))
        earlier = [place for place, checkpoint in enumerate(held) if checkpoint.entry <= entry]
        if earlier or tail >= size:
            return held[max(earlier, default=0) :]
        tail *= 8
    return []
