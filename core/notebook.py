"""The functions behind `huegate.core`: NumPy arrays in and out. docs/python.md is their manual."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import C2, Conditions, parse_illuminant, parse_observer
from huegate.core.color.weights import check_coverage
from huegate.core.errors import InputError, at_place
from huegate.core.fields import as_choice
from huegate.core.formats.layouts.layout_file import load_layout
from huegate.core.formats.options import Expectation, ReadOptions, Scale
from huegate.core.formats.read import load_bytes, survey_bytes
from huegate.core.messages import message
from huegate.core.metrics.measure_table import parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.batch import COLUMNS, QUANTITIES, Batch, Kind
from huegate.core.readings.collection import Readings
from huegate.core.readings.path_lengths import parse_length
from huegate.core.readings.possible import Source, first_objection, source_of
from huegate.core.tolerance.judging.measurements import measure_all
from huegate.core.tolerance.judging.selection import samples_for
from huegate.core.tolerance.specification import Specification


def _conditions(illuminant: str | None, observer: int | None) -> Conditions:
    if illuminant is None or observer is None:
        raise InputError(message("python.conditions_missing", "state both the illuminant and the observer."))
    return Conditions(parse_illuminant(illuminant), parse_observer(observer))


def read(
    path: str | PathLike[str],
    *,
    specification: Specification | None = None,
    illuminant: str | None = None,
    observer: int | None = None,
    quantity: str | None = None,
    scale: str | None = None,
    path_length: float | None = None,
    average: bool = False,
    skip_bad_rows: bool = False,
    ignore: Sequence[str] = (),
    layout: str | PathLike[str] | None = None,
) -> Readings:
    """Read an instrument file. What it does not say is taken from the `specification`, or the conditions given.

    A doubt is a warning among the notes, and `judge` refuses the readings.
    """
    options = ReadOptions(
        quantity=Kind(as_choice(quantity, "quantity", QUANTITIES)) if quantity else None,
        scale=Scale(as_choice(scale, "scale", list(Scale))) if scale else None,
        path_length=None if path_length is None else parse_length(path_length),
        average=average,
        skip_bad_rows=skip_bad_rows,
        ignore=(ignore,) if isinstance(ignore, str) else tuple(ignore),
        layout=None if layout is None else load_layout(Path(layout)),
    )
    expectation = specification.expectation if specification else Expectation(None)
    if illuminant or observer:
        expectation = expectation._replace(conditions=_conditions(illuminant, observer))
    readings = survey_bytes(load_bytes(Path(path)), Path(path).name, options, expectation).doubtful()
    readings = replace(readings, notes=readings.notes + readings.warnings)
    return samples_for(specification, readings) if specification else readings


def _checked(batch: Batch, columns: int) -> Readings:
    if batch.values.ndim != 2 or batch.values.shape[1] != columns or not len(batch):
        raise InputError(
            message(
                "python.wrong_shape",
                "the array must have one row for each sample and {columns} columns, not the shape {shape}.",
                columns=columns,
                shape=str(batch.values.shape),
            )
        )
    # An array cannot state a viewing angle, so it may hold metallics.
    source = source_of(batch.kind, batch.setup)
    if batch.first_impossible() is None and source is Source.MATERIAL:
        source = Source.AT_ANGLE
    if objection := first_objection(batch, source):
        row, sentence = objection
        raise InputError(at_place(message("python.row", "row {row}", row=row), sentence))
    return Readings.of([batch])


def from_spectra(
    wavelengths: ArrayLike, values: ArrayLike, *, quantity: str = "reflectance", path_length: float | None = None
) -> Readings:
    """Return readings from spectra, with one row for each sample, at ascending wavelengths in nm.

    Reflectance and transmittance are fractions.
    """
    grid = np.asarray(wavelengths, dtype=np.float64)
    if grid.ndim != 1 or len(grid) < 2 or not (np.diff(grid) > 0).all():
        raise InputError(message("python.wavelengths_not_ascending", "the wavelengths must ascend."))
    check_coverage(grid)
    kind = Kind(as_choice(quantity, "quantity", QUANTITIES))
    cell = None if path_length is None else parse_length(path_length)
    return _checked(Batch(kind, np.atleast_2d(np.asarray(values, dtype=np.float64)), grid, path_length=cell), len(grid))


def from_colors(values: ArrayLike, *, illuminant: str, observer: int, kind: str = "lab") -> Readings:
    """Return readings from rows of `lab`, `xyz`, `xyY` or `agb`, under the conditions stated."""
    chosen, conditions = Kind(as_choice(kind, "kind", list(COLUMNS))), _conditions(illuminant, observer)
    if chosen is Kind.AGB and conditions != C2:
        raise InputError(message("python.agb_conditions", "A, G, B readings stand for C/2°."))
    return _checked(Batch(chosen, np.atleast_2d(np.asarray(values, dtype=np.float64)), conditions=conditions), 3)


def measure(
    readings: Readings,
    metrics: Sequence[str],
    *,
    illuminant: str | None = None,
    observer: int | None = None,
    specification: Specification | None = None,
) -> FloatArray:
    """Return an array with a row for each sample and a column for each metric, and NaN where there is no value.

    A difference needs a `specification` with a reference.
    """
    if specification and not (illuminant or observer):
        conditions = specification.conditions
    else:
        conditions = _conditions(illuminant, observer)
    if isinstance(metrics, str):
        metrics = [metrics]
    scope = Scope(conditions, find=specification.find_definition if specification else None)
    measures = [parse_measure(text, scope) for text in metrics]
    needs_reference = any(asked.needs_reference for asked in measures)
    has_reference = bool(specification and specification.reference)
    if not measures or (needs_reference and not has_reference):
        raise InputError(
            message(
                "python.nothing_to_measure",
                "name at least one metric, and for a difference give a specification that has a reference.",
            )
        )
    return measure_all(readings, measures, specification).values
