"""What a file says about its readings, in keywords, cells, units and running text."""

import re
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple

from huegate.core.color.conditions import Conditions, parse_illuminant
from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.parsing.text import is_blank
from huegate.core.readings import setup
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in, patterns, tidy

CONDITIONS = ("illuminant", "observer", "lab_scale")  # These concern tristimulus values only.
FACTS = (*CONDITIONS, "quantity", "scale", "path_length", *setup.Setup._fields)
PLACES = (*(fact for fact in FACTS if fact != "scale"), "filter", "conditions", "light", "cell")  # That state facts.
RAW = "raw"
USUAL = [
    Conditions(light, observer)
    for light in ("D65", "D50", "C", "A", "F2", "F11", "F7", "D55", "D75")
    for observer in (10, 2)
]
_LONGEST_TEXT = 2000


class Strength(IntEnum):
    CUSTOM = 0  # Of the format.
    MENTIONED = 1  # In running text.
    PROVED = 2  # By the file's own numbers.
    STATED = 3
    LAYOUT = 4
    USER = 5


class Statement(NamedTuple):
    """A fact has one of these `values`, each in its usual spelling; or, if it was not `understood`, as written.

    With no values, it stands for an empty cell in a column where other rows state the fact.
    """

    fact: str
    values: tuple[str, ...]
    place: str = ""
    strength: Strength = Strength.STATED
    understood: bool = True


Said = tuple[Statement, ...]


def says(place: str, strength: Strength = Strength.STATED, **facts: str | None) -> Said:
    """Statements from values that are in their usual spelling already."""
    return tuple(Statement(fact, (value,), place, strength) for fact, value in facts.items() if value)


def values_of(said: Iterable[Statement], fact: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(value for statement in said if statement.fact == fact for value in statement.values))


def _or_none(parse: Callable[[str], object]) -> Callable[[str], str | None]:
    def spelled(text: str) -> str | None:
        try:
            return str(parse(text))
        except InputError:
            return None

    return spelled


def _observer(text: str) -> str | None:
    return {"2": "2", "10": "10", "1931": "2", "1964": "10", "two": "2", "ten": "10"}.get(text.lower())


def _quantity(text: str) -> str | None:
    bare = re.sub("percent(age)?|pct|fraction|^units?$", "", fold(text))
    if re.fullmatch(r"[uμmn]?w(att)?s?(c?m2|sr1?|nm1?)+", bare):
        return "emission"
    if re.fullmatch(r"[uμ]mol\w*nm1?", bare):
        return RAW
    meanings = set(meanings_in("quantities", re.sub("(?i)percent(age)?|pct|fraction", "", text)))
    return meaning_of("quantities", bare) or (meanings.pop() if len(meanings) == 1 and len(bare) > 5 else None)


SPELLED: dict[str, Callable[[str], str | None]] = setup.SPELLINGS | {
    "illuminant": _or_none(parse_illuminant),
    "observer": _observer,
    "lab_scale": lambda text: meaning_of("lab_scale", text),
    "quantity": _quantity,
    "path_length": _or_none(lambda text: f"{setup.parse_length(text):g}"),
    "uv": lambda text: meaning_of("uv", text) or setup.uv(text),
}


def _found(text: str, levels: Iterable[str], place: str, strength: Strength) -> tuple[Said, str]:
    """The facts in a text, and what is left of the text without them."""
    text, found = tidy(text[:_LONGEST_TEXT]), dict[str, dict[str, bool]]()
    rest = list(text)
    for fact, pattern in (entry for level in levels for entry in patterns(level)):
        for match in pattern.finditer(text):
            written = match[min(pattern.groups, 1)]
            rest[match.start() : match.end()] = " " * len(match[0])
            if fact == "lab_scale" and written.casefold() == "hunterlab":  # A maker, whose L, a, b may be either.
                found.setdefault(fact, {}).update(Hunter=True, CIELAB=True)
            elif fact == "lab_scale":
                found.setdefault(fact, {})["Hunter" if "hunter" in written.casefold() else "CIELAB"] = True
            else:
                value = None if (spelled := SPELLED[fact](written)) == RAW else spelled
                found.setdefault(fact, {})[value or written] = bool(value)
    said = (Statement(fact, tuple(known), place, strength, all(known.values())) for fact, known in found.items())
    return tuple(said), "".join(rest)


