"""What is said of a lot along with its readings: whose it is, how large, and how it was changed."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import checked_name, clean
from huegate.core.messages import Message, joined, message
from huegate.core.names import name_key
from huegate.core.readings.amounts import Addition, Amount, parse_addition, parse_amount
from huegate.core.readings.collection import Label
from huegate.core.readings.others import heading_unit, lot_fact
from huegate.specs.lots.change_words import lists_no_addition, states_a_change
from huegate.specs.lots.tables.models import Round

FACT_KEYS = ("customer", "order", "size", "candidates", "adjusted", "added")  # The arguments of `given_facts`.
_LONGEST_CHANGE = 600
_MOST_ADDITIONS = 30


class Change(NamedTuple):
    """What was done to the material: in words, as additions, or both."""

    adjusted: str
    added: tuple[Addition, ...]

    def __str__(self) -> str:
        return str(self.words)

    @property
    def words(self) -> Message:
        phrases = [self.adjusted] if self.adjusted else []
        if self.added:
            phrases.append(message("change.added", "added {additions}", additions=", ".join(map(str, self.added))))
        return joined(phrases, "; ")

    def same_as(self, other: "Change | None") -> bool:
        """Return whether two changes are the same, whatever their spelling and the order of their additions."""

        def terms(change: Change) -> tuple[str, set[str]]:
            return name_key(change.adjusted), {name_key(str(addition)) for addition in change.added}

        return other is not None and terms(self) == terms(other)

    @property
    def added_document(self) -> list[dict[str, object]]:
        return [addition.document() for addition in self.added]

    def document(self) -> dict[str, object]:
        return {"adjusted": self.adjusted, "added": self.added_document}

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Change":
        added = (Addition(item["name"], Amount(item["amount"], item["unit"])) for item in document["added"])
        return cls(document["adjusted"], tuple(added))


UNKNOWN_CHANGE = Change("", ())  # A file states a change, but its words are not understood or were not kept.


def change_of(row: Round) -> Change:
    return Change.from_document({"adjusted": row.adjusted, "added": json.loads(row.added)})


def parse_change(adjusted: str | None, added: Sequence[str]) -> Change | None:
    if adjusted is None and not added:
        return None
    change = Change(clean(adjusted or "")[:_LONGEST_CHANGE], tuple(map(parse_addition, added)))
    if not change.added and not any(map(str.isalnum, change.adjusted)):
        raise InputError(
            message(
                "change.not_stated",
                "a new round needs a stated change: say what was done to the material, or what was added.",
            )
        )
    names = {name_key(addition.name) for addition in change.added}
    if len(names) < len(added) or len(added) > _MOST_ADDITIONS:
        raise InputError(
            message(
                "change.repeated_addition",
                "name each addition once, with its whole amount. A round has {most} additions at most.",
                most=_MOST_ADDITIONS,
            )
        )
    return change


def additions_in(text: str) -> list[str]:
    """Split a text such as `Blue=2,5 kg; Black=0.1 kg` into its additions."""
    return [part for part in re.split(r"[;\n]|,\s*(?=[^=,;\d\s][^=,;]*=)", text) if part.strip()]


def change_in_file(adjusted: str, added: str) -> Change | None:
    """Return the change that a file states, in its name or in its columns. "No change" and its kin state none."""
    additions = [] if lists_no_addition(added) else additions_in(added)
    return parse_change(adjusted if states_a_change(adjusted) else None, additions)


class Origin(NamedTuple):
    """Who first recorded readings that were moved, and when."""

    by: str
    at: datetime


class LotFacts(NamedTuple):
    """What came with some readings.

    A `change` begins a round. But if a file states the change of the lot's present round, the file joins that round.
    `in_file` means that the change comes from the file's columns. `file_time` is given for a watched file, of which
    no person says anything: it is when the file was last written.
    """

    customer: str | None = None
    order: str | None = None
    size: Amount | None = None
    candidates: bool = False
    change: Change | None = None
    in_file: bool = False
    origin: Origin | None = None
    file_time: datetime | None = None

    @property
    def by_file(self) -> bool:
        """Whether a file states the change, and no person gave it for this very file."""
        return self.in_file or self.file_time is not None


def _typed_name(text: str | None, what: Message) -> str | None:
    return checked_name(text, what) if text and clean(text) else None


def parse_size(text: str) -> Amount:
    return parse_amount(text, message("lot.the_size", "the batch's size"))


def given_facts(
    *,
    customer: str | None = None,
    order: str | None = None,
    size: str | None = None,
    candidates: bool = False,
    adjusted: str | None = None,
    added: Sequence[str] = (),
) -> LotFacts:
    """Return the facts that a person typed."""
    return LotFacts(
        customer=_typed_name(customer, message("lot.the_customer", "the customer")),
        order=_typed_name(order, message("lot.the_order", "the order")),
        size=None if size is None else parse_size(size),
        candidates=candidates,
        change=parse_change(adjusted, added),
    )


def _texts_by_fact(labels: Iterable[Label]) -> dict[str, list[str]]:
    """Return, for each fact, its text in each row that gives it."""
    texts: dict[str, list[str]] = {}
    for label in labels:
        for heading, text in label.others:
            if fact := lot_fact(heading):
                unit = heading_unit(heading) if fact == "size" and text[-1].isdigit() else ""
                texts.setdefault(fact, []).append(f"{text} {unit}".strip())
    return texts


def _agreed(texts: Sequence[str]) -> str | None:
    """Return the text that all these rows give, or None if they differ or there are none."""
    return texts[0] if len(set(map(name_key, texts))) == 1 else None


def _change_in_rows(texts: Mapping[str, Sequence[str]], row_count: int) -> Change | None:
    """Return the change that all rows state. It is `UNKNOWN_CHANGE` if they differ, or if it is not understood."""
    adjusted = [text for text in texts.get("adjusted", ()) if states_a_change(text)]
    added = [text for text in texts.get("added", ()) if not lists_no_addition(text)]
    if any(column and (len(column) != row_count or not _agreed(column)) for column in (adjusted, added)):
        return UNKNOWN_CHANGE
    try:
        return change_in_file(_agreed(adjusted) or "", _agreed(added) or "")
    except InputError:
        return UNKNOWN_CHANGE


def change_stated_by(labels: Sequence[Label]) -> Change | None:
    return _change_in_rows(_texts_by_fact(labels), len(labels))


def with_file_facts(given: LotFacts, labels: Sequence[Label]) -> tuple[LotFacts, list[Message]]:
    """Fill in what the person left open from the columns of the lot's rows. Also return notes on what was not taken."""
    texts, notes = _texts_by_fact(labels), []
    customer = given.customer or _agreed(texts.get("customer", ()))
    order = given.order or _agreed(texts.get("order", ()))
    if "customer" in texts and not customer:
        notes.append(message("lot.several_customers", "The rows name several customers, so the lot gets none."))
    if "order" in texts and not order:
        notes.append(message("lot.several_orders", "The rows name several orders, so the lot gets none."))
    facts = given._replace(customer=customer, order=order)
    with suppress(InputError):
        facts = facts._replace(size=given.size or parse_size(_agreed(texts.get("size", ())) or ""))
    change = None if given.change else _change_in_rows(texts, len(labels))
    if change == UNKNOWN_CHANGE:
        unclear = message(
            "change.not_understood", "the rows do not all state one change that is understood, so they begin no round."
        )
        notes.append(unclear.as_warning())
    elif change:
        facts = facts._replace(change=change, in_file=True)
    return facts, notes
