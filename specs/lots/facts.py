"""What is said of a lot along with its readings: whose it is, how large, and how it was changed."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import checked_name, clean
from huegate.core.formats.parsing.text import to_number
from huegate.core.names import name_key
from huegate.core.readings.amounts import Addition, Amount, parse_addition, parse_amount
from huegate.core.readings.collection import Label
from huegate.core.readings.others import heading_unit, lot_fact
from huegate.core.vocabulary.lookup import meaning_of
from huegate.specs.lots.tables.models import Round

FACT_KEYS = ("customer", "order", "size", "candidates", "adjusted", "added")  # Those of `given_facts`.
_LONGEST_CHANGE, _MOST_ADDITIONS = 600, 30


class Change(NamedTuple):
    """What was done to the material: in words, as additions, or both."""

    adjusted: str
    added: tuple[Addition, ...]

    def __str__(self) -> str:
        return "; ".join(filter(None, [self.adjusted, f"added {', '.join(map(str, self.added))}" * bool(self.added)]))

    def same_as(self, other: "Change | None") -> bool:
        """Whatever the spelling, and the order of the additions."""

        def terms(change: Change) -> tuple[str, set[str]]:
            return name_key(change.adjusted), {name_key(str(addition)) for addition in change.added}

        return other is not None and terms(self) == terms(other)

    @property
    def added_document(self) -> list[dict[str, object]]:
        return [addition.document() for addition in self.added]


def change_of(row: Round) -> Change:
    added = (Addition(each["name"], Amount(each["amount"], each["unit"])) for each in json.loads(row.added))
    return Change(row.adjusted, tuple(added))


def parse_change(adjusted: str | None, added: Sequence[str]) -> Change | None:
    if adjusted is None and not added:
        return None
    change = Change(clean(adjusted or "")[:_LONGEST_CHANGE], tuple(map(parse_addition, added)))
    if not change.added and not any(map(str.isalnum, change.adjusted)):
        raise InputError("a new round needs a stated change: say what was done to the material, or what was added.")
    if len({name_key(each.name) for each in change.added}) < len(added) or len(added) > _MOST_ADDITIONS:
        raise InputError(f"name each addition once, with its whole amount, and no more than {_MOST_ADDITIONS} of them.")
    return change


def additions_in(text: str) -> list[str]:
    """From one text such as `Blue=2,5 kg; Black=0.1 kg`."""
    return [part for part in re.split(r"[;\n]|,\s*(?=[^=,;\d\s][^=,;]*=)", text) if part.strip()]


class Origin(NamedTuple):
    """Who first recorded readings that were moved, and when."""

    by: str
    at: datetime


class LotFacts(NamedTuple):
    """A `change` begins a round. One that is `in_file` or `unattended` does not, if it is that of the present round.

    It is unattended where no person gave it for this very file, as in a watched folder.
    """

    customer: str | None = None
    order: str | None = None
    size: Amount | None = None
    candidates: bool = False
    change: Change | None = None
    in_file: bool = False
    origin: Origin | None = None
    unattended: bool = False


def given_facts(
    *,
    customer: str | None = None,
    order: str | None = None,
    size: str | None = None,
    candidates: bool = False,
    adjusted: str | None = None,
    added: Sequence[str] = (),
) -> LotFacts:
    """From what a person typed."""
    return LotFacts(
        customer=checked_name(customer, "the customer") if customer and clean(customer) else None,
        order=checked_name(order, "the order") if order and clean(order) else None,
        size=None if size is None else parse_amount(size, "the batch's size"),
        candidates=candidates,
        change=parse_change(adjusted, added),
    )


def _says_something(text: str) -> bool:
    """A bare yes, no or number under "Adjusted" states no change."""
    return to_number(text) is None and not meaning_of("answers", text) and not meaning_of("blanks", text)


def _stated(labels: Iterable[Label]) -> dict[str, list[str]]:
    """For each fact, its text in each row that gives it."""
    found: dict[str, list[str]] = {}
    for heading, text in (pair for label in labels for pair in label.others):
        if (fact := lot_fact(heading)) and (fact not in ("adjusted", "added") or _says_something(text)):
            unit = heading_unit(heading) if fact == "size" and text[-1].isdigit() else ""
            found.setdefault(fact, []).append(f"{text} {unit}".strip())
    return found


def with_file_facts(given: LotFacts, labels: Sequence[Label]) -> tuple[LotFacts, list[str]]:
    """What the person left open, from the columns of the lot's rows; and notes on what could not be taken."""
    stated, notes = _stated(labels), []
    one = {fact: texts[0] for fact, texts in stated.items() if len(set(map(name_key, texts))) == 1}
    for fact, typed in (("customer", given.customer), ("order", given.order)):
        if fact in stated and fact not in one and not typed:
            notes.append(f"Its rows differ in their {fact}, which is kept with each sample and not given to the lot.")
    given = given._replace(customer=given.customer or one.get("customer"), order=given.order or one.get("order"))
    with suppress(InputError):
        given = given._replace(size=given.size or parse_amount(one.get("size", ""), "size"))
    if given.change or not (changes := stated.keys() & {"adjusted", "added"}):
        return given, notes
    if all(fact in one and len(stated[fact]) == len(labels) for fact in changes):
        with suppress(InputError):
            change = parse_change(one.get("adjusted"), additions_in(one.get("added", "")))
            return given._replace(change=change, in_file=True), notes
    return given, [*notes, "Warning: its rows do not all state one change that is understood, so they begin no round."]
