"""How far two instruments differ on the same tiles, and the correction that brings one nearest to the other.

A model is judged on each tile in turn, fitted without that tile. Differences are ΔE2000 under D65/10°.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.weights import interpolation
from huegate.core.errors import InputError, Unavailable
from huegate.core.metrics.differences import FORMULAS
from huegate.core.names import name_key
from huegate.core.readings.batch import Batch, visible
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import Colors
from huegate.core.readings.profile import profiled, terms
from huegate.core.statistics.tiles import USUAL_LIGHT, Tile, tiles_in

FEWEST_TILES = 6
_MOST_TILES = 300
_LEAST_GAIN = 0.2  # The share of the mean difference that a correction must remove.
_CHANCE = 0.01  # Of so large a gain, where there is none.
_MOST_LEVERAGE = 3.0
_NEGLIGIBLE = 0.01  # ΔE2000.


class Model(NamedTuple):
    name: str
    terms: int
    pooled: bool


MODELS = (
    Model("offset and gain", 2, pooled=True),
    Model("offset, gain, shift and bandwidth", 4, pooled=True),
    Model("offset and gain at each wavelength", 2, pooled=False),
    Model("offset, gain, shift and bandwidth at each wavelength", 4, pooled=False),
)


@dataclass(frozen=True)
class TileGap:
    """`shift` is ΔL*, Δa*, Δb* from the master. `after` is with a correction that was fitted without this tile."""

    tile: str
    shift: Sequence[float]
    before: float
    after: float | None = None


@dataclass(frozen=True)
class Agreement:
    """`trials` has each model's mean difference, or None where the tiles cannot settle it.

    There is either a `refusal`, or the chosen `model` and its `coefficients`.
    """

    method: str
    tiles: tuple[TileGap, ...]
    notes: tuple[str, ...]
    trials: Mapping[str, float | None]
    refusal: str | None = None
    model: str | None = None
    coefficients: Sequence[Sequence[float]] = ()

    @property
    def before(self) -> float:
        return float(np.mean([tile.before for tile in self.tiles]))

    @property
    def after(self) -> float | None:
        return self.trials[self.model] if self.model else None

    @property
    def summary(self) -> str:
        worst = max(self.tiles, key=lambda tile: tile.before)
        text = (
            f"On {len(self.tiles)} tiles the instruments differ by {self.before:.2f} on average, "
            f'and by {worst.before:.2f} at most, on "{worst.tile}" ({self.method}).'
        )
        return f"{text} Corrected for {self.model}, they differ by {self.after:.2f}." if self.model else text

    def figures(self) -> dict[str, Any]:
        return self.document() | {"before": self.before, "after": self.after}

    def document(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Agreement":
        tiles = tuple(TileGap(**tile) for tile in document["tiles"])
        trials = {model.name: document["trials"].get(model.name) for model in MODELS}
        return cls(**{**document, "tiles": tiles, "notes": tuple(document["notes"]), "trials": trials})


def _means(readings: Readings) -> dict[str, Tile]:
    tiles = tiles_in(readings)
    if len({(tile.way, tile.batch.conditions, tile.batch.wavelengths.tobytes()) for tile in tiles}) > 1:
        raise InputError(f"{readings.source} holds readings in several setups. Give a file that has one.")
    return {name_key(tile.name): tile for tile in tiles}


def _stacked(tiles: Sequence[Tile]) -> Batch:
    return replace(tiles[0].batch, values=np.array([tile.batch.values.mean(axis=0) for tile in tiles]))


def _design(values: FloatArray, grid: FloatArray, model: Model) -> FloatArray:
    """By wavelength, then tile, then term."""
    return np.stack(terms(values, grid)[: model.terms], axis=-1).swapaxes(0, 1)


def _fit(model: Model, values: FloatArray, errors: FloatArray, grid: FloatArray) -> FloatArray:
    """Least squares. A pooled fit is of 400–700 nm, since the ends of an instrument's range are its noisiest."""
    design = _design(values, grid, model)
    if model.pooled:
        inside = visible(grid)
        return np.asarray(np.linalg.lstsq(design[inside].reshape(-1, model.terms), errors.T[inside].reshape(-1, 1))[0])
    return np.asarray((np.linalg.pinv(design) @ errors.T[..., None])[..., 0].T)


def _settled(model: Model, values: FloatArray, grid: FloatArray) -> bool:
    """Whether the tiles are varied enough for the model to hold for other colors. Leaving one out cannot show that.

    Leverage is the variance of a fitted correction, in units of one reading's. It is taken for dark, light and steep
    spectra: gray tiles alone, say, would leave the shift to chance.
    """
    if not model.pooled and len(values) < 2 * model.terms + 2:
        return False
    rising = 0.05 + 0.75 / (1 + np.exp((np.arange(430, 680, 40)[:, None] - grid) / 20))
    design, probes = (
        _design(each, grid, model)[visible(grid)] for each in (values, np.vstack([rising, 0.85 - rising]))
    )
    moments = design.swapaxes(1, 2) @ design
    moments = moments.mean(axis=0) if model.pooled else moments
    inverse = np.linalg.inv(moments + 1e-15 * np.eye(model.terms))
    return bool(0 < ((probes @ inverse) * probes).sum(axis=-1).mean() <= _MOST_LEVERAGE)


