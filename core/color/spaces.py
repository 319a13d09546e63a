"""Color spaces. XYZ is on 0–100, and every white is an argument: there is no default."""

import numpy as np

from huegate.core.arrays import FloatArray

_KNEE = 6 / 29


def split(colors: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the three coordinates of the last axis."""
    return colors[..., 0], colors[..., 1], colors[..., 2]


def xyz_to_lab(xyz: FloatArray, white: FloatArray) -> FloatArray:
    """Return CIELAB (CIE 15)."""
    ratio = np.divide(xyz, white, order="F")  # Each coordinate in one piece, which is quicker to work on.
    f = np.cbrt(ratio)
    dark = ratio <= _KNEE**3
    if dark.any():
        f[dark] = ratio[dark] / (3 * _KNEE**2) + 4 / 29
    fx, fy, fz = split(f)
    lab = np.empty_like(ratio)
    lab[..., 0], lab[..., 1], lab[..., 2] = 116 * fy - 16, 500 * (fx - fy), 200 * (fy - fz)
    return lab


def lab_to_xyz(lab: FloatArray, white: FloatArray) -> FloatArray:
    lightness, a, b = split(lab)
    fy = (lightness + 16) / 116
    f = np.stack([fy + a / 500, fy, fy - b / 200], axis=-1)
    return white * np.where(f > _KNEE, f**3, 3 * _KNEE**2 * (f - 4 / 29))


def chroma(lab: FloatArray) -> FloatArray:
    return np.sqrt(lab[..., 1] ** 2 + lab[..., 2] ** 2)


def hue_angle(lab: FloatArray) -> FloatArray:
    """Return the hue in degrees, from 0 up to 360."""
    return np.degrees(np.arctan2(lab[..., 2], lab[..., 1])) % 360


def lch_to_lab(lch: FloatArray) -> FloatArray:
    """Return CIELAB from L*, C* and the hue in degrees."""
    lightness, radius, hue = split(lch)
    return np.stack([lightness, radius * np.cos(np.radians(hue)), radius * np.sin(np.radians(hue))], axis=-1)


def luv_to_xyz(luv: FloatArray, white: FloatArray) -> FloatArray:
    """Return XYZ from CIELUV (CIE 15)."""
    y = lab_to_xyz(luv * [1, 0, 0], white)[..., 1]
    u, v = np.moveaxis(luv[..., 1:] / np.maximum(13 * luv[..., :1], 1e-9) + xyz_to_uv(white) * [1, 1.5], -1, 0)
    return np.stack([y * 9 * u / (4 * v), y, y * (12 - 3 * u - 20 * v) / (4 * v)], axis=-1)


def chromaticity(xyz: FloatArray) -> FloatArray:
    """Return x, y, z, which sum to 1. They are NaN for black."""
    total = xyz.sum(axis=-1, keepdims=True)
    return xyz / np.where(total > 0, total, np.nan)


def xyy_to_xyz(xyy: FloatArray) -> FloatArray:
    x, y, luminance = split(xyy)
    return np.stack([x * luminance / y, luminance, (1 - x - y) * luminance / y], axis=-1)


def xy_to_xyz(xy: FloatArray) -> FloatArray:
    """Return XYZ with the sum 1, which is enough wherever only chromaticity counts."""
    return np.concatenate([xy, 1 - xy.sum(axis=-1, keepdims=True)], axis=-1)


def _hunter_factors(white: FloatArray) -> tuple[float, float]:
    return 175 * np.sqrt(white[0] / 98.043), 70 * np.sqrt(white[2] / 118.115)


def xyz_to_hunter_lab(xyz: FloatArray, white: FloatArray) -> FloatArray:
    """Return Hunter L, a, b, which is not CIELAB. Ka and Kb are scaled from their values under C/2°."""
    x, y, z = split(xyz / white)
    root = np.sqrt(np.where(y > 0, y, np.nan))
    ka, kb = _hunter_factors(white)
    return np.stack([100 * root, ka * (x - y) / root, kb * (y - z) / root], axis=-1)


def hunter_lab_to_xyz(lab: FloatArray, white: FloatArray) -> FloatArray:
    lightness, a, b = split(lab)
    ka, kb = _hunter_factors(white)
    root = lightness / 100
    y = root * np.abs(root)
    return white * np.stack([y + a * root / ka, y, y - b * root / kb], axis=-1)


def lab_to_din99o(lab: FloatArray) -> FloatArray:
    """Return DIN99o (DIN 6176) with kE = kCH = 1."""
    lightness, a, b = split(lab)
    turn = np.radians(26)
    e = a * np.cos(turn) + b * np.sin(turn)
    f = 0.83 * (b * np.cos(turn) - a * np.sin(turn))
    radius = np.log1p(0.075 * np.hypot(e, f)) / 0.0435
    angle = np.arctan2(f, e) + turn
    return np.stack([303.67 * np.log1p(0.0039 * lightness), radius * np.cos(angle), radius * np.sin(angle)], axis=-1)


def xyz_to_uv(xyz: FloatArray) -> FloatArray:
    """Return u and v of the CIE 1960 diagram."""
    total = xyz @ [1, 15, 3]
    return xyz[..., :2] * [4, 6] / np.where(total > 0, total, np.nan)[..., None]


def xyz_to_uvw(xyz: FloatArray, white: FloatArray) -> FloatArray:
    """Return CIE 1964 U*V*W*, which holds for Y from 1 to 100."""
    w = 25 * np.cbrt(xyz[..., 1:2]) - 17
    return np.concatenate([13 * w * (xyz_to_uv(xyz) - xyz_to_uv(white)), w], axis=-1)
