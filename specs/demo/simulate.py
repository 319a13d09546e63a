"""Simulated spectra: a colorant's absorption as a few smooth bands, and lots that stray from the recipe."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from huegate.core.arrays import FloatArray

GRID = np.arange(400.0, 701.0, 10)
_GLOSS = 0.03  # The share of light that a surface reflects before any colorant can absorb it.


def simulated_file(unit: str, rows: Sequence[Mapping[str, str]], spectra: FloatArray) -> bytes:
    """Return a CSV file that says it is simulated. `rows` gives the text columns, and `spectra` follow them."""
    text = io.StringIO()
    text.write(f"# Simulated data\n# Quantity: {unit}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*rows[0], *(f"{nm:g}" for nm in GRID)])
    for cells, spectrum in zip(rows, spectra, strict=True):
        writer.writerow([*cells.values(), *(f"{value:.2f}" for value in spectrum)])
    return text.getvalue().encode()


@dataclass(frozen=True)
class Recipe:
    """Each band is a centre and a width in nm, and a strength: K/S for a surface, absorbance for a liquid."""

    bands: Sequence[tuple[float, float, float]]
    liquid: bool = False

    def spectra(self, doses: FloatArray) -> FloatArray:
        """Return percent reflectance or transmittance for each row of `doses`. A dose of 1 is a band's own strength."""
        centre, width, strength = np.array(self.bands).T[..., None]  # Each is a column, with a row for each band.
        absorption: FloatArray = doses @ (strength * np.exp(-0.5 * ((GRID - centre) / width) ** 2))
        if self.liquid:
            return 100 * 10**-absorption
        body = 1 + absorption - np.sqrt(absorption * (absorption + 2))  # Kubelka-Munk, for an opaque layer.
        return 100 * (_GLOSS + (1 - _GLOSS) * body)

    def lot(self, random: np.random.Generator, count: int, spread: float, drift: float = 0) -> FloatArray:
        """Return the spectra of a lot. It strays as a whole by `spread`, and each sample strays by less.

        `drift` is added to the dose of the first band.
        """
        doses = 1 + random.normal(0, spread, len(self.bands)) + random.normal(0, spread / 2.5, (count, len(self.bands)))
        doses[:, 0] += drift
        return np.clip(self.spectra(doses) + random.normal(0, 0.01, (count, len(GRID))), 0, None)

    def table(self, names: Sequence[str], spectra: FloatArray) -> bytes:
        """Return a CSV file with a named row for each spectrum."""
        return simulated_file("%T" if self.liquid else "%R", [{"name": name} for name in names], spectra)


BLUE_PAINT = Recipe([(610, 62, 6.0), (380, 35, 1.3), (550, 400, 0.6)])
RED_TWILL = Recipe([(520, 40, 9.0), (420, 55, 4.5), (600, 400, 0.45)])
PALM_OIL = Recipe([(430, 36, 2.6), (515, 38, 0.13), (550, 400, 0.05)], liquid=True)
