"""What one heading says about its column."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from huegate.core.formats.parsing.text import excerpt, to_number
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.survey.statements import Said, Strength, qualifiers, says, unit
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in, tidy, tokens

SHORTEST, LONGEST = 150.0, 3400.0
_LETTERS = frozenset("labchxyzg")
_DIFFERENCES = {"l": "dL", "a": "da", "b": "db", "c": "dC", "h": "dH"}
_DELTA_E = re.compile(
    r"(?<![A-Za-z])(?:[dΔδ] ?|D |(?i:delta) *)E|(?<![A-Za-z])DE(?![A-Z])"
    r"|(?i:(?<![a-z])(?:delta ?e|de(?=[*\d]|ab|cmc|$)|e?cmc))|^色差$"
)
_OF = re.compile(
    r"[^\W\d_]{2}(?<!CIE)(?<!LAB)\W* DE [^\W\d_]{4}"
)  # The Spanish, French and Portuguese word, in capitals.
_LOOK_ALIKES = str.maketrans("аЬсСХУ", "abcCXY")  # Typed on a Cyrillic keyboard.
_LENGTHS = frozenset(("mm", "cm", "m", "um", "μm", "px", "pixel", "pixels"))
_NANOMETRES = re.compile(r"(?<!\d)(?<![\d\s][.,])(?<!^[.,])\d{3,4}(?:[.,]\d+)?(?!\d)")
_RATIO = re.compile(r"(?i)(ratio )?\(?[Lab]\*? ?/ ?[Lab]\*?\)?( ratio)?")
_SPACE_NAME = re.compile(r"(?i)L\*? ?(?:a\*? ?b|C\*? ?h)\b[*°]?")


class Side(Enum):
    """Whose numbers a column holds."""

    UNSAID = auto()
    SAMPLE = auto()
    CHOSEN = auto()  # A person says that they are the sample's.
    SPARE = auto()  # They may be the sample's, but a person did not choose them.
    CHECK = auto()
    STANDARD = auto()
    ASIDE = auto()  # A spread, or another color space.


class Meaning(NamedTuple):
    """A coordinate's `axis`, a wavelength, or some other `role`. `tag` has the words that tell one set from another."""

    role: str | None = None
    axis: str | None = None
    nm: float | None = None
    side: Side = Side.UNSAID
    starred: bool = False
    tag: tuple[str, ...] = ()
    said: Said = ()

    @property
    def may_be_read(self) -> bool:
        return self.side in (Side.UNSAID, Side.SAMPLE)


def _side(kinds: set[str | None]) -> Side:
    if kinds & {"spread", "space", "difference", "limit", "max", "min"}:
        return Side.ASIDE
    if "standard" in kinds:
        return Side.UNSAID if "sample" in kinds else Side.STANDARD
    return Side.SAMPLE if "sample" in kinds else Side.UNSAID


def _tag(words: list[str]) -> tuple[str, ...]:
    return tuple(fold(word) for word in words if meaning_of("qualifiers", word) != "filler")


def _apart(word: str) -> list[str]:
    """A letter that is run together with a word, as in `Lstd` and `da`."""
    if re.fullmatch(r"[dD][LlaAbBcChH]", word):
        return ["d", word[1]]
    if axis := meaning_of("coordinates", word):
        return [axis]
    if len(word) > 3 and not meaning_of("qualifiers", word) and not meaning_of("headings", word):
        for letter, rest in ((word[0], word[1:]), (word[-1], word[:-1])):
            if letter.lower() in _LETTERS and meaning_of("qualifiers", rest) in ("standard", "sample", "filler"):
                return [letter, rest]
    return [word]


