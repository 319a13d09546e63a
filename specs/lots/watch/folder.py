"""A folder that an instrument drops files into.

A file is moved only after it is recorded, and the records say how far it was read. So a restart at any
moment neither loses nor doubles one.
"""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.read import load_bytes
from huegate.specs.actor import Actor
from huegate.specs.layouts.service import list_layouts
from huegate.specs.lots.intake.receipts import Receipt
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.watch.appended_rows import whole_lines
from huegate.specs.lots.watch.watched_file import Intake, Taken
from huegate.specs.storage.database import Database

_UNFINISHED = re.compile(
    r"^[.~]|\.(tmp|temp|part|partial|crdownload|filepart)$|^(thumbs\.db|desktop\.ini)$", re.IGNORECASE
)
VIA = "watched folder"
_REASON = ".reason.txt"
_LONGEST_NAME = 255 - len(_REASON)  # In bytes.
_REMEMBERED = 50  # Files in done/ that are looked at in case they grow.
State = tuple[int, int]


class Handled(NamedTuple):
    """A file that was recorded, or else the reason why it was rejected. `trouble` says why it was not put away."""

    name: str
    receipts: list[Receipt]
    reason: str | None = None
    trouble: str | None = None


@dataclass
class _Seen:
    """A file in the folder: its state, since when it has had that, and since when it has waited to be read.

    `followed` is the state in which its rows were last taken. `taken` is set once only its move is left to do.
    """

    state: State
    changed: float
    waiting: float
    followed: State | None = None
    taken: Taken | None = None


def name_pattern(text: str) -> re.Pattern[str]:
    """From a pattern such as `{standard}_{lot}_*`, for a file's name without its ending."""
    parts = re.split(r"(\{[^}]*\}|\*)", text)
    fields = [part for part in parts if part.startswith("{")]
    if (
        not fields
        or len(set(fields)) < len(fields)
        or not set(fields) <= {"{standard}", "{lot}", "{adjusted}", "{added}"}
    ):
        raise InputError(
            "a name pattern holds {standard} or {lot} or both, once each, and * for anything else. "
            "It may have {adjusted} or {added} too."
        )
    pieces = (
        f"(?P<{part[1:-1]}>.{'*' if part.startswith('{ad') else '+'}?)"
        if part in fields
        else ".*"
        if part == "*"
        else re.escape(part)
        for part in parts
    )
    return re.compile("".join(pieces), re.IGNORECASE)


def _open_for_writing(path: Path) -> bool:
    """Whether another program is known to hold the file open. Network shares and macOS cannot tell."""
    try:
        if sys.platform == "win32":
            path.rename(path)
        elif sys.platform == "linux":
            import fcntl
            import signal

            with path.open("rb") as file:
                fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # A broken lease must not end this process.
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError) or (sys.platform == "win32" and isinstance(error, PermissionError))
    return False


def _state(path: Path) -> State:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _name_of(path: Path) -> str:
    """A name that is not Unicode comes from an old Windows program."""
    try:
        path.name.encode()
    except UnicodeError:
        return clean(os.fsencode(path.name).decode("cp1252", errors="replace"))
    return clean(path.name) or "unnamed"


def _free_name(folder: Path, name: Path) -> Path:
    """One that is not in use, and is short enough to have a reason beside it."""
    folder.mkdir(exist_ok=True)
    for number in count():
        stem, ending = name.stem, f" ({number})" * bool(number) + name.suffix[:20]
        while len(os.fsencode(stem + ending)) > _LONGEST_NAME:
            stem = stem[:-1]
        if not os.path.lexists(path := folder / (stem + ending)):
            break
    return path


def _write_reason(beside: Path, reason: str) -> None:
    beside.with_name(beside.name + _REASON).write_text(f"{reason}\n", encoding="utf-8", errors="replace")


def _each(handle: Callable[[Path], Handled | None], paths: Iterable[Path]) -> Iterator[Handled]:
    for path in paths:
        handled = None
        with suppress(OSError, InputError):  # It has gone, or cannot be reached just now.
            handled = handle(path)
        if handled:
            yield handled


