"""The facts of each block of readings, or the reason why they cannot be known."""

from collections.abc import Sequence
from dataclasses import replace

from huegate.core.color.conditions import C2, Conditions
from huegate.core.errors import InputError
from huegate.core.formats.interpret.units import assumed
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.facts import Facts, settle
from huegate.core.formats.survey.statements import CONDITIONS, Statement, Strength
from huegate.core.readings.batch import Kind
from huegate.core.readings.collection import Doubt, Doubtful
from huegate.core.readings.setup import SETTINGS, Setup

_FLAGS = {"quantity": "--quantity", "scale": "--scale", "path_length": "--path-length"}


def _bearing(draft: Draft, block: Block, facts: Facts) -> Sequence[str]:
    """The facts that the block's numbers depend on."""
    if block.space in (Space.AGB, Space.NONE):
        return ("scale",) if block.space is Space.AGB else ()
    cell = ["path_length"] * (
        draft.expectation.quantity.transparent or facts.value("quantity") in ("transmittance", "absorbance")
    )
    if block.space:
        return [*CONDITIONS[:2], "scale" if block.space.scaled else "lab_scale", *cell]
    return ["quantity", *["scale"] * (facts.value("quantity") not in ("absorbance", "emission")), *cell]


def _way_out(fact: str, raw: bool) -> str:
    if raw:
        return (
            "Only reflectance, transmittance and absorbance can be read: say which with --quantity. "
            "If this is the spectrum of a lamp, use --quantity emission."
        )
    return f"Correct the file, or state it {f'with {_FLAGS[fact]}' if fact in _FLAGS else 'in a layout'}."


def facts_for(draft: Draft, block: Block, statements: Sequence[Statement]) -> Facts:
    """A troubled setting is kept as written, so that it fits no standard that names one. Any other is a doubt."""
    facts, line = settle(statements), draft.labels[block.rows[0]].line
    if (
        block.space is None
        and draft.expectation.quantity is Kind.EMISSION
        and facts.get("quantity", assumed("")).trouble
    ):
        facts = settle([s for s in statements if s.understood or s.fact != "quantity"])  # A lamp may be in counts.
    bearing = _bearing(draft, block, facts)
    for fact, finding in list(facts.items()):
        if fact in (*bearing, *Setup._fields):
            draft.layout.found(fact, finding)
        if not finding.trouble:
            if fact in bearing and fact in CONDITIONS and finding.strength is not Strength.STATED:
                draft.notes += _inferred(fact, facts)
        elif fact in SETTINGS:
            draft.notes.append(f"Warning: {finding.trouble}.")
        elif fact == "path_length" and fact not in bearing and block.space is Space.NONE:
            continue  # It is kept as written, and then fits no cell.
        elif fact not in bearing:
            del facts[fact]
        elif finding.strength >= Strength.LAYOUT:
            draft.doubt(line, finding.trouble, "Take back whichever is wrong.", fact)
        else:
            raw = fact == "quantity" and "understood" in finding.trouble
            draft.layout.doubts.append(doubt := Doubt(line, finding.trouble, _way_out(fact, raw), "" if raw else fact))
            raise Doubtful(draft.source, [doubt])
    return facts


def _inferred(fact: str, facts: Facts) -> list[str]:
    """A note on conditions that no keyword or column states."""
    if fact == "lab_scale" or facts[fact].strength > Strength.STATED:
        return []
    light = "/".join(facts[each].value + "°" * (each == "observer") for each in CONDITIONS[:2] if each in facts)
    return [f"The conditions {light} were taken from {facts[fact].place}."]


def conditions_of(draft: Draft, block: Block, facts: Facts) -> Conditions | None:
    """The conditions of tristimulus values: the file's, or else the expected ones."""
    if block.space in (None, Space.AGB, Space.NONE):
        return C2 if block.space is Space.AGB else None
    assert block.space is not None
    light, observer, expected = facts.value("illuminant"), facts.value("observer"), draft.expectation.conditions
    if light and observer:
        return Conditions(light, int(observer))
    missing = [fact for fact in CONDITIONS[:2] if fact not in facts]
    lacking = f"no {' or '.join(missing)} was found for its {block.space.label}"
    if expected is None:
        raise InputError(f"{draft.source}: {lacking}. State the illuminant and observer.")
    conditions = replace(Conditions(light, 2) if light else expected, observer=int(observer or expected.observer))
    draft.notes.append(f"N{lacking[1:]}: {conditions} was assumed.")
    for fact in missing:
        draft.layout.found(fact, assumed(getattr(conditions, fact)))
    return conditions
