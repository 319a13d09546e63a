"""How often a stranger may ask."""

import threading
import time
from collections import Counter


class Rate:
    """A limit on the requests in a minute: `each` from one address, and `together` from all."""

    def __init__(self, each: int, together: int) -> None:
        self._each, self._together = each, together
        self._minute_began = time.monotonic()
        self._counts = Counter[str]()
        self._lock = threading.Lock()

    def allows(self, address: str) -> bool:
        """Return whether one more request from this address is within the limits. If so, count it."""
        with self._lock:
            now = time.monotonic()
            if now - self._minute_began >= 60:
                self._minute_began, self._counts = now, Counter()
            if self._counts[address] >= self._each or self._counts.total() >= self._together:
                return False
            self._counts[address] += 1
            return True
