"""Color under two narrow lights, after "Some New Aspects of Color Perception" (1959). Wavelengths are in nm.

Each receptor's response is divided by its response to white in the same light. The author claims
qualitative agreement only.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.messages import Message
from huegate.core.vision import hue_words as hues

HUE_NAMES = (
    hues.BLUE,
    hues.GREEN_BLUE,
    hues.GREEN,
    hues.YELLOW_GREEN,
    hues.YELLOW,
    hues.ORANGE_YELLOW,
    hues.ORANGE,
    hues.REDDISH_ORANGE,
    hues.RED,
)
HUE_EDGES = (490, 520, 550, 575, 585, 595, 605, 620)
_SEARCHED = np.arange(400.0, 700.5, 0.5)


class Receptors(NamedTuple):
    """Red, green and blue: the peak, the narrowness χ per nm², and the height γ of each."""

    peaks: tuple[float, float, float]
    narrowness: tuple[float, float, float]
    heights: tuple[float, float, float]

    def at(self, nm: FloatArray) -> FloatArray:
        return self.heights * np.exp(-np.array(self.narrowness) * (np.asarray(nm)[..., None] - self.peaks) ** 2)


FULL = Receptors((590, 550, 470), (1.6e-4, 4.9e-4, 8.1e-4), (4, 7, 9))  # Those of the paper's Fig. 9.


def responses(factors: FloatArray, lights: FloatArray, receptors: Receptors) -> FloatArray:
    """Return X (eq. 4), from the object's two `factors` and the wavelengths of the two `lights`, on the last axis."""
    return (factors[..., None] * receptors.at(lights)).sum(axis=-2)


def adapted(factors: FloatArray, lights: FloatArray, receptors: Receptors, tint: float = 0.01) -> FloatArray:
    """Return Y (eqs. 7 and 10). With a `tint` of 0, adaptation is complete."""
    white = responses(np.ones(2), lights, receptors)
    return responses(factors, lights, receptors) / white * (1 + tint * white)


class Hue(NamedTuple):
    """For a `purple`, `wavelength` is that of the complementary hue."""

    wavelength: FloatArray
    purple: FloatArray
    saturation: FloatArray


def hue(seen: FloatArray, receptors: Receptors) -> Hue:
    """Return the wavelength whose responses, with some white Z added, are in the proportions of `seen` (eq. 8)."""

    def chromatic(triples: FloatArray) -> FloatArray:
        return triples @ np.exp(2j * np.pi * np.arange(3) / 3)  # White drops out of this sum.

    purple = seen.argmin(axis=-1) == 1
    target = chromatic(seen) * np.where(purple, -1, 1)
    spectral = receptors.at(_SEARCHED)
    best = np.abs(np.angle(target[..., None] * chromatic(spectral).conj())).argmin(axis=-1)
    amount = np.abs(target) / np.abs(chromatic(spectral[best]))
    return Hue(_SEARCHED[best], purple, np.clip(amount * spectral[best].sum(axis=-1) / seen.sum(axis=-1), 0, 1))


def hue_name(wavelength: float, purple: bool) -> Message:
    return hues.PURPLE if purple else HUE_NAMES[np.searchsorted(HUE_EDGES, wavelength)]


def hue_chart(factors_at: Callable[[FloatArray], FloatArray], nm: FloatArray, *, projected: bool) -> IntArray:
    """Return an index into `HUE_NAMES` for each pair of lights. The next two indexes mean purple, and no hue.

    The object is lit by the two lights; or, as in Fig. 9, photographed at 530 and 650 nm and `projected` by them.
    """
    lights = np.stack(np.meshgrid(nm, nm, indexing="ij"), axis=-1)
    if projected:
        factors = factors_at(np.array([530.0, 650.0]))
    else:
        spectrum = factors_at(nm)
        factors = np.stack(np.meshgrid(spectrum, spectrum, indexing="ij"), axis=-1)
    seen = adapted(np.clip(factors, 1e-6, None), lights, FULL)
    purple, no_hue = len(HUE_NAMES), len(HUE_NAMES) + 1
    chart = np.empty((len(nm), len(nm)), dtype=np.intp)
    for row, seen_in_row in enumerate(seen):
        looks = hue(seen_in_row, FULL)
        chart[row] = np.where(looks.purple, purple, np.searchsorted(HUE_EDGES, looks.wavelength))
        chart[row, looks.saturation < 0.01] = no_hue
    np.fill_diagonal(chart, no_hue)  # Two equal lights are one light.
    return chart
