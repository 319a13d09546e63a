"""A standard and a sample under other light, as they look once the eye has adapted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.adaptation import adapt
from huegate.core.color.conditions import NANOMETRES, Conditions
from huegate.core.color.differences import ciede2000
from huegate.core.color.judd import trilinear
from huegate.core.color.spaces import xyz_to_lab
from huegate.core.color.srgb import SCREEN_WHITE, Swatch, xyz_swatch
from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.core.readings.colors import Colors
from huegate.core.vision import two_primary
from huegate.core.vision.helson_judd import Appearance, appearance

USUAL_LINES = (480.0, 580.0)
_LIGHTS = {
    message("light.daylight", "Daylight"): "D65",
    message("light.incandescent", "Incandescent"): "A",
    message("light.fluorescent", "Fluorescent"): "F11",
    message("light.led", "LED"): "LED-B3",
}
_TWO_LINE = message("light.two_line", "Two-line")
_GREY_BOOTH, _FOOTCANDLES = 0.2, 100.0


class Seen(NamedTuple):
    """One color in one light. `shift` is ΔE2000 from its look in daylight; `two_line` is the 1959 model's hue."""

    swatch: Swatch
    lab: list[float]
    shift: float
    appearance: Appearance
    two_line: Message | None


class Scene(NamedTuple):
    """`difference` is ΔE2000 from the first color to the last."""

    light: Message
    illuminant: str
    colors: list[Seen]
    difference: float


def _two_line_hue(colors: Colors, lines: FloatArray) -> Message:
    factors = colors.factors_at(lines)[0].clip(1e-6)
    hue = two_primary.hue(two_primary.adapted(factors, lines, two_primary.FULL), two_primary.FULL)
    nm, saturation = float(hue.wavelength), float(hue.saturation)
    about = {"hue": two_primary.hue_name(nm, bool(hue.purple)), "nm": nm, "saturation": saturation}
    if hue.purple:
        return message("light.purple_hue", "{hue} (opposite {nm:.0f} nm, saturation {saturation:.2f})", **about)
    return message("light.spectral_hue", "{hue} ({nm:.0f} nm, saturation {saturation:.2f})", **about)


def _difference(first: list[float], second: list[float]) -> float:
    return float(ciede2000(np.array(first), np.array(second), kL=1, kC=1, kH=1))


def _seen(color: Colors, conditions: Conditions, in_daylight: Seen | None, lines: FloatArray | None) -> Seen:
    """Return how a color looks in one light. `lines` are the light's two wavelengths, if it is two-line light."""
    lit = color.under(conditions)
    # CAT02 has negative lobes, which spectral lines can fall into; Judd's primaries have none.
    xyz = adapt(lit.xyz[0], lit.white, SCREEN_WHITE, "cat02" if lines is None else "judd")
    lab = xyz_to_lab(xyz, SCREEN_WHITE).tolist()
    tone = np.nan_to_num(lit.trilinear[0], nan=1 / 3)
    return Seen(
        swatch=xyz_swatch(xyz),
        lab=lab,
        shift=_difference(in_daylight.lab, lab) if in_daylight else 0.0,
        appearance=appearance(tone, float(lit.xyz[0, 1]) / 100, trilinear(lit.white), _GREY_BOOTH, _FOOTCANDLES),
        two_line=None if lines is None else _two_line_hue(color, lines),
    )


def under_other_light(colors: Sequence[Colors], lines: Sequence[float] = USUAL_LINES) -> list[Scene]:
    """Return a scene for each light, daylight first. The last light has equal power at the two `lines`.

    Each of `colors` is a single spectrum.
    """
    pair = np.round(lines)
    if len(pair) != 2 or pair.min() < 400 or pair.max() > 700:
        raise InputError(message("light.bad_lines", "two-line light needs two wavelengths between 400 and 700 nm."))
    lights = {light: Conditions(name, 2) for light, name in _LIGHTS.items()}
    lights[_TWO_LINE] = Conditions(f"{pair[0]:g} + {pair[1]:g} nm", 2, np.isin(NANOMETRES, pair).astype(float))
    scenes: list[Scene] = []
    for light, conditions in lights.items():
        seen = []
        for index, color in enumerate(colors):
            in_daylight = scenes[0].colors[index] if scenes else None
            seen.append(_seen(color, conditions, in_daylight, pair if light is _TWO_LINE else None))
        scenes.append(Scene(light, conditions.illuminant, seen, _difference(seen[0].lab, seen[-1].lab)))
    return scenes
