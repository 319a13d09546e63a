"""Hue, lightness and saturation of matte surfaces in colored light (Judd 1940, JOSA 30, 2, eqs. 1–5)."""

from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.messages import Message
from huegate.core.vision import hue_words as hues

_DAYLIGHT = np.array([0.44, 0.47, 0.09])
# The values of Δr / Δg that divide the hues.
_SLOPES = (-2.3, -0.98, -0.38, 0.0, 2.0)
# The hue below, between and above those values: first where Δr is positive, and then where it is not.
_REDDER = (hues.YELLOW, hues.YELLOW_RED, hues.RED, hues.RED_BLUE, hues.GREEN_YELLOW, hues.YELLOW)
_GREENER = (hues.BLUE, hues.BLUE_GREEN, hues.GREEN, hues.GREEN_YELLOW, hues.RED_BLUE, hues.BLUE)


class Appearance(NamedTuple):
    """Lightness runs from 0 to 10. Below a saturation of 0.1 the hue is "neutral"."""

    hue: Message
    lightness: float
    saturation: float


def appearance(
    sample: FloatArray, reflectance: float, field: FloatArray, adapting: float, footcandles: float
) -> Appearance:
    """Return how a sample looks in a field of colored light.

    `sample` is the sample's chromaticity, and `field` that of the light and the background around it, both as Judd's
    r, g, b. `adapting` is the reflectance that the eye is adapted to, on 0–1.
    """
    rf, gf, bf = field
    contrast = 10 * reflectance / (reflectance + adapting) - 3
    tint = np.linalg.norm(field - _DAYLIGHT)
    # The point that looks neutral.
    rn = rf - tint * (
        0.1 * contrast * (rf - 0.360) - 0.018 * bf * adapting * contrast**2 * np.log10(2000 * footcandles)
    )
    gn = gf - tint * (0.1 * contrast * (gf - 0.300) - 0.030)
    gap = sample - [rn, gn, 1 - rn - gn]
    saturation = float(50 * np.linalg.norm(gap))
    dr, dg, _ = gap
    names = _REDDER if dr > 0 else _GREENER
    hue = names[np.searchsorted(_SLOPES, dr / (dg or 1e-12))]
    lightness = 10 * (reflectance - 0.03) * (adapting + 1) / (0.97 * (adapting + reflectance))
    return Appearance(hue if saturation >= 0.1 else hues.NEUTRAL, lightness, saturation)
