"""A correction that makes one instrument read like another, its master.

    master − R = β0 + β1·R + β2·R′ + β3·R″

R is a factor on 0–1, and its derivatives are per nanometre. The terms are the errors of zero, scale, wavelength and
bandwidth, which are those that Berns and Petersen 1988 regress for.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.messages import Message, message


def terms(values: FloatArray, wavelengths: FloatArray) -> list[FloatArray]:
    """Return 1, R, R′ and R″, by central differences. At the ends R′ is one-sided, and R″ repeats its neighbour."""
    steps = np.diff(wavelengths)
    curvature = 2 * np.diff(np.diff(values) / steps) / (steps[:-1] + steps[1:])
    return [
        np.ones_like(values),
        values,
        np.gradient(values, wavelengths, axis=-1),
        np.concatenate([curvature[..., :1], curvature, curvature[..., -1:]], axis=-1),
    ]


def profiled(values: FloatArray, wavelengths: FloatArray, coefficients: FloatArray) -> FloatArray:
    """Return the spectra as the master would read them.

    `coefficients` has a row for each of the first terms, with one column or one for each wavelength.
    """
    pairs = zip(coefficients, terms(values, wavelengths), strict=False)
    return np.asarray(values + sum(beta * term for beta, term in pairs))


class Profile(NamedTuple):
    """One version of an instrument's profile, with all that is needed to apply it again."""

    version: int
    master: str
    coefficients: tuple[tuple[float, ...], ...]

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> Message:
        return message(
            "profile.label", "profile {version}, to agree with {master}", version=self.version, master=self.master
        )

    def applied(self, values: FloatArray, wavelengths: FloatArray) -> FloatArray:
        return profiled(values, wavelengths, np.array(self.coefficients))

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Profile":
        coefficients = tuple(map(tuple, document["coefficients"]))
        return cls(version=document["version"], master=document["master"], coefficients=coefficients)
