"""Spectral curves, and under them each sample's difference from the standard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import Unavailable
from huegate.core.readings.batch import Batch, Kind
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.plots.cloud import Cloud, Named
from huegate.specs.plots.drawing.axes import BELOW, Axes, around, beside, ticks
from huegate.specs.plots.drawing.marks import MARKS, Key, add_legend
from huegate.specs.plots.drawing.scene import INK, Pen, Scene, Tag
from huegate.specs.plots.timeline import telling

_DASHES = {Verdict.PASS: None, Verdict.MARGINAL: (8, 2), Verdict.CANNOT_JUDGE: (1.5, 2.5), Verdict.FAIL: (4, 3)}
_PENS = {verdict: Pen(MARKS[verdict].color, 1.2, dashes) for verdict, dashes in _DASHES.items()}
_STANDARD = Pen(INK, 2.2)
_MOST, _COLUMNS = 24, 100


class _Curve(NamedTuple):
    """Rows of a wavelength and a value."""

    points: FloatArray
    pen: Pen
    tag: Tag | None = None


def _points(spec: Specification, reading: Batch) -> FloatArray:
    """In percent; a liquid's are in the standard's cell, where they are judged."""
    shown = (reading.wavelengths >= 380) & (reading.wavelengths <= 780)
    if reading.kind is Kind.EMISSION:
        values = reading.values[0, shown] / (reading.values[0, shown].max() or 1)
    else:
        values = spec.colors(reading, {}).factors[0, shown]
    return np.column_stack([reading.wavelengths[shown], 100 * values])


def difference_curve(sample: FloatArray, standard: FloatArray) -> FloatArray:
    """Sample minus standard, at the coarser one's wavelengths: between its own, a spectrum is not known."""
    coarser = max(sample, standard, key=lambda points: float(np.median(np.diff(points[:, 0]))))[:, 0]
    nm = coarser[(coarser >= max(sample[0, 0], standard[0, 0])) & (coarser <= min(sample[-1, 0], standard[-1, 0]))]
    return np.column_stack([nm, np.interp(nm, *sample.T) - np.interp(nm, *standard.T)])


def _chosen(samples: Sequence[Named]) -> list[Named]:
    """An even selection over the verdicts, so that the best and the worst are both in it."""
    by_rank = sorted(samples, key=lambda sample: sample.result.verdict.rank)
    return [
        by_rank[row]
        for row in np.unique(np.linspace(0, len(samples) - 1, min(len(samples), _MOST)).round().astype(int))
    ]


def _draw_curves(axes: Axes, curves: Sequence[_Curve]) -> None:
    for points, pen, tag in curves:
        axes.lines([points[telling(points[:, 1], _COLUMNS)]], pen, tag=tag)


def draw_spectra(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    spectral = [sample for sample in cloud.samples if len(sample.reading.wavelengths)]
    reference = spec.reference if spec.reference and len(spec.reference.wavelengths) else None
    if (first := spectral[0].reading if spectral else None if len(cloud.ranks) else reference) is None:
        raise Unavailable("There is no spectrum to plot.")
    samples = _chosen([sample for sample in spectral if sample.reading.kind.comparable(first.kind)])
    standard = _points(spec, reference) if reference and reference.kind.comparable(first.kind) else None
    curves = [_Curve(_points(spec, s.reading), _PENS[s.result.verdict], s.tag(spec, echo=True)) for s in samples]
    differences = [] if standard is None else [c._replace(points=difference_curve(c.points, standard)) for c in curves]
    curves = curves if standard is None else [_Curve(standard, _STANDARD), *curves]
    keys = [Key(sample.result.verdict.word, _PENS[sample.result.verdict]) for sample in samples]
    room = add_legend(scene, keys + [Key("Standard", _STANDARD)] * (standard is not None))

    everything = np.vstack([curve.points for curve in curves])
    nm = everything[:, 0].min(), everything[:, 0].max()
    percent = min(everything[:, 1].min(), 0), max(1.06 * everything[:, 1].max(), 0.1)
    apart = around(np.concatenate([[0], *(curve.points[:, 1] for curve in differences)]), 0.05, 0.1)
    room = room.inset(left=max(beside(ticks(each, 8)) for each in (percent, apart)), top=6, right=12, bottom=BELOW)
    split = room.top + 0.54 * room.height
    upper = Axes(scene, room._replace(bottom=split - 20) if differences else room, nm, percent)
    quantity = "Transmittance, %" if first.kind.transparent else "Reflectance, %"
    quantity = "Power, % of peak" if first.kind is Kind.EMISSION else quantity
    marked = ticks(nm, room.width / 40)
    if differences:
        upper.frame("", quantity, x_ticks=[(at, "") for at, _ in marked], grid=True)
        lower = Axes(scene, room._replace(top=split + 4), nm, apart)
        lower.frame("Wavelength, nm", "Difference", x_ticks=marked, grid=True)
        lower.title("Sample minus standard, in points of %")
        lower.rules(Pen(INK, 1.2), y=[0])
        _draw_curves(lower, differences)
    else:
        upper.frame("Wavelength, nm", quantity, x_ticks=marked, grid=True)
    _draw_curves(upper, curves)
    if first.kind.transparent and spec.cell:
        scene.notes.append(f"In the standard's {spec.cell:g} mm.")
    scene.notes += cloud.share(len(samples))
