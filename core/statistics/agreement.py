"""How far two instruments differ on the same tiles, and the correction that brings one nearest to the other.

A model is judged on each tile in turn, fitted without that tile. Differences are ΔE2000 under D65/10°.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.color.weights import interpolation
from huegate.core.errors import InputError, Unavailable
from huegate.core.messages import Message, joined, message, verbatim
from huegate.core.messages.stored import message_document, message_from
from huegate.core.metrics.differences import FORMULAS
from huegate.core.names import name_key
from huegate.core.readings.batch import Batch, visible
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import TILE, Colors
from huegate.core.readings.profile import profiled, terms
from huegate.core.statistics.tiles import USUAL_LIGHT, Tile, tiles_in

FEWEST_TILES = 6
_MOST_TILES = 300
_LEAST_GAIN = 0.2  # The share of the mean difference that a correction must remove.
_CHANCE = 0.01  # The chance of finding so large a gain where there is none.
_MOST_LEVERAGE = 3.0
_NEGLIGIBLE = 0.01  # ΔE2000.


class Model(NamedTuple):
    """A form of correction. A `pooled` model has one set of coefficients for all wavelengths.

    The English `name` is also the model's key in records and in JSON, so it must not be reworded.
    """

    name: Message
    terms: int
    pooled: bool


MODELS = (
    Model(message("agreement.model_gain", "offset and gain"), 2, pooled=True),
    Model(message("agreement.model_shift", "offset, gain, shift and bandwidth"), 4, pooled=True),
    Model(message("agreement.model_gain_by_wavelength", "offset and gain at each wavelength"), 2, pooled=False),
    Model(
        message("agreement.model_shift_by_wavelength", "offset, gain, shift and bandwidth at each wavelength"),
        4,
        pooled=False,
    ),
)


@dataclass(frozen=True)
class TileGap:
    """How far one tile's reading is from the master's.

    `shift` is ΔL*, Δa*, Δb*. `before` is ΔE2000 as measured, and `after` with a correction fitted without this tile.
    """

    tile: str
    shift: Sequence[float]
    before: float
    after: float | None = None


@dataclass(frozen=True)
class Agreement:
    """The comparison of an instrument with its master.

    `trials` has each model's mean difference, or None where the tiles are too few or too alike to fit that model.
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
    def summary(self) -> Message:
        worst = max(self.tiles, key=lambda tile: tile.before)
        as_measured = message(
            "agreement.summary",
            "On {count} tiles the instruments differ by {mean:.2f} on average, "
            'and by {worst:.2f} at most, on "{tile}" ({method}).',
            count=len(self.tiles),
            mean=self.before,
            worst=worst.before,
            tile=worst.tile,
            method=self.method,
        )
        if not self.model:
            return as_measured
        corrected = message(
            "agreement.corrected",
            "Corrected for {model}, they differ by {mean:.2f}.",
            model=self.model,
            mean=self.after,
        )
        return joined([as_measured, corrected])

    def figures(self) -> dict[str, Any]:
        """Return the comparison for the JSON of the command and the API."""
        return asdict(self) | {"before": self.before, "after": self.after}

    def document(self) -> dict[str, Any]:
        """Return the comparison for its record, which keeps the notes as messages too."""
        return asdict(self) | {"note_messages": [message_document(verbatim(note)) for note in self.notes]}

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Agreement":
        """Return the comparison that `document()` wrote. Release 0.2.0 stored its notes only as sentences."""
        names: dict[str, str] = {model.name: model.name for model in MODELS}
        notes = map(message_from, document["note_messages"]) if "note_messages" in document else document["notes"]
        return cls(
            method=document["method"],
            tiles=tuple(TileGap(**tile) for tile in document["tiles"]),
            notes=tuple(notes),
            trials={name: document["trials"].get(name) for name in names},
            refusal=document["refusal"],
            model=names.get(document["model"], document["model"]),
            coefficients=document["coefficients"],
        )


def _tiles_by_key(readings: Readings) -> dict[str, Tile]:
    tiles = tiles_in(readings)
    setups = {(tile.way, tile.batch.conditions, tile.batch.wavelengths.tobytes()) for tile in tiles}
    if len(setups) > 1:
        raise InputError(
            message(
                "agreement.several_setups",
                "{file} holds readings in several setups. Give a file that has one.",
                file=readings.source,
            )
        )
    return {name_key(tile.name): tile for tile in tiles}


