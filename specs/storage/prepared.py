"""Statements on the path of every submission.

Building a statement takes forty times as long as SQLite takes to run it, and SQLAlchemy's own execution eight times.
"""

import sqlite3
from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Connection, Insert, Select, select
from sqlalchemy.dialects import sqlite
from sqlalchemy.orm import Session, configure_mappers
from sqlalchemy.orm.instrumentation import manager_of_class

from huegate.specs.storage.base import Base

R = TypeVar("R", bound=Base)
_DRIVER = "driver"
Conversions = list[tuple[int, Callable[[Any], Any]]]


class _ForSqlite(NamedTuple):
    text: str
    names: Sequence[str]
    constants: Mapping[str, object]
    going_in: Conversions
    coming_out: Conversions
    row: Callable[[Sequence[Any]], Any]


def _converted(values: Sequence[Any], conversions: Conversions) -> list[Any]:
    values = list(values)
    for place, convert in conversions:
        values[place] = convert(values[place])
    return values


def session_on(connection: Connection) -> Session:
    """One in which prepared statements go straight to SQLite's driver."""
    return Session(connection, info={_DRIVER: connection.connection.dbapi_connection})


class Prepared:
    """A statement whose `bindparam`s are given with each call. Its rows are named tuples."""

    def __init__(self, statement: Select[*tuple[Any, ...]] | Insert) -> None:
        self._statement = statement

    @cached_property
    def _for_sqlite(self) -> _ForSqlite:
        dialect: Any = sqlite.pysqlite.dialect(dbapi=sqlite3)
        compiled: Any = self._statement.compile(dialect=dialect)
        binds = [compiled.binds[name] for name in compiled.positiontup]
        columns = self._statement.selected_columns.items() if isinstance(self._statement, Select) else []
        going_in = (bind.type.dialect_impl(dialect).bind_processor(dialect) for bind in binds)
        coming_out = (column.type.dialect_impl(dialect).result_processor(dialect, None) for _, column in columns)
        return _ForSqlite(
            text=compiled.string,
            names=compiled.positiontup,
            constants={
                name: bind.value for name, bind in zip(compiled.positiontup, binds, strict=True) if not bind.required
            },
            going_in=[(place, convert) for place, convert in enumerate(going_in) if convert],
            coming_out=[(place, convert) for place, convert in enumerate(coming_out) if convert],
            row=namedtuple("Row", [name for name, _ in columns], rename=True)._make,  # type: ignore[attr-defined]
        )

    def __call__(self, session: Session, **values: object) -> Sequence[Any]:
        if not isinstance(driver := session.info.get(_DRIVER), sqlite3.Connection):
            result = session.connection().execute(self._statement, values)
            return result.all() if isinstance(self._statement, Select) else ()
        plan = self._for_sqlite
        given = {**plan.constants, **values}
        rows = driver.execute(plan.text, _converted([given[name] for name in plan.names], plan.going_in))
        return [plan.row(_converted(row, plan.coming_out)) for row in rows]


class Lookup(Generic[R]):
    """A model's records that meet `where`. Records never change, so no session needs to track them."""

    def __init__(self, model: type[R], *where: ColumnElement[bool], last: bool = False) -> None:
        """Oldest first; or the `last` alone."""
        query = select(model.__table__).where(*where)
        self._rows = Prepared(query.order_by(model.id.desc()).limit(1) if last else query.order_by(model.id))
        self._model, self._names = model, model.__table__.columns.keys()

    @cached_property
    def _new(self) -> Callable[[], R]:
        configure_mappers()
        return manager_of_class(self._model).new_instance

    def __call__(self, session: Session, **values: object) -> list[R]:
        found = []
        for row in self._rows(session, **values):
            found.append(record := self._new())
            vars(record).update(zip(self._names, row, strict=True))
        return found

    def first(self, session: Session, **values: object) -> R | None:
        return next(iter(self(session, **values)), None)
