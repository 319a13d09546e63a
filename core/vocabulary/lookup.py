"""Looking words up in words.toml."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any
from unicodedata import normalize

_TOKEN = re.compile(r"[A-Za-zÀ-ÖØ-öø-ɏ]+|[^\W\d_A-Za-zÀ-ɏ]+|\d+")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_FIRST_IDEOGRAPH = "\u3000"
_LONGEST_PHRASE = 3


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def fold(text: str) -> str:
    """Text without its letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", (text if text.isascii() else normalize("NFKD", text)).casefold())


def tidy(text: str) -> str:
    """Text with look-alike signs in one form, and spaces for underscores."""
    if not text.isascii():
        text = normalize("NFKC", text.replace("¼", ".25").translate({0xBA: "°", 0x2DA: "°", 0x2206: "Δ", 0x25B3: "Δ"}))
    return text.replace("_", " ").strip()


def tokens(text: str) -> list[str]:
    """The words and numbers of a heading, however they are joined."""
    return _TOKEN.findall(_HUMP.sub(" ", tidy(text)))


@cache
def spellings(table: str) -> dict[str, str]:
    """Each folded spelling with its meaning, best first."""
    found: dict[str, str] = {}
    for meaning, listed in _words()[table].items():
        for spelling in listed.split(","):
            found.setdefault(fold(spelling), meaning)
    return found


@cache
def unit_synonyms() -> dict[str, str]:
    """The usual spelling of each other one."""
    return {other.strip(): unit for unit, others in _words()["units"].items() for other in others.split(",")}


def meaning_of(table: str, text: str) -> str | None:
    """What the whole text means."""
    return spellings(table).get(fold(text)) if len(text) < 80 else None


def meanings_in(table: str, text: str) -> list[str | None]:
    """The meaning of each word or phrase of a text in turn, with None for one that the table lacks."""
    known, parts, found = spellings(table), [fold(token) for token in tokens(text[:200])], list[str | None]()
    while parts:
        length = next((n for n in range(_LONGEST_PHRASE, 1, -1) if "".join(parts[:n]) in known), 1)
        phrase, parts = "".join(parts[:length]), parts[length:]
        if phrase not in known and phrase >= _FIRST_IDEOGRAPH:  # These languages put no spaces between words.
            phrase = max((word for word in known if word and word in phrase), key=len, default=phrase)
        found.append(known.get(phrase))
    return found


def meanings_of_all(table: str, text: str) -> set[str | None]:
    """As `meanings_in`, but no ideograph is passed over: one that is not in the table gives None."""
    known = spellings(table)
    if not text.isascii():
        ideographic = sorted((word for word in known if word >= _FIRST_IDEOGRAPH), key=len, reverse=True)
        pattern, text = "|".join(ideographic), normalize("NFKD", text.replace("®", " "))
        rest = normalize("NFC", re.sub(pattern, " ", text))
        if any(word >= _FIRST_IDEOGRAPH for word in tokens(rest)):
            return {None}
        return {*(known[word] for word in re.findall(pattern, text)), *meanings_in(table, rest)}
    return set(meanings_in(table, text))


@cache
def patterns(level: str) -> list[tuple[str, re.Pattern[str]]]:
    """Each fact with a pattern that finds it."""
    listed = _words()["patterns"][level].items()
    return [(fact, re.compile(pattern, re.ASCII)) for fact, several in listed for pattern in several]