def _mean_readings(tiles: Sequence[Tile]) -> Batch:
    """Return one batch with a row for each tile: the mean of its repeats."""
    return replace(tiles[0].batch, values=np.array([tile.batch.values.mean(axis=0) for tile in tiles]))


def _design(values: FloatArray, grid: FloatArray, model: Model) -> FloatArray:
    """Return the design matrix, indexed by wavelength, then tile, then term."""
    return np.stack(terms(values, grid)[: model.terms], axis=-1).swapaxes(0, 1)


def _fit(model: Model, values: FloatArray, errors: FloatArray, grid: FloatArray) -> FloatArray:
    """Return the model's coefficients, by least squares.

    A pooled fit uses 400–700 nm, since the ends of an instrument's range are its noisiest.
    """
    design = _design(values, grid, model)
    if model.pooled:
        inside = visible(grid)
        return np.asarray(np.linalg.lstsq(design[inside].reshape(-1, model.terms), errors.T[inside].reshape(-1, 1))[0])
    return np.asarray((np.linalg.pinv(design) @ errors.T[..., None])[..., 0].T)


def _can_be_fitted(model: Model, values: FloatArray, grid: FloatArray) -> bool:
    """Return whether the tiles are varied enough for the model to hold for other colors.

    Leaving one tile out cannot show that, so the test is of leverage: the variance of a fitted correction, in units
    of one reading's. It is taken for dark, light and steep spectra. Gray tiles alone would leave the shift to chance.
    """
    if not model.pooled and len(values) < 2 * model.terms + 2:
        return False
    rising = 0.05 + 0.75 / (1 + np.exp((np.arange(430, 680, 40)[:, None] - grid) / 20))
    falling = 0.85 - rising
    design = _design(values, grid, model)[visible(grid)]
    probes = _design(np.vstack([rising, falling]), grid, model)[visible(grid)]
    moments = design.swapaxes(1, 2) @ design
    if model.pooled:
        moments = moments.mean(axis=0)
    inverse = np.linalg.inv(moments + 1e-15 * np.eye(model.terms))
    leverage = ((probes @ inverse) * probes).sum(axis=-1).mean()
    return bool(0 < leverage <= _MOST_LEVERAGE)


def _cross_validated(model: Model, values: FloatArray, errors: FloatArray, grid: FloatArray) -> FloatArray:
    """Return each tile's spectrum, corrected by a fit to the other tiles."""
    corrected = []
    for index, spectrum in enumerate(values):
        coefficients = _fit(model, np.delete(values, index, 0), np.delete(errors, index, 0), grid)
        corrected.append(profiled(spectrum, grid, coefficients))
    return np.array(corrected)


def _helps(before: FloatArray, after: FloatArray) -> bool:
    """Return whether a correction gains enough to matter, and more than chance would by a one-sided t test.

    The test is on relative gains, so that no single tile decides.
    """
    from scipy.special import stdtrit

    gains = (before - after) / (before + after + _NEGLIGIBLE)
    by_chance = stdtrit(len(gains) - 1, 1 - _CHANCE) * gains.std(ddof=1) / np.sqrt(len(gains))
    worth_having = max(_LEAST_GAIN * before.mean(), _NEGLIGIBLE)
    return bool(gains.mean() > by_chance and (before - after).mean() > worth_having)


def _why_no_fit(local: Tile, master: Tile, count: int) -> Message | None:
    """Return why no correction can be fitted between the instruments that read these tiles, or None."""
    if not (local.batch.kind.factor and master.batch.kind.factor):
        return message(
            "agreement.needs_spectra",
            "a correction needs spectra of reflectance or transmittance from both instruments",
        )
    if difference := local.way.difference(master.way, message("agreement.the_master", "the master")):
        return message(
            "agreement.unlike_instruments",
            "the instruments do not measure alike, and no correction can join them: {difference}",
            difference=difference,
        )
    if not FEWEST_TILES <= count <= _MOST_TILES:
        return message(
            "agreement.tile_count",
            "a correction needs from {fewest} to {most} tiles on both instruments, not {count}",
            fewest=FEWEST_TILES,
            most=_MOST_TILES,
            count=count,
        )
    return None


