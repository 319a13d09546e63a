"""What a survey found in a file: the role of each part, the facts with their sources, and the doubts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from huegate.core.formats.layouts.answers import Answers, Column
from huegate.core.formats.survey.facts import Finding
from huegate.core.readings.collection import Doubt

Record = tuple[int, Sequence[str]]  # A line number, and the cells that start on that line.
SHOWN_ROWS = 8
_MOST_FINDINGS = 8  # Different values of one fact that are shown.


class Table(NamedTuple):
    """A table as the layout view shows it. `line` is that of its headings, and `rows` are its first few."""

    line: int
    columns: tuple[Column, ...]
    rows: Sequence[Record]
    down_columns: bool = False


@dataclass(eq=False)
class Layout:
    """How one file was read.

    `lines` are the first that stand outside any table, each with the names of what was taken from it.
    A note names the `unused` parts. None is needed for the columns that are `kept` with the samples, nor for
    `harmless` parts such as titles.
    `followed` is the person's answer that the survey went by, and `ignored` are the parts that it set aside.
    `offered` are parts that raise no doubt, but that a note offers to set aside.
    """

    format: str = ""
    sheet: str | None = None
    tables: list[Table] = field(default_factory=list)
    lines: list[tuple[Record, str]] = field(default_factory=list)
    facts: dict[str, list[Finding]] = field(default_factory=dict)
    unused: dict[str, None] = field(default_factory=dict)
    kept: list[str] = field(default_factory=list)
    harmless: dict[str, None] = field(default_factory=dict)
    harmless_lines: list[int] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    ignored: dict[str, None] = field(default_factory=dict)
    offered: dict[str, None] = field(default_factory=dict)
    followed: Answers | None = None

    @property
    def headings(self) -> dict[str, str]:
        """The first heading that served each role, in tables with one sample a row."""
        columns = [column for table in self.tables if not table.down_columns for column in table.columns]
        return {role: text for text, role in reversed(columns) if role not in ("unused", "ignored", "spectrum")}

    def found(self, fact: str, finding: Finding) -> None:
        """Record a value that a fact has for some of the readings."""
        known = self.facts.setdefault(fact, [])
        if len(known) < _MOST_FINDINGS and all(earlier.value != finding.value for earlier in known):
            known.append(finding)


def line_ranges(lines: Iterable[int]) -> list[str]:
    """Return line numbers as ranges, such as `1–3` and `7`."""
    runs: list[list[int]] = []
    for line in sorted(lines):
        if runs and line == runs[-1][-1] + 1:
            runs[-1].append(line)
        else:
            runs.append([line])
    return [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
