"""Text in `[SECTION]`s of `KEY=value` lines. Sections and keys repeat, so a stock INI parser will not do."""

import re
from collections.abc import Container, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.formats.parsing.text import lines, not_a_number, to_numbers
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import keyed
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Said


class Entry(NamedTuple):
    line: int
    key: str
    value: str


class Section(NamedTuple):
    """The name and the keys are in capitals."""

    line: int
    name: str
    entries: list[Entry]


def sections(draft: Draft, margins: Margins, text: str) -> Iterator[Section]:
    """A line of numbers with no `=` continues the numbers above it."""
    section, total = Section(0, "", []), text.count("\n") + 1
    more: list[str] = []

    def finished() -> None:
        if more and section.entries:
            section.entries[-1] = section.entries[-1]._replace(value="".join([section.entries[-1].value, *more]))
        more.clear()

    for number, line in enumerate(map(str.strip, lines(text)), 1):
        key, equals, value = line.partition("=")
        if line.startswith("[") and line.endswith("]") and not equals:
            finished()
            yield section
            section = Section(number, line[1:-1].strip().upper(), [])
            draft.progress("Reading", number / total)
        elif equals:
            finished()
            section.entries.append(Entry(number, key.strip().upper(), value.strip()))
        elif (
            re.match(r"[-+.,`\d]", line) and section.entries and re.search(r"\d[, `]+[-\d.]", section.entries[-1].value)
        ):
            more.append(f" {line}")
        elif line:
            finished()
            margins.line(number, [line])
    finished()
    yield section


@lru_cache(maxsize=1024)
def bare_key(key: str, prefix: str) -> str:
    """`prefix` is a pattern."""
    return re.sub(prefix, "", key)


def other_entries(margins: Margins, section: Section, known: Container[str], prefix: str = "") -> Said:
    """What the entries that a format does not define say of their section. They are searched for readings too."""
    said: Said = ()
    for line, key, value in (entry for entry in section.entries if entry.value.strip(", ")):
        if (bare := bare_key(key, prefix)) not in known and not margins.draft.ignores(key):
            said += (found := keyed(bare, value.removesuffix(","), f"the entry {key}"))
            margins.draft.unused(*[] if found else [key])
            margins.strays(line, [f"{key}:", value])
    return said


def spectrum_values(draft: Draft, line: int, name: str, cells: list[str]) -> FloatArray | None:
    """The numbers of one record; if any is not one, the record becomes a bad row."""
    values = to_numbers(cells or [""])
    if not np.isnan(values).any():
        return values
    index = int(np.isnan(values).argmax())
    draft.bad_row(line, not_a_number(cells[index] if cells else "", f'at place {index + 1} of "{name}"'))
    return None
