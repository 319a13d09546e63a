"""Grades that were read by eye or by another instrument, as labs write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from huegate.core.errors import InputError, Unavailable
from huegate.core.readings.others import Others, Written, written
from huegate.core.readings.setup import parse_length
from huegate.core.vocabulary.lookup import meaning_of, tidy


class Scale(NamedTuple):
    """No reading is below `low` or above `high`."""

    label: str
    low: float
    high: float


GLASSES = ("lovibond_red", "lovibond_yellow", "lovibond_blue", "lovibond_neutral")
SCALES = {
    **{name: Scale(name.replace("_", " ").capitalize(), 0, 200) for name in GLASSES},
    "gardner": Scale("Gardner color", 0, 18),
    "saybolt": Scale("Saybolt color", -16, 30),
    "astm_color": Scale("ASTM color", 0, 8),
    "pt_co": Scale("Pt-Co color", 0, 5000),
}
STACK, CELL = "lovibond", "lovibond_cell"  # All the glasses in one text, and the cell that they were read in.
GRADE_ROLES = (*SCALES, STACK, CELL)

_NUMBER = r"[<>]? ?(?:\d+(?:[.,]\d+)?|\.\d+)"
_GLASS = r"(?:red|yellow|blue|neutral|[rybn])(?![a-z])"
_PAIRS = (
    re.compile(rf"(?i)(?P<number>{_NUMBER}) *(?P<glass>{_GLASS})[\s,;/+]*"),
    re.compile(rf"(?i)(?P<glass>{_GLASS})[ =:]*(?P<number>{_NUMBER})[\s,;/+]*"),
)
_LENGTH = re.compile(
    r"""(?ix)[(\[@,]? \s* (?:in\s+(?:an?\s+)?)? (?:cell\W*)? (?<![\d./])
    (?P<length> (?:\d+[ -])?\d/\d{1,2} | \d+(?:[.,]\d+)? | \.\d+ ) [\s-]* (?P<unit>mm|cm|inch(?:es)?|in\b|"|′′|”|'')
    \.? (?:\s*cell)? \s* [)\]]?"""
)
_METHOD = re.compile(r"(?i)[(\[] ?(?:ASTM ?D|D|ISO|AOCS|BS|DIN|IP) ?(?:Cc ?)?\d[\w .-]*[)\]]")


def _without_cell(text: str) -> tuple[str, float | None]:
    """A text less the cell that it names, and that cell in millimetres."""
    text = tidy(text.replace("½", " 1/2").replace("¼", " 1/4"))
    if not (match := _LENGTH.search(text)):
        return text, None
    whole, _, share = match["length"].replace("-", " ").rpartition(" ")
    above, _, below = share.replace(",", ".").partition("/")
    try:
        number = float(whole or 0) + float(above) / float(below or 1)
        length = parse_length(f"{number:.6f} {match['unit'] if match['unit'][0].isalpha() else 'in'}")
    except (InputError, ZeroDivisionError):
        return text, None
    return f"{text[: match.start()]} {text[match.end() :]}".strip(), length


def cell_in(text: str) -> float | None:
    """A Lovibond cell in millimetres. A bare number is millimetres, unless it is a usual cell in inches."""
    rest, length = _without_cell(text)
    if length:
        return None if rest else length
    try:
        length = parse_length(text)
    except InputError:
        return None
    return parse_length(f"{length} in") if length == 5.25 else None if length == 1 else length


@lru_cache(maxsize=4096)
def stack_in(text: str) -> Others:
    """The glasses, and any cell, of a text such as `2.5R 25Y` or `R2.5 Y25 (5¼")`. Empty for any other text."""
    rest, length = _without_cell(text) if len(text) < 80 else ("", None)
    for pattern in _PAIRS:
        pairs = list(pattern.finditer(rest))
        if pairs and "".join(pair[0] for pair in pairs) == rest:
            numbers: dict[str, list[str]] = {}  # Of 20Y+20Y, neither is the reading.
            for pair in pairs:
                numbers.setdefault(meaning_of("glasses", pair["glass"]) or "", []).append(pair["number"].strip())
            found = tuple((glass, " + ".join(texts)) for glass, texts in numbers.items())
            return (*found, (CELL, f"{length:g} mm")) if length else found
    return ()


@lru_cache(maxsize=4096)
def headed(heading: str, table: str = "grades") -> tuple[str | None, float | None]:
    """The grade that a heading names, and any cell. The table "glasses" has the bare names, such as `R` and `Red`."""
    rest, length = _without_cell(heading)
    return meaning_of(table, _METHOD.sub("", rest)), length


def grade(name: str, text: str) -> Written:
    """A reading on the scale `name`. ASTM D1500 writes "L" for lighter than, and "D" for darker than."""
    sided = re.sub(r"(?i)^([LD]) ?(?=\d)", lambda m: "<" if m[1] in "Ll" else ">", text)
    found, scale = written(sided if name == "astm_color" else text), SCALES[name]
    if found.unit and name not in (meaning_of("grades", found.unit), meaning_of("glasses", found.unit)):
        raise Unavailable(f'"{text}" is not one number')
    if not scale.low <= found.number <= scale.high:
        raise Unavailable(f'"{text}" is not on the scale of {scale.label}, {scale.low:g} to {scale.high:g}')
    return found


def has_grades(others: Others) -> bool:
    return any(heading in SCALES for heading, _ in others)


def title(heading: str) -> str:
    """A heading of `Others`, for people."""
    return SCALES[heading].label if heading in SCALES else "Lovibond cell" if heading == CELL else heading


def stack_text(others: Others) -> str:
    """Such as `2.5R 25Y`. Empty, unless red and yellow were both read, and every glass as one plain number."""
    try:
        read = [(heading, grade(heading, text)) for heading, text in others if heading in GLASSES]
    except Unavailable:
        return ""
    numbers = {heading: found.number for heading, found in read if not found.side}
    if len(numbers) < len(read) or not numbers.keys() >= set(GLASSES[:2]):
        return ""
    return " ".join(f"{number:g}{heading.removeprefix('lovibond_')[0].upper()}" for heading, number in numbers.items())
