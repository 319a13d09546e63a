"""The approved standards nearest to a color."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.color.conditions import Conditions, parse_illuminant
from huegate.core.errors import InputError
from huegate.core.metrics.differences import FORMULAS
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.judge import Judgement
from huegate.core.tolerance.specification import Lab, lone_lab
from huegate.specs.standards.models import Standard, StandardVersion
from huegate.specs.standards.queries import approved_versions
from huegate.specs.storage.database import Database

_SUSPECT = 2.0  # ΔE2000 from its own standard, past which a submission may belong to another.


class Near(NamedTuple):
    """`difference` is ΔE2000, under the standard's own `conditions`."""

    standard_id: int
    code: str
    name: str
    conditions: str
    lab: Lab
    difference: float


def nearest_in(session: Session, reading: Batch, count: int) -> list[Near]:
    """A spectrum is compared with every standard; tristimulus values, with those under the same conditions.

    Standards under a lab's own lamp, and those with no reference, are left out.
    """
    version = StandardVersion
    columns = (
        Standard.id,
        Standard.code,
        version.name,
        version.illuminant,
        version.observer,
        version.lab_l,
        version.lab_a,
        version.lab_b,
    )
    rows = session.execute(approved_versions().with_only_columns(*columns).where(version.lab_l.is_not(None))).all()
    found = []
    for light, observer in {(row.illuminant, row.observer) for row in rows}:
        try:
            lab = lone_lab(reading, conditions := Conditions(parse_illuminant(light), observer))
        except InputError:
            continue
        if lab and (group := [row for row in rows if (row.illuminant, row.observer) == (light, observer)]):
            gaps = FORMULAS["de2000"](np.array([row[5:] for row in group]), np.array(lab))
            for index in gaps.argsort(kind="stable")[:count].tolist():
                row = group[index]
                found.append(
                    Near(
                        row.id,
                        row.code,
                        row.name,
                        str(conditions),
                        (row.lab_l, row.lab_a, row.lab_b),
                        float(gaps[index]),
                    )
                )
    return sorted(found, key=lambda near: (near.difference, near.code))[:count]


def nearest(db: Database, reading: Batch, count: int = 10) -> list[Near]:
    with db.read() as session:
        return nearest_in(session, reading, count)


def with_mix_up_warning(session: Session, judgement: Judgement) -> Judgement:
    """With a note, if its middle sample is far from its standard and close to another."""
    spec = judgement.specification
    if (standard := spec.reference_lab) is None:
        if judgement.verdict.acceptable:
            return judgement
        gaps = np.full(min(len(judgement.lab), 1000), np.inf)
    else:
        gaps = np.nan_to_num(FORMULAS["de2000"](np.array(standard), judgement.lab[:1000]), nan=np.inf)
    middle = int(gaps.argsort()[len(gaps) // 2])
    if gaps[middle] < _SUSPECT:
        return judgement
    number, row = judgement.readings.places[middle]
    for other in nearest_in(session, judgement.readings.batches[number].batch.row(row), 1):
        if other.code != spec.code and other.difference < min(_SUSPECT, gaps[middle] / 2):
            note = (
                f"Warning: these samples look like {other.code} (ΔE2000 {other.difference:.1f}), not "
                f"{spec.code}. Was the right standard chosen?"
            )
            return replace(judgement, notes=(*judgement.notes, note))
    return judgement