class Watcher:
    """A file is finished once it has not changed for `settle` seconds and nobody is writing to it.

    One that stays unfinished for three times as long is followed: its new rows are taken, and it is left in place.
    """

    def __init__(
        self,
        db: Database,
        actor: Actor,
        folder: Path,
        to: Destination,
        options: ReadOptions,
        pattern: str | None,
        settle: float,
    ) -> None:
        if not os.path.isdir(folder) or not os.access(folder, os.R_OK):
            raise InputError(f"{clean(str(folder))} is not a folder that can be read.")
        self.db, self.actor, self.folder, self.to, self.options, self.settle = db, actor, folder, to, options, settle
        self.pattern = name_pattern(pattern) if pattern else None
        self.patience, self.clock = max(3 * settle, 1), time.monotonic
        self._seen: dict[Path, _Seen] = {}
        self._done: dict[Path, tuple[Path, State]] = {}

    def _intake(self, path: Path, state: State) -> Intake:
        name = _name_of(path)
        match = self.pattern and (self.pattern.fullmatch(name.rpartition(".")[0]) or self.pattern.fullmatch(name))
        named = match.groupdict() if match else {}
        to = replace(self.to, standard=self.to.standard or named.get("standard"), lot=self.to.lot or named.get("lot"))
        options = replace(self.options, saved=list_layouts(self.db))  # One may be saved while the folder is watched.
        folder = os.path.abspath(self.folder)
        return Intake(
            db=self.db,
            actor=self.actor,
            folder=folder,
            name=name,
            to=to,
            options=options,
            named=named,
            written_at=datetime.fromtimestamp(state[1] / 1e9, UTC),
        )

    def _put_away(self, path: Path, state: State, reason: str | None) -> str | None:
        """Returns why that could not be done."""
        place = "rejected" if reason else "done"
        try:
            if _state(path) == state:  # Otherwise the instrument has written more under the same name.
                target = _free_name(self.folder / place, path)
                path.rename(target)
                if reason:
                    _write_reason(target, reason)
                else:
                    self._done = dict([*self._done.items(), (target, (path, state))][-_REMEMBERED:])
        except OSError as error:
            return f"It could not be put in {place}/ ({error.strerror})."
        return None

    def _finish(self, path: Path, seen: _Seen) -> Handled | None:
        intake = self._intake(path, seen.state)
        try:
            content = load_bytes(path)
        except InputError as error:
            seen.taken = intake.refuse(b"", error.message) if path.exists() else None
        else:
            seen.taken = intake.take(content, finished=True) if _state(path) == seen.state else None
        if not (taken := seen.taken):
            return None
        trouble = self._put_away(path, seen.state, taken.reason)
        return Handled(name=intake.name, receipts=taken.receipts, reason=taken.reason, trouble=trouble)

    def _follow(self, path: Path, seen: _Seen) -> Handled | None:
        """Rows that are rejected are copied to rejected/, since their file cannot go there."""
        intake, taken, trouble = self._intake(path, seen.state), None, None
        with suppress(InputError):  # The instrument may have locked it. It is read when it is finished.
            taken = intake.take(whole_lines(load_bytes(path)), finished=False)
        seen.followed, seen.waiting = seen.state, self.clock()
        if taken is None:
            return None
        if taken.reason:
            try:
                (target := _free_name(self.folder / "rejected", path)).write_bytes(taken.content)
                _write_reason(target, taken.reason)
            except OSError as error:
                trouble = f"Its rows could not be put in rejected/ ({error.strerror})."
        return Handled(name=intake.name, receipts=taken.receipts, reason=taken.reason, trouble=trouble)

    def _observe(self, path: Path, finished: list[Path]) -> Handled | None:
        """Note how the file is now. Add it to `finished` if it is, or else follow it if it has waited long enough."""
        state, now = _state(path), self.clock()
        if (seen := self._seen.get(path)) is None or (seen.taken and seen.state != state):
            self._seen[path] = _Seen(state=state, changed=now, waiting=now)
            return None
        if seen.taken:
            self._put_away(path, state, seen.taken.reason)
            return None
        resting = seen.state == state
        if not resting:
            seen.state, seen.changed = state, now
        # Many instruments make an empty file when the scan starts, and fill it when it ends.
        if resting and now - seen.changed >= self.settle * (1 if state[0] else 30) and not _open_for_writing(path):
            finished.append(path)
            return None
        return self._follow(path, seen) if now - seen.waiting >= self.patience and seen.followed != state else None

    def _fetch_back(self, target: Path) -> Handled | None:
        """Where an open file cannot be told from a finished one, its instrument goes on writing to it in done/."""
        path, state = self._done[target]
        if _state(target) == state:
            return None
        intake, content = self._intake(path, _state(target)), load_bytes(target)
        taken = None
        if intake.has_grown(content):
            if path.exists():  # It has begun another file since.
                taken = intake.take(content, finished=True)
            else:
                target.rename(path)
        del self._done[target]
        return Handled(name=intake.name, receipts=taken.receipts, reason=taken.reason) if taken else None

    def _place_in_line(self, path: Path) -> tuple[datetime, datetime]:
        """Files that wait together are taken by the times of their readings, or else by their own."""
        intake = self._intake(path, self._seen[path].state)
        with suppress(OSError, InputError):
            return intake.time_read(load_bytes(path)), intake.written_at
        return intake.written_at, intake.written_at

    def look(self) -> Iterator[Handled]:
        """One look at the folder. If the database is away, the error is raised and the file stays."""
        yield from _each(self._fetch_back, list(self._done))
        listed = sorted(self.folder.iterdir())
        paths = [path for path in listed if os.path.isfile(path) and not _UNFINISHED.search(path.name)]
        self._seen = {path: self._seen[path] for path in paths if path in self._seen}
        finished: list[Path] = []
        yield from _each(lambda path: self._observe(path, finished), paths)
        if len(finished) > 1:
            finished.sort(key=self._place_in_line)
        yield from _each(lambda path: self._finish(path, self._seen[path]), finished)
