"""The approved standards nearest to a color."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from sqlalchemy import Engine
from sqlalchemy.orm import Session

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions, parse_illuminant
from huegate.core.errors import InputError
from huegate.core.metrics.differences import FORMULAS
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.judging.judge import Judgement
from huegate.core.tolerance.specification import Lab, lone_lab
from huegate.specs.standards.models import Standard, StandardEvent, StandardVersion
from huegate.specs.standards.queries import approved_versions
from huegate.specs.storage.database import Database
from huegate.specs.storage.prepared import Lookup

_MIX_UP = "Warning: these samples look like"
_SUSPECT = 2.0  # ΔE2000 from its own standard, past which a submission may belong to another.
_MOST_PER_DE76 = 2.05  # ΔE2000 stretches a* by at most 1.5, and its rotation term adds at most √(1 + sin 60°).
_MOST_WEIGHT = 3.0  # ΔE2000 is at least ΔL* over its weight, which stays under this up to L* 180.
_LAST_EVENT = Lookup(StandardEvent, last=True)


class Near(NamedTuple):
    """`difference` is ΔE2000, under the standard's own `conditions`."""

    standard_id: int
    code: str
    name: str
    conditions: str
    lab: Lab
    difference: float


class _Group(NamedTuple):
    """The approved standards under some conditions, from the darkest to the lightest."""

    conditions: Conditions
    labs: FloatArray
    rows: list[Any]


# Each engine's groups, under the last approval or retirement that they follow from.
_remembered = WeakKeyDictionary[Engine, tuple[object, list[_Group]]]()


def _groups(session: Session) -> list[_Group]:
    """Standards under a lab's own lamp, and those with no reference, are left out."""
    engine, last = session.connection().engine, _LAST_EVENT.first(session)
    stamp = last and (last.id, last.version_id, last.created_at)
    if (known := _remembered.get(engine)) and known[0] == stamp:
        return known[1]
    lab = StandardVersion.lab_l, StandardVersion.lab_a, StandardVersion.lab_b
    described = StandardVersion.name, StandardVersion.illuminant, StandardVersion.observer
    query = approved_versions().with_only_columns(Standard.id, Standard.code, *described, *lab)
    by_light, groups = defaultdict(list), []
    for row in session.execute(query.where(lab[0].is_not(None)).order_by(lab[0], Standard.id)):
        by_light[row.illuminant, row.observer].append(row)
    for (light, observer), rows in by_light.items():
        with suppress(InputError):
            labs = np.array([(row.lab_l, row.lab_a, row.lab_b) for row in rows])
            groups.append(_Group(conditions=Conditions(parse_illuminant(light), observer), labs=labs, rows=rows))
    _remembered[engine] = stamp, groups
    return groups


def _nearest_in(group: _Group, reading: Batch, count: int, within: float) -> Iterator[Near]:
    if not (lab := lone_lab(reading, group.conditions)):
        return
    reach = within * _MOST_WEIGHT
    first, end = np.searchsorted(group.labs[:, 0], [lab[0] - reach, lab[0] + reach]).tolist()
    gaps = FORMULAS["de2000"](group.labs[first:end], np.array(lab)) if first < end else np.empty(0)
    for index in gaps.argsort(kind="stable")[:count].tolist():
        row = group.rows[first + index]
        yield Near(
            standard_id=row.id,
            code=row.code,
            name=row.name,
            conditions=str(group.conditions),
            lab=(row.lab_l, row.lab_a, row.lab_b),
            difference=float(gaps[index]),
        )


def nearest_in(session: Session, reading: Batch, count: int, within: float = np.inf) -> list[Near]:
    """A spectrum is compared with every standard; tristimulus values, with those under the same conditions."""
    found = (near for group in _groups(session) for near in _nearest_in(group, reading, count, within))
    return sorted((near for near in found if near.difference < within), key=lambda near: (near.difference, near.code))[
        :count
    ]


def nearest(db: Database, reading: Batch, count: int = 10) -> list[Near]:
    with db.read() as session:
        return nearest_in(session, reading, count)


def _with_warning(session: Session, judgement: Judgement, gaps: FloatArray) -> Judgement:
    spec, middle = judgement.specification, int(gaps.argsort()[len(gaps) // 2])
    if gaps[middle] < _SUSPECT or (spec.reference_lab is None and judgement.verdict.acceptable):
        return judgement
    number, row = judgement.readings.places[middle]
    reading = judgement.readings.batches[number].batch.row(row)
    for other in nearest_in(session, reading, 1, within=min(_SUSPECT, gaps[middle] / 2)):
        if other.code != spec.code:
            note = (
                f"{_MIX_UP} {other.code} (ΔE2000 {other.difference:.1f}), not "
                f"{spec.code}. Was the right standard chosen?"
            )
            return replace(judgement, notes=(*judgement.notes, note))
    return judgement


def with_mix_up_warnings(session: Session, judgements: Sequence[Judgement]) -> list[Judgement]:
    """Each with a note, if its middle sample is far from its standard and close to another."""
    if not judgements:
        return []
    samples = [judgement.lab[:1000] for judgement in judgements]
    references = [judgement.specification.reference_lab or (np.nan,) * 3 for judgement in judgements]
    counts = list(map(len, samples))
    standard, sample = np.repeat(references, counts, axis=0), np.concatenate(samples)
    if (np.square(sample - standard).sum(axis=1) < (_SUSPECT / _MOST_PER_DE76) ** 2).all():
        return list(judgements)
    gaps = FORMULAS["de2000"](standard, sample)
    parts = np.split(np.where(np.isnan(gaps), np.inf, gaps), np.cumsum(counts)[:-1])
    return [_with_warning(session, *each) for each in zip(judgements, parts, strict=True)]


def mix_ups(judgements: Iterable[Judgement]) -> list[str]:
    """The notes that `with_mix_up_warnings` gave them."""
    return list(dict.fromkeys(note for each in judgements for note in each.notes if note.startswith(_MIX_UP)))
