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
_LONGEST_PHRASE = 3  # Words.
_LOOK_ALIKE_SIGNS = {0xBA: "°", 0x2DA: "°", 0x2206: "Δ", 0x25B3: "Δ"}


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def fold(text: str) -> str:
    """Return the text without its letter case, accents, spaces and punctuation."""
    if not text.isascii():
        text = normalize("NFKD", text)
    return re.sub(r"[\W_]+", "", text.casefold())


def tidy(text: str) -> str:
    """Return the text with look-alike signs in one form, and spaces for underscores."""
    if not text.isascii():
        text = normalize("NFKC", text.replace("¼", ".25").translate(_LOOK_ALIKE_SIGNS))
    return text.replace("_", " ").strip()


def tokens(text: str) -> list[str]:
    """Return the words and numbers of a heading, however they are joined."""
    return _TOKEN.findall(_HUMP.sub(" ", tidy(text)))


@cache
def spellings(table: str) -> dict[str, str]:
    """Return each folded spelling in a table with its meaning, best first."""
    meanings: dict[str, str] = {}
    for meaning, listed in _words()[table].items():
        for spelling in listed.split(","):
            meanings.setdefault(fold(spelling), meaning)
    return meanings


@cache
def unit_synonyms() -> dict[str, str]:
    """Return, for each unusual spelling of a unit, the usual spelling."""
    return {synonym.strip(): unit for unit, listed in _words()["units"].items() for synonym in listed.split(",")}


def meaning_of(table: str, text: str) -> str | None:
    """Return what the whole text means, or None if the table lacks it."""
    return spellings(table).get(fold(text)) if len(text) < 80 else None


def _phrase_length(words: list[str], known: dict[str, str]) -> int:
    """Return how many of the first words make the longest known phrase. That is 1 if they make none."""
    for length in range(_LONGEST_PHRASE, 1, -1):
        if "".join(words[:length]) in known:
            return length
    return 1


def meanings_in(table: str, text: str) -> list[str | None]:
    """Return the meaning of each word or phrase of a text in turn, with None for one that the table lacks."""
    known = spellings(table)
    words = [fold(token) for token in tokens(text[:200])]
    meanings = []
    while words:
        length = _phrase_length(words, known)
        phrase, words = "".join(words[:length]), words[length:]
        if phrase not in known and phrase >= _FIRST_IDEOGRAPH:  # These languages put no spaces between words.
            phrase = max((word for word in known if word and word in phrase), key=len, default=phrase)
        meanings.append(known.get(phrase))
    return meanings


def meanings_of_all(table: str, text: str) -> set[str | None]:
    """Return the meanings in a text, but pass over no ideograph: if the table lacks one, the result is `{None}`."""
    if text.isascii():
        return set(meanings_in(table, text))
    known = spellings(table)
    ideographic_words = sorted((word for word in known if word >= _FIRST_IDEOGRAPH), key=len, reverse=True)
    pattern = "|".join(ideographic_words)
    text = normalize("NFKD", text.replace("®", " "))
    rest = normalize("NFC", re.sub(pattern, " ", text))
    if any(word >= _FIRST_IDEOGRAPH for word in tokens(rest)):
        return {None}
    return {*(known[word] for word in re.findall(pattern, text)), *meanings_in(table, rest)}


@cache
def patterns(level: str) -> list[tuple[str, re.Pattern[str]]]:
    """Return each fact with each pattern of this level that finds it."""
    listed = _words()["patterns"][level].items()
    return [(fact, re.compile(pattern, re.ASCII)) for fact, several in listed for pattern in several]
