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
        self._stands_since: float | None = None

    def _wait(self, ticket: object, deadline: float) -> None:
        while place := self._line.index(ticket):
            until = deadline
            if self.places is not None and place >= self.places and self._stands_since is not None:
                until = min(until, self._stands_since + _STALLED)
            if until <= time.monotonic():
                raise Busy
            self._changed.wait(until - time.monotonic())

    @contextmanager
    def turn(self) -> Iterator[float]:
        """Gives the seconds that are left for waiting on other processes."""
        ticket, deadline, moved = object(), time.monotonic() + self.patience, False
        try:
            with self._changed:
                self._line.append(ticket)
                if self._stands_since is None:
                    self._stands_since = time.monotonic()
                self._wait(ticket, deadline)
            moved = True
            yield deadline - time.monotonic()
        except Busy:
            moved = False
            raise
        finally:
            with self._changed:
                self._line.remove(ticket)
                if moved or not self._line:
                    self._stands_since = time.monotonic() if self._line else None
                self._changed.notify_all()
