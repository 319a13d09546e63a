"""Spectral curves, and under them each sample's difference from the standard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import Unavailable
from huegate.core.messages import message
from huegate.core.messages.words import gettext as _
from huegate.core.messages.words import in_words
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.path_lengths import cell_label
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.plots.cloud import Cloud, Named
from huegate.specs.plots.drawing.axes import BOTTOM_MARGIN, Axes, left_margin, range_around, tick_values, ticks
from huegate.specs.plots.drawing.marks import ATTACHED_KEY, MARKS, STANDARD_KEY, Key, add_legend
from huegate.specs.plots.drawing.scene import INK, Box, Pen, Scene, Tag
from huegate.specs.plots.timeline import rows_to_draw

_DASHES = {Verdict.PASS: None, Verdict.MARGINAL: (8, 2), Verdict.CANNOT_JUDGE: (1.5, 2.5), Verdict.FAIL: (4, 3)}
_PENS = {verdict: Pen(MARKS[verdict].color, 1.2, dashes) for verdict, dashes in _DASHES.items()}
_STANDARD_PEN, _ATTACHED_PEN = Pen(INK, 2.2), Pen(INK, 1.6, (6, 3))
_MOST_CURVES = 24
_COLUMNS = 100  # A finer spectrum is drawn through three points in each of so many columns.


class _Curve(NamedTuple):
    """`points` are rows of a wavelength and a value."""

    points: FloatArray
    pen: Pen
    tag: Tag | None = None


def _points(spec: Specification, reading: Batch) -> FloatArray:
    """Return rows of a wavelength and a percentage. A liquid's are for the standard's cell, in which it is judged."""
    visible = (reading.wavelengths >= 380) & (reading.wavelengths <= 780)
    if reading.kind is Kind.EMISSION:
        power = reading.values[0, visible]
        values = power / (power.max() or 1)
    else:
        values = spec.colors(reading, {}).factors[0, visible]
    return np.column_stack([reading.wavelengths[visible], 100 * values])


def _difference_curve(sample: FloatArray, standard: FloatArray) -> FloatArray:
    """Return sample minus standard, at the wavelengths of the coarser spectrum, which is not known between them."""
    coarser = max(sample[:, 0], standard[:, 0], key=lambda nm: float(np.median(np.diff(nm))))
    start, end = max(sample[0, 0], standard[0, 0]), min(sample[-1, 0], standard[-1, 0])
    nm = coarser[(coarser >= start) & (coarser <= end)]
    return np.column_stack([nm, np.interp(nm, *sample.T) - np.interp(nm, *standard.T)])


def _selection(samples: Sequence[Named]) -> list[Named]:
    """Return samples that are spread evenly over the verdicts, so that the best and the worst are both among them."""
    by_rank = sorted(samples, key=lambda sample: sample.result.verdict.rank)
    evenly_spaced = np.linspace(0, len(samples) - 1, min(len(samples), _MOST_CURVES))
    return [by_rank[row] for row in np.unique(evenly_spaced.round().astype(int))]


def _spectra_to_draw(spec: Specification, cloud: Cloud) -> tuple[Kind, list[Named], Batch | None]:
    """Return the quantity of the first spectrum, with the samples and any reference that can share its axis."""
    spectral = [sample for sample in cloud.samples if len(sample.reading.wavelengths)]
    reference = spec.reference if spec.reference and len(spec.reference.wavelengths) else None
    attached = [sample for sample in cloud.attached if len(sample.reading.wavelengths)]
    if spectral or attached:
        kind = (spectral or attached)[0].reading.kind
    elif reference and not cloud.sample_count:
        kind = reference.kind
    else:
        raise Unavailable(message("plot.no_spectrum", "There is no spectrum to plot."))
    samples = _selection([sample for sample in spectral if sample.reading.kind.comparable(kind)])
    if reference and not reference.kind.comparable(kind):
        reference = None
    return kind, samples, reference


def _quantity_label(kind: Kind) -> str:
    if kind is Kind.EMISSION:
        return _("Power, % of peak")
    return _("Transmittance, %") if kind.transparent else _("Reflectance, %")


def _draw_curves(axes: Axes, curves: Sequence[_Curve]) -> None:
    for points, pen, tag in curves:
        axes.lines([points[rows_to_draw(points[:, 1], _COLUMNS)]], pen, tag=tag)


def _draw_panels(
    scene: Scene, room: Box, quantity: str, curves: Sequence[_Curve], differences: Sequence[_Curve]
) -> None:
    """Draw the curves, and under them the differences if there are any."""
    wavelengths, values = np.vstack([curve.points for curve in curves]).T
    nm_range = wavelengths.min(), wavelengths.max()
    value_range = min(values.min(), 0), max(1.06 * values.max(), 0.1)
    differences_and_zero = np.concatenate([[0], *(curve.points[:, 1] for curve in differences)])
    difference_range = range_around(differences_and_zero, 0.05, 0.1)
    margin = max(left_margin(ticks(value_range, 8)), left_margin(ticks(difference_range, 8)))
    room = room.inset(left=margin, top=6, right=12, bottom=BOTTOM_MARGIN)
    nm_ticks, nm_label = ticks(nm_range, room.width / 40), _("Wavelength, nm")
    if differences:
        split = room.top + 0.54 * room.height
        upper = Axes(scene, room._replace(bottom=split - 20), nm_range, value_range)
        upper.frame("", quantity, x_ticks=[(nm, "") for nm in tick_values(nm_ticks)], grid=True)
        lower = Axes(scene, room._replace(top=split + 4), nm_range, difference_range)
        lower.frame(nm_label, _("Difference"), x_ticks=nm_ticks, grid=True)
        lower.title(_("Sample minus standard, in points of %"))
        lower.rules(Pen(INK, 1.2), y=[0])
        _draw_curves(lower, differences)
    else:
        upper = Axes(scene, room, nm_range, value_range)
        upper.frame(nm_label, quantity, x_ticks=nm_ticks, grid=True)
    _draw_curves(upper, curves)


def draw_spectra(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    kind, samples, reference = _spectra_to_draw(spec, cloud)
    curves, keys, differences = [], [], []
    for sample in samples:
        verdict = sample.result.verdict
        curves.append(_Curve(_points(spec, sample.reading), _PENS[verdict], sample.tag(spec, echo=True)))
        keys.append(Key(verdict.word, _PENS[verdict]))
    for sample in cloud.attached[:_MOST_CURVES]:
        if sample.reading.kind.comparable(kind):
            curves.append(_Curve(_points(spec, sample.reading), _ATTACHED_PEN))
            keys.append(Key(ATTACHED_KEY.label, _ATTACHED_PEN))
    if reference:
        standard = _points(spec, reference)
        differences = [curve._replace(points=_difference_curve(curve.points, standard)) for curve in curves]
        curves.insert(0, _Curve(standard, _STANDARD_PEN))
        keys.append(Key(STANDARD_KEY.label, _STANDARD_PEN))
    _draw_panels(scene, add_legend(scene, keys), _quantity_label(kind), curves, differences)
    if kind.transparent and spec.cell:
        note = _("The curves are for the standard's cell of {cell}.")
        scene.notes.append(note.format(cell=in_words(cell_label(spec.cell))))
    scene.notes += cloud.notes_on_selection(len(samples))
