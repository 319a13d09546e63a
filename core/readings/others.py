"""What a file gives for a sample besides its color: other tests, grades that were read, and any further column."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from huegate.core.errors import Unavailable
from huegate.core.names import name_key
from huegate.core.vocabulary.lookup import fold, meaning_of, tidy, unit_synonyms

Others = tuple[tuple[str, str], ...]  # Headings with their text. A grade has its metric's name for a heading.
_WRITTEN = re.compile(r"([<>≤≥]=?)?\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d\d?)?)\s*(.*)", re.ASCII)
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_LIMIT = re.compile(r"(?i)\d\s*(-|–|±|to)\s*\d|[≤≥]|\b(min|max)\b")
_UNIT_AFTER = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|(%))")


class Written(NamedTuple):
    """A number as someone wrote it. `side` is -1 after "<" and 1 after ">"; `unit` is whatever follows."""

    number: float
    side: int
    unit: str


def written(text: str) -> Written:
    if not (match := _WRITTEN.fullmatch(tidy(text).replace("−", "-").replace("–", "-"))):
        raise Unavailable(f'"{text}" is not a number')
    if THOUSANDS.fullmatch(match[2]):
        raise Unavailable(f'"{text}" may be in thousands or have three decimals')
    side = 0 if not match[1] else -1 if match[1][0] in "<≤" else 1
    return Written(number=float(match[2].replace(",", ".")), side=side, unit=match[3])


def is_no_value(text: str) -> bool:
    """Whether a cell says that nothing was measured. "None" is a result, as of a test for odor."""
    return not text.strip(" -–—") or (bool(meaning_of("blanks", text)) and fold(text) != "none")


def is_limit(text: str) -> bool:
    """Whether a text is written as a limit or a range, and not as a result."""
    return bool(_LIMIT.search(text))


def same_unit(one: str, other: str) -> bool:
    """mPa·s is mPas and cP, and is not MPa·s."""

    def spelled(unit: str) -> str:
        unit = re.sub(r"[\s.·*]", "", tidy(unit))
        return unit if unit.startswith("MPa") else unit_synonyms().get(unit.casefold(), unit.casefold())

    return spelled(one) == spelled(other) and {one.strip()[:1], other.strip()[:1]} != {"m", "M"}


def _spelling(text: str) -> str:
    """The same for `Gloss 60`, `Gloss (60°)`, `Gloss @ 60 deg` and `60° gloss`."""
    text = re.sub(r"(?<=\d) ?deg(rees?)?\b| (at|in)(?= )", "", name_key(text))
    text = re.sub(r"^(\d+) ?° ?(\D+)$", r"\2\1", text)
    return re.sub(r"[\s_°:@()\[\]]|[-,/](?!\d)", "", text)


@lru_cache(maxsize=4096)
def unit_under(heading: str, name: str, unit: str = "") -> str | None:
    """The unit that a heading gives to the test `name`, which may be none; None if it heads something else."""
    if _spelling(heading) == _spelling(name):
        return ""
    if (match := _UNIT_AFTER.fullmatch(heading.strip())) and _spelling(match[1]) == _spelling(name):
        return (match[2] or match[3] or "").strip()
    return unit if unit and _spelling(heading) == _spelling(name + unit) else None


def _mean(texts: Sequence[str]) -> list[str]:
    """Of numbers in one unit. Anything else is kept apart, so that no repeat is lost."""
    try:
        numbers = [written(text) for text in texts]
    except Unavailable:
        numbers = []
    if len(set(texts)) == 1 or len({each.unit for each in numbers}) != 1 or any(each.side for each in numbers):
        return list(dict.fromkeys(texts))
    return [f"{sum(each.number for each in numbers) / len(numbers):.8g} {numbers[0].unit}".strip()]


def of_repeats(repeats: Sequence[Others]) -> Others:
    """What holds for the mean of several readings of one sample."""
    by_heading: dict[tuple[str, int], list[str]] = {}
    for others in repeats:
        for place, (heading, text) in enumerate(others):
            twins = sum(earlier == heading for earlier, _ in others[:place])
            by_heading.setdefault((heading, twins), []).append(text)
    return tuple(
        (heading, text)
        for (heading, _), texts in by_heading.items()
        for text in (dict.fromkeys(texts) if _is_label(heading) else _mean(texts))
    )


def _is_label(heading: str) -> bool:
    return heading == "lovibond_cell" or bool(lot_fact(heading))


@lru_cache(maxsize=4096)
def lot_fact(heading: str) -> str | None:
    """Which of a lot's facts a heading or keyword gives: customer, order, size, adjusted or added."""
    bare = match[1] if (match := _UNIT_AFTER.fullmatch(heading.strip())) else heading
    return "customer" if meaning_of("headings", bare) == "customer" else meaning_of("lot_facts", bare)


def heading_unit(heading: str) -> str:
    return (match[2] or match[3] or "").strip() if (match := _UNIT_AFTER.fullmatch(heading.strip())) else ""


def others_from(pairs: Iterable[Sequence[str]]) -> Others:
    """From the lists that JSON makes of them."""
    return tuple((heading, text) for heading, text in pairs)
