"""Which lot each of a standard's readings belongs to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import checked_name, clean
from huegate.core.names import name_key
from huegate.core.readings.collection import Problem, Readings
from huegate.specs.lots.facts import LotFacts, with_file_facts


@dataclass(frozen=True)
class Destination:
    """What the user says, which overrules the file. With `lot_from_name`, a file with no lot is a lot of its own."""

    standard: str | None = None
    lot: str | None = None
    supplier: str | None = None
    instrument: str | None = None
    lot_from_name: bool = False
    facts: LotFacts = field(default_factory=LotFacts)


def grouped(names: list[str | None], key: Callable[[str], str] = name_key) -> dict[str | None, list[int]]:
    """The rows of each name, however it is written."""
    if len(set(names)) == 1:
        return {names[0]: list(range(len(names)))}
    spelling: dict[str | None, str | None] = {}
    groups: dict[str | None, list[int]] = {}
    for row, name in enumerate(names):
        groups.setdefault(spelling.setdefault(name and key(name), name), []).append(row)
    return groups


class Share(NamedTuple):
    """The rows of one lot, with notes on what was overruled."""

    lot: str
    supplier: str | None
    rows: list[int]
    notes: list[str]
    facts: LotFacts = LotFacts()


def _by_lot(readings: Readings, to: Destination) -> Iterator[Share]:
    if to.lot:
        named = {label.lot for label in readings.labels if label.lot and label.lot != label.name}
        others = sorted(lot for lot in named if name_key(lot) != name_key(to.lot))
        notes = [f"The file's own lots ({', '.join(others[:5])}) were overruled."] * bool(others)
        yield Share(checked_name(to.lot, "the lot's name"), None, list(range(len(readings))), notes)
        return
    for lot, rows in (lots := grouped([label.lot for label in readings.labels])).items():
        if lot is None and (len(lots) > 1 or not to.lot_from_name):  # Beside named lots, it may belong to one of them.
            raise InputError(
                f"{Problem(readings.labels[rows[0]].line, 'no lot is named').at(readings.source)} Give one with --lot."
            )
        name = lot or readings.source.rpartition(".")[0] or readings.source
        yield Share(checked_name(name, "the lot's name"), None, rows, [])


def _by_supplier(readings: Readings, share: Share, given: str, key: Callable[[str], str]) -> Iterator[Share]:
    """Rows that name several suppliers are several lots, whatever the user says."""
    groups = grouped([readings.labels[row].supplier for row in share.rows], key)
    named = [name for name in groups if name and name_key(name)]
    if len(named) > 1:
        for supplier, places in groups.items():
            rows = [share.rows[place] for place in places]
            if supplier not in named:
                cause = "no supplier is named, and the lot's other rows name several"
                raise InputError(Problem(readings.labels[rows[0]].line, cause).at(readings.source))
            yield share._replace(supplier=supplier, rows=rows)
    elif not name_key(given):
        yield share._replace(supplier=next(iter(named), None))
    else:
        notes = [f"The file's own supplier ({stated}) was overruled." for stated in named if key(stated) != key(given)]
        yield share._replace(supplier=given, notes=share.notes + notes)


def shares_of(readings: Readings, to: Destination, supplier_key: Callable[[str], str]) -> list[Share]:
    """Split the readings by lot and supplier. `supplier_key` is the same for all names of one supplier."""
    key = cache(supplier_key)
    supplier = clean(to.supplier or "")
    shares = [share for of_lot in _by_lot(readings, to) for share in _by_supplier(readings, of_lot, supplier, key)]
    if all(batch.others is None for _, batch in readings.batches):
        return [share._replace(facts=to.facts) for share in shares]
    completed = (with_file_facts(to.facts, [readings.labels[row] for row in share.rows]) for share in shares)
    return [
        share._replace(facts=facts, notes=share.notes + notes)
        for share, (facts, notes) in zip(shares, completed, strict=True)
    ]
