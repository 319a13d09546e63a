"""From all that is said about some readings to what holds for them."""

from collections.abc import Sequence
from typing import NamedTuple

from huegate.core.formats.survey.statements import FACTS, Statement, Strength
from huegate.core.readings.setup import EITHER, SETTINGS, Setup, agree

WORDS = {fact: fact.replace("_", " ") for fact in FACTS} | SETTINGS | {"lab_scale": "scale of L, a, b"}
_BY_THE_STRONGEST = ("quantity", "scale", "lab_scale")  # Titles and logs name these words for many reasons.


class Finding(NamedTuple):
    """One fact. `trouble` says why its `value` cannot be relied on."""

    value: str
    place: str
    strength: Strength
    trouble: str | None = None


class Facts(dict[str, Finding]):
    def value(self, fact: str) -> str | None:
        return self[fact].value if fact in self else None

    def sure(self, fact: str) -> str | None:
        """The value, if it is more than the format's custom."""
        found = self.get(fact)
        return found.value if found and found.strength > Strength.CUSTOM and not found.trouble else None

    @property
    def setup(self) -> Setup:
        return Setup(**{field: self.value(field) for field in Setup._fields})


def _told(statement: Statement) -> str:
    return f"{statement.place or 'the file'} says {EITHER.join(statement.values)}"


def _admits(statement: Statement, value: str) -> bool:
    return any(agree(statement.fact, value, other) for other in statement.values)


def _weighty(fact: str, statements: Sequence[Statement]) -> list[Statement]:
    """The statements that must all be true, strongest first."""
    ranked = sorted(statements, key=lambda statement: -statement.strength)
    strongest = ranked[0].strength
    if strongest is Strength.CUSTOM:
        return ranked[:1]
    if strongest >= Strength.LAYOUT:  # A person has answered what the file left unclear.
        ranked = [statement for statement in ranked if statement.understood]
    floor = Strength.PROVED if fact in _BY_THE_STRONGEST else Strength.MENTIONED
    return [statement for statement in ranked if statement.strength >= min(floor, strongest)]


def _finding(fact: str, statements: Sequence[Statement]) -> Finding:
    weighty = _weighty(fact, statements)
    first = weighty[0]
    if fact in ("instrument", "serial"):
        return Finding(first.values[0], first.place, first.strength)
    named = list(dict.fromkeys(value for statement in weighty for value in statement.values))
    if unclear := next((statement for statement in weighty if not statement.understood), None):
        trouble = f'the {WORDS[fact]} "{EITHER.join(unclear.values)}" ({unclear.place}) is not understood'
        return Finding(EITHER.join(named), unclear.place, unclear.strength, trouble)
    possible = [value for value in named if all(_admits(statement, value) for statement in weighty)]
    if possible and all(agree(fact, possible[0], value) for value in possible):
        # Of values that agree, the one that says most: M2 before "excluded", "SAV 3 mm" before "SAV".
        return Finding(max(possible, key=lambda v: (fact == "uv" and v[0] == "M", len(v))), first.place, first.strength)
    against = next((statement for statement in weighty if not _admits(statement, first.values[0])), None)
    if against and not possible:
        trouble = f"for the {WORDS[fact]}, {_told(first)}, but {_told(against)}"
    else:
        trouble = f"the {WORDS[fact]} may be {EITHER.join(possible or named)} ({first.place})"
    value = first.values[0] if first.strength >= Strength.LAYOUT and fact not in SETTINGS else None
    return Finding(value or EITHER.join(possible or named), first.place, first.strength, trouble)


def settle(statements: Sequence[Statement]) -> Facts:
    """Among statements of equal strength, those that come first are the nearest to the readings."""
    by_fact: dict[str, list[Statement]] = {}
    for statement in statements:
        by_fact.setdefault(statement.fact, []).append(statement)
    return Facts({fact: _finding(fact, about) for fact, about in by_fact.items()})
