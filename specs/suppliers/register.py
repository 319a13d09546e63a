"""The register of suppliers. A name that only old lots have is in it too."""

from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches

from sqlalchemy import bindparam, column, select, table
from sqlalchemy.orm import Session

from huegate.core.errors import InputError, unknown
from huegate.core.fields import checked_name, clean
from huegate.core.messages import Message, message
from huegate.core.names import name_key, new_key
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import NotFound
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes
from huegate.specs.storage.prepared import Lookup
from huegate.specs.suppliers.models import SupplierRow

_BY_KEY = Lookup(SupplierRow, SupplierRow.key == bindparam("key"), last=True)
# Lots stand above this folder, so their two columns of suppliers are named here without their models.
_NAMED_ON_LOTS = [select(table(name, column("supplier"))).distinct() for name in ("lots", "lot_suppliers")]


@dataclass(frozen=True)
class Supplier:
    """`spellings` are all the names that its lots have. `other_names` were merged into it."""

    name: str
    contact: str = ""
    in_use: bool = True
    spellings: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()


def suppliers_in(session: Session) -> list[Supplier]:
    """By name."""
    rows = {row.key: row for row in session.scalars(select(SupplierRow).order_by(SupplierRow.id))}
    written = [name for query in _NAMED_ON_LOTS for name in session.scalars(query) if name]
    groups: dict[str, list[str]] = {}
    for name in [*(row.name for row in rows.values()), *sorted(written)]:
        key = name_key(name)
        while key in rows and (same_as := rows[key].same_as):
            key = same_as
        groups.setdefault(key, []).append(name)
    suppliers = []
    for key, names in sorted(groups.items()):
        others = {name_key(name): name for name in reversed(names) if name_key(name) != key}
        entry = rows.get(key) or SupplierRow(name=names[0], contact="", in_use=True)
        suppliers.append(
            Supplier(
                entry.name, entry.contact, entry.in_use, tuple(dict.fromkeys(names)), tuple(sorted(others.values()))
            )
        )
    return suppliers


def list_suppliers(db: Database) -> list[Supplier]:
    with db.read() as session:
        return suppliers_in(session)


def supplier_called(session: Session, name: str) -> Supplier | None:
    return next((each for each in suppliers_in(session) if name_key(name) in map(name_key, each.spellings)), None)


def find_supplier(session: Session, name: str) -> Supplier:
    if found := supplier_called(session, name):
        return found
    raise NotFound(str(unknown("supplier", name, [each.name for each in suppliers_in(session)])))


def supplier_key(session: Session, name: str) -> str:
    """Return a key that is the same for every name of one supplier, also for the names that were merged into it."""
    key = name_key(name)
    while (row := _BY_KEY.first(session, key=key)) and row.same_as:
        key = row.same_as
    return key


def spellings_of(session: Session, name: str) -> tuple[str, ...]:
    """Every name under which this supplier's lots stand."""
    return found.spellings if (found := supplier_called(session, name)) else ()


def _near_keys(key: str, known: Collection[str]) -> list[str]:
    """Return the known keys that a new one may be a slip for: close spellings, or the same name with more words."""
    close = get_close_matches(key, known, n=1, cutoff=0.75)
    return close or [other for other in known if key.startswith(f"{other} ") or other.startswith(f"{key} ")]


def registered(journal: Journal, name: str) -> tuple[str, Message | None]:
    """Return the register's spelling of a supplier, who is entered if new; and a warning, if that may be a slip."""
    key = name_key(name)
    if row := _BY_KEY.first(journal.session, key=key):
        not_in_use = message("supplier.not_in_use", "the supplier {name} is marked as no longer in use.", name=row.name)
        return row.name, None if row.in_use else not_in_use.as_warning()
    known = {
        name_key(spelling): spelling for supplier in suppliers_in(journal.session) for spelling in supplier.spellings
    }
    name = known.get(key, name)
    journal.add(SupplierRow(key=key, name=name, contact="", in_use=True, same_as=None))
    if key in known or not (near := _near_keys(key, known)):
        return name, None
    may_be_a_slip = message(
        "supplier.new",
        "{name} is a new supplier. If {other} was meant, merge the two.",
        name=name,
        other=known[near[0]],
    )
    return name, may_be_a_slip.as_warning()


def save_supplier(
    db: Database,
    actor: Actor,
    name: str,
    *,
    contact: str | None = None,
    in_use: bool | None = None,
    same_as: str | None = None,
) -> None:
    """Enter a supplier, or change what is given. An empty `same_as` makes it a supplier of its own again."""
    key = new_key(name := checked_name(name, "the supplier's name"), "the supplier's name")
    with db.write(actor, Role.MANAGER) as journal:
        row = _BY_KEY.first(journal.session, key=key)
        old = {field: getattr(row, field) for field in ("name", "contact", "in_use", "same_as")} if row else {}
        new = {"contact": "", "in_use": True, "same_as": None} | old | {"name": name}
        new |= {} if contact is None else {"contact": clean(contact)[:600]}
        new |= {} if in_use is None else {"in_use": in_use}
        if same_as is not None:
            new["same_as"] = name_key(find_supplier(journal.session, same_as).name) if clean(same_as) else None
            if new["same_as"] == key:
                raise InputError(f"{name} and {same_as} are one supplier already.")
        if new != old:
            journal.add(SupplierRow(key=key, **new))
            journal.log("supplier.save", name, changes(old, new))
