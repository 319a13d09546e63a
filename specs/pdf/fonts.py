"""Finding a font for every character of a document."""

import os
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_MATPLOTLIB_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
REGULAR, BOLD = _MATPLOTLIB_FONTS / "DejaVuSans.ttf", _MATPLOTLIB_FONTS / "DejaVuSans-Bold.ttf"


@cache
def _characters(path: Path) -> frozenset[int]:
    """Return the code points that a font can print in a PDF. A file that cannot be read has none."""
    try:
        font = FT2Font(str(path))
        if not font.scalable or "Last Resort" in font.family_name:  # That font draws a box for any character.
            return frozenset()
        return frozenset(font.get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _usual_characters() -> frozenset[int]:
    """Return the code points that DejaVu Sans has in both weights, and the end of a line, which needs no font."""
    return (_characters(REGULAR) & _characters(BOLD)) | {ord("\n")}


def in_usual_font(text: str) -> bool:
    return set(map(ord, text)) <= _usual_characters()


def _plain_first(files: Iterable[str]) -> list[Path]:
    """Return the fonts that are not for emoji: sans-serif before others, and regular before bold."""
    paths = [path for path in map(Path, files) if "emoji" not in path.name.lower()]
    return sorted(paths, key=lambda path: ("sans" not in path.name.lower(), "bold" in path.name.lower(), path.name))


def _candidates() -> Iterator[Path]:
    """Yield the fonts to try: regular DejaVu Sans, those in the folder that the lab names, and the computer's own."""
    yield REGULAR
    if folder := os.environ.get("HUEGATE_FONTS"):
        yield from _plain_first(font_manager.findSystemFonts([folder]))
    yield from _plain_first(font_manager.findSystemFonts())


def fonts_for(text: str) -> tuple[list[Path], set[str]]:
    """Return the fonts that a text needs besides DejaVu Sans, and the characters that no font has."""
    wanted = set(map(ord, text)) - _usual_characters()
    if not wanted:
        return [], set()
    chosen = []
    for path in _candidates():
        if covered := wanted & _characters(path):
            chosen.append(path)
            wanted -= covered
        if not wanted:
            break
    return chosen, set(map(chr, wanted))
