"""Illuminants and observers, tabulated at 1 nm over the range of ASTM E308."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.radiators import daylight, planck
from huegate.core.errors import InputError, unknown
from huegate.core.tables import table

NANOMETRES = np.arange(360.0, 781.0)
ALIASES = {"TL84": "F11", "CWF": "F2"}


_RADIATORS: dict[str, tuple[Callable[[FloatArray, float], FloatArray], int, int]] = {
    "daylight": (daylight, 4000, 25_000),
    "planck": (planck, 1000, 100_000),
}


@dataclass(frozen=True)
class Conditions:
    """The light and the observer under which a color is computed. `lamp` is a measured light's power."""

    illuminant: str
    observer: int
    lamp: FloatArray | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.illuminant}/{self.observer}°"

    @property
    def tabulated(self) -> bool:
        """Whether the light is one of the CIE's, which are defined at 5 nm."""
        return self.lamp is None and self.illuminant in table("color", "illuminants")

    def power(self) -> FloatArray:
        """The illuminant's relative power at `NANOMETRES`, interpolated linearly as CIE 15 asks."""
        return _named_power(self.illuminant) if self.lamp is None else self.lamp


@lru_cache(maxsize=128)
def _named_power(illuminant: str) -> FloatArray:
    columns = table("color", "illuminants")
    if illuminant in columns:
        return np.interp(NANOMETRES, columns["nm"], columns[illuminant])
    kind, kelvin = illuminant.removesuffix("K").split()
    return _RADIATORS[kind][0](NANOMETRES, float(kelvin))


C2 = Conditions("C", 2)


def illuminant_names() -> list[str]:
    return list(table("color", "illuminants"))[1:]


def trade_name(illuminant: str) -> str:
    """The name that a light booth has for an illuminant, if it has its own: `TL84 (F11)`."""
    return next((f"{alias} ({name})" for alias, name in ALIASES.items() if name == illuminant), illuminant)


def parse_illuminant(text: str) -> str:
    """The usual name of an illuminant, from any spelling such as `d65`, `FL11`, `F02` or `TL-84`.

    `daylight 5800K` and `planck 3000K` name a light of any color temperature.
    """
    if match := re.fullmatch(r"(daylight|planck)(?:ian)?[\s:_-]*(\d{3,6})\s*k?", text.strip().lower()):
        _, warmest, coolest = _RADIATORS[match[1]]
        if not warmest <= int(match[2]) <= coolest:
            raise InputError(f"{match[1]} is defined from {warmest} to {coolest} K.")
        return f"{match[1]} {int(match[2])}K"
    names = {name.replace("-", ""): name for name in illuminant_names()} | ALIASES
    key = re.sub(r"^FL?0?(?=\d)", "F", re.sub(r"[\s_-]", "", text.upper()))
    if key not in names:
        raise unknown("illuminant", text, [*illuminant_names(), *ALIASES])
    return names[key]


def parse_observer(value: object) -> int:
    """2 or 10, from a number or from text such as `10°` or `2 degree`."""
    match = re.fullmatch(r"(2|10)(\.0+)?[\s_]*(°|º|deg\w*\.?)?", str(value).strip(), re.IGNORECASE)
    if not match:
        raise InputError(f'the observer must be 2 or 10, not "{value}".')
    return int(match[1])


@cache
def matching_functions(observer: int) -> FloatArray:
    """x̄, ȳ, z̄ at `NANOMETRES`, one row a wavelength."""
    columns = table("color", "observers")
    return np.column_stack([columns[f"{axis}{observer}"] for axis in "xyz"])
