"""A saved layout: a person's answer to what a kind of file holds, found again by the file's headings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from huegate.core.errors import InputError, located, unknown
from huegate.core.fields import Document, Fields, clean
from huegate.core.formats.survey.statements import FACTS, PLACES, Said, Strength, stated
from huegate.core.messages import Message, message
from huegate.core.readings.grades import GRADE_ROLES

FORMAT = 1
AXES = ("L", "a", "b", "C", "h", "X", "Y", "Z", "x", "y", "A", "G", "B")
LABELS = ("name", "lot", "standard", "type", "date", "time", "tolerance", "supplier")
FIELDS = (
    *("code", "description", "customer", "product", "tags", "review_by", "metric", "limit", "warn", "decision_rule"),
    *("tolerance_set", "based_on", "accept_estimates", "on_mismatch", "on_overdue", "on_unregistered"),
    *("checked_within_hours", "on_unchecked"),
)
CLAIMS = ("dE", "dL", "da", "db", "dC", "dH", "verdict")
ALONG_ROWS = (
    *LABELS,
    *(f"{side}{part}" for side in ("", "standard ", "check ") for part in (*AXES, "spectrum")),
    *CLAIMS,
    *GRADE_ROLES,
    *PLACES,
    *FIELDS,
)
DOWN_COLUMNS = ("wavelength", "values", "raw")
# An unused column is still searched for facts and readings. An ignored one is not looked at.
ROLES = (*ALONG_ROWS, *DOWN_COLUMNS, "unused", "ignored")
_NANOMETRES = re.compile(r"(\d{3,4}(?:\.\d+)?) ?nm")


class Column(NamedTuple):
    heading: str
    role: str


def wavelength_role(role: str) -> float | None:
    """A role such as `400 nm`, for a column whose heading does not give its wavelength."""
    return float(match[1]) if (match := _NANOMETRES.fullmatch(role)) else None


def checked_role(role: str) -> str:
    if role not in ROLES and wavelength_role(role) is None:
        raise unknown("column role", role, ROLES)
    return role


def signature(headings: Sequence[str]) -> tuple[str, ...]:
    """Headings as they are compared. Letter case tells y from Y, so it counts."""
    texts = [" ".join(heading.split()) for heading in headings]
    while texts and not texts[-1]:
        texts.pop()
    return tuple(texts)


@dataclass(frozen=True)
class Answers:
    """`facts` are as the person wrote them. `ignore` names parts of the file, or facts, that are set aside."""

    columns: tuple[Column, ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    sheet: str | None = None
    name: str = ""
    version: int | None = None

    @property
    def title(self) -> Message:
        """What a sentence calls this layout."""
        if not self.name:
            return message("layout.given", "the layout given")
        if not self.version:
            return message("layout.named", 'the layout "{name}"', name=self.name)
        return message("layout.version", 'the layout "{name}" version {version}', name=self.name, version=self.version)

    def __str__(self) -> str:
        return str(self.title)

    @property
    def headings(self) -> tuple[str, ...]:
        return signature([column.heading for column in self.columns])

    @property
    def said(self) -> Said:
        found = (statement for fact, text in self.facts.items() for statement in stated(fact, text, self.title))
        return tuple(statement._replace(strength=Strength.LAYOUT) for statement in found)

    def document(self) -> Document:
        whole: Document = {
            "format": FORMAT,
            "sheet": self.sheet,
            "ignore": list(self.ignore),
            "columns": [column._asdict() for column in self.columns],
            "facts": dict(self.facts),
        }
        return {key: value for key, value in whole.items() if value}


def _column(table: object) -> Column:
    fields = Fields(table, Column._fields)
    return Column(fields.text("heading"), checked_role(fields.text("role") or "unused"))


def _listed(fields: Fields, key: str) -> list[object]:
    if not isinstance(given := fields.get(key, []), list):
        raise InputError(f"{key} must be a list in square brackets.")
    return given


def parse_answers(document: object, name: str = "", version: int | None = None) -> Answers:
    fields = Fields(document, ["format", "sheet", "ignore", "columns", "facts"])
    if str(fields.get("format", FORMAT)) != str(FORMAT):
        raise InputError(f"this is format {fields['format']}, and this release reads format {FORMAT}. Upgrade Huegate.")
    columns = []
    for number, table in enumerate(_listed(fields, "columns"), 1):
        with located(f"column {number}"):
            columns.append(_column(table))
    with located("facts"):
        given = Fields(fields.get("facts", {}), FACTS)
        facts = {fact: text for fact in FACTS if (text := given.text(fact))}
        for fact, text in facts.items():
            if not any(s.fact == fact and s.understood and len(s.values) == 1 for s in stated(fact, text)):
                raise InputError(f'the {fact.replace("_", " ")} "{text}" is not understood.')
    ignore = tuple(filter(None, (clean(str(part)) for part in _listed(fields, "ignore"))))
    return Answers(tuple(columns), facts, ignore, fields.text("sheet") or None, name, version)
