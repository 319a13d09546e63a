"""Keywords and headings that announce a fact, and what the value under one says."""

import re
from functools import lru_cache

import numpy as np

from huegate.core.color.weights import white_point
from huegate.core.fields import clean
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.statements import (
    FACTS,
    PLACES,
    SPELLED,
    USUAL,
    Said,
    Statement,
    Strength,
    is_unstated,
    lighting,
    mentions,
    qualifiers,
    says,
    stated,
    unit,
    values_of,
    wholly,
)
from huegate.core.readings import setup
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in, tidy

_SETTINGS = tuple(role for role in PLACES if role not in ("instrument", "serial", "conditions"))
_ONE_WHITE = 0.12  # Tables of one white, and their roundings, differ by this much in X or Z.
_UNIT = re.compile(r"[(\[] ?(%|[mkµμ]?[gLlmN]|ppm|GU|\w+/[\w ]+) ?[)\]]|%$|[Ii]ndex$|^(20|60|85) ?°$")
_KEYED = re.compile(r"#*\s*((?:[^:=：\d]|\d(?!:\d)){1,60}?)\s*(?:[:=：]|\s{2}(?=\s*\S))\s*(.*)", re.DOTALL)


@lru_cache(maxsize=4096)
def role_of(key: str) -> str | None:
    """What a keyword or heading stands for, if not a number of the reading. `other` is something harmless."""
    if role := meaning_of("headings", key):
        return role
    role = meaning_of("headings", re.sub(r"[(\[].*?[)\]]", "", key))
    if role and role not in ("time", "standard"):
        return role
    words = meanings_in("heading_words", key)
    return next((role for role in ("other", "light", "specular", "observer", "conditions") if role in words), None)


def is_other_test(heading: str) -> bool:
    """Whether a column's word or unit shows that its numbers are no coordinates of a color."""
    return role_of(heading) == "other" or bool(meaning_of("tests", heading) or _UNIT.search(heading))


def _filter(text: str, place: str) -> Said:
    """That there is no filter says little, since software can take the ultraviolet out afterwards."""
    found = meaning_of("filters", text) or SPELLED["uv"](text)
    if found == "included":
        return says(place, Strength.CUSTOM, uv=found)
    return says(place, uv=found) or (Statement("uv", (f"filter {text[:40]}",), place, understood=False),)


def _white(text: str, place: str) -> Said:
    """The conditions whose white has these X, Y, Z."""
    xyz = np.array([to_number(part) or 0 for part in re.findall(r"\d+(?:\.\d+|,\d+(?![,.]))?", text[:100])])
    if len(xyz) != 3 or xyz[1] not in (1, 100) or not 0.8 < xyz[0] / xyz[1] < 1.3:
        return ()
    gap, light = min((np.abs(white_point(each) - 100 * xyz / xyz[1]).max(), n) for n, each in enumerate(USUAL))
    if gap > _ONE_WHITE:
        return (Statement("illuminant", (text[:80],), place, understood=False),)
    return says(place, illuminant=USUAL[light].illuminant, observer=str(USUAL[light].observer))


def _by_answer(key: str, value: str, place: str) -> Said:
    """From such as `Specular excluded: yes`."""
    opposite = {"SCI": "SCE", "SCE": "SCI", "included": "excluded", "excluded": "included"}
    answer, (said, _) = meaning_of("answers", value), qualifiers(key, place)
    single = [s for s in said if len(s.values) == 1 and s.values[0] in opposite] if answer else []
    return tuple(s if answer == "yes" else s._replace(values=(opposite[s.values[0]],)) for s in single)