def _left_out(model: Model, values: FloatArray, errors: FloatArray, grid: FloatArray) -> FloatArray:
    """Each tile, as corrected by a fit to the others."""
    fits = (_fit(model, np.delete(values, n, 0), np.delete(errors, n, 0), grid) for n in range(len(values)))
    return np.array([profiled(row, grid, fit) for row, fit in zip(values, fits, strict=True)])


def _helps(before: FloatArray, after: FloatArray) -> bool:
    """By enough to matter, and by a one-sided t test. That is on relative gains, so that no one tile decides."""
    from scipy.special import stdtrit

    gains = (before - after) / (before + after + _NEGLIGIBLE)
    by_chance = stdtrit(len(gains) - 1, 1 - _CHANCE) * gains.std(ddof=1) / np.sqrt(len(gains))
    return bool(gains.mean() > by_chance and (before - after).mean() > max(_LEAST_GAIN * before.mean(), _NEGLIGIBLE))


def _unfit(local: Tile, master: Tile, count: int) -> str | None:
    if not (local.batch.kind.factor and master.batch.kind.factor):
        return "a correction needs spectra of reflectance or transmittance from both instruments"
    if difference := local.way.difference(master.way, "the master"):
        return f"the instruments do not measure alike, and no correction can join them: {difference}"
    if not FEWEST_TILES <= count <= _MOST_TILES:
        return f"a correction needs from {FEWEST_TILES} to {_MOST_TILES} tiles on both instruments, not {count}"
    return None


def _with_fit(agreement: Agreement, local: Batch, master: Batch) -> Agreement:
    grid, target = local.wavelengths, Colors(master, USUAL_LIGHT, {}).lab
    covered = visible(grid) | ((grid >= master.wavelengths[0]) & (grid <= master.wavelengths[-1]))
    errors = (master.values @ interpolation(master.wavelengths, grid) - local.values) * covered
    gaps = {}
    for model in (model for model in MODELS if _settled(model, local.values, grid)):
        corrected = replace(local, values=_left_out(model, local.values, errors, grid))
        gaps[model] = FORMULAS["de2000"](target, Colors(corrected, USUAL_LIGHT, {}).lab)
    agreement = replace(
        agreement, trials={model.name: float(gaps[model].mean()) if model in gaps else None for model in MODELS}
    )
    if not gaps:
        return replace(agreement, refusal="the tiles are too much alike. Use dark, light and strongly colored ones")
    best = min(gaps, key=lambda model: round(float(gaps[model].mean()), 3))
    if not _helps(np.array([tile.before for tile in agreement.tiles]), gaps[best]):
        refusal = (
            f"a correction does not help clearly. On tiles that it was not fitted to, the best gives a mean difference "
            f"of {gaps[best].mean():.2f}, against {agreement.before:.2f} without it"
        )
        return replace(agreement, refusal=refusal)
    tiles = tuple(replace(tile, after=gap) for tile, gap in zip(agreement.tiles, gaps[best].tolist(), strict=True))
    return replace(
        agreement, tiles=tiles, model=best.name, coefficients=_fit(best, local.values, errors, grid).tolist()
    )


def compare(readings: Readings, of_master: Readings) -> Agreement:
    """Tiles are paired by name, and repeats averaged."""
    local, master = _means(readings), _means(of_master)
    if not (shared := [key for key in local if key in master]):
        raise InputError(f"{readings.source} and {of_master.source} have no tile of the same name.")
    notes = [f"Skipped {problem.at(each.source)}" for each in (readings, of_master) for problem in each.skipped]
    if alone := [tile.name for key, tile in (local | master).items() if key not in shared]:
        notes.append(f"Left out, since only one instrument read them: {', '.join(alone[:20])}.")
    ours, theirs = (_stacked([tiles[key] for key in shared]) for tiles in (local, master))
    if not (ours.setup.geometry and theirs.setup.geometry):
        notes.append("The files do not both state their geometry. A profile holds only between like instruments.")
    conditions = ours.conditions or theirs.conditions or USUAL_LIGHT
    try:
        lab, target = (Colors(batch, conditions, {}, "tile").lab for batch in (ours, theirs))
    except Unavailable as reason:
        raise InputError(f"the tiles cannot be compared: {reason}.") from None
    gaps = zip(shared, (lab - target).tolist(), FORMULAS["de2000"](target, lab).tolist(), strict=True)
    agreement = Agreement(
        method=f"ΔE2000, {conditions}",
        tiles=tuple(TileGap(tile=local[key].name, shift=shift, before=gap) for key, shift, gap in gaps),
        notes=tuple(notes),
        trials={},
        refusal=_unfit(local[shared[0]], master[shared[0]], len(shared)),
    )
    return agreement if agreement.refusal else _with_fit(agreement, ours, theirs)
