"""Grades that were read by eye or by another instrument, as labs write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from huegate.core.errors import InputError, Unavailable
from huegate.core.readings.others import Others, Written, written
from huegate.core.readings.setup import parse_length
from huegate.core.vocabulary.lookup import meaning_of, meanings_of_all, tidy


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
_GLASS = r"[^\W\d_]+"
_PAIRS = (
    re.compile(rf"(?P<number>{_NUMBER}) *(?P<glass>{_GLASS})[\s,;/+&|-]*"),
    re.compile(rf"(?P<glass>{_GLASS})[ =:-]*(?P<number>{_NUMBER})[\s,;/+&|-]*"),
)
_AROUND_GLASSES = re.compile(r"(?i)^(?:lovibond)?[\s:]*|\band\b|\.$")
_IN_TEXT = re.compile(r"(?i)\d ?(?:R|red)\W{0,3}[\d.,]+ ?(?:Y|yellow)\b|\d ?(?:Y|yellow)\W{0,3}[\d.,]+ ?(?:R|red)\b")
_LENGTH = re.compile(
    r"""(?ix)[(\[@,]? \s* (?:in\s+(?:an?\s+)?)? (?:cell\W*)? (?<![\d./])
    (?P<length> (?:\d+[ -]+)?\d/\d{1,2} | \d+(?:[.,]\d+)? | \.\d+ ) [\s-]* (?P<unit>[^\W\d_]+|"|′′|”|'')
    \.? (?:\s*cell)? \s* [)\]]?"""
)
_BARE_CELL = re.compile(r"(?<![\d.,])(5[.,]25|5 +1/4|25[.,]4|133(?:[.,]\d+)?)(?=[)\]]|$)")
_USUAL_CELLS = (10.0, 12.7, 25.4, 133.35)
_METHOD = re.compile(r"(?i)\b(?:ASTM[ -]?D|D|(?:DIN |EN )*ISO|AOCS|BS|DIN|IP)[ -]?(?:Cc ?)?\d\d[\w.:-]*")
_SIDES = {  # How each scale's own method writes "lighter than" and "darker than".
    "astm_color": ((r"(?i)^L ?(\d.*)|^([\d.,]+) ?L$", "<"), (r"(?i)^D ?(\d.*)", ">")),
    "gardner": ((r"^(\d+) ?-$", "<"), (r"^(\d+) ?\+$", ">")),
    "saybolt": ((r"^\+?(30) ?\+$", ">"),),
}


def _millimetres(match: re.Match[str]) -> float | None:
    unit = match["unit"].lower()
    if unit not in ("mm", "cm") and unit.isalpha() and not meaning_of("inches", unit):
        return None
    whole, _, share = match["length"].replace("-", " ").rpartition(" ")
    above, _, below = share.replace(",", ".").partition("/")
    try:
        number = float(whole or 0) + float(above) / float(below or 1)
        return parse_length(f"{number:.6f} {unit if unit in ('mm', 'cm') else 'in'}")
    except (InputError, ZeroDivisionError):
        return None


def _without_cell(text: str) -> tuple[str, float | None]:
    """A text less the cell that it names, and that cell in millimetres."""
    text = tidy(text.replace("½", " 1/2").replace("¼", " 1/4"))
    for match in _LENGTH.finditer(text):
        if length := _millimetres(match):
            return f"{text[: match.start()]} {text[match.end() :]}".strip(), length
    return text, None


@lru_cache(maxsize=4096)
def cell_mentioned(text: str) -> float | None:
    """The length in any text, such as a remark, if it is that of a usual Lovibond cell."""
    length = _without_cell(re.sub(r"(?i)\bin (?!\W|cell|cuvette)", "within ", text[:200]))[1]  # Batch 1 in tank 4.
    return length if length and any(abs(length / usual - 1) < 0.02 for usual in _USUAL_CELLS) else None


def mentions_glasses(text: str) -> bool:
    """Whether running text gives a reading, as in `recheck 3.5R 35Y`, and not a limit."""
    return bool(_IN_TEXT.search(text[:2000])) and not re.search(r"(?i)\b(max|limit|spec|target)|[<≤]", text)


def cell_in(text: str) -> float | None:
    """A Lovibond cell in millimetres. A bare number is millimetres, unless it is a usual cell in inches."""
    rest, length = _without_cell(text)
    if length:
        return None if rest else length
    try:
        length = parse_length(re.sub(" +", " ", text))
    except InputError:
        return None
    return parse_length(f"{length} in") if length == 5.25 else None if length == 1 else length


@lru_cache(maxsize=4096)
def stack_in(text: str) -> Others:
    """The glasses, and any cell, of a text such as `2.5R 25Y` or `R2.5 Y25 (5¼")`. Empty for any other text."""
    rest, length = _without_cell(text) if len(text) < 80 else ("", None)
    rest = _AROUND_GLASSES.sub("", rest)
    for pattern in _PAIRS:
        pairs = list(pattern.finditer(rest))
        numbers: dict[str, list[str]] = {}  # Of 20Y+20Y, neither is the reading.
        for pair in pairs:
            numbers.setdefault(meaning_of("grades", pair["glass"]) or "", []).append(pair["number"].strip())
        a_code = "-" in rest and not numbers.keys() >= set(GLASSES[:2])  # Such as B-12.
        if pairs and "".join(pair[0] for pair in pairs) == rest and numbers.keys() <= set(GLASSES) and not a_code:
            glasses = tuple((glass, " + ".join(texts)) for glass, texts in numbers.items())
            return (*glasses, (CELL, f"{length:g} mm")) if length else glasses
    return ()


class Headed(NamedTuple):
    """What a heading names: a grade's `role`, or else a `bare` color that may be a glass; and any `cell`."""

    role: str | None = None
    bare: str | None = None
    cell: float | None = None


@lru_cache(maxsize=4096)
def headed(heading: str) -> Headed:
    rest, cell = _without_cell(heading[:200])
    if not cell and (number := _BARE_CELL.search(rest)):
        rest, cell = rest.replace(number[0], " "), cell_in(number[0])
    words = meanings_of_all("grades", _METHOD.sub(lambda method: " ASTM " * ("1500" in method[0]), rest)) - {"filler"}
    if STACK in words:
        words -= {STACK, "number"}
        role = words.pop() if len(words) == 1 else None if words else STACK
        return Headed(role if role in (*GLASSES, STACK, CELL) else None, cell=cell)
    if len(words) == 1 and words <= {*GLASSES, "green"}:
        return Headed(bare=words.pop(), cell=cell)
    words -= {"number"}
    return Headed(words.pop() if len(words) == 1 and words <= SCALES.keys() - set(GLASSES) else None, cell=cell)


def grade(name: str, text: str) -> Written:
    """A reading on the scale `name`, as that scale's method writes it: `L2.5`, `4+`."""
    plain = re.sub(r"^\+ ", "+", text)
    for pattern, sign in _SIDES.get(name, ()):
        if match := re.match(pattern, plain):
            plain = sign + match[match.lastindex or 0]
    reading, scale = written(plain), SCALES[name]
    if reading.unit and meanings_of_all("grades", reading.unit) != {name}:
        raise Unavailable(f'"{text}" is not one number')
    if not scale.low <= reading.number <= scale.high:
        raise Unavailable(f'"{text}" is not on the scale of {scale.label}, {scale.low:g} to {scale.high:g}')
    return reading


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