@lru_cache(maxsize=4096)
def under(role: str | None, key: str, value: str, place: str) -> Said:
    """What a value says, under a keyword or heading that has this role."""
    if role == "elsewhere" or is_unstated(value := clean(value)):
        return ()
    if answered := _by_answer(key, value, place):
        return answered
    number = to_number(value) is not None
    if role == "photometry":
        return says(place, Strength.MENTIONED, quantity="emission") if re.match(r"-?\d", value) else ()
    if role == "filter":
        return _filter(value, place)
    if role in ("path_length", "cell"):
        named = re.search(r'(?i)\b(mm|cm|in|inch)\b|(")', tidy(key))
        value += f" {named[0]}" if named and number else ""
        if role == "cell" and not re.search(r'(?i)\d\W*(mm|cm|in|")', value):
            return ()  # Its place in a changer.
        length = re.search(r'(?i)\d[\d.,¼/ ]*(mm|cm|inch(es)?|in\b|")', value)
        return stated("path_length", length[0] if length else value, place)
    if role == "light":
        if white := _white(value, place):
            return white
        lamp = number or all(meanings_in("lamps", re.sub(r"\d", "", value)))
        return lighting(value, place) or (() if lamp else stated("illuminant", value, place))
    if role == "conditions":
        said, _ = qualifiers(value, place)
        units = (s if s.understood else s._replace(strength=Strength.MENTIONED) for s in unit(value, place) or ())
        is_mode = re.fullmatch("(measur\\w+|test)?mode", fold(key))  # Elsewhere, "Energy" or "Int" may be anything.
        return (*said, *(s for s in units if s.understood or is_mode), *_size(value, place, said))
    if role in FACTS:
        sure = not number or meaning_of("headings", key) or role in ("observer", "angle", "aperture")
        return stated(role, value, place) if sure else ()
    return in_text(value, place)


def _size(text: str, place: str, said: Said) -> Said:
    """The aperture and ultraviolet in a line of settings such as `%R SAV 3 mm SCI UV 400`."""
    size = None if values_of(said, "path_length") else setup.aperture(text) if "mm" in text else None
    return says(place, aperture=size, uv=None if values_of(said, "uv") else setup.uv(text) if said else None)


def keyed(key: str, value: str, place: str) -> Said:
    """What a keyword and its value say, such as `Illuminant: D50`."""
    role = role_of(key)
    if role in (None, "other", "remark") and not _by_answer(key, value, place):
        return (role is None and wholly(value, place)) or (*mentions(f"{key} {value}", place), *in_text(value, place))
    return under(role, key, value, place)


def pairs_in(text: str) -> list[tuple[str, str]]:
    """The keywords and values of text such as `Illumination=D50 Filter=No`."""
    keys = list(re.finditer(r"(?:^|(?<=[,;\t]))\s*([A-Za-z][\w ]{0,40}?)\s*=|(?<!\S)([A-Za-z]\w{0,40})=", text))
    ends = [key.start() for key in keys[1:]] + [len(text)]
    return [(key[1] or key[2], text[key.end() : end].strip(" ,;\t")) for key, end in zip(keys, ends, strict=False)]


def keywords_in(cell: str) -> list[tuple[str, str]]:
    """The keywords and values within one cell."""
    if len(inner := pairs_in(cell)) > 1:
        return inner
    if match := _KEYED.fullmatch(cell):
        later = re.search(r"(?:[,;|]|\s)\s*((?:[^\W\d]+ )?[^\W\d][\w/.]*)\s*[:：]\s*(\S.*)", match[2])
        key = later and next((k for k in (later[1], later[1].split()[-1]) if meaning_of("headings", k)), None)
        if later and key:
            end = later.end(1) - len(key)
            return [(match[1], match[2][:end].strip(" ,;|")), *keywords_in(f"{key}: {later[2]}")]
        return [(match[1], match[2])]
    words = cell.lstrip("# ").split()
    for length in range(min(len(words) - 1, 3), 0, -1):  # As in `Observer 10`, where the value must speak for itself.
        key, value = " ".join(words[:length]), " ".join(words[length:])
        said = keyed(key, value, "") if meaning_of("headings", key) in PLACES and len(words) - length < 3 else ()
        if said and all(s.understood and s.fact not in ("instrument", "serial") for s in said):
            return [(key, value)]
    return []


def in_text(text: str, place: str) -> Said:
    """What free text says, in passing or with keywords of its own."""
    pairs = keywords_in(text[:2000]) if re.search("[:=：]", text) else []
    said = (
        under(role, key, value, place) for key, value in pairs if (role := meaning_of("headings", key)) in _SETTINGS
    )
    return tuple(dict.fromkeys((*(statement for each in said for statement in each), *mentions(text, place))))