def _with_fit(agreement: Agreement, local: Batch, master: Batch) -> Agreement:
    """Return the comparison with every model tried, and with the best model or else a refusal."""
    grid = local.wavelengths
    target = Colors(master, USUAL_LIGHT, {}).lab
    covered = visible(grid) | ((grid >= master.wavelengths[0]) & (grid <= master.wavelengths[-1]))
    errors = (master.values @ interpolation(master.wavelengths, grid) - local.values) * covered  # Zero elsewhere.
    gaps = {}
    for model in MODELS:
        if _can_be_fitted(model, local.values, grid):
            corrected = replace(local, values=_cross_validated(model, local.values, errors, grid))
            gaps[model] = FORMULAS["de2000"](target, Colors(corrected, USUAL_LIGHT, {}).lab)
    means = {model: float(of_tiles.mean()) for model, of_tiles in gaps.items()}
    agreement = replace(agreement, trials={model.name: means.get(model) for model in MODELS})
    if not means:
        refusal = message(
            "agreement.tiles_alike", "the tiles are too much alike. Use dark, light and strongly colored ones"
        )
        return replace(agreement, refusal=refusal)
    best = min(means, key=lambda model: round(means[model], 3))
    if not _helps(np.array([tile.before for tile in agreement.tiles]), gaps[best]):
        refusal = message(
            "agreement.no_gain",
            "a correction does not help clearly. On tiles that it was not fitted to, the best gives a mean difference "
            "of {after:.2f}, against {before:.2f} without it",
            after=means[best],
            before=agreement.before,
        )
        return replace(agreement, refusal=refusal)
    tiles = tuple(replace(tile, after=gap) for tile, gap in zip(agreement.tiles, gaps[best].tolist(), strict=True))
    coefficients = _fit(best, local.values, errors, grid).tolist()
    return replace(agreement, tiles=tiles, model=best.name, coefficients=coefficients)


def _notes(files: Sequence[Readings], unpaired: Sequence[str], batches: Sequence[Batch]) -> tuple[Message, ...]:
    notes = [
        message("agreement.row_skipped", "Skipped {problem}", problem=problem.at(file.source))
        for file in files
        for problem in file.skipped
    ]
    if unpaired:
        notes.append(
            message(
                "agreement.unpaired",
                "Left out, since only one instrument read them: {tiles}.",
                tiles=", ".join(unpaired[:20]),
            )
        )
    if not all(batch.setup.geometry for batch in batches):
        notes.append(
            message(
                "agreement.no_geometry",
                "The files do not both state their geometry. A profile holds only between like instruments.",
            )
        )
    return tuple(notes)


def _labs(batch: Batch, conditions: Conditions) -> FloatArray:
    try:
        return Colors(batch, conditions, {}, TILE).lab
    except Unavailable as reason:
        raise InputError(
            message("agreement.no_colors", "the tiles cannot be compared: {reason}.", reason=reason.message)
        ) from None


def compare(readings: Readings, of_master: Readings) -> Agreement:
    """Compare an instrument's readings of tiles with the master's. Tiles are paired by name, and repeats averaged."""
    local_tiles, master_tiles = _tiles_by_key(readings), _tiles_by_key(of_master)
    paired = [key for key in local_tiles if key in master_tiles]
    if not paired:
        raise InputError(
            message(
                "agreement.no_pairs",
                "{file} and {master} have no tile of the same name.",
                file=readings.source,
                master=of_master.source,
            )
        )
    unpaired = [tile.name for key, tile in (local_tiles | master_tiles).items() if key not in paired]
    local = _mean_readings([local_tiles[key] for key in paired])
    master = _mean_readings([master_tiles[key] for key in paired])
    conditions = local.conditions or master.conditions or USUAL_LIGHT
    lab, target = _labs(local, conditions), _labs(master, conditions)
    gaps = zip(paired, (lab - target).tolist(), FORMULAS["de2000"](target, lab).tolist(), strict=True)
    agreement = Agreement(
        method=f"ΔE2000, {conditions}",
        tiles=tuple(TileGap(tile=local_tiles[key].name, shift=shift, before=gap) for key, shift, gap in gaps),
        notes=_notes([readings, of_master], unpaired, [local, master]),
        trials={},
        refusal=_why_no_fit(local_tiles[paired[0]], master_tiles[paired[0]], len(paired)),
    )
    return agreement if agreement.refusal else _with_fit(agreement, local, master)
