"""Color-difference formulas on CIELAB arrays. Differences are sample minus standard."""

import numpy as np
from numpy.polynomial import chebyshev

from huegate.core.arrays import FloatArray
from huegate.core.color.spaces import chroma, hue_angle, split


def distance(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """Return Euclidean distance over the last axis; in CIELAB it is ΔE*ab."""
    result: FloatArray = np.sqrt(np.square(sample - standard).sum(axis=-1))
    return result


def lch_differences(standard: FloatArray, sample: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return ΔL*, ΔC* and ΔH*, the last positive counter-clockwise.

    ΔH* comes from the hue angle: the square root of ΔE² − ΔL² − ΔC² has no sign, and can round below zero.
    """
    (l1, a1, b1), (l2, a2, b2) = split(standard), split(sample)
    c1, c2 = chroma(standard), chroma(sample)
    turn = np.arctan2(a1 * b2 - a2 * b1, a1 * a2 + b1 * b2)
    return l2 - l1, c2 - c1, 2 * np.sqrt(c1 * c2) * np.sin(turn / 2)


def cie94(standard: FloatArray, sample: FloatArray, *, textiles: bool) -> FloatArray:
    """Return CIE94 (CIE 116), weighted by the standard's chroma, with the graphic-arts or textile constants."""
    kl, k1, k2 = (2, 0.048, 0.014) if textiles else (1, 0.045, 0.015)
    dl, dc, dh = lch_differences(standard, sample)
    c = chroma(standard)
    return np.sqrt((dl / kl) ** 2 + (dc / (1 + k1 * c)) ** 2 + (dh / (1 + k2 * c)) ** 2)


def cmc(standard: FloatArray, sample: FloatArray, *, l: float, c: float) -> FloatArray:
    """Return CMC(l:c) (ISO 105-J03), weighted by the standard."""
    lightness, c1, hue = standard[..., 0], chroma(standard), hue_angle(standard)
    sl = np.where(lightness < 16, 0.511, 0.040975 * lightness / (1 + 0.01765 * lightness))
    sc = 0.0638 * c1 / (1 + 0.0131 * c1) + 0.638
    f = np.sqrt(c1**4 / (c1**4 + 1900))
    t = np.where(
        (hue >= 164) & (hue <= 345),
        0.56 + np.abs(0.2 * np.cos(np.radians(hue + 168))),
        0.36 + np.abs(0.4 * np.cos(np.radians(hue + 35))),
    )
    dl, dc, dh = lch_differences(standard, sample)
    return np.sqrt((dl / (l * sl)) ** 2 + (dc / (c * sc)) ** 2 + (dh / (sc * (f * t + 1 - f))) ** 2)


def _chroma_weight(mean_chroma: FloatArray) -> FloatArray:
    """Return √(C⁷ / (C⁷ + 25⁷)), by products in place, which are quicker than a power."""
    seventh = mean_chroma * mean_chroma * mean_chroma
    seventh *= seventh
    seventh *= mean_chroma
    seventh /= seventh + 25.0**7
    return np.sqrt(seventh)


def _hues_by_angle(a1: FloatArray, b1: FloatArray, a2: FloatArray, b2: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the hue difference and the mean hue, in radians (eqs. 10 and 14).

    With a neutral, ΔH' is 0 and neither angle has any effect.
    """
    h1, h2 = np.degrees(np.arctan2(b1, a1)) % 360, np.degrees(np.arctan2(b2, a2)) % 360
    wraps = np.abs(h2 - h1) > 180 + 1e-10  # Hues exactly opposite must not wrap, however they were rounded.
    difference = h2 - h1 - np.where(wraps, 360 * np.sign(h2 - h1), 0)
    mean = (h1 + h2) / 2 + np.where(wraps, 180, 0)
    return np.radians(difference), np.radians(mean)


def _hue_polynomials() -> tuple[FloatArray, FloatArray]:
    """Return the coefficients of P and Q, where T of eq. 15 is P(cos h) + sin h · Q(cos h).

    T has that form because cos nh and sin nh / sin h are Chebyshev polynomials.
    """
    weights, phases = np.array([1, -0.17, 0.24, 0.32, -0.20]), np.radians([0, -30, 0, 6, -63])
    of_sines = chebyshev.chebder(-weights * np.sin(phases) / [1, 1, 2, 3, 4])
    return np.asarray(chebyshev.cheb2poly(weights * np.cos(phases))), np.asarray(chebyshev.cheb2poly(of_sines))


def _horner(coefficients: FloatArray, x: FloatArray) -> FloatArray:
    """Return a polynomial's value at x. The constant is the first coefficient."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    return total + coefficients[0]


_P, _Q = _hue_polynomials()


def ciede2000(standard: FloatArray, sample: FloatArray, *, kL: float, kC: float, kH: float) -> FloatArray:
    """Return CIEDE2000, with the equation numbers of Sharma, Wu and Dalal 2005.

    The mean hue is the bisector of the two chroma vectors, which needs no angles. Neutrals and opposite hues have no
    bisector, and go by the paper's rules for angles.
    """
    (l1, a1, b1), (l2, a2, b2) = split(np.atleast_2d(standard)), split(np.atleast_2d(sample))
    stretch = 1.5 - 0.5 * _chroma_weight((np.sqrt(a1 * a1 + b1 * b1) + np.sqrt(a2 * a2 + b2 * b2)) / 2)  # eq. 4
    a1, a2 = a1 * stretch, a2 * stretch
    c1, c2 = np.sqrt(a1 * a1 + b1 * b1), np.sqrt(a2 * a2 + b2 * b2)
    product, x, y = c1 * c2, a1 * c2 + a2 * c1, b1 * c2 + b2 * c1
    length = np.sqrt(x * x + y * y)  # It is 2·C1·C2·cos(Δh/2).
    with np.errstate(all="ignore"):
        cos, sin, hue_gap = x / length, y / length, 2 * np.sqrt(product) * (a1 * b2 - a2 * b1) / length  # eq. 11
    odd = length <= 1e-3 * product + 1e-100  # The pairs that have no bisector.
    if odd.any():
        turn, mean = _hues_by_angle(*(np.broadcast_to(axis, odd.shape)[odd] for axis in (a1, b1, a2, b2)))
        cos[odd], sin[odd], hue_gap[odd] = np.cos(mean), np.sin(mean), 2 * np.sqrt(product[odd]) * np.sin(turn / 2)
    mean_chroma, from_middle = (c1 + c2) / 2, ((l1 + l2) / 2 - 50) ** 2
    dl = (l2 - l1) / (kL * (1 + 0.015 * from_middle / np.sqrt(20 + from_middle)))  # eq. 18
    dc = (c2 - c1) / (kC * (1 + 0.045 * mean_chroma))  # eq. 19
    dh = hue_gap / (kH * (1 + 0.015 * mean_chroma * (_horner(_P, cos) + sin * _horner(_Q, cos))))  # eq. 20
    from_blue = np.arctan2(-sin, -cos) - np.radians(95)  # The mean hue, from 0 to 360°, less 275°.
    tangent = np.tan(np.radians(30) * np.exp(from_blue * from_blue * -(np.radians(25) ** -2)))  # Of Δθ, eq. 16
    rt = -4 * _chroma_weight(mean_chroma) * tangent / (1 + tangent * tangent)  # eq. 21; sin 2Δθ would be slower.
    shape = np.broadcast_shapes(standard.shape, sample.shape)[:-1]
    return np.sqrt(dl * dl + dc * dc + dh * dh + rt * dc * dh).reshape(shape)
