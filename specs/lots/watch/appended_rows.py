"""A table to which an instrument keeps adding rows: which of them are new, and the heading that they need."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass

from huegate.core.formats.parsing.text import to_number
from huegate.core.readings.collection import Readings

Glance = Callable[[str], Readings | None]  # Returns as much of a text as can be read.
_SHORTEST_WAVELENGTH = 150


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class Mark:
    """How far a text was read: its first `size` characters. `heading` has those lines that are not rows of samples."""

    size: int
    sha256: str
    heading: str

    @classmethod
    def after(cls, text: str, heading: str) -> "Mark":
        return cls(size=len(text), sha256=_digest(text), heading=heading)

    def added_in(self, text: str) -> str | None:
        """Return the lines that `text` has past the mark, or None if it does not begin with the lines read."""
        read, rest = text[: self.size], text[self.size :]
        ends_a_line = read.endswith("\n") or not rest or rest.startswith("\n")
        if read and ends_a_line and _digest(read) == self.sha256:
            return rest.lstrip("\n")
        return None


def whole_lines(content: bytes) -> bytes:
    """Return the content without a last line that is still being written."""
    end = max(content.rfind(b"\n"), content.rfind(b"\r")) + 1
    if end % 2 == 1 and content[end : end + 1] == b"\0":  # In UTF-16, the line break has a second byte.
        end += 1
    return content[:end]


def _sample_lines(readings: Readings | None) -> set[int]:
    if not readings:
        return set()
    return {label.line for label in readings.labels if not (label.is_standard or label.assigned)}


def _cells(line: str) -> list[str]:
    return re.split("[,;\t]", line)


def _could_be_headings(line: str) -> bool:
    """Return whether a line has several different cells, and no number that cannot be a wavelength."""
    cells = _cells(line)
    numbers = [number for number in map(to_number, cells) if number is not None]
    return len(set(cells)) > 2 and all(number >= _SHORTEST_WAVELENGTH for number in numbers)


def is_heading(text: str) -> bool:
    """Return whether a text ends with the headings of a table, and has no row yet."""
    *above, last = text.rstrip().split("\n")
    widest = all(len(_cells(line)) < len(_cells(last)) for line in above)
    return text.endswith("\n") and widest and _could_be_headings(last)


def are_rows(text: str, heading: str) -> bool:
    """Return whether each line has the shape of a row under this heading, whatever its values."""
    width = max(len(_cells(line)) for line in heading.split("\n"))
    return all(len(_cells(line)) == width and not _could_be_headings(line) for line in text.split("\n") if line)


def heading_of(text: str, glance: Glance) -> str | None:
    """Return the text without its rows. Return None unless each sample is one line, and the text ends with one."""
    readings = glance(text)
    if readings is None:
        return text if is_heading(text) else None
    lines = dict(enumerate(text.rstrip().split("\n"), 1))
    bad_rows = {problem.line for problem in readings.skipped if not _could_be_headings(lines.get(problem.line, ""))}
    rows = _sample_lines(readings) | bad_rows
    heading = "".join(f"{line}\n" for number, line in lines.items() if number not in rows and line.strip())
    ends_with_a_row = len(lines) in rows
    if ends_with_a_row and heading and not _sample_lines(glance(heading)):
        return heading
    return None


def new_rows(text: str, mark: Mark, glance: Glance) -> str | None:
    """Return the rows of `text` that follow on from the mark, or None if the text is a file of its own.

    An instrument may write its whole table again. Or, if its file has gone, it may start one without a heading.
    """
    added = mark.added_in(text)
    if added is not None:
        return added
    rows = text.lstrip("\n")
    first_line = rows.partition("\n")[0]
    if first_line in mark.heading.split("\n"):
        return None
    line_under_heading = mark.heading.count("\n") + 1
    return rows if line_under_heading in _sample_lines(glance(mark.heading + rows)) else None
