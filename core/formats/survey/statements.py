"""What a file says about its readings, in keywords, cells, units and running text."""

import re
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple

from huegate.core.color.conditions import Conditions, parse_illuminant
from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.parsing.text import is_blank
from huegate.core.messages import Message, message
from huegate.core.patterns import compiled_on_use
from huegate.core.readings import setup
from huegate.core.readings.path_lengths import parse_length
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in, patterns, tidy

CONDITIONS = ("illuminant", "observer", "lab_scale")  # These concern tristimulus values only.
FACTS = (*CONDITIONS, "quantity", "scale", "path_length", *setup.Setup._fields)
# The roles of the keywords and columns that state facts.
PLACES = (*(fact for fact in FACTS if fact != "scale"), "filter", "conditions", "light", "cell")
FREE_TEXT_FACTS = ("instrument", "serial")  # Any text is understood as one of these.
RAW = "raw"
USUAL = [
    Conditions(light, observer)
    for light in ("D65", "D50", "C", "A", "F2", "F11", "F7", "D55", "D75")
    for observer in (10, 2)
]
THE_FORMAT = message("statement.the_format", "the format")
THE_HEADINGS = message("statement.the_headings", "the headings")
_LONGEST_TEXT = 2000
_LEVEL_OF_LIGHT = compiled_on_use(r"(?i)irradiance(?: of| level| was)?(?: ?[(\[].{1,20}[)\]])?[ :=,]+\d")
# A denial just before a fact, as in `not D65` and `not read under D65`. "No" is left out, since it also means number.
_DENIAL = compiled_on_use(
    r"(?i)\b(not|never|other than|rather than|instead of|nicht|keine?|pas|non)[ -]+"
    r"(?:(?:read|measured|under|with|in|at|for|the|illuminant|observer|unter|mit|bei|sous|avec) +)*$"
)
_LONGEST_DENIAL = 60
# A denial just after a fact, as in `D65 not used`. In `D65, not D50` and `D65, not calibrated`, D65 stands.
_LATER_DENIAL = compiled_on_use(
    r"(?i)[ :,(-]*(?:(?:illuminant|observer|light|lamp|mode|is|was|were|ist|wurde) +)*"
    r"((?:not|never|no|nicht|non|pas) +(?:used|applied|selected|available|possible|verwendet|benutzt|verfügbar|möglich"
    r"|usado|utilizado|utilisé|disponible)|unused|unavailable|disabled)\b"
)
_OBSERVERS = {"2": "2", "10": "10", "1931": "2", "1964": "10", "two": "2", "ten": "10"}


class Strength(IntEnum):
    """How far a statement can be trusted, from the weakest to the strongest."""

    CUSTOM = 0  # Of the format.
    MENTIONED = 1  # In running text.
    PROVED = 2  # By the file's own numbers.
    STATED = 3
    LAYOUT = 4
    USER = 5


class Statement(NamedTuple):
    """A fact has one of these `values`, each in its usual spelling; or, if it was not `understood`, as written.

    With no values, it stands for an empty cell in a column where other rows state the fact.
    `place` says where the file states it: a message, or the file's own keyword.
    `of_light_level` means that the file only gives a level of light, which may be a lamp's or a fading test's.
    A statement that `is_hint` may be about something else, so it counts only where the file says nothing plainer.
    """

    fact: str
    values: tuple[str, ...]
    place: str = ""
    strength: Strength = Strength.STATED
    understood: bool = True
    of_light_level: bool = False
    is_hint: bool = False

    @property
    def part(self) -> str:
        """The name by which a person sets aside these words, and no others on this fact. People type it."""
        words = f"{self.fact} {' '.join(self.values)}"
        return f"possible {words}" if self.is_hint else words


Said = tuple[Statement, ...]


def on_line(line: int, sheet: str = "") -> Message:
    """Return the place of a statement that stands on a line of its own."""
    if sheet:
        return message("statement.on_line_of_sheet", 'line {line} of the sheet "{sheet}"', line=line, sheet=sheet)
    return message("statement.on_line", "line {line}", line=line)


def says(place: str, strength: Strength = Strength.STATED, **facts: str | None) -> Said:
    """Return statements of values that are in their usual spelling already."""
    return tuple(Statement(fact, (value,), place, strength) for fact, value in facts.items() if value)


def values_of(said: Iterable[Statement], fact: str) -> tuple[str, ...]:
    """Return the different values that the statements give for one fact."""
    return tuple(dict.fromkeys(value for statement in said if statement.fact == fact for value in statement.values))


