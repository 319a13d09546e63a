"""Write the CIE tables under core/color/data/ from colour-science: `python tools/cie_tables.py`."""

from pathlib import Path

import colour
import numpy as np

from huegate.core.arrays import FloatArray

DATA = Path(__file__).resolve().parent.parent / "core" / "color" / "data"
CREDIT = "Written by tools/cie_tables.py from the data sets of colour-science."


def _csv(comments: list[str], wavelengths: FloatArray, columns: dict[str, FloatArray]) -> str:
    rows = np.column_stack([wavelengths, *columns.values()])
    lines = [f"# {comment}" for comment in (*comments, CREDIT)] + [",".join(["nm", *columns])]
    return "\n".join(lines + [",".join(f"{value:.7g}" for value in row) for row in rows]) + "\n"


def _observers() -> str:
    nm = np.arange(360.0, 781.0)
    names = {2: "CIE 1931 2 Degree Standard Observer", 10: "CIE 1964 10 Degree Standard Observer"}
    columns = {
        f"{axis}{degrees}": np.round(colour.MSDS_CMFS[name].values[: len(nm), index], 12)
        for degrees, name in names.items()
        for index, axis in enumerate("xyz")
    }
    return _csv(["CIE 1931 (2 degree) and 1964 (10 degree) color-matching functions."], nm, columns)


def _illuminants() -> str:
    nm = np.arange(360.0, 781.0, 5)
    names = ["A", "B", "C", "D50", "D55", "D65", "D75", "E", *(f"FL{n}" for n in range(1, 13))]
    names += [name for name in colour.SDS_ILLUMINANTS if name.startswith("LED-")]
    spectra = {name.replace("FL", "F"): colour.SDS_ILLUMINANTS[name] for name in names}
    columns = {name: np.interp(nm, sd.wavelengths, sd.values) for name, sd in spectra.items()}
    columns["B"][nm == 515] = 89.65
    comments = [
        "CIE illuminants. Those tabulated from 380 nm repeat their first value below it.",
        "B at 515 nm is 89.65 (Judd 1933, JOSA 23, 359), which gives B's defining x, y.",
    ]
    return _csv(comments, nm, columns)


def _daylight() -> str:
    parts = colour.colorimetry.SDS_BASIS_FUNCTIONS_CIE_ILLUMINANT_D_SERIES
    columns = {name: parts[name].values[::2] for name in ("S0", "S1", "S2")}
    return _csv(
        ["The components of daylight (Judd, MacAdam and Wyszecki 1964)."], parts["S0"].wavelengths[::2], columns
    )


def _test_samples() -> str:
    nm, samples = np.arange(360.0, 781.0, 5), colour.quality.SDS_TCS["CIE 1995"]
    names = [f"TCS{number:02}" for number in (*range(1, 9), 13, 14)]
    return _csv(["CIE 13.3 test color samples."], nm, {name: samples[name].values[: len(nm)] for name in names})


def tables() -> dict[str, str]:
    """Return the text of each table, by file name."""
    return {
        "observers.csv": _observers(),
        "illuminants.csv": _illuminants(),
        "daylight.csv": _daylight(),
        "test_samples.csv": _test_samples(),
    }


if __name__ == "__main__":
    for file_name, text in tables().items():
        (DATA / file_name).write_text(text, encoding="utf-8")
