"""Which standard and which lot each reading of a file belongs to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy.orm import Session

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError
from huegate.core.fields import checked_name
from huegate.core.formats.options import Expectation, Progress, ReadOptions
from huegate.core.formats.read import read_bytes
from huegate.core.names import name_key
from huegate.core.readings.collection import Problem, Readings
from huegate.core.tolerance.judge import Judgement, judge, samples_for
from huegate.core.tolerance.library import marked_standards
from huegate.specs.errors import NotFound
from huegate.specs.insight.nearest import with_mix_up_warning
from huegate.specs.lab.calibrations import register_in, with_calibration
from huegate.specs.standards.queries import Version, judging_version

UNKNOWN_STANDARD = Expectation(Conditions("D65", 10))  # Only to find out which standards a file names.


class Upload(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class Destination:
    """What the user says, which overrules the file. With `lot_from_name`, a file with no lot is a lot of its own."""

    standard: str | None = None
    lot: str | None = None
    supplier: str | None = None
    instrument: str | None = None
    lot_from_name: bool = False


class Judged(NamedTuple):
    """Readings judged for a lot, and ready to record."""

    upload: Upload
    version: Version
    lot: str
    judgement: Judgement


def _grouped(names: list[str | None]) -> dict[str | None, list[int]]:
    """The rows of each name, however it is written."""
    spelling: dict[str | None, str | None] = {}
    groups: dict[str | None, list[int]] = {}
    for row, name in enumerate(names):
        groups.setdefault(spelling.setdefault(name and name_key(name), name), []).append(row)
    return groups


def _by_lot(readings: Readings, to: Destination) -> Iterator[tuple[str, Readings]]:
    if to.lot:
        named = {label.lot for label in readings.labels if label.lot and label.lot != label.name}
        if others := {lot for lot in named if name_key(lot) != name_key(to.lot)}:
            note = f"The file's own lots ({', '.join(sorted(others)[:5])}) were overruled."
            readings = replace(readings, notes=(*readings.notes, note))
        yield checked_name(to.lot, "the lot's name"), readings
        return
    for lot, rows in _grouped([label.lot for label in readings.labels]).items():
        if lot is None and not to.lot_from_name:
            raise InputError(
                f"{Problem(readings.labels[rows[0]].line, 'no lot is named').at(readings.source)} Give one with --lot."
            )
        yield (
            checked_name(lot or readings.source.rpartition(".")[0] or readings.source, "the lot's name"),
            readings.only(rows),
        )


def _samples(readings: Readings) -> dict[str | None, list[int]]:
    """The rows that name each standard, without the standards' own rows."""
    labels = marked_standards(readings).labels
    groups = _grouped([label.standard for label in labels])
    return {
        code: kept for code, rows in groups.items() if (kept := [row for row in rows if not labels[row].is_standard])
    }


def _by_standard(
    read: Callable[[Expectation], Readings], find: Callable[[str], Version], options: ReadOptions
) -> Iterator[tuple[Version, Readings]]:
    first = read(UNKNOWN_STANDARD)
    versions, problems = {}, []
    for code, rows in _samples(first).items():
        try:
            if code is None:
                raise NotFound("no standard is named. Choose one with --standard.")
            versions[code] = find(code)
        except NotFound as error:
            problems += [
                Problem(first.labels[row].line, str(error).rstrip("."))
                for row in (rows if options.skip_bad_rows else rows[:1])
            ]
    if problems and not (versions and options.skip_bad_rows):
        raise NotFound("\n".join(problem.at(first.source).replace("?.", "?") for problem in problems))
    grouped = cache(lambda expectation: _samples(read(expectation)))
    for code, version in versions.items():
        # Read again as this standard expects: its quantity, its conditions, and whether it is near black.
        expectation = version.specification.expectation
        readings = read(expectation).only(grouped(expectation).get(code, []))
        if len(readings):
            yield version, replace(readings, skipped=(*readings.skipped, *problems))


def route(
    upload: Upload, to: Destination, options: ReadOptions, session: Session, today: date, progress: Progress
) -> Iterator[Judged]:
    """A file's readings, judged lot by lot."""
    find, register = partial(judging_version, session), register_in(session)
    read = cache(lambda expectation: read_bytes(upload.content, upload.name, options, expectation, progress))
    if to.standard:
        version = find(to.standard)
        parts = [(version, read(version.specification.expectation))]
    else:
        parts = list(_by_standard(read, find, options))
    for version, readings in parts:
        spec = version.specification
        for lot, part in _by_lot(samples_for(spec, readings), to):
            judgement = judge(spec, with_calibration(part, register, to.instrument, today))
            yield Judged(upload, version, lot, with_mix_up_warning(session, judgement))
