"""The line in which one process's writers wait for the write lock."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition

from huegate.specs.errors import Busy

_STALLED = 1.0  # Seconds without a finished write, after which the line is not moving.


class WriteQueue:
    """Writers go in the order that they came, and each gives up after `patience` seconds.

    While the line stands still only so many `places` in it are kept, so that it cannot hold all of a server's threads.
    """

    def __init__(self, patience: float, places: int | None = None) -> None:
        self.patience, self.places = patience, places
        self._line: deque[object] = deque()
        self._changed = Condition()
        self._last_moved: float | None = None  # When the line formed, or a write last ended. None while it is empty.

    def _wait_until_first(self, ticket: object, deadline: float) -> None:
        while (place := self._line.index(ticket)) > 0:
            give_up_at = deadline
            has_no_place = self.places is not None and place >= self.places
            if has_no_place and self._last_moved is not None:
                give_up_at = min(deadline, self._last_moved + _STALLED)
            if give_up_at <= time.monotonic():
                raise Busy
            self._changed.wait(give_up_at - time.monotonic())

    @contextmanager
    def turn(self) -> Iterator[float]:
        """Wait for this writer's turn, and give the seconds that are left for waiting on other processes."""
        ticket, deadline = object(), time.monotonic() + self.patience
        has_written = False
        try:
            with self._changed:
                self._line.append(ticket)
                if self._last_moved is None:
                    self._last_moved = time.monotonic()
                self._wait_until_first(ticket, deadline)
            has_written = True
            yield deadline - time.monotonic()
        except Busy:
            has_written = False
            raise
        finally:
            with self._changed:
                self._line.remove(ticket)
                if not self._line:
                    self._last_moved = None
                elif has_written:
                    self._last_moved = time.monotonic()
                self._changed.notify_all()