def is_clear(statement: Statement) -> bool:
    """Whether a statement's value speaks for itself, which the name or number of an instrument never does."""
    return statement.understood and statement.fact not in FREE_TEXT_FACTS


def is_raw(said: Iterable[Statement]) -> bool:
    """Whether a unit is stated that gives no color, such as counts."""
    return any(statement.fact == "quantity" and not statement.understood for statement in said)


def _or_none(parse: Callable[[str], object]) -> Callable[[str], str | None]:
    """Return a function that gives what `parse` gives, as text, or None where `parse` refuses."""

    def spelled(text: str) -> str | None:
        try:
            return str(parse(text))
        except InputError:
            return None

    return spelled


def _observer(text: str) -> str | None:
    return _OBSERVERS.get(text.lower())


def _quantity(text: str) -> str | None:
    """Return the quantity that a word or unit stands for. `RAW` is a signal that gives no color, such as counts."""
    bare = re.sub("percent(age)?|pct|fraction|^units?$", "", fold(text))
    if re.fullmatch(r"[uμmn]?w(att)?s?(c?m2|sr1?|nm1?)+", bare):
        return "emission"
    if re.fullmatch(r"[uμ]mol\w*nm1?", bare):
        return RAW
    if quantity := meaning_of("quantities", bare):
        return quantity
    meanings = set(meanings_in("quantities", re.sub("(?i)percent(age)?|pct|fraction", "", text)))
    return meanings.pop() if len(meanings) == 1 and len(bare) > 5 else None


# For each fact, a function that returns a text in its usual spelling, or None if the text is not understood.
SPELLED: dict[str, Callable[[str], str | None]] = setup.SPELLINGS | {
    "illuminant": _or_none(parse_illuminant),
    "observer": _observer,
    "lab_scale": lambda text: meaning_of("lab_scale", text),
    "quantity": _quantity,
    "path_length": _or_none(lambda text: f"{parse_length(text):g}"),
    "uv": lambda text: meaning_of("uv", text) or setup.uv(text),
}


def _values_meant(fact: str, written: str, strength: Strength) -> dict[str, bool]:
    """Return each value that a pattern's match may mean, and whether that value is understood."""
    if fact == "lab_scale":
        may_be_maker = strength is Strength.MENTIONED and re.fullmatch(r"(?i)hunter[ -]lab", written)
        if may_be_maker or written.casefold() == "hunterlab":  # That maker's L, a, b may be on either scale.
            return {"Hunter": True, "CIELAB": True}
        return {"Hunter": True} if "hunter" in written.casefold() else {"CIELAB": True}
    spelled = SPELLED[fact](written)
    if spelled and spelled != RAW:
        return {spelled: True}
    return {written: False}


def _denied(text: str, match: re.Match[str], written: str) -> str | None:
    """Return a fact with the words that deny it, or None if no words do."""
    if before := _DENIAL.search(text, max(match.start() - _LONGEST_DENIAL, 0), match.start()):
        return f"{before[1]} {written}"
    after = _LATER_DENIAL.match(text, match.end())
    return f"{written} {after[1]}" if after else None


def _search(text: str, levels: Iterable[str], place: str, strength: Strength) -> tuple[Said, str]:
    """Return the facts that the patterns of these levels find in a text, and the text without those facts."""
    text = tidy(text[:_LONGEST_TEXT])
    rest = list(text)
    values_by_fact: dict[str, dict[str, bool]] = {}
    for level in levels:
        for fact, pattern in patterns(level):
            for match in pattern.finditer(text):
                written = match[1] if pattern.groups else match[0]
                rest[match.start() : match.end()] = " " * len(match[0])
                denied = _denied(text, match, written)
                values = {denied: False} if denied else _values_meant(fact, written, strength)
                values_by_fact.setdefault(fact, {}).update(values)
    said = tuple(
        Statement(fact, tuple(values), place, strength, understood=all(values.values()))
        for fact, values in values_by_fact.items()
    )
    return said, "".join(rest)


def mentions(text: str, place: str = "") -> Said:
    """Return the facts that running text names beyond mistake, such as `D50/2°` or `specular excluded`."""
    unmistakable, _ = _search(text, ["anywhere"], place, Strength.MENTIONED)
    if not unmistakable:
        return ()
    said, _ = _search(text, ["anywhere", "alone"], place, Strength.MENTIONED)
    if _LEVEL_OF_LIGHT.search(text[:_LONGEST_TEXT]):
        return tuple(statement._replace(of_light_level=statement.values == ("emission",)) for statement in said)
    return said


def qualifiers(heading: str, place: str = "") -> tuple[Said, str]:
    """Return the facts in a heading such as `L*(D65) SCI`, and the rest of the heading."""
    return _search(heading, ["anywhere", "alone"], place, Strength.STATED)


