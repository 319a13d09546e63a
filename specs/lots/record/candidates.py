"""Samples that are alternatives, such as lab dips. Those that share a name are one candidate, and the worst decides."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from huegate.core.names import name_key
from huegate.core.tolerance.judging.lot_tests import coverage, lacking, missing
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import CONDITIONAL, Verdict, worst
from huegate.specs.lots.record.parts import Candidate
from huegate.specs.lots.tables.models import ITS_SAMPLES, Result, Sample, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.standards.queries import version_by_id

MOST_CANDIDATES = 500  # Samples in one file.


def _candidate(samples: Sequence[tuple[Any, Specification]]) -> Candidate:
    ranks = [(np.frombuffer(row.ranks, "u1").astype(np.intp), spec) for row, spec in samples]
    verdict = worst(Verdict(row.verdict) for row, _ in samples)
    banded = any(
        rank & CONDITIONAL
        for of_sample, spec in ranks
        for rank, each in zip(of_sample, spec.criteria, strict=True)
        if each.critical
    )
    return Candidate(
        name=samples[0][0].name,
        verdict=lacking(verdict, missing(coverage(spec, of_sample[None]) for of_sample, spec in ranks)),
        conditional=verdict.acceptable and banded,
        sample_ids=tuple(row.id for row, _ in samples),
    )


def candidates_in(session: Session, submission_ids: Sequence[int]) -> tuple[Candidate, ...]:
    """Of the samples that are not void."""
    query = (
        select(Sample.id, Sample.name, Result.verdict, Result.ranks, Submission.version_id)
        .select_from(Submission)
        .join(Sample, ITS_SAMPLES)
        .join(Result, Result.id == Sample.id)
        .where(Submission.id.in_(submission_ids), ~exists().where(Void.sample_id == Sample.id))
    )
    rows = session.execute(query.order_by(Sample.id)).all()
    specs = {number: version_by_id(session, number).specification for number in {row.version_id for row in rows}}
    by_name: dict[str, list[tuple[Any, Specification]]] = {}
    for row in rows:
        by_name.setdefault(name_key(row.name), []).append((row, specs[row.version_id]))
    return tuple(map(_candidate, by_name.values()))
