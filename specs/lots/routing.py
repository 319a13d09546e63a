"""Which standard and which lot each reading of a file belongs to."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy.orm import Session

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError
from huegate.core.fields import checked_name, clean
from huegate.core.formats.options import Expectation, Progress, ReadOptions
from huegate.core.formats.read import survey_bytes
from huegate.core.names import name_key
from huegate.core.readings.collection import Problem, Readings
from huegate.core.tolerance.judge import Judgement, judge
from huegate.core.tolerance.library import marked_standards, with_angle
from huegate.core.tolerance.selection import listed, samples_for
from huegate.specs.errors import NotFound
from huegate.specs.lab.calibrations import register_in, with_calibration
from huegate.specs.layouts.service import with_layouts
from huegate.specs.standards.nearest import with_mix_up_warning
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
    supplier: str | None
    judgement: Judgement


def _grouped(names: list[str | None]) -> dict[str | None, list[int]]:
    """The rows of each name, however it is written."""
    if len(set(names)) == 1:
        return {names[0]: list(range(len(names)))}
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
    for lot, rows in (lots := _grouped([label.lot for label in readings.labels])).items():
        if lot is None and (len(lots) > 1 or not to.lot_from_name):  # Beside named lots, it may belong to one of them.
            raise InputError(
                f"{Problem(readings.labels[rows[0]].line, 'no lot is named').at(readings.source)} Give one with --lot."
            )
        yield (
            checked_name(lot or readings.source.rpartition(".")[0] or readings.source, "the lot's name"),
            readings.only(rows),
        )


def _by_supplier(readings: Readings, to: Destination) -> Iterator[tuple[str | None, Readings]]:
    """One lot's readings. Where they name several suppliers, they are several lots, whatever the user says."""
    groups = _grouped([label.supplier for label in readings.labels])
    named, given = [name for name in groups if name and name_key(name)], clean(to.supplier or "")
    if len(named) > 1:
        for supplier, rows in groups.items():
            if supplier not in named:
                cause = "no supplier is named, and the lot's other rows name several"
                raise InputError(Problem(readings.labels[rows[0]].line, cause).at(readings.source))
            yield supplier, readings.only(rows)
    elif not name_key(given):
        yield next(iter(named), None), readings
    else:
        notes = [f"The file's own supplier ({own}) was overruled." for own in named if name_key(own) != name_key(given)]
        yield given, replace(readings, notes=(*readings.notes, *notes))


def _samples(readings: Readings) -> dict[tuple[str | None, str | None], list[int]]:
    """The rows of each standard that has samples, by its code and their angle."""
    groups: dict[tuple[str | None, str | None], list[int]] = {}
    angles = [batch.setup.angle for _, batch in readings.batches]
    for code, rows in _grouped([label.standard for label in readings.labels]).items():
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
    groups, problems = _samples(first), []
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
    grouped = cache(lambda expectation: _samples(read(expectation)))
    for version, keys in versions.values():
        # Read again as this standard expects: its quantity, its conditions, and whether it is near black.
        expectation = version.specification.expectation
        readings = read(expectation).only(
            sorted(row for key in keys for row in grouped(expectation).get(key, [])), *notes
        )
        if len(readings):
            yield version, replace(readings, skipped=(*readings.skipped, *problems))


def _with_samples(parts: list[tuple[Version, Readings]]) -> list[tuple[Version, Readings]]:
    """Without the parts that turned out to hold their standard alone, unless there is no other."""
    alone = [label for _, each in parts if each.labels[0].is_standard for label in each.labels]
    note = f"Left out: {len(alone)} that are their standard itself ({listed(alone)})."
    kept = [(version, each) for version, each in parts if not each.labels[0].is_standard]
    return [(version, replace(each, notes=(*each.notes, note))) for version, each in kept] if alone and kept else parts


def route(
    upload: Upload,
    to: Destination,
    options: ReadOptions,
    session: Session,
    today: date,
    progress: Progress,
    *,
    library: bool = False,
) -> Iterator[Judged]:
    """A file's readings, judged lot by lot. In a `library`, a row that has its standard's name is that standard."""
    find, register, options = partial(judging_version, session), register_in(session), with_layouts(session, options)

    @cache
    def read(expectation: Expectation) -> Readings:
        readings = survey_bytes(upload.content, upload.name, options, expectation, progress).doubtful()
        return marked_standards(readings) if library else readings

    if to.standard:
        version = find(to.standard)
        parts = [(version, read(version.specification.expectation))]
    else:
        parts = list(_by_standard(read, find, options))
    for version, readings in _with_samples(
        [(each, samples_for(each.specification, own.sure())) for each, own in parts]
    ):
        for lot, of_lot in _by_lot(readings, to):
            for supplier, part in _by_supplier(of_lot, to):
                judgement = judge(version.specification, with_calibration(part, register, to.instrument, today))
                yield Judged(upload, version, lot, supplier, with_mix_up_warning(session, judgement))
