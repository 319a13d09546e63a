"""Grades that were read by eye or by another instrument, as labs write them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from huegate.core.errors import InputError, Unavailable
from huegate.core.messages import Message, figures, message
from huegate.core.patterns import compiled_on_use
from huegate.core.readings.others import Others, written
from huegate.core.readings.path_lengths import OIL_CELL, parse_length
from huegate.core.vocabulary.lookup import meaning_of, meanings_of_all, tidy


class Scale(NamedTuple):
    """No reading is below `low` or above `high`. The English `label` is a heading in exported files, and must stay."""

    label: Message
    low: float
    high: float


GLASSES = ("lovibond_red", "lovibond_yellow", "lovibond_blue", "lovibond_neutral")
_RED_AND_YELLOW = frozenset(GLASSES[:2])
_LETTERS = dict(zip(GLASSES, "RYBN", strict=True))
SCALES = {
    "lovibond_red": Scale(message("scale.lovibond_red", "Lovibond red"), 0, 200),
    "lovibond_yellow": Scale(message("scale.lovibond_yellow", "Lovibond yellow"), 0, 200),
    "lovibond_blue": Scale(message("scale.lovibond_blue", "Lovibond blue"), 0, 200),
    "lovibond_neutral": Scale(message("scale.lovibond_neutral", "Lovibond neutral"), 0, 200),
    "gardner": Scale(message("scale.gardner", "Gardner color"), 0, 18),
    "saybolt": Scale(message("scale.saybolt", "Saybolt color"), -16, 30),
    "astm_color": Scale(message("scale.astm_color", "ASTM color"), 0, 8),
    "pt_co": Scale(message("scale.pt_co", "Pt-Co color"), 0, 5000),
}
STACK, CELL = "lovibond", "lovibond_cell"  # All the glasses in one text, and the cell that they were read in.
GRADE_ROLES = (*SCALES, STACK, CELL)
_CELL_LABEL = message("scale.lovibond_cell", "Lovibond cell")

_NUMBER = r"[<>]? ?(?:\d+(?:[.,]\d+)?|\.\d+)"
_GLASS = r"[^\W\d_]+"
_PAIRS = (  # A glass and its number, in either order: 2.5R, or R2.5.
    re.compile(rf"(?P<number>{_NUMBER}) *(?P<glass>{_GLASS})[\s,;/+&|-]*"),
    re.compile(rf"(?P<glass>{_GLASS})[ =:-]*(?P<number>{_NUMBER})[\s,;/+&|-]*"),
)
_AROUND_GLASSES = compiled_on_use(r"(?i)^(?:lovibond)?[\s:]*|\band\b|\.$")
# Red and yellow together, somewhere in running text.
_IN_TEXT = compiled_on_use(
    r"(?i)\d ?(?:R|red)\W{0,3}[\d.,]+ ?(?:Y|yellow)\b|\d ?(?:Y|yellow)\W{0,3}[\d.,]+ ?(?:R|red)\b"
)
_LENGTH = compiled_on_use(  # Such as (5 1/4" cell), or: in a 25.4 mm cell.
    r"""(?ix)[(\[@,]? \s* (?:in\s+(?:an?\s+)?)? (?:cell\W*)? (?<![\d./])
    (?P<length> (?:\d+[ -]+)?\d/\d{1,2} | \d+(?:[.,]\d+)? | \.\d+ ) [\s-]* (?P<unit>[^\W\d_]+|"|′′|”|'')
    \.? (?:\s*cell)? \s* [)\]]?"""
)
# A usual cell with no unit, at the end of a heading.
_BARE_CELL = compiled_on_use(r"(?<![\d.,])(5[.,]25|5 +1/4|25[.,]4|133(?:[.,]\d+)?)(?=[)\]]|$)")
_USUAL_CELLS = (10.0, 12.7, 25.4, 133.35)
# The name of a test method, whose number is no cell and no grade.
_METHOD = compiled_on_use(r"(?i)\b(?:ASTM[ -]?D|D|(?:DIN |EN )*ISO|AOCS|BS|DIN|IP)[ -]?(?:Cc ?)?\d\d[\w.:-]*")
_SIDES = {  # How each scale's own method writes "lighter than" and "darker than".
    "astm_color": ((r"(?i)^L ?(\d.*)|^([\d.,]+) ?L$", "<"), (r"(?i)^D ?(\d.*)", ">")),
    "gardner": ((r"^(\d+) ?-$", "<"), (r"^(\d+) ?\+$", ">")),
    "saybolt": ((r"^\+?(30) ?\+$", ">"),),
}
_STEPS = {"astm_color": 0.5, "gardner": 1.0}  # From one standard to the next. The lightest standard is one step.
_RANGE = compiled_on_use(r"(\d+(?:[.,]\d+)?) ?[-‐‑–—−] ?(\d+(?:[.,]\d+)?)")
_DILUTED = compiled_on_use(r"(?i)(.+?) ?dil\.?")


def _millimetres(match: re.Match[str]) -> float | None:
    """Return the length that `_LENGTH` has matched, or None if its unit or its number is not that of a cell."""
    unit = match["unit"].lower()
    is_metric = unit in ("mm", "cm")
    if not is_metric and unit.isalpha() and not meaning_of("inches", unit):
        return None
    whole, _, fraction = match["length"].replace("-", " ").rpartition(" ")
    numerator, _, denominator = fraction.replace(",", ".").partition("/")
    try:
        number = float(whole or 0) + float(numerator) / float(denominator or 1)
        return parse_length(f"{number:.6f} {unit if is_metric else 'in'}")
    except (InputError, ZeroDivisionError):
        return None


def _without_cell(text: str) -> tuple[str, float | None]:
    """Return a text without the cell that it names, and that cell in millimetres."""
    text = " ".join(tidy(text.replace("½", " 1/2").replace("¼", " 1/4")).split())
    for match in _LENGTH.finditer(text):
        if length := _millimetres(match):
            return f"{text[: match.start()]} {text[match.end() :]}".strip(), length
    return text, None


@lru_cache(maxsize=4096)
def cell_mentioned(text: str) -> float | None:
    """Return the length in any text, such as a remark, if it is that of a usual Lovibond cell."""
    text = re.sub(r"(?i)\bin (?!\W|cell|cuvette)", "within ", text[:200])  # "Batch 1 in tank 4" names no inch.
    _, length = _without_cell(text)
    if length and any(abs(length / usual - 1) < 0.02 for usual in _USUAL_CELLS):
        return length
    return None


def mentions_glasses(text: str) -> bool:
    """Return whether running text gives a reading, as in `recheck 3.5R 35Y`, and not a limit."""
    return bool(_IN_TEXT.search(text[:2000])) and not re.search(r"(?i)\b(max|limit|spec|target)|[<≤]", text)


def cell_in(text: str) -> float | None:
    """Return a Lovibond cell in millimetres. A bare number is millimetres, unless it is a usual cell in inches."""
    rest, length = _without_cell(text)
    if length:
        return None if rest else length
    try:
        bare = parse_length(re.sub(" +", " ", text))
    except InputError:
        return None
    if bare == 1:  # It may be an inch, a centimetre or a millimetre.
        return None
    return OIL_CELL if bare == 5.25 else bare


def _glasses_in(text: str, pattern: re.Pattern[str]) -> Others:
    """Return the glasses and their numbers, if the whole text is pairs of them in the order of `pattern`."""
    pairs = list(pattern.finditer(text))
    if "".join(pair[0] for pair in pairs) != text:
        return ()
    numbers: dict[str, list[str]] = {}
    for pair in pairs:
        glass = meaning_of("grades", pair["glass"])
        if glass is None or glass not in GLASSES:
            return ()
        numbers.setdefault(glass, []).append(pair["number"].strip())
    if "-" in text and not numbers.keys() >= _RED_AND_YELLOW:  # A code, such as B-12.
        return ()
    return tuple((glass, " + ".join(texts)) for glass, texts in numbers.items())  # Of 20Y+20Y, neither is the reading.


@lru_cache(maxsize=4096)
def stack_in(text: str) -> Others:
    """Return the glasses, and any cell, of a text such as `2.5R 25Y` or `R2.5 Y25 (5¼")`. Any other text has none."""
    if len(text) >= 80:
        return ()
    rest, length = _without_cell(text)
    rest = _AROUND_GLASSES.sub("", rest)
    for pattern in _PAIRS:
        if glasses := _glasses_in(rest, pattern):
            return (*glasses, (CELL, f"{length:g} mm")) if length else glasses
    return ()


class Headed(NamedTuple):
    """What a heading names: a grade's `role`, or else a `bare` color that may be a glass; and any `cell`."""

    role: str | None = None
    bare: str | None = None
    cell: float | None = None


def _without_method(text: str) -> str:
    """Return a text without the name of a test method. D1500 names its scale too, so ASTM stands in for it."""
    return _METHOD.sub(lambda method: " ASTM " if "1500" in method[0] else "", text)


def _lovibond_role(meanings: set[str | None]) -> str | None:
    """Return the role of a heading that has the word Lovibond, from the meanings of its other words."""
    if not meanings:
        return STACK
    if len(meanings) == 1 and meanings <= {*GLASSES, CELL}:
        return meanings.pop()
    return None


@lru_cache(maxsize=4096)
def headed(heading: str) -> Headed:
    rest, cell = _without_cell(heading[:200])
    if not cell and (number := _BARE_CELL.search(rest)):
        rest, cell = rest.replace(number[0], " "), cell_in(number[0])
    meanings = meanings_of_all("grades", _without_method(rest)) - {"filler"}
    if STACK in meanings:
        return Headed(_lovibond_role(meanings - {STACK, "number"}), cell=cell)
    if len(meanings) == 1 and meanings <= {*GLASSES, "green"}:
        return Headed(bare=meanings.pop(), cell=cell)
    meanings -= {"number"}
    if len(meanings) == 1 and meanings <= SCALES.keys() - set(GLASSES):
        return Headed(meanings.pop(), cell=cell)
    return Headed(cell=cell)


class Interval(NamedTuple):
    """Where the color lies whose grade was written as `text`. Only a `closed` interval includes its ends."""

    text: str
    low: float
    high: float
    closed: bool = False

    @property
    def diluted(self) -> bool:
        """Whether a diluted sample was graded. The oil itself is darker, by an unknown amount."""
        return self.high == math.inf


class Grade(NamedTuple):
    """A grade is its `number`, or is under (-1) or over (1) that number. With an `interval`, more is known."""

    number: float
    side: int
    interval: Interval | None = None


def not_one_number(text: str) -> Unavailable:
    return Unavailable(message("grade.not_one_number", '"{text}" is not one number', text=text))


def _is_plain_bound(text: str) -> bool:
    return text.lstrip().startswith(("<", ">", "≤", "≥"))


def one_ended_grade(name: str, text: str) -> Grade:
    """Return a grade on the scale `name` as a number and its side only: `L2.5` is under 2.5, and `4+` is over 4."""
    plain = re.sub(r"^\+ ", "+", text)
    for pattern, sign in _SIDES.get(name, ()):
        if match := re.match(pattern, plain):
            plain = sign + match[match.lastindex or 0]
    reading, scale = written(plain), SCALES[name]
    if reading.unit and meanings_of_all("grades", reading.unit) != {name}:
        raise not_one_number(text)
    if not scale.low <= reading.number <= scale.high:
        raise Unavailable(
            message(
                "grade.off_scale",
                '"{text}" is not on the scale of {scale}, {low:g} to {high:g}',
                text=text,
                scale=scale.label,
                low=scale.low,
                high=scale.high,
            )
        )
    return Grade(reading.number, reading.side)


def _are_neighbors(name: str, lighter: float, darker: float) -> bool:
    """Return whether these are two standards of the scale `name`, with no standard between them."""
    step = _STEPS[name]
    return lighter % step == 0 and darker == lighter + step and step <= lighter and darker <= SCALES[name].high


def _range_grade(name: str, text: str) -> Grade | None:
    """Return a grade such as `6-7`. A wider range is no grade: it may well be a limit that stands in the column."""
    match = _RANGE.fullmatch(text.strip())
    if not match:
        return None
    low, high = (float(number.replace(",", ".")) for number in match.groups())
    if not _are_neighbors(name, low, high):
        return None
    # No method defines this way of writing, so the color may also match either standard.
    return Grade(high, -1, Interval(text, low, high, closed=True))


def _undiluted_grade(name: str, text: str) -> Grade:
    if in_range := _range_grade(name, text):
        return in_range
    one_ended = one_ended_grade(name, text)
    if not one_ended.side or _is_plain_bound(text) or text.upper().startswith("D"):  # D1500 has no D but D8.0.
        return one_ended
    low, high = sorted((one_ended.number, one_ended.number + one_ended.side * _STEPS[name]))
    if not _are_neighbors(name, low, high):
        return one_ended
    return one_ended._replace(interval=Interval(text, low, high))


def _lightest(name: str, reading: Grade) -> float:
    """Return the lowest value that a grade allows."""
    if reading.interval:
        return reading.interval.low
    return SCALES[name].low if reading.side < 0 else reading.number


def grade(name: str, text: str) -> Grade:
    """Return a grade on the scale `name`, from the way in which that scale's method writes it.

    ASTM D1500 gives a color between two glasses as the darker glass with L before it, so L7.0 lies between 6.5 and
    7.0. It adds Dil for a diluted sample. Gardner's + and - refine the nearest standard, so 12- lies between 11 and 12.
    """
    if name not in _STEPS:
        return one_ended_grade(name, text)
    if name == "astm_color" and (diluted := _DILUTED.fullmatch(text.strip())):
        lightest = _lightest(name, _undiluted_grade(name, diluted[1]))
        return Grade(lightest, 1, Interval(text, lightest, math.inf))
    return _undiluted_grade(name, text)


def has_grades(others: Others) -> bool:
    return any(heading in SCALES for heading, _ in others)


def title(heading: str) -> str:
    """Return a heading of `Others` as people read it."""
    if heading in SCALES:
        return SCALES[heading].label
    return _CELL_LABEL if heading == CELL else heading


def stack_text(others: Others) -> str:
    """Return text such as `2.5R 25Y`. It is empty unless red and yellow were read, and each glass as one number."""
    numbers: dict[str, float] = {}
    for glass, text in others:
        if glass not in GLASSES:
            continue
        try:
            reading = grade(glass, text)
        except Unavailable:
            return ""
        if reading.side or glass in numbers:
            return ""
        numbers[glass] = reading.number
    if not numbers.keys() >= _RED_AND_YELLOW:
        return ""
    return figures(" ".join(f"{number:g}{_LETTERS[glass]}" for glass, number in numbers.items()))
