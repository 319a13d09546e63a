"""Stable tiles, read again and again: their baseline, and a check against it."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, Unavailable, unknown
from huegate.core.fields import as_choice, as_number
from huegate.core.metrics.differences import FORMULAS
from huegate.core.names import name_key
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import Colors
from huegate.core.readings.setup import SETTINGS, Setup, Way

USUAL_LIGHT = Conditions("D65", 10)
FORMULA_LABELS = {"de2000": "ΔE2000", "de76": "ΔE*ab", "cmc2:1": "ΔE CMC 2:1", "cmc1:1": "ΔE CMC 1:1"}
DECIMALS = 3
_MOST_READINGS = 2000


@dataclass(frozen=True, eq=False)
class Tile:
    """Every reading that a file has of one tile in one setup."""

    name: str
    batch: Batch

    @property
    def way(self) -> Way:
        return way_of(self.batch)

    def labs(self, conditions: Conditions) -> FloatArray:
        return Colors(self.batch, conditions, {}, "tile").lab


def way_of(batch: Batch) -> Way:
    settings = Setup(**{field: getattr(batch.setup, field) for field in SETTINGS})
    return Way(quantity=batch.kind.label, setup=settings, path_length=batch.path_length)


def tiles_in(readings: Readings) -> list[Tile]:
    """Readings that share a name and a setup are repeats."""
    if len(readings) > _MOST_READINGS:
        raise InputError(
            f"{readings.source} has {len(readings):,} readings: a set of tiles has {_MOST_READINGS:,} at most."
        )
    groups: dict[object, tuple[str, Batch, list[FloatArray]]] = {}
    for label, batch, row in readings.each():
        key = name_key(label.name), way_of(batch), batch.conditions, batch.wavelengths.tobytes()
        groups.setdefault(key, (label.name, batch, []))[2].append(batch.values[row])
    return [
        Tile(name, replace(batch, values=np.array(rows), repeats=None, over_black=None))
        for name, batch, rows in groups.values()
    ]


def fingerprint(readings: Readings) -> str:
    """What the same readings share in any order, under any names, and however often each is given."""
    rows = {(np.round(batch.values[row], 8) + 0.0).astype("<f8").tobytes() for _, batch, row in readings.each()}
    return hashlib.sha256(b"".join(sorted(rows))).hexdigest()


@dataclass(frozen=True)
class Target:
    """A tile's color when new. Its `label` has the setup too, where the tile is read in several."""

    name: str
    label: str
    way: Way
    lab: tuple[float, ...]
    limit: float


@dataclass(frozen=True)
class Baseline:
    formula: str
    conditions: Conditions
    targets: tuple[Target, ...]

    @property
    def method(self) -> str:
        return f"{FORMULA_LABELS[self.formula]}, {self.conditions}"

    def document(self) -> dict[str, Any]:
        targets = [vars(target) | {"way": target.way.document()} for target in self.targets]
        return {
            "formula": self.formula,
            "light": [self.conditions.illuminant, self.conditions.observer],
            "tiles": targets,
        }

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Baseline":
        tiles = (tile | {"way": Way.parse(tile["way"]), "lab": tuple(tile["lab"])} for tile in document["tiles"])
        return cls(document["formula"], Conditions(*document["light"]), tuple(Target(**tile) for tile in tiles))


def _limits(text: str, names: Sequence[str]) -> dict[str, float]:
    """Each tile's limit by the key of its name, from `0.3` or `0.3; Green=0.5`."""
    keys, given = {name_key(name): name for name in names}, dict[str, float]()
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        name, _, number = part.rpartition("=")
        if (key := name_key(name)) and key not in keys:
            raise unknown("tile", name.strip(), names)
        if key in given:
            raise InputError(f"two limits are given for {keys.get(key, 'every tile')}.")
        given[key] = as_number(number, "a limit")
        if not 10**-DECIMALS <= given[key] <= 20:
            raise InputError(f"a limit must be from {10**-DECIMALS:g} to 20, not {number.strip()}.")
    if "" not in given and (without := [name for key, name in keys.items() if key not in given]):
        raise InputError(f'"{without[0]}" has no limit. None is built in: the lab sets its own.')
    return {key: given.get(key) or given[""] for key in keys}


def _label(tile: Tile, tiles: Sequence[Tile]) -> str:
    twins = [other for other in tiles if other is not tile and name_key(other.name) == name_key(tile.name)]
    if any(not tile.way.difference(other.way, "") for other in twins):
        raise InputError(f'"{tile.name}" is given in two ways that cannot be told apart. Keep one of them.')
    own = tile.way.setup.stated()
    differing = [text for field, text in own.items() if any(getattr(other.way.setup, field) != text for other in twins)]
    return f"{tile.name} ({', '.join(differing) or tile.way})" if twins else tile.name


