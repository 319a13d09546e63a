"""Regular expressions that are compiled when they are first used.

The readers hold over a hundred of them, and one file needs few. Compiling all would slow the start of every command.
"""

import re
from typing import cast


class _Waiting:
    """Stands in for a compiled pattern, and keeps each of its methods once that is asked for."""

    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern = pattern
        self._flags = flags

    def __getattr__(self, name: str) -> object:
        found = getattr(re.compile(self.pattern, self._flags), name)
        setattr(self, name, found)
        return found


def compiled_on_use(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Return a pattern for a module's constant. Call its methods: the functions of `re` do not take it."""
    return cast(re.Pattern[str], _Waiting(pattern, flags))
