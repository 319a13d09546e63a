"""Bringing a reading into a shape that a format can hold."""

from dataclasses import replace

import numpy as np

from huegate.core.color.conditions import C2
from huegate.core.color.weights import even_step, interpolation
from huegate.core.messages import message
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Label
from huegate.core.readings.colors import Colors, Notes

Item = tuple[Label, Batch]  # One reading, as a batch of one.


def as_corrected(reading: Batch) -> Batch:
    """Return the values that were judged: with corrections applied and repeats averaged.

    A reading that a profile has corrected no longer names its instrument. Otherwise, reading it back would apply the
    profile again.
    """
    profiled = reading.calibration and reading.calibration.profile
    setup = reading.setup._replace(instrument=None, serial=None) if profiled else reading.setup
    return Batch(
        reading.kind,
        reading.corrected,
        reading.wavelengths,
        reading.conditions,
        reading.path_length,
        setup,
        others=reading.others,
    )


def as_transmittance(reading: Batch, notes: Notes) -> Batch:
    if reading.kind is not Kind.ABSORBANCE:
        return reading
    notes[message("export.as_transmittance", "Absorbance was written as transmittance.")] = None
    return replace(reading, kind=Kind.TRANSMITTANCE, values=Colors(reading, C2, {}).factors)


def as_lab(reading: Batch) -> Batch:
    return replace(reading, kind=Kind.LAB, values=Colors(reading, reading.conditions or C2, {}).lab)


def on_even_grid(reading: Batch, notes: Notes) -> Batch:
    """Return the spectrum from 360 nm at the earliest, at a step of 1, 2, 5, 10 or 20 nm."""
    grid = reading.wavelengths
    if even_step(grid) in (1, 2, 5, 10, 20) and grid[0] % 1 == 0:
        kept = grid >= 360
        if not kept.all():  # A spectrum that must be cut at its start is cut at its end too.
            kept &= grid <= 830
            notes[message("export.range_cut", "Values outside 360–830 nm were left out.")] = None
        return replace(reading, wavelengths=grid[kept], values=reading.values[:, kept])
    notes[message("export.interpolated", "Spectra on other grids were interpolated to 1 nm.")] = None
    first, last = np.clip(np.ceil(grid[0]), 360, 400), np.clip(np.floor(grid[-1]), 700, 780)
    even = np.arange(first, last + 1)
    return replace(reading, wavelengths=even, values=reading.values @ interpolation(grid, even))


def number(value: float) -> str:
    return f"{value:.12g}"