def _scale_in(text: str) -> str | None:
    if "%" in text or re.search("percent|pct", text, re.IGNORECASE):
        return "percent"
    return "fraction" if "fraction" in text.lower() else None


def unit(text: str, place: str = "") -> Said | None:
    """Return what a unit such as `%T`, `Abs.` or `[% transmittance]` says, or None if the text is not a unit."""
    quantity, scale = _quantity(text), _scale_in(text)
    if quantity == RAW:
        return (Statement("quantity", (clean(text),), place, understood=False),)
    if quantity in ("reflectance", "transmittance"):
        return says(place, quantity=quantity, scale=scale)
    if quantity:
        return says(place, quantity=quantity)
    if scale and not re.sub("percent(age)?|pct|fraction", "", fold(text)):
        return says(place, scale=scale)
    return None


def wholly(text: str, place: str = "") -> Said:
    """Return the facts of a text that holds nothing else, such as `A/10` or `Transmission`."""
    said, rest = qualifiers(text, place)
    if said and not fold(rest):
        return said
    if len(fold(text)) <= 2 and "%" not in text:  # So short a word may mean anything.
        return ()
    as_unit = unit(text, place) or ()
    return as_unit if all(statement.understood for statement in as_unit) else ()


def is_unstated(text: str) -> bool:
    """Whether a text gives no value: it is blank, a word such as `n/a`, or only punctuation."""
    return is_blank(text) or bool(meaning_of("blanks", text)) or not fold(text.replace("%", "percent"))


def lighting(text: str, place: str) -> Said:
    """Return the illuminant and observer in a text that is known to give them."""
    if illuminant := SPELLED["illuminant"](text):
        return says(place, illuminant=illuminant)
    said, _ = _search(text, ["anywhere", "alone", "announced"], place, Strength.STATED)
    return said


def _said_about(fact: str, text: str, place: str) -> Said:
    """Return what a text says, given that the text is about `fact`."""
    if fact in ("illuminant", "observer"):
        return lighting(text, place)
    if fact == "quantity":
        return unit(text, place) or ()
    if fact == "scale":
        return says(place, scale=text.lower()) if text.lower() in ("percent", "fraction") else ()
    if fact == "angle":
        degrees = (setup.angle(tidy(text)) or "")[:-1]  # Without the degree sign.
        if degrees in ("2", "10"):
            return says(place, observer=degrees)
    said, _ = qualifiers(text, place)
    if len(values_of(said, fact)) < 2 and (value := SPELLED[fact](tidy(text))):
        of_other_facts = [statement for statement in said if statement.fact != fact]
        said = (Statement(fact, (value,), place), *of_other_facts)
    if fact == "specular" and not values_of(said, fact):
        said += says(place, specular=meaning_of("specular", re.sub(r"(?i)spec\w*|component", "", text)))
    return said


def _instrument(text: str, place: str) -> Said:
    """Return the model, any serial number after it, and the facts that the model's name mentions."""
    number = re.search(r"[;,]?\s*\b(?:SN|S/N|serial number)[=: ]+([\w-]+)", text, re.IGNORECASE)
    model = text[: number.start()].strip() if number else text
    with_maker = re.sub(r"(?i)hunter ?(lab)?", "HunterLab ", model)
    return says(place, instrument=model, serial=number[1] if number else None) + mentions(with_maker, place)


def _is_understood(fact: str, text: str, said: Said) -> bool:
    if values_of(said, fact):
        return True
    if fact == "quantity":  # Under "Quantity", a number is an amount of material.
        return bool(said) or text[0].isdigit()
    # Under "Angle" or "Geometry", another fact, such as the observer, may be all that is meant.
    return bool(said) and fact in ("angle", "geometry")


def stated(fact: str, text: str, place: str = "") -> Said:
    """Return what is written in the place for `fact`. A text that is not understood is kept as it is."""
    text = clean(text)[:_LONGEST_TEXT]
    if is_unstated(text):
        return ()
    if fact == "serial":
        return says(place, serial=text)
    if fact == "instrument":
        return _instrument(text, place)
    first_word, _, _ = text.partition(" ")
    is_denied = _DENIAL.match(f"{first_word} ") or _LATER_DENIAL.match(text, len(first_word))
    said = () if is_denied else _said_about(fact, text, place)
    if fact == "lab_scale" and values_of(said, fact) == ("other",):
        return ()
    if _is_understood(fact, text, said):
        return said
    return (*said, Statement(fact, (text[:80],), place, understood=False))
