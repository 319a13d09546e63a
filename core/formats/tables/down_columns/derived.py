"""Columns that a spreadsheet computed from a spectrum beside them, such as its absorbance or its K/S."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import to_numbers
from huegate.core.formats.survey.statements import values_of
from huegate.core.formats.tables.cells import column_cells
from huegate.core.formats.tables.down_columns.axis import wavelength_in
from huegate.core.formats.tables.down_columns.series import Series

_MOST_SERIES = 400
_SAMPLED_ROWS = 16
_ROUNDING = 0.015  # Of each value. Both columns may be rounded to three digits.
_FAINTEST_SHAPE = 0.1  # Of the peak. Two flat spectra may fit a formula by chance.


def _computed_from(values: FloatArray) -> FloatArray:
    """Return what a sheet may compute from reflectance or transmittance, in percent or in fractions: one in each row.

    These are the absorbance, Kubelka and Munk's K/S, and the fractions of percentages.
    """
    is_percent = values.max() > 3
    factors = values / 100 if is_percent else values
    with np.errstate(all="ignore"):
        results = [-np.log10(factors), -np.log(factors), (1 - factors) ** 2 / (2 * factors)]
    return np.array([*results, factors] if is_percent else results)


def _are_two_stated_forms(source: Series, result: Series) -> bool:
    """Return whether one sample is given as transmittance and as absorbance. A later step keeps the better form."""
    quantities = values_of((*source.said, *result.said), "quantity")
    return source.name == result.name and quantities == ("transmittance", "absorbance")


def derived_series(all_series: list[Series], body: list[Record]) -> set[Series]:
    """Return the series whose numbers are a formula of another series' numbers."""
    if not 1 < len(all_series) <= _MOST_SERIES:
        return set()
    axis_cells = column_cells(body, all_series[0].axis)
    rows = [record for record, cell in zip(body, axis_cells, strict=True) if 400 <= (wavelength_in(cell) or 0) <= 700]
    if len(rows) < _SAMPLED_ROWS:
        return set()
    rows = rows[:: len(rows) // _SAMPLED_ROWS]
    columns = np.array([to_numbers(column_cells(rows, series.column)) for series in all_series])
    derived = set()
    for source, values in zip(all_series, columns, strict=True):
        if source.is_raw or not np.ptp(values) > _FAINTEST_SHAPE * values.max():
            continue
        for expected in _computed_from(values):
            allowed = _ROUNDING * np.abs(expected) + _ROUNDING / 5 * np.abs(expected).max()
            fits = np.isfinite(allowed).all() & (np.abs(columns - expected) <= allowed).all(axis=1)
            results = (all_series[index] for index in np.flatnonzero(fits).tolist())
            derived |= {result for result in results if not _are_two_stated_forms(source, result)}
    return derived