def mentions(text: str, place: str = "") -> Said:
    """The facts that running text names beyond mistake, such as `D50/2°` or `specular excluded`."""
    said, _ = _found(text, ["anywhere"], place, Strength.MENTIONED)
    return _found(text, ["anywhere", "alone"], place, Strength.MENTIONED)[0] if said else ()


def qualifiers(heading: str, place: str = "") -> tuple[Said, str]:
    """The facts in a heading such as `L*(D65) SCI`, and the rest of it."""
    return _found(heading, ["anywhere", "alone"], place, Strength.STATED)


def unit(text: str, place: str = "") -> Said | None:
    """What a unit such as `%T`, `Abs.` or `[% transmittance]` says; None if the text is not a unit."""
    percent = "%" in text or bool(re.search("percent|pct", text, re.IGNORECASE))
    scale = "percent" if percent else "fraction" if "fraction" in text.lower() else None
    if (quantity := _quantity(text)) == RAW:
        return (Statement("quantity", (clean(text),), place, understood=False),)
    if quantity:
        return says(place, quantity=quantity, scale=scale if quantity in ("reflectance", "transmittance") else None)
    return says(place, scale=scale) if scale and not re.sub("percent(age)?|pct|fraction", "", fold(text)) else None


def wholly(text: str, place: str = "") -> Said:
    """The facts of a text that holds nothing else, such as `A/10` or `Transmission`."""
    said, rest = qualifiers(text, place)
    if said and not fold(rest):
        return said
    as_unit = unit(text, place) if len(fold(text)) > 2 or "%" in text else None
    return as_unit if as_unit and all(statement.understood for statement in as_unit) else ()


def is_unstated(text: str) -> bool:
    return is_blank(text) or bool(meaning_of("blanks", text)) or not fold(text.replace("%", "percent"))


def lighting(text: str, place: str) -> Said:
    """The illuminant and observer in text that is known to give them."""
    if whole := SPELLED["illuminant"](text):
        return says(place, illuminant=whole)
    return _found(text, ["anywhere", "alone", "announced"], place, Strength.STATED)[0]


def _spellings(fact: str, text: str, place: str) -> Said:
    """What the text says, given that it is about `fact`."""
    if fact in ("illuminant", "observer"):
        return lighting(text, place)
    if fact == "quantity":
        return unit(text, place) or ()
    if fact == "scale":
        return says(place, scale=text.lower() if text.lower() in ("percent", "fraction") else None)
    said, _ = qualifiers(text, place)
    if fact == "angle" and (degrees := (setup.angle(tidy(text)) or "")[:-1]) in ("2", "10"):
        return says(place, observer=degrees)
    if len(values_of(said, fact)) < 2 and (value := SPELLED[fact](tidy(text))):
        said = (Statement(fact, (value,), place), *(other for other in said if other.fact != fact))
    if fact == "specular" and not values_of(said, fact):
        said += says(place, specular=meaning_of("specular", re.sub(r"(?i)spec\w*|component", "", text)))
    return said


def stated(fact: str, text: str, place: str = "") -> Said:
    """What is written in the place for `fact`. If it is not understood, it is kept as it is."""
    if is_unstated(text := clean(text)[:_LONGEST_TEXT]):
        return ()
    if fact in ("instrument", "serial"):
        number = re.search(r"[;,]?\s*\b(?:SN|S/N|serial number)[=: ]+([\w-]+)", text, re.IGNORECASE)
        if fact == "serial":
            return says(place, serial=text)
        model = text[: number.start()].strip() if number else text
        maker = re.sub(r"(?i)hunter ?(lab)?", "HunterLab ", model)
        return says(place, instrument=model, serial=number[1] if number else None) + mentions(maker, place)
    said = _spellings(fact, text, place)
    if fact == "lab_scale" and values_of(said, fact) == ("other",):
        return ()
    # Under "Quantity" a number is an amount of material, and under "Angle" a geometry or an observer says it all.
    excused = text[0].isdigit() if fact == "quantity" else bool(said) and fact in ("angle", "quantity", "geometry")
    understood = values_of(said, fact) or excused or (fact == "quantity" and said)
    return said if understood else (*said, Statement(fact, (text[:80],), place, understood=False))
