"""Moving in from another program or a spreadsheet: a file's standards, and its batches routed to them, in one step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

from sqlalchemy.orm import Session

from huegate.core.fields import clean
from huegate.core.formats.options import Expectation, Progress, ReadOptions, no_progress
from huegate.core.names import name_key
from huegate.core.readings.collection import Readings
from huegate.core.tolerance.files.library import Defaults, marked_standards, standard_rows, standards_in
from huegate.core.tolerance.specification import Specification
from huegate.specs.actor import Actor, Role
from huegate.specs.lab.settings import settings_in
from huegate.specs.lab.zone import day_of
from huegate.specs.lots.intake.incidents import writing_readings
from huegate.specs.lots.intake.receipts import Receipt
from huegate.specs.lots.intake.recording import record
from huegate.specs.lots.intake.routing import Upload, reader_of, route
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.standards.links import completed_in
from huegate.specs.standards.service import Saved, add_version
from huegate.specs.standards.versions import standard_by_code
from huegate.specs.storage.database import Database


@dataclass(frozen=True)
class Planned:
    """What one file would make. `existing` are its codes that the lab has already, and `batches` counts its samples."""

    upload: Upload
    specifications: list[Specification]
    existing: list[str]
    batches: int
    notes: list[str]
    read: Callable[[Expectation], Readings] | None = None  # For its batches.


@dataclass(frozen=True)
class Imported:
    standards: list[Saved]
    receipts: list[Receipt]
    notes: list[str]


def library_expectation(defaults: Defaults) -> Expectation:
    return Expectation(defaults.conditions, library=True)


def _plan(
    session: Session, upload: Upload, defaults: Defaults, options: ReadOptions, revise: bool, progress: Progress
) -> Planned:
    reader, marked = reader_of(upload, options, session, progress), cache(marked_standards)

    def read(expectation: Expectation) -> Readings:
        return marked(reader(expectation))

    readings = read(library_expectation(defaults)).sure()
    existing = [code for code in standard_rows(readings) if standard_by_code(session, code)]
    kept = set() if revise else set(map(name_key, existing))
    specifications = standards_in(readings, defaults, kept, partial(completed_in, session))
    notes = [*readings.notes, *(f"Skipped {problem.at(readings.source)}" for problem in readings.skipped)]
    notes += [f"{spec.code}: {warning}" for spec in specifications for warning in spec.warnings()]
    if kept:
        notes.append(f"{len(kept)} standards exist already, and are kept as they are. Use --revise to replace them.")
    batches = sum(not label.is_standard for label in readings.labels)
    return Planned(
        upload=upload, specifications=specifications, existing=existing, batches=batches, notes=notes, read=read
    )


def plan_import(
    db: Database, uploads: Sequence[Upload], defaults: Defaults, options: ReadOptions, *, revise: bool = False
) -> list[Planned]:
    """What `import_library` would store."""
    with db.read() as session:
        return [_plan(session, upload, defaults, options, revise, no_progress) for upload in uploads]


def import_library(
    db: Database,
    actor: Actor,
    uploads: Sequence[Upload],
    defaults: Defaults,
    options: ReadOptions,
    *,
    batches: bool,
    revise: bool = False,
    progress: Progress = no_progress,
) -> Imported:
    """All of it, or none. A standard that the lab has already keeps its own tolerance, unless `revise` is set."""
    done = Imported([], [], [])
    with writing_readings(db, actor, Role.MANAGER) as journal:
        session = journal.session
        plans = [_plan(session, upload, defaults, options, revise, progress) for upload in uploads]
        for plan in plans:
            done.notes.extend(plan.notes)
            done.standards.extend(
                add_version(journal, spec, f"Imported from {clean(plan.upload.name)}") for spec in plan.specifications
            )
        for plan in (plan for plan in plans if plan.batches):
            assert plan.read
            if not batches:
                done.notes.append(f"Left out: {plan.batches} readings of batches, which are no standards.")
                continue
            actor.require(Role.OPERATOR)
            if settings_in(session).second_person and any(saved.changed for saved in done.standards):
                done.notes.append(
                    "The batches were not judged: import the file again once a second person has "
                    "approved its standards."
                )
                break
            today = day_of(session, journal.now)
            parts = route(plan.upload, Destination(lot_from_name=True), options, session, today, plan.read, journal.now)
            done.receipts.extend(record(journal, parts, options, progress))
    return done
