"""Which standard and which lot each reading of a file belongs to."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy.orm import Session

from huegate.core.color.conditions import Conditions
from huegate.core.formats.options import Expectation, Progress, ReadOptions
from huegate.core.formats.read import Rereader
from huegate.core.messages import Message
from huegate.core.readings.collection import Problem, Readings
from huegate.core.tolerance.files.library import with_angle
from huegate.core.tolerance.judging.judge import Judgement, judge_parts
from huegate.core.tolerance.judging.selection import listed, samples_for
from huegate.specs.errors import NotFound
from huegate.specs.instruments.calibrations import register_in, with_calibration
from huegate.specs.layouts.service import with_layouts
from huegate.specs.lots.facts import LotFacts
from huegate.specs.lots.intake.split_by_lot import Destination, Share, grouped, shares_of
from huegate.specs.standards.nearest import with_mix_up_warnings
from huegate.specs.standards.queries import Version, judging_version
from huegate.specs.suppliers.register import supplier_key

UNKNOWN_STANDARD = Expectation(Conditions("D65", 10), tests=None)  # Only to find out which standards a file names.


class Upload(NamedTuple):
    name: str
    content: bytes


class Judged(NamedTuple):
    """Readings judged for a lot, and ready to record."""

    upload: Upload
    version: Version
    lot: str
    supplier: str | None
    judgement: Judgement
    facts: LotFacts

    def with_notes(self, *notes: Message) -> "Judged":
        return self._replace(judgement=replace(self.judgement, notes=(*self.judgement.notes, *notes)))


def _samples(readings: Readings) -> dict[tuple[str | None, str | None], list[int]]:
    """The rows of each standard that has samples, by its code and their angle."""
    groups: dict[tuple[str | None, str | None], list[int]] = {}
    angles = [batch.setup.angle for _, batch in readings.batches]
    for code, rows in grouped([label.standard for label in readings.labels]).items():
        for row, number in zip(rows, readings.places[rows, 0].tolist(), strict=True):
            groups.setdefault((code, angles[number]), []).append(row)
    return {key: rows for key, rows in groups.items() if not all(readings.labels[row].is_standard for row in rows)}


def _version(find: Callable[[str], Version], code: str | None, angle: str | None) -> Version:
    """A standard that was read at several angles has a code for each."""
    if code is None:
        raise NotFound("no standard is named. Choose one with --standard.")
    with suppress(NotFound):
        if angle:
            return find(with_angle(code, angle))
    return find(code)


def _by_standard(
    read: Callable[[Expectation], Readings], find: Callable[[str], Version], options: ReadOptions
) -> Iterator[tuple[Version, Readings]]:
    first = read(UNKNOWN_STANDARD)
    groups, problems = (samples_in := cache(_samples))(first), []
    versions: dict[int, tuple[Version, list[tuple[str | None, str | None]]]] = {}
    for key, rows in groups.items():
        try:
            version = _version(find, *key)
            versions.setdefault(version.version_id, (version, []))[1].append(key)
        except NotFound as error:
            samples = [first.labels[row] for row in rows if not first.labels[row].is_standard]
            problems += [
                Problem(each.line, str(error).rstrip(".")) for each in samples[: None if options.skip_bad_rows else 1]
            ]
    if problems and not (versions and options.skip_bad_rows):
        raise NotFound("\n".join(problem.at(first.source).replace("?.", "?") for problem in problems))
    routed = {row for rows in groups.values() for row in rows}
    alone = [label for row, label in enumerate(first.labels) if row not in routed]
    notes = [f"Left out: {len(alone)} that the file gives as standards with no samples ({listed(alone)})."] * bool(
        alone
    )
    for version, keys in versions.values():
        # Read again as this standard expects: its quantity, its conditions, and whether it is near black.
        whole = read(version.specification.expectation)
        readings = whole.only(sorted(row for key in keys for row in samples_in(whole).get(key, [])), *notes)
        if len(readings):
            yield version, replace(readings, skipped=(*readings.skipped, *problems))


def _with_samples(parts: list[tuple[Version, Readings]]) -> list[tuple[Version, Readings]]:
    """Without the parts that turned out to hold their standard alone, unless there is no other."""
    alone = [label for _, each in parts if each.labels[0].is_standard for label in each.labels]
    note = f"Left out: {len(alone)} that are their standard itself ({listed(alone)})."
    kept = [(version, each) for version, each in parts if not each.labels[0].is_standard]
    return [(version, replace(each, notes=(*each.notes, note))) for version, each in kept] if alone and kept else parts


def reader_of(upload: Upload, options: ReadOptions, session: Session, progress: Progress) -> Rereader:
    return Rereader(upload.content, upload.name, with_layouts(session, options), progress)


def route(
    upload: Upload,
    to: Destination,
    options: ReadOptions,
    session: Session,
    today: date,
    read: Callable[[Expectation], Readings],
    now: datetime,
) -> list[Judged]:
    """A file's readings, judged lot by lot. One without a time was taken `now`."""
    find, register = partial(judging_version, session), register_in(session)

    if to.standard:
        version = find(to.standard)
        parts = [(version, read(version.specification.expectation))]
    else:
        parts = list(_by_standard(read, find, options))
    places, judgements = list[tuple[Version, Share]](), list[Judgement]()
    for version, readings in _with_samples(
        [(each, samples_for(each.specification, unchecked.sure())) for each, unchecked in parts]
    ):
        shares, hours = (
            shares_of(readings, to, partial(supplier_key, session)),
            version.specification.policy.checked_within_hours,
        )
        readings = with_calibration(readings, register, to.instrument, today, now, hours)
        places += [(version, share) for share in shares]
        judgements += judge_parts(version.specification, readings, [(share.rows, share.notes) for share in shares])
    return [
        Judged(
            upload=upload,
            version=version,
            lot=share.lot,
            supplier=share.supplier,
            judgement=judgement,
            facts=share.facts,
        )
        for (version, share), judgement in zip(places, with_mix_up_warnings(session, judgements), strict=True)
    ]