def baseline_of(readings: Readings, limits: str, formula: str) -> Baseline:
    """Spectra are seen under D65/10°, and other values under their own conditions."""
    if readings.skipped:
        raise InputError(f"{readings.skipped[0].at(readings.source)} A baseline needs every row.")
    tiles = tiles_in(readings)
    limit_of = _limits(limits, [tile.name for tile in tiles])
    conditions = next((tile.batch.conditions for tile in tiles if tile.batch.conditions), USUAL_LIGHT)
    formula, targets = as_choice(formula, "the formula", FORMULA_LABELS), []
    for tile in tiles:
        try:
            labs = tile.labs(conditions)
        except Unavailable as reason:
            raise InputError(f'"{tile.name}" cannot be a tile: {reason}.') from None
        mean, limit = labs.mean(axis=0), limit_of[name_key(tile.name)]
        if (spread := float(FORMULAS[formula](mean, labs).max())) > limit:
            raise InputError(
                f'the readings of "{tile.name}" lie up to {spread:.2f} from their mean, which is over its limit. '
                "Give each tile its own name, and read it again."
            )
        targets.append(Target(tile.name, _label(tile, tiles), tile.way, tuple(mean.tolist()), limit))
    return Baseline(formula, conditions, tuple(targets))


@dataclass(frozen=True)
class TileResult:
    """`delta_e` and `shift` (ΔL*, Δa*, Δb*) are of the mean of the readings, and `greatest` of the furthest one.

    `mcdm` is the mean difference of repeats from their mean color.
    """

    tile: str
    limit: float
    readings: int
    delta_e: float
    greatest: float
    shift: Sequence[float]
    mcdm: float | None

    @property
    def passed(self) -> bool:
        """Every reading must be within the limit, since two bad ones can have a good mean."""
        return round(self.greatest, DECIMALS) <= self.limit


@dataclass(frozen=True)
class Outcome:
    """`problems` are what keeps a check from passing, besides a tile that is over its limit."""

    method: str
    tiles: tuple[TileResult, ...]
    problems: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return bool(self.tiles) and not self.problems and all(tile.passed for tile in self.tiles)

    @property
    def reasons(self) -> list[str]:
        """Why it failed."""
        over = (tile for tile in self.tiles if not tile.passed)
        lines = [
            f'"{t.tile}" is {t.greatest:.{DECIMALS}f} from its baseline, over the limit of {t.limit:g}.' for t in over
        ]
        return [*lines, *self.problems]

    def document(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Outcome":
        return cls(document["method"], tuple(TileResult(**t) for t in document["tiles"]), tuple(document["problems"]))


def _result(target: Target, labs: FloatArray, formula: str) -> TileResult:
    difference, new, mean = FORMULAS[formula], np.array(target.lab), labs.mean(axis=0, keepdims=True)
    return TileResult(
        tile=target.label,
        limit=target.limit,
        readings=len(labs),
        delta_e=float(difference(new, mean)[0]),
        greatest=float(difference(new, labs).max()),
        shift=(mean[0] - new).tolist(),
        mcdm=float(difference(mean[0], labs).mean()) if len(labs) > 1 else None,
    )


def _target_of(tile: Tile, baseline: Baseline) -> Target:
    named = [target for target in baseline.targets if name_key(target.name) == name_key(tile.name)]
    fitting = [target for target in named if not tile.way.difference(target.way, "")]
    if not named:
        raise Unavailable("the baseline has no such tile")
    if not fitting:
        raise Unavailable(tile.way.difference(named[0].way, "the baseline"))
    if len(fitting) > 1:
        raise Unavailable("the baseline has it in several setups, and the file does not say which this is")
    return fitting[0]


def check_tiles(baseline: Baseline, readings: Readings) -> Outcome:
    """A file with none of the tiles is no check at all."""
    tiles = tiles_in(readings)
    names = {name_key(tile.name) for tile in tiles}
    if names.isdisjoint(name_key(target.name) for target in baseline.targets):
        known = ", ".join(target.label for target in baseline.targets[:20])
        raise InputError(f"{readings.source} has none of the baseline's tiles ({known}).")
    problems = [f"A row could not be read. {problem.at(readings.source)}" for problem in readings.skipped]
    read: dict[Target, list[FloatArray]] = {}
    unused = set()
    for tile in tiles:
        try:
            target, labs = _target_of(tile, baseline), tile.labs(baseline.conditions)
            read.setdefault(target, []).append(labs)
        except Unavailable as reason:
            problems.append(f'"{tile.name}" cannot be compared: {reason}.')
            unused.add(name_key(tile.name))
    missing = (target for target in baseline.targets if target not in read and name_key(target.name) not in unused)
    problems += [f'"{target.label}" was not read.' for target in missing]
    results = (_result(t, np.concatenate(read[t]), baseline.formula) for t in baseline.targets if t in read)
    return Outcome(baseline.method, tuple(results), tuple(problems))
