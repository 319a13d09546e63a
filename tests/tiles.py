"""Simulated tiles and instruments, and short ways to put them on record."""

from itertools import count

import numpy as np

from huegate.core.formats.options import ReadOptions
from huegate.specs.instruments.profiles import save_profile
from huegate.specs.instruments.register import parse_instrument, save_instrument
from huegate.specs.instruments.tile_checks import record_check, save_baseline
from huegate.specs.instruments.tile_files import read_tiles
from records import ME
from support import GRID

NEW = "name,L,a,b\nWhite,95,0,1\nGreen,52,-28,15\n"
_DAYS = count(1)


def tiles(green=0.0, at=None, **columns):
    """A day's readings, with the green tile's L* moved. No two calls give the same ones."""
    columns |= {"measured at": at} if at else {}
    heads, cells = ("".join(f",{text}" for text in texts) for texts in (columns, columns.values()))
    return f"name,L,a,b{heads}\nWhite,{95 + next(_DAYS) / 1e5:.5f},0,1{cells}\nGreen,{52 + green},-28,15{cells}\n"


def tile_file(text, **options):
    return read_tiles(text.encode(), "tiles.csv", ReadOptions(**options))


def register(db, serial="S1", uncertainty="", coverage_factor=""):
    entry = parse_instrument(serial, f"Bench {serial}", "2020-01-01", "2999-01-01", uncertainty, True, coverage_factor)
    save_instrument(db, ME, entry)


def baseline(db, text=NEW, limits="0.5", serial="S1"):
    return save_baseline(db, ME, serial, tile_file(text), limits, "de76")


def check(db, text=None, serial="S1", **options):
    return record_check(db, ME, serial, tile_file(text or tiles(), **options))


def paints(nm):
    """Twenty-four simulated spectra: four grays, and rising, falling and peaked colors."""
    edges = [0.04 + (0.5 + n % 4 / 10) / (1 + np.exp((-1) ** (n // 2) * (nm - 440 - 16 * n) / 18)) for n in range(12)]
    peaks = [0.06 + 0.5 * np.exp(-(((nm - middle) / 50) ** 2)) for middle in range(440, 680, 30)]
    return np.array([*(np.full(len(nm), level) for level in (0.03, 0.9, 0.6, 0.1)), *edges, *peaks])


def misread(true=paints, nm=GRID):
    """As a simulated instrument reads them that is out by 1.5 nm, 2% and 0.003."""
    return 0.003 + 0.98 * true(nm + 1.5)


def spectra_table(values, nm=GRID, names=None, **columns):
    rows = [["name", *columns, *(f"{each:g}" for each in nm)]]
    for number, row in enumerate(np.atleast_2d(values)):
        rows.append([names[number] if names else f"Tile {number}", *columns.values(), *(f"{100 * v:.4f}" for v in row)])
    return "".join(",".join(row) + "\n" for row in rows)


def profile(db, actor=ME, serial="S1", draft=False, **columns):
    own, master = (tile_file(spectra_table(values[::2], **columns)) for values in (misread(), paints(GRID)))
    return save_profile(db, actor, serial, own, master, draft=draft)


def study_table(colors=False):
    """A simulated study of five parts, read twice by three operators."""
    noise = np.random.default_rng(1).normal(0, 0.03, (5, 3, 2, 3))
    lab = np.array([50, 20, 10]) + np.arange(5)[:, None, None, None] * [0.3, 0.2, -0.1] + noise
    lines = ["Part,Operator,Trial," + ("L,a,b" if colors else "Value")]
    for part, operator, trial in np.ndindex(5, 3, 2):
        numbers = ",".join(f"{value:.3f}" for value in lab[part, operator, trial][: 3 if colors else 1])
        lines.append(f"P{part},{('Ann', 'Bo', 'Cy')[operator]},{trial + 1},{numbers}")
    return "\n".join(lines) + "\n"
