"""How often a stranger may ask."""

import threading
import time
from collections import Counter


class Rate:
    """So many requests a minute from each address, and from all together."""

    def __init__(self, each: int, together: int) -> None:
        self._each, self._together = each, together
        self._began, self._counts, self._lock = time.monotonic(), Counter[str](), threading.Lock()

    def allows(self, address: str) -> bool:
        with self._lock:
            if (now := time.monotonic()) - self._began >= 60:
                self._began, self._counts = now, Counter()
            if self._counts[address] >= self._each or self._counts.total() >= self._together:
                return False
            self._counts[address] += 1
            return True
