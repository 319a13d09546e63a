"""What a surface and an instrument add to a spectrum, and how to take it out."""

from functools import cache
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray


class Fresnel(NamedTuple):
    normal: float
    external: float
    internal: float


@cache
def fresnel(index: float) -> Fresnel:
    """Return the reflectance of a plane boundary, at normal incidence and for diffuse light from either side.

    Judd 1942, J. Res. NBS 29, 329, eqs. 1–3. Real surfaces have a lower internal reflectance.
    """
    angle = (np.arange(2000) + 0.5) * np.pi / 4000
    c, t = np.cos(angle), np.sqrt(1 - (np.sin(angle) / index) ** 2)
    unpolarised = (((c - index * t) / (c + index * t)) ** 2 + ((index * c - t) / (index * c + t)) ** 2) / 2
    external = float((unpolarised * np.sin(2 * angle)).mean() * np.pi / 2)
    return Fresnel(((index - 1) / (index + 1)) ** 2, external, 1 - (1 - external) / index**2)


def internal_reflectance(measured: FloatArray, index: float, *, specular_included: bool) -> FloatArray:
    """Return the reflectance beneath the surface, by Saunderson's correction with Fresnel's constants."""
    k1, _, k2 = fresnel(index)
    body = np.clip(measured - k1 if specular_included else measured, 0, None)
    return body / ((1 - k1) * (1 - k2) + k2 * body)


def internal_transmittance(measured: FloatArray, index: float) -> FloatArray:
    """Return the internal transmittance τ of a clear plate in air, which transmits τ(1 − r)² / (1 − r²τ²)."""
    r = fresnel(index).normal
    return 2 * measured / ((1 - r) ** 2 + np.sqrt((1 - r) ** 4 + 4 * (r * measured) ** 2))


def bandpass_corrected(values: FloatArray) -> FloatArray:
    """Return spectra corrected after Stearns and Stearns 1988, for a triangular bandpass as wide as the even step."""
    padded = np.concatenate([values[..., :1], values, values[..., -1:]], axis=-1)
    return values + 0.083 * (2 * values - padded[..., :-2] - padded[..., 2:])


def kubelka_munk(reflectance: FloatArray) -> FloatArray:
    """Return K/S of an opaque layer; NaN where nothing is reflected."""
    return (1 - np.minimum(reflectance, 1)) ** 2 / np.where(reflectance > 0, 2 * reflectance, np.nan)
