"""Which lot a name means. A lot is one supplier's material, judged by one standard."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, select
from sqlalchemy.orm import Session

from huegate.core.names import called, name_key, new_key
from huegate.specs.errors import Conflict
from huegate.specs.lots.tables.models import COUNTED, SUPPLIER, Lot, LotSupplier, Submission
from huegate.specs.standards.models import Standard
from huegate.specs.storage.journal import Journal, changes
from huegate.specs.storage.names import keyed
from huegate.specs.storage.prepared import Prepared

_LOTS = (
    select(Lot.id, Lot.name, Lot.standard_id, Standard.code, SUPPLIER.label("supplier"))
    .join(Standard, Standard.id == Lot.standard_id)
    .order_by(Lot.id)
)
_A_SUBMISSION = Prepared(select(Submission.id).where(Submission.lot_id == bindparam("lot_id"), COUNTED).limit(1))
_NAMESAKES = Prepared(_LOTS.where(keyed(Lot.key, bindparam("key"))))
_OF_STANDARD = Prepared(_LOTS.where(keyed(Lot.key, bindparam("key"), Lot.standard_id == bindparam("id"))))


class NamedLot(NamedTuple):
    id: int
    name: str
    standard_id: int
    code: str
    supplier: str | None

    @property
    def title(self) -> str:
        return f"lot {self.name} of {self.code}" + (f" from {self.supplier}" if self.supplier else "")


def lots_where(session: Session, *where: ColumnElement[bool]) -> list[NamedLot]:
    return [NamedLot(**row) for row in session.execute(_LOTS.where(*where)).mappings()]


def namesakes(session: Session, name: str, standard_id: int | None) -> list[NamedLot]:
    """Every lot whose name looks like this one; of one standard, if that is given."""
    query = _NAMESAKES if standard_id is None else _OF_STANDARD
    return [NamedLot(**row._asdict()) for row in query(session, key=name_key(name), id=standard_id)]


def may_be(supplier: str | None, other: str | None) -> bool:
    """Whether nothing says that these are two suppliers."""
    return not supplier or not other or name_key(supplier) == name_key(other)


def meant(lots: Sequence[NamedLot], name: str, supplier: str | None) -> list[NamedLot]:
    """Those of some namesakes that a name and a supplier, if one is given, can stand for."""
    possible = [lot for lot in lots if may_be(supplier, lot.supplier)]
    certain = [lot for lot in possible if supplier and lot.supplier] or possible
    standards, suppliers = {lot.standard_id for lot in certain}, {name_key(lot.supplier or "") for lot in certain}
    if len(standards) > 1 or len(suppliers - {""}) > 1:  # No spelling chooses between these.
        return certain
    return called(name, certain, lambda lot: lot.name)


def not_in_error(session: Session, lots: Sequence[NamedLot]) -> list[NamedLot]:
    """Those that have not had all their readings moved away."""
    return [lot for lot in lots if _A_SUBMISSION(session, lot_id=lot.id)]


def only_lot(lots: Sequence[NamedLot], name: str) -> NamedLot | None:
    """The one lot, if there is any. With several, the error says how to choose."""
    if len(lots) < 2:
        return lots[0] if lots else None
    if len(codes := dict.fromkeys(lot.code for lot in lots)) > 1:
        raise Conflict(f'{", ".join(list(codes)[:20])} each have a lot "{name}". Choose one with --standard.')
    if len(suppliers := dict.fromkeys(lot.supplier for lot in lots if lot.supplier)) > 1:
        raise Conflict(
            f'{", ".join(suppliers)} each have a lot "{name}" of {lots[0].code}. Choose one with --supplier.'
        )
    listed = ", ".join(f'"#{lot.id}"' for lot in lots)
    raise Conflict(
        f'several lots of {lots[0].code} have a name that looks like "{name}". Add samples from the lot\'s own page; '
        f"the other commands take its number: {listed}."
    )


def begin_lot(journal: Journal, name: str, standard_id: int, code: str, supplier: str | None) -> NamedLot:
    key = new_key(name, "the lot's name")
    row = journal.add(Lot(standard_id=standard_id, name=name, key=key, supplier=supplier))
    return NamedLot(id=row.id, name=name, standard_id=standard_id, code=code, supplier=supplier)


def give_supplier(journal: Journal, lot: NamedLot, supplier: str) -> None:
    """A lot that began without a supplier takes the first that is named, so that no second one can join it."""
    journal.add(LotSupplier(lot_id=lot.id, supplier=supplier))
    journal.log(
        "lot.supplier",
        f"Lot {lot.name} is from {supplier}",
        changes({}, {"supplier": supplier}),
        standard_id=lot.standard_id,
        lot_id=lot.id,
    )
