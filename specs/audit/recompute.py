"""Judging stored readings again, and comparing with what was recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.arrays import BLOCK_ROWS, BoolArray, FloatArray, IntArray
from huegate.core.fields import Document
from huegate.core.formats.options import Progress, no_progress
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Readings
from huegate.core.tolerance.judging.corrections import Correction, corrections_since, release_number
from huegate.core.tolerance.judging.judge import Judgement, judge, sides_of
from huegate.core.tolerance.specification import Specification
from huegate.core.version import VERSION
from huegate.specs.lots.record.parts import SubmissionView
from huegate.specs.lots.tables.models import Lot, Measurement, Result, Sample, Submission
from huegate.specs.lots.tables.packing import batch_of, unpack
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.storage.database import Database

_NAMED = 20  # Samples that a sentence names; JSON has them all.


class Recorded(NamedTuple):
    """What the release `software` recorded for each row of a batch. `sides` mark the values that are bounds."""

    software: str
    lot: str
    ids: Sequence[int]
    names: Sequence[str]
    verdicts: Sequence[str]
    values: FloatArray
    sides: IntArray | None = None


class Touched(NamedTuple):
    """A sample that a correction changes: its verdict as recorded, and as it would be now."""

    id: int
    name: str
    lot: str
    software: str
    recorded: str
    now: str

    @property
    def words(self) -> str:
        change = "only a value changes" if self.now == self.recorded else f"{self.recorded} would now be {self.now}"
        return f'sample {self.id} ("{self.name}") of lot {self.lot}: {change.replace("_", " ")}'


@dataclass
class Recomputed:
    """`fault` is the first difference that no correction explains."""

    fault: str | None = None
    touched: dict[Correction, list[Touched]] = field(default_factory=dict)

    @property
    def agreement(self) -> str:
        return f"Every verdict was recomputed, and agrees{' with the release that gave it' * bool(self.touched)}."

    @property
    def corrections(self) -> list[Document]:
        return [
            {"name": each.name, "release": each.release, "words": each.words, "samples": [s._asdict() for s in samples]}
            for each, samples in self.touched.items()
        ]

    @property
    def reports(self) -> list[tuple[str, list[str]]]:
        """For each correction, a sentence and its samples; first those that were accepted and would not be now."""
        reports = []
        for each, samples in self.touched.items():
            first = sorted(samples, key=lambda s: (s.recorded not in ("pass", "marginal"), s.now == s.recorded))
            more = [f"and {len(samples) - _NAMED:,} more, which the command's JSON lists"] * (len(samples) > _NAMED)
            sentence = (
                f"Correction in Huegate {each.release}: {each.words}. The records stand as they were. It touches:"
            )
            reports.append((sentence, [sample.words for sample in first[:_NAMED]] + more))
        return reports

    def check(self, spec: Specification, batch: Batch, recorded: Recorded) -> None:
        """The record must be what its own release gives. Each correction since is then put back in turn."""
        readings, since = Readings.of([batch]), corrections_since(recorded.software, spec)

        def without(corrections: Sequence[Correction]) -> Judgement:
            return judge(reduce(lambda rules, each: each.undone(rules), corrections, spec), readings)

        stages = [without(since[step:]) for step in range(len(since) + 1)]
        if fault := _disagreement(stages[0], recorded):
            newer = (release_number(recorded.software) or ()) > (release_number(VERSION) or ())
            advice = "; that is a later release, which may have corrected a method, so upgrade and check again" * newer
            self.fault = self.fault or f"{fault} (recorded by Huegate {recorded.software}{advice})"
            return
        now = stages[-1].verdicts
        for each, before, after in zip(since, stages, stages[1:], strict=False):
            for row in np.flatnonzero((before.ranks != after.ranks).any(axis=1)).tolist():
                sample = Touched(
                    id=recorded.ids[row],
                    name=recorded.names[row],
                    lot=recorded.lot,
                    software=recorded.software,
                    recorded=recorded.verdicts[row],
                    now=now[row].value,
                )
                self.touched.setdefault(each, []).append(sample)


def _disagreement(again: Judgement, recorded: Recorded) -> str | None:
    """The first sample whose verdict or values come out differently."""
    spec = again.specification
    close: BoolArray = np.isclose(again.values, recorded.values, rtol=1e-6, atol=1e-6, equal_nan=True)
    same_side = close if recorded.sides is None else again.bounds == recorded.sides
    for row, (was, now) in enumerate(zip(recorded.verdicts, again.verdicts, strict=True)):
        if was == now and (close[row] & same_side[row]).all():
            continue
        name = f'sample {recorded.ids[row]} ("{recorded.names[row]}")'
        if was != now:
            return f"{name} is recorded as {was}, but its reading gives {now}"
        column = int((close[row] & same_side[row]).argmin())
        label = spec.label(spec.criteria[column])
        if close[row, column]:
            return f"{label} of {name} and its reading disagree on whether it is past the end of its scale"
        return (
            f"{label} of {name} is recorded as {recorded.values[row, column]:.6g}, but its reading gives "
            f"{again.values[row, column]:.6g}"
        )
    return None


def _check_submission(session: Session, submission: SubmissionView, lot: str, recomputed: Recomputed) -> None:
    query = select(
        Sample.id,
        Sample.measurement_id,
        Sample.name,
        Sample.reading,
        Sample.others,
        Result.verdict,
        Result.ranks,
        Result.numbers,
    ).join(Result, Result.id == Sample.id)
    for start in submission.samples[::BLOCK_ROWS]:
        within = Sample.id.between(start, min(start + BLOCK_ROWS - 1, submission.samples[-1]))
        stored = session.execute(query.where(within).order_by(Sample.measurement_id, Sample.id))
        for measurement, group in groupby(stored, attrgetter("measurement_id")):
            rows = list(group)
            ranks = np.frombuffer(b"".join(row.ranks for row in rows), dtype="u1").reshape(len(rows), -1)
            recorded = Recorded(
                software=submission.software,
                lot=lot,
                ids=[row.id for row in rows],
                names=[row.name for row in rows],
                verdicts=[row.verdict for row in rows],
                values=unpack([row.numbers for row in rows])[:, 3:],
                sides=sides_of(ranks.astype(np.intp)),
            )
            batch = batch_of(session.get_one(Measurement, measurement), rows)
            recomputed.check(submission.version.specification, batch, recorded)


def recompute(db: Database, progress: Progress = no_progress) -> Recomputed:
    """Every stored sample, up to the first submission with a fault."""
    recomputed = Recomputed()
    with db.read() as session:
        listed = select(Submission.id, Lot.name).join(Lot, Lot.id == Submission.lot_id).order_by(Submission.id)
        submissions = session.execute(listed).all()
        for submission_id, lot in submissions:
            _check_submission(session, submission_view(session, submission_id), lot, recomputed)
            if recomputed.fault:
                break
            progress("Judging again", submission_id / len(submissions))
    return recomputed
