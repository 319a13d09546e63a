"""Writing one submission: its file, its row, and the rows of its samples and results."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import bindparam, select

from huegate.core.arrays import BLOCK_ROWS
from huegate.core.formats.options import Progress, ReadOptions
from huegate.core.formats.read import without_personal_data
from huegate.core.tolerance.judging.judge import Judgement
from huegate.core.tolerance.verdict import Verdict
from huegate.core.version import VERSION
from huegate.specs.lots.copies import add_marks, marked, marks_of
from huegate.specs.lots.intake.routing import Judged
from huegate.specs.lots.tables import packing, rows
from huegate.specs.lots.tables.models import Measurement, OriginalFile, Sample, Submission
from huegate.specs.storage.base import to_json
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.names import keys_that_differ, store_keys
from huegate.specs.storage.prepared import Prepared

_FILE_ID = Prepared(select(OriginalFile.id).where(OriginalFile.sha256 == bindparam("sha256")))


class StoredFile(NamedTuple):
    """`sha256` is of the file as it was received."""

    id: int
    sha256: str
    notes: tuple[str, ...]


class Written(NamedTuple):
    """`copied` is the warning that another lot has these readings."""

    submission: Submission
    copied: str | None


def store_file(journal: Journal, judged: Judged, options: ReadOptions) -> StoredFile:
    received = judged.upload.content
    content = without_personal_data(received, judged.judgement.readings.format, options)
    sha256 = hashlib.sha256(content).hexdigest()
    found = _FILE_ID(journal.session, sha256=sha256)
    file_id = (found[0] if found else journal.add(OriginalFile(sha256=sha256, content=content))).id
    if content is received:
        return StoredFile(id=file_id, sha256=sha256, notes=())
    notes = ("The file is stored without its contact details.",)
    return StoredFile(id=file_id, sha256=hashlib.sha256(received).hexdigest(), notes=notes)


def same_readings(journal: Journal, earlier: Submission, judgement: Judgement) -> bool:
    """Whether the file was understood now as it was when it was recorded."""
    query = select(Measurement).where(Measurement.submission_id == earlier.id).order_by(Measurement.id)
    stored = journal.session.scalars(query).all()
    fresh = [packing.measurement_of(batch, earlier.id) for _, batch in judgement.readings.batches]
    blocks = list(packing.sample_rows(judgement, earlier.first_sample_id, stored[0].id))
    without_others = [(*block[:-1], [None] * len(block[0])) for block in blocks]  # Release 0.1.0 kept none.
    digests = [rows.seal(rows.SAMPLES, each).digest for each in (blocks, without_others)]
    treatment = attrgetter("kind", "path_length", "correction", "bandpass")
    return list(map(treatment, stored)) == list(map(treatment, fresh)) and earlier.samples_digest in digests


def _tallies(judgement: Judgement) -> dict[str, int]:
    counts, conditional = judgement.counts, judgement.conditional_verdicts()
    batches = zip(judgement.readings.batches, judgement.flags, strict=True)
    return {
        "sample_count": len(judgement.readings),
        "passed": counts[Verdict.PASS],
        "marginal": counts[Verdict.MARGINAL],
        "failed": counts[Verdict.FAIL],
        "unjudged": counts[Verdict.CANNOT_JUDGE],
        "conditional_passes": len(conditional) - conditional.count(Verdict.FAIL),
        "conditional_fails": conditional.count(Verdict.FAIL),
        "flagged": sum(len(placed.batch) for placed, flags in batches if flags),
    }


def _marking(blocks: Iterator[rows.Block], chosen: list[bytes]) -> Iterator[rows.Block]:
    """Pass blocks of samples on, and add to `chosen` the readings of each that may get a mark."""
    for block in blocks:
        *_, readings, _ = block
        chosen += marked(readings)
        yield block


def _reporting(blocks: Iterable[rows.Block], count: int, progress: Progress) -> Iterator[rows.Block]:
    for number, block in enumerate(blocks, 1):
        yield block
        progress("Recording", min(1, number * BLOCK_ROWS / count))


def write_submission(
    journal: Journal,
    lot_id: int,
    round_id: int | None,
    judged: Judged,
    file: StoredFile,
    options: ReadOptions,
    progress: Progress,
) -> Written:
    session, judgement, readings = journal.session, judged.judgement, judged.judgement.readings
    facts = judged.facts
    first, chosen = journal.next_id(Sample, taking=len(readings)), list[bytes]()
    # The digests must be stored before the rows. Many rows are made twice, which saves holding them all.
    samples = partial(packing.sample_rows, judgement, first, journal.next_id(Measurement))
    results = partial(packing.result_rows, judgement, first)
    if len(readings) <= BLOCK_ROWS:
        samples, results = partial(iter, list(samples())), partial(iter, list(results()))
    of_samples, of_results = rows.seal(rows.SAMPLES, _marking(samples(), chosen)), rows.seal(rows.RESULTS, results())
    spectra = all(batch.kind.spectral for _, batch in readings.batches)
    copied = add_marks(session, lot_id, marks_of(chosen), spectra=spectra, moved=bool(facts.origin))
    submission = journal.add(
        Submission(
            lot_id=lot_id,
            standard_id=judged.version.standard_id,
            version_id=judged.version.version_id,
            file_id=file.id,
            file_name=readings.source,
            format=readings.format,
            options=to_json(options.chosen()),
            notes=to_json([*judgement.notes, *file.notes, *filter(None, [copied])]),
            skipped=to_json(readings.skipped),
            software=VERSION,
            verdict=judgement.worst_sample.value,
            first_sample_id=first,
            samples_digest=of_samples.digest,
            results_digest=of_results.digest,
            round_id=round_id,
            customer=facts.customer,
            order_number=facts.order,
            size=facts.size and str(facts.size),
            candidates=facts.candidates or None,
            coverage=None if judgement.coverage is None else to_json(judgement.coverage),
            first_by=facts.origin and facts.origin.by,
            first_at=facts.origin and facts.origin.at,
            **_tallies(judgement),
        )
    )
    for _, batch in readings.batches:
        journal.add(packing.measurement_of(batch, submission.id))
    rows.insert(journal.connection, rows.SAMPLES, _reporting(samples(), len(readings), progress), of_samples)
    rows.insert(journal.connection, rows.RESULTS, results(), of_results)
    store_keys(session, Sample.__tablename__, keys_that_differ(range(first, first + len(readings)), readings.names))
    return Written(submission=submission, copied=copied)
