"""A table to which an instrument keeps adding rows: which of them are new, and the heading that they need."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass

from huegate.core.formats.parsing.text import to_number
from huegate.core.readings.collection import Readings

Glance = Callable[[str], Readings | None]  # As much of a text as can be read.
_SHORTEST_WAVELENGTH = 150


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class Mark:
    """A text was read up to `size`. `heading` is its lines that are no rows of samples."""

    size: int
    sha256: str
    heading: str

    @classmethod
    def after(cls, text: str, heading: str) -> "Mark":
        return cls(size=len(text), sha256=_digest(text), heading=heading)

    def added_in(self, text: str) -> str | None:
        """The lines that `text` has past the mark. None, if it does not begin with the lines that were read."""
        read, rest = text[: self.size], text[self.size :]
        whole_lines = read.endswith("\n") or rest[:1] in ("", "\n")
        return rest.lstrip("\n") if read and whole_lines and _digest(read) == self.sha256 else None


def whole_lines(content: bytes) -> bytes:
    """Without a last line that is still being written."""
    end = max(content.rfind(b"\n"), content.rfind(b"\r")) + 1
    return content[: end + (content[end : end + 1] == b"\0" and end % 2 == 1)]  # The other half, in UTF-16.


def _sample_lines(readings: Readings | None) -> set[int]:
    return {label.line for label in readings.labels if not (label.is_standard or label.assigned)} if readings else set()


def _cells(line: str) -> list[str]:
    return re.split("[,;\t]", line)


def _could_be_headings(line: str) -> bool:
    numbers = [number for cell in _cells(line) if (number := to_number(cell)) is not None]
    return len(set(_cells(line))) > 2 and all(number >= _SHORTEST_WAVELENGTH for number in numbers)


def is_heading(text: str) -> bool:
    """Whether a text ends with the headings of a table, and has no row yet."""
    *above, last = text.rstrip().split("\n")
    widest = all(len(_cells(line)) < len(_cells(last)) for line in above)
    return text.endswith("\n") and widest and _could_be_headings(last)


def are_rows(text: str, heading: str) -> bool:
    """Whether each line has the shape of a row under this heading, whatever its values."""
    width = max(len(_cells(line)) for line in heading.split("\n"))
    return all(len(_cells(line)) == width and not _could_be_headings(line) for line in text.split("\n") if line)


def heading_of(text: str, glance: Glance) -> str | None:
    """The text without its rows. None, unless each sample is one line and the text ends with one."""
    if (readings := glance(text)) is None:
        return text if is_heading(text) else None
    lines, skipped = dict(enumerate(text.rstrip().split("\n"), 1)), {problem.line for problem in readings.skipped}
    rows = _sample_lines(readings) | {number for number in skipped if not _could_be_headings(lines.get(number, ""))}
    heading = "".join(f"{line}\n" for number, line in lines.items() if number not in rows and line.strip())
    return heading if len(lines) in rows and heading and not _sample_lines(glance(heading)) else None


def new_rows(text: str, mark: Mark, glance: Glance) -> str | None:
    """The rows of `text` that follow on from the mark; None if it is a file of its own.

    An instrument writes its whole table again; or, finding that its file has gone, starts one without a heading.
    """
    if (added := mark.added_in(text)) is not None:
        return added
    rows = text.lstrip("\n")
    first = rows.partition("\n")[0]
    if first in mark.heading.split("\n"):
        return None
    return rows if mark.heading.count("\n") + 1 in _sample_lines(glance(mark.heading + rows)) else None
