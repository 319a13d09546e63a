"""Standards and samples, written for other programs."""

from collections.abc import Sequence

from huegate.core.errors import InputError
from huegate.core.export.shapes import Item
from huegate.core.export.tables import Cell, csv_bytes, xlsx_bytes
from huegate.core.export.write import Written, write
from huegate.core.metrics.bounds import cell_of
from huegate.core.readings.collection import Label
from huegate.core.tolerance.columns import TEMPLATE
from huegate.core.tolerance.library import standard_item
from huegate.core.tolerance.spec_file import specification_toml
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.queries import get_lot, get_submission
from huegate.specs.lots.samples import SampleView, all_samples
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
        f"{spec.label(o.criterion)} [{o.criterion.measure.method}]": cell_of(o.value) for o in sample.result.outcomes
    }
    return {
        "verdict": sample.result.verdict.value,
        "void": sample.void.reason if sample.void else None,
        "why": sample.words,
        **values,
    }


def export_lot(db: Database, lot_id: int, form: str) -> Written:
    """A lot's samples. A table has their results too."""
    lot = get_lot(db, lot_id)
    items: list[Item] = []
    extras = []
    for submission in (get_submission(db, listed.id) for listed in lot.submissions):
        for sample in all_samples(db, submission):
            if sample.void and form not in ("csv", "xlsx"):
                continue  # Only a table has room to say that it is void.
            items.append((Label(sample.name, 0, sample.measured_at, lot.name, lot.code), sample.reading))
            extras.append(_results(submission.version.specification, sample))
    return write(form, items, extras)
