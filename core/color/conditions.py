"""Illuminants and observers, tabulated at 1 nm over the range of ASTM E308."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.radiators import daylight, planck
from huegate.core.errors import InputError, unknown
from huegate.core.messages import Message, message, verbatim
from huegate.core.tables import table

NANOMETRES = np.arange(360.0, 781.0)
ALIASES = {"TL84": "F11", "CWF": "F2"}
_ALIAS_OF = {name: alias for alias, name in ALIASES.items()}

# The function of each kind of light that has a temperature, and its lowest and highest temperature in kelvin.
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
    def label(self) -> Message:
        """The conditions as a message: `F11/10°` at the command, and `TL84/10° (F11)` on a page.

        Pass this, and not the conditions themselves, to a message or a page. For the light alone, use
        `illuminant_label`.
        """
        label = verbatim(str(self))
        if alias := _ALIAS_OF.get(self.illuminant):
            return label.on_page(verbatim(f"{alias}/{self.observer}° ({self.illuminant})"))
        return label

    @property
    def tabulated(self) -> bool:
        """Whether the light is one of the CIE's, which are defined at 5 nm."""
        return self.lamp is None and self.illuminant in table("color", "illuminants")

    def power(self) -> FloatArray:
        """Return the illuminant's relative power at `NANOMETRES`, interpolated linearly as CIE 15 asks."""
        return _named_power(self.illuminant) if self.lamp is None else self.lamp


@lru_cache(maxsize=128)
def _named_power(illuminant: str) -> FloatArray:
    columns = table("color", "illuminants")
    if illuminant in columns:
        return np.interp(NANOMETRES, columns["nm"], columns[illuminant])
    kind, kelvin = illuminant.removesuffix("K").split()
    radiator, _, _ = _RADIATORS[kind]
    return radiator(NANOMETRES, float(kelvin))


C2 = Conditions("C", 2)


def illuminant_names() -> list[str]:
    return [name for name in table("color", "illuminants") if name != "nm"]


def trade_name(illuminant: str) -> str:
    """Return the name that a light booth has for an illuminant, if it has its own: `TL84 (F11)`."""
    alias = _ALIAS_OF.get(illuminant)
    return f"{alias} ({illuminant})" if alias else illuminant


def illuminant_label(illuminant: str) -> Message:
    """Return an illuminant's name as a message: `F11` at the command, and `TL84 (F11)` on a page."""
    label = verbatim(illuminant)
    return label.on_page(verbatim(trade_name(illuminant))) if illuminant in _ALIAS_OF else label


def parse_illuminant(text: str) -> str:
    """Return the usual name of an illuminant, from any spelling such as `d65`, `FL11`, `F02` or `TL-84`.

    `daylight 5800K` and `planck 3000K` name a light of any color temperature.
    """
    if match := re.fullmatch(r"(daylight|planck)(?:ian)?[\s:_-]*(\d{3,6})\s*k?", text.strip().lower()):
        kind, kelvin = match[1], int(match[2])
        _, warmest, coolest = _RADIATORS[kind]
        if not warmest <= kelvin <= coolest:
            raise InputError(
                message(
                    "illuminant.temperature_outside",
                    "{kind} is defined from {lowest} to {highest} K.",
                    kind=kind,
                    lowest=warmest,
                    highest=coolest,
                )
            )
        return f"{kind} {kelvin}K"
    names = {name.replace("-", ""): name for name in illuminant_names()} | ALIASES
    key = re.sub(r"[\s_-]", "", text.upper())
    key = re.sub(r"^FL?0?(?=\d)", "F", key)
    if key not in names:
        raise unknown(message("illuminant.noun", "illuminant"), text, [*illuminant_names(), *ALIASES])
    return names[key]


def parse_observer(value: object) -> int:
    """Return 2 or 10, from a number or from text such as `10°` or `2 degree`."""
    match = re.fullmatch(r"(2|10)(\.0+)?[\s_]*(°|º|deg\w*\.?)?", str(value).strip(), re.IGNORECASE)
    if not match:
        raise InputError(message("observer.unknown", 'the observer must be 2 or 10, not "{value}".', value=str(value)))
    return int(match[1])


@cache
def matching_functions(observer: int) -> FloatArray:
    """Return x̄, ȳ, z̄ at `NANOMETRES`, with one row for each wavelength."""
    columns = table("color", "observers")
    return np.column_stack([columns[f"{axis}{observer}"] for axis in "xyz"])
