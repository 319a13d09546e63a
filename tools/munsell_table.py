"""Write core/color/data/munsell_renotation.csv from colour-science: `python tools/munsell_table.py`."""

from pathlib import Path

from colour.notation import MUNSELL_COLOURS_ALL

TARGET = Path(__file__).resolve().parent.parent / "core/color/data/munsell_renotation.csv"
FAMILIES = ("R", "YR", "Y", "GY", "G", "BG", "B", "PB", "P", "RP")
HEAD = (
    "# Source: the Munsell renotation (Newhall, Nickerson and Judd 1943; Judd and Wyszecki 1956) with its extrapolated "
    "colors, as tabulated by colour-science (BSD-3-Clause). Written by tools/munsell_table.py.\n"
    "hue,value,chroma,x,y\n"
)


def table() -> str:
    rows = []
    for (name, value, chroma), (x, y, _) in MUNSELL_COLOURS_ALL:
        if value > 0.2:  # The plane of value 0.2 lacks a hue.
            family = name.lstrip("0123456789.")
            hue = 10 * FAMILIES.index(family) + float(name.removesuffix(family))
            rows.append((hue, value, chroma, x, y))
    lines = [",".join(f"{number:g}" for number in row) for row in sorted(rows)]
    return HEAD + "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(table(), encoding="utf-8")
