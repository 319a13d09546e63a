"""Standards and samples, written for other programs."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from itertools import chain
from operator import attrgetter
from typing import Any

from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.export.shapes import Item
from huegate.core.export.tables import Cell, csv_bytes, xlsx_bytes
from huegate.core.export.write import Written, write
from huegate.core.formats.interpret.wording import first_few
from huegate.core.messages import Message, counted, message
from huegate.core.metrics.bounds import cell_of
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Label
from huegate.core.readings.lot_fields import LOT_FIELDS
from huegate.core.tolerance.files.library import standard_item
from huegate.core.tolerance.files.spec_file import specification_toml
from huegate.core.tolerance.files.spreadsheet_row import TEMPLATE
from huegate.core.tolerance.specification import Specification
from huegate.specs.lab.zone import zone_in
from huegate.specs.lots.views.listing import LotFilter, listed_text, lots_in
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import get_lot, get_submission
from huegate.specs.lots.views.samples import SampleView, all_samples
from huegate.specs.storage.database import Database

_TABLES = ("csv", "xlsx")
_MOST_NAMED = 12
_EXPORTED_FIELDS = [field for field in LOT_FIELDS if field.exported]
_RELEASED_COLUMNS = (
    *("lot", "standard", "verdict", "samples", "disposition", "signed", "supplier", "number"),
    *("rounds", "first_verdict", "customer", "order", "last_recorded", "holds"),
)
# Scripts count on the places of the released columns, so a newer field comes after them.
LOT_COLUMNS = (*_RELEASED_COLUMNS, *(field.key for field in _EXPORTED_FIELDS if field.key not in _RELEASED_COLUMNS))


def left_out_of(form: str, specifications: Sequence[Specification]) -> Message | None:
    """Return a sentence that names the standards which a format of readings cannot hold, if there are any."""
    codes = [spec.code for spec in specifications if not spec.reference]
    if form in _TABLES or not codes:
        return None
    return counted(
        "export.standards_left_out",
        "{codes} has no reference color, and is left out of this format. Export it as Excel or CSV.",
        "{count:,} standards have no reference color, and are left out of this format: {codes}. "
        "Export them as Excel or CSV.",
        len(codes),
        codes=first_few(codes[:_MOST_NAMED], len(codes)),
    )


def export_standards(specifications: Sequence[Specification], form: str) -> Written:
    if form == "toml":
        if len(specifications) != 1:
            raise InputError(
                message(
                    "export.one_standard_only",
                    "a specification file holds one standard. For several, choose another format.",
                )
            )
        return Written(specification_toml(specifications[0]).encode(), ())
    left_out = left_out_of(form, specifications)
    if left_out and not any(spec.reference for spec in specifications):
        raise InputError(left_out)
    kept = [spec for spec in specifications if spec.reference or not left_out]
    written = write(form, [standard_item(spec, view) for spec in kept for view in spec.views or [None]])
    return written._replace(notes=(*written.notes, left_out)) if left_out else written


def standards_template(form: str) -> Written:
    """Return a spreadsheet to fill in and import. It has no example row, which could be imported by mistake."""
    rows = iter([TEMPLATE])
    return Written(xlsx_bytes({"Standards": rows}) if form == "xlsx" else csv_bytes(rows), ())


def _result_cells(spec: Specification, sample: SampleView) -> dict[str, Cell]:
    """Return a sample's verdict and values, by their headings."""
    cells: dict[str, Cell] = {
        "verdict": sample.result.verdict.value,
        "void": sample.void.reason if sample.void else None,
        "why": sample.words,
    }
    if sample.sender:
        cells["sent by supplier"] = sample.sender
    for outcome in sample.result.outcomes:
        criterion = outcome.criterion
        heading = f"{spec.label(criterion)} [{criterion.measure.method}]"
        cells[heading] = outcome.text if criterion.accepted else cell_of(outcome.value)
    return cells


def _readings_of(sample: SampleView) -> list[tuple[str | None, Batch]]:
    """Return the time and the numbers of each of a sample's readings, in the order in which they were recorded."""
    of_parts = [(part.measured_at, part.result.reading) for part in sorted(sample.parts, key=attrgetter("id"))]
    return of_parts or [(sample.measured_at, sample.reading)]


def export_lot(db: Database, lot_id: int, form: str) -> Written:
    """Return a file of a lot's samples.

    Each reading of a joined sample has a row, with the result of the whole sample.
    A table also has the results, void samples and earlier rounds. No other format could tell those apart.
    """
    lot, is_table = get_lot(db, lot_id), form in _TABLES
    items: list[Item] = []
    results = []
    for summary in lot.every_submission if is_table else lot.submissions:
        submission = get_submission(db, summary.id)
        for sample in all_samples(db, submission):
            if sample.void and not is_table:
                continue
            cells = _result_cells(sample.spec, sample)
            if len(lot.rounds) > 1:
                cells["round"] = sample.round
            if lot.division:
                cells["held_back"] = "yes" if lot.division.holds_back(sample.id) else None
            for measured_at, reading in _readings_of(sample):
                items.append((Label(sample.name, 0, measured_at, lot.name, lot.code), reading))
                results.append(cells)
    return write(form, items, results)


def _lot_cells(session: Session, lot: LotView, zone: tzinfo | None) -> dict[str, object]:
    disposition = lot.disposition_for_scripts
    return {
        "lot": lot.name,
        "standard": lot.code,
        "verdict": lot.verdict.value,
        "samples": lot.tally,
        "disposition": disposition.decision.value if disposition else None,
        "signed": lot.closed,
        "supplier": lot.supplier,
        "number": f"#{lot.id}",
        "rounds": len(lot.rounds),
        "first_verdict": lot.rounds[0].verdict.value,
        "last_recorded": lot.last_at.astimezone(zone).isoformat(timespec="minutes"),
        "holds": str(lot.holds_in_words) or None,
        **{field.key: listed_text(session, lot, field) or None for field in _EXPORTED_FIELDS},
    }


def lot_rows(db: Database, lots: Iterable[LotView]) -> Iterator[tuple[Any, ...]]:
    """Yield a row for each lot, in the order of `LOT_COLUMNS`."""
    with db.one_view(), db.read() as session:
        zone = zone_in(session)
        for lot in lots:
            cells = _lot_cells(session, lot, zone)
            yield tuple(cells[column] for column in LOT_COLUMNS)


def _with_yes_and_no(row: Sequence[Any]) -> list[Any]:
    words = {True: "yes", False: "no"}
    return [words[cell] if isinstance(cell, bool) else cell for cell in row]


def export_lot_list(db: Database, only: LotFilter, form: str) -> bytes:
    """Return every lot that fits, as `csv` or `xlsx`."""
    with db.one_view(), db.read() as session:
        rows = chain([LOT_COLUMNS], map(_with_yes_and_no, lot_rows(db, lots_in(session, only))))
        return xlsx_bytes({"Lots": rows}) if form == "xlsx" else csv_bytes(rows)
