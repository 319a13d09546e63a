"""Which standard and which lot each reading of a file belongs to."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy.orm import Session

from huegate.core.color.conditions import Conditions
from huegate.core.formats.options import Expectation, Progress, ReadOptions
from huegate.core.formats.read import Rereader
from huegate.core.messages import Message, counted, joined, message
from huegate.core.messages.controls import flag
from huegate.core.readings.collection import Label, Problem, Readings
from huegate.core.readings.views import with_angle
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

# Only to find out which standards a file names.
UNKNOWN_STANDARD = Expectation(Conditions("D65", 10), tests=None, bright=True)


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


class _Target(NamedTuple):
    """The standard that some rows name, and the angle at which they were read."""

    code: str | None
    angle: str | None


_Part = tuple[Version, Readings]


def _rows_by_target(readings: Readings) -> dict[_Target, list[int]]:
    """Return the rows of each standard that has samples in the file."""
    groups: dict[_Target, list[int]] = {}
    angles = [batch.setup.angle for _, batch in readings.batches]
    for code, rows in grouped([label.standard for label in readings.labels]).items():
        rows_by_angle: dict[str | None, list[int]] = {}
        for row, batch_number in zip(rows, readings.places[rows, 0].tolist(), strict=True):
            rows_by_angle.setdefault(angles[batch_number], []).append(row)
        groups |= {_Target(code, angle): at_angle for angle, at_angle in rows_by_angle.items()}
    return {
        target: rows for target, rows in groups.items() if not all(readings.labels[row].is_standard for row in rows)
    }


def _version(find: Callable[[str], Version], target: _Target) -> Version:
    """Return the version that judges a target. An angle may have a standard of its own, unless one standard has all."""
    if target.code is None:
        at_command = message("file.no_standard", "no standard is named. Choose one with {flag}.", flag=flag("standard"))
        on_page = message(
            "file.no_standard_on_page", "no standard is named. Choose one in the field {flag}.", flag=flag("standard")
        )
        raise NotFound(at_command.on_page(on_page))
    if target.angle:
        with suppress(NotFound):
            if (version := find(target.code)).specification.views:
                return version
        with suppress(NotFound):
            return find(with_angle(target.code, target.angle))
    return find(target.code)


def _standards_left_out(standards: Sequence[Label]) -> Message:
    """Return a note that names other standards, and so is for the lab."""
    return counted(
        "file.standards_without_samples",
        "Left out: {count} standard that has no samples in the file ({names}).",
        "Left out: {count} standards that have no samples in the file ({names}).",
        len(standards),
        names=listed(standards),
    )


def _by_standard(
    read: Callable[[Expectation], Readings], find: Callable[[str], Version], options: ReadOptions
) -> Iterator[_Part]:
    """Yield the readings of each standard that the file names. The samples of an unknown standard are bad rows."""
    rows_by_target = cache(_rows_by_target)
    surveyed = read(UNKNOWN_STANDARD)
    versions: dict[int, Version] = {}
    targets_by_version: dict[int, list[_Target]] = {}
    problems: list[Problem] = []
    for target, rows in rows_by_target(surveyed).items():
        try:
            version = _version(find, target)
        except NotFound as error:
            samples = [surveyed.labels[row] for row in rows if not surveyed.labels[row].is_standard]
            reported = samples if options.skip_bad_rows else samples[:1]
            problems += [Problem.of_sentences(sample.line, error.message) for sample in reported]
            continue
        versions.setdefault(version.version_id, version)
        targets_by_version.setdefault(version.version_id, []).append(target)
    if problems and not (versions and options.skip_bad_rows):
        raise NotFound(joined((problem.at(surveyed.source) for problem in problems), "\n"))
    routed = {row for rows in rows_by_target(surveyed).values() for row in rows}
    without_samples = [label for row, label in enumerate(surveyed.labels) if row not in routed]
    notes = [_standards_left_out(without_samples)] if without_samples else []
    for version_id, version in versions.items():
        # Read again as this standard expects: its quantity, its conditions, and whether it is near black.
        whole = read(version.specification.expectation)
        rows = [row for target in targets_by_version[version_id] for row in rows_by_target(whole).get(target, [])]
        readings = whole.only(sorted(rows), *notes)
        if len(readings):
            yield version, replace(readings, skipped=(*readings.skipped, *problems))


def _with_samples(parts: list[_Part]) -> list[_Part]:
    """Return the parts that have samples. A part that has only its standard is left out, unless all are such."""
    kept: list[_Part] = []
    left_out: list[Label] = []
    for version, readings in parts:
        if readings.labels[0].is_standard:
            left_out += readings.labels
        else:
            kept.append((version, readings))
    if not (kept and left_out):
        return parts
    note = counted(
        "file.readings_of_standards",
        "Left out: {count} reading of a standard itself ({names}).",
        "Left out: {count} readings of the standards themselves ({names}).",
        len(left_out),
        names=listed(left_out),
    )
    return [(version, replace(readings, notes=(*readings.notes, note))) for version, readings in kept]


def reader_of(upload: Upload, options: ReadOptions, session: Session, progress: Progress) -> Rereader:
    return Rereader(upload.content, upload.name, with_layouts(session, options), progress)


def _version_finder(session: Session, sender: str | None) -> Callable[[str], Version]:
    if not sender:
        return partial(judging_version, session)
    from huegate.specs.standards.sharing import shared_version  # Only here, since it loads the models of accounts.

    return partial(shared_version, session, sender)


def route(
    upload: Upload,
    to: Destination,
    options: ReadOptions,
    session: Session,
    today: date,
    read: Callable[[Expectation], Readings],
    now: datetime,
) -> list[Judged]:
    """Return a file's readings, judged lot by lot. A reading without a time counts as taken `now`.

    A supplier's file finds only the standards that are shared with it, and none of the lab's instruments.
    """
    sender = to.facts.sender
    find = _version_finder(session, sender)
    register = [] if sender else register_in(session)
    if to.standard:
        version = find(to.standard)
        parts = [(version, read(version.specification.expectation))]
    else:
        parts = list(_by_standard(read, find, options))
    parts = [(version, samples_for(version.specification, readings.sure())) for version, readings in parts]
    places: list[tuple[Version, Share]] = []
    judgements: list[Judgement] = []
    for version, readings in _with_samples(parts):
        spec = version.specification
        shares = shares_of(readings, to, partial(supplier_key, session))
        readings = with_calibration(readings, register, to.instrument, today, now, spec.policy.checked_within_hours)
        places += [(version, share) for share in shares]
        judgements += judge_parts(spec, readings, [(share.rows, share.notes) for share in shares])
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
