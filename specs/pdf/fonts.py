"""Finding a font for every character of a document."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_OWN = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
REGULAR, BOLD = _OWN / "DejaVuSans.ttf", _OWN / "DejaVuSans-Bold.ttf"


@cache
def _characters(path: Path) -> frozenset[int]:
    try:
        font = FT2Font(str(path))
        return frozenset(font.get_charmap()) if font.scalable and "Last Resort" not in font.family_name else frozenset()
    except (OSError, RuntimeError):
        return frozenset()


def _candidates() -> Iterator[Path]:
    """The folder that the lab names, and then the computer's own fonts, plain ones first."""
    named = os.environ.get("HUEGATE_FONTS")
    for folders in ([named] if named else [], None):
        found = font_manager.findSystemFonts(folders) if folders != [] else []
        yield from sorted(
            map(Path, found),
            key=lambda path: (
                "emoji" in path.name.lower(),
                "sans" not in path.name.lower(),
                "bold" in path.name.lower(),
                path.name,
            ),
        )


def fonts_for(text: str) -> tuple[list[Path], set[str]]:
    """The fonts needed besides DejaVu Sans, and the characters that none has."""
    wanted = {ord(character) for character in text if character != "\n"} - (_characters(REGULAR) & _characters(BOLD))
    chosen = []
    for path in (REGULAR, *_candidates()) if wanted else ():
        if covered := wanted & _characters(path) if "emoji" not in path.name.lower() else None:
            chosen.append(path)
            wanted -= covered
        if not wanted:
            break
    return chosen, set(map(chr, wanted))
