"""Standards and samples, written for other programs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from huegate.core.errors import InputError
from huegate.core.export.shapes import Item
from huegate.core.export.tables import Cell, csv_bytes, xlsx_bytes
from huegate.core.export.write import Written, write
from huegate.core.metrics.bounds import cell_of
from huegate.core.readings.collection import Label
from huegate.core.tolerance.files.library import standard_item
from huegate.core.tolerance.files.spec_file import specification_toml
from huegate.core.tolerance.files.spreadsheet_row import TEMPLATE
from huegate.core.tolerance.specification import Specification
from huegate.specs.lab.zone import zone_in
from huegate.specs.lots.views.listing import LotFilter, customer_of, lots_in
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import get_lot, get_submission
from huegate.specs.lots.views.samples import SampleView, all_samples
from huegate.specs.storage.database import Database


def export_standards(specifications: Sequence[Specification], form: str) -> Written:
    if form == "toml":
        if len(specifications) != 1:
            raise InputError("a specification file holds one standard. For several, choose another format.")
        return Written(specification_toml(specifications[0]).encode(), ())
    colored = [spec for spec in specifications if spec.reference or len(specifications) == 1]
    content, notes = write(form, [standard_item(spec) for spec in colored])
    left_out = [
        f"{spec.code} was left out: it has no reference color." for spec in specifications if spec not in colored
    ]
    return Written(content, (*notes, *left_out))


def standards_template(form: str) -> Written:
    """A spreadsheet to fill in and import. It has no example row, which could be imported by mistake."""
    rows = iter([TEMPLATE])
    return Written(xlsx_bytes({"Standards": rows}) if form == "xlsx" else csv_bytes(rows), ())


def _results(spec: Specification, sample: SampleView) -> dict[str, Cell]:
    values = {
        f"{spec.label(o.criterion)} [{o.criterion.measure.method}]": o.text
        if o.criterion.accepted
        else cell_of(o.value)
        for o in sample.result.outcomes
    }
    return {
        "verdict": sample.result.verdict.value,
        "void": sample.void.reason if sample.void else None,
        "why": sample.words,
        **values,
    }


def export_lot(db: Database, lot_id: int, form: str) -> Written:
    """A lot's samples. A table has their results too, and the earlier rounds, which only it can tell apart."""
    lot, table = get_lot(db, lot_id), form in ("csv", "xlsx")
    items: list[Item] = []
    extras = []
    for submission in (
        get_submission(db, listed.id) for listed in (lot.every_submission if table else lot.submissions)
    ):
        for sample in all_samples(db, submission):
            if sample.void and not table:
                continue  # Only a table has room to say that it is void.
            items.append((Label(sample.name, 0, sample.measured_at, lot.name, lot.code), sample.reading))
            extras.append(
                _results(submission.version.specification, sample)
                | ({"round": sample.round} if len(lot.rounds) > 1 else {})
            )
    return write(form, items, extras)


LOT_COLUMNS = (
    *("lot", "standard", "verdict", "samples", "disposition", "signed", "supplier", "number"),
    *("rounds", "first_verdict", "customer", "order", "last_recorded"),
)


def lot_rows(db: Database, lots: Iterable[LotView]) -> Iterator[tuple[Any, ...]]:
    """Under `LOT_COLUMNS`."""
    with db.one_view(), db.read() as session:
        zone = zone_in(session)
        for lot in lots:
            yield (
                *(lot.name, lot.code, lot.verdict.value, lot.tally, lot.disposition and lot.disposition.decision.value),
                *(lot.closed, lot.supplier, f"#{lot.id}", len(lot.rounds), lot.rounds[0].verdict.value),
                *(
                    customer_of(session, lot) or None,
                    lot.facts.order,
                    lot.last_at.astimezone(zone).isoformat(timespec="minutes"),
                ),
            )


def export_lot_list(db: Database, only: LotFilter, form: str) -> bytes:
    """Every lot that fits, as `csv` or `xlsx`."""
    with db.one_view(), db.read() as session:
        found = lot_rows(db, lots_in(session, only))
        rows = chain(
            [LOT_COLUMNS], ([("no", "yes")[cell] if isinstance(cell, bool) else cell for cell in row] for row in found)
        )
        return xlsx_bytes({"Lots": rows}) if form == "xlsx" else csv_bytes(rows)