def _coordinate(rest: str, said: Said) -> Meaning | None:
    rest = _SPACE_NAME.sub(" ", rest.translate(_LOOK_ALIKES) if len(rest) < 4 else rest)
    written = tokens(rest)
    plain = [word for word in written if len(word) == 1 and word.lower() in _LETTERS]
    words = written if plain else [part for word in written for part in _apart(word)]
    letters = [word for word in words if len(word) == 1 and word.lower() in _LETTERS]
    star = re.search(r"([A-Za-z]) ?(?:\*|\.?(?i:star))", rest)
    if not letters or len(words) > 8:
        return None
    axis = star[1] if star and star[1] in letters else letters[0]
    others = [word for word in words if word != axis and meaning_of("coordinates", word) != axis]
    kinds = set(meanings_in("qualifiers", " ".join(others)))
    if kinds & {"limit", "max", "min"} and axis.lower() in _DIFFERENCES:
        return Meaning("limit", said=said)
    if "difference" in kinds and axis.lower() in _DIFFERENCES and None not in kinds:
        return Meaning(_DIFFERENCES[axis.lower()], said=said)
    if axis in "Lab" and not star and others in (["H"], ["h"]):
        said, others = (*said, *says("the headings", lab_scale="Hunter")), []
    if axis.lower() in "xyz" and len(others) == 1 and others[0] in _LENGTHS:
        kinds.add("space")  # A place on the sample.
    return Meaning(axis=axis, side=_side(kinds), starred=bool(star), tag=_tag(others), said=said)


def _wavelength(rest: str, said: Said) -> Meaning | None:
    numbers = [m for m in _NANOMETRES.finditer(rest) if SHORTEST <= float(m[0].replace(",", ".")) <= LONGEST]
    if len(numbers) != 1 or "*" in rest:
        return None
    around = f"{rest[: numbers[0].start()]} {rest[numbers[0].end() :]}"
    words = tokens(around)
    others = [word for word in words if meaning_of("qualifiers", word) in (None, "filler") and _tag([word])]
    of_unit = unit(" ".join(others) + "%" * ("%" in around), "the headings")
    if fold(around) == "spec":  # ArgyllCMS's fields.
        of_unit = says("the format", Strength.CUSTOM, scale="percent")
    side = _side(set(meanings_in("qualifiers", around)))
    nm = float(numbers[0][0].replace(",", "."))
    return Meaning(nm=nm, side=side, tag=_tag(words), said=(*(of_unit or ()), *said))


@lru_cache(maxsize=8192)
def _meaning(heading: str) -> Meaning:
    if (role := meaning_of("headings", heading)) and not re.match(r"[Lab]\*", heading):
        return Meaning(role)
    if _RATIO.fullmatch(heading):
        return Meaning("other")
    said, rest = qualifiers(heading, "the headings")
    if _DELTA_E.search(rest) and not re.search(r"(?i)\b(?!de\b)de[a-z]{2}", re.sub("(?i)delta|deab|decmc", "", rest)):
        kinds = set(meanings_in("qualifiers", rest))
        if "spread" in kinds or rest == "MEAN DE" or (_OF.search(rest) and None in kinds and "CMC" not in rest):
            return Meaning(role_of(heading), said=said)  # CGATS's MEAN_DE is among the repeats of one sample.
        return Meaning("warn" if "warn" in kinds else "limit" if kinds & {"limit", "max"} else "dE", said=said)
    if not (found := _wavelength(rest, said) or _coordinate(rest, said)):
        limit = bool({"limit", "max", "min"} & set(meanings_in("qualifiers", rest)))
        role = role_of(heading)
        return Meaning("limit" if limit and role in (None, "other") else role, said=said)
    # "Illuminant A" and "Sample B" have a letter too. If no set takes the column, it has the role of its other words.
    return found._replace(role=found.role or role_of(heading))


def meaning(heading: str) -> Meaning:
    if (number := to_number(heading)) is not None:
        return Meaning(nm=number) if SHORTEST <= number <= LONGEST and "%" not in heading else Meaning()
    return _meaning(tidy(heading)) if 0 < len(heading) <= 100 else Meaning()


def is_wavelength_axis(heading: str) -> bool:
    """Whether a heading says that its column holds wavelengths."""
    if len(heading) > 40 or any(map(str.isdigit, heading)):
        return False
    words = meanings_in("headings", re.sub(r"(?i)\b(in|en|em|x)\b", " ", heading))
    return meaning_of("headings", heading) == "wavelength" or (bool(words) and set(words) == {"wavelength"})


def named(index: int, heading: str) -> str:
    """A column, as messages and `--ignore` name it."""
    return excerpt(heading) or f"column {index + 1}"
