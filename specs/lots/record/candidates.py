"""Samples that are alternatives, such as lab dips. Those that share a name are one candidate, and the worst decides."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from huegate.core.names import name_key
from huegate.core.tolerance.judging.lot_tests import coverage, lacking, missing
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict, mark_of, worst
from huegate.specs.lots.record.parts import Candidate
from huegate.specs.lots.tables.models import ITS_SAMPLES, Result, Sample, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.standards.queries import version_by_id

MOST_CANDIDATES = 500  # Samples in one file.


def _in_guard_band(spec: Specification, ranks: bytes) -> bool:
    """Return whether any deciding value of a sample lies within a guard band."""
    pairs = zip(spec.criteria, ranks, strict=True)
    return any(criterion.critical and mark_of(rank).conditional for criterion, rank in pairs)


def _candidate(samples: Sequence[tuple[Any, Specification]]) -> Candidate:
    """Return the candidate that these rows of one name make. Each row comes with the specification that judged it."""
    rows = [row for row, _ in samples]
    verdict = worst(Verdict(row.verdict) for row in rows)
    coverages = []
    for row, spec in samples:
        ranks = np.frombuffer(row.ranks, "u1").astype(np.intp)
        coverages.append(coverage(spec, ranks[np.newaxis]))
    return Candidate(
        name=rows[0].name,
        verdict=lacking(verdict, missing(coverages)),
        conditional=verdict.acceptable and any(_in_guard_band(spec, row.ranks) for row, spec in samples),
        sample_ids=tuple(row.id for row in rows),
    )


def candidates_in(session: Session, submission_ids: Sequence[int]) -> tuple[Candidate, ...]:
    """Return the candidates in these submissions. Void samples do not count."""
    query = (
        select(Sample.id, Sample.name, Result.verdict, Result.ranks, Submission.version_id)
        .select_from(Submission)
        .join(Sample, ITS_SAMPLES)
        .join(Result, Result.id == Sample.id)
        .where(Submission.id.in_(submission_ids), ~exists().where(Void.sample_id == Sample.id))
    )
    rows = session.execute(query.order_by(Sample.id)).all()
    version_ids = {row.version_id for row in rows}
    specs = {version_id: version_by_id(session, version_id).specification for version_id in version_ids}
    by_name: dict[str, list[tuple[Any, Specification]]] = {}
    for row in rows:
        by_name.setdefault(name_key(row.name), []).append((row, specs[row.version_id]))
    return tuple(map(_candidate, by_name.values()))
