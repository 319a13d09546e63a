"""The numeric tables shipped with the package. Each names its source in its first lines."""

from functools import cache
from pathlib import Path

import numpy as np

from huegate.core.arrays import FloatArray


@cache
def table(package: str, name: str) -> dict[str, FloatArray]:
    """Return the read-only columns of `package`/data/`name`.csv, by heading."""
    text = (Path(__file__).parent / package / "data" / f"{name}.csv").read_text(encoding="utf-8")
    headings, *rows = (line.split(",") for line in text.splitlines() if not line.startswith("#"))
    columns = np.array(rows, dtype=np.float64).T
    columns.flags.writeable = False
    return dict(zip(headings, columns, strict=True))
