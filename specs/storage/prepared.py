"""Statements on the path of every submission.

Building a statement takes forty times as long as SQLite takes to run it, and SQLAlchemy's own execution eight times.
So each is compiled once, and on SQLite it is handed to the driver.
Only documented parts of SQLAlchemy are used.
"""

import sqlite3
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Connection, Delete, Dialect, Insert, Select, literal_column, select, table
from sqlalchemy.orm import Session

from huegate.specs.storage.base import Base

R = TypeVar("R", bound=Base)
Statement = Select[*tuple[Any, ...]] | Insert | Delete
Conversion = Callable[[Any], Any]
Conversions = list[tuple[int, Conversion]]  # For the values that need one: their place, and their conversion.

_DRIVER = "driver"


class _SqliteStatement(NamedTuple):
    text: str
    parameter_names: Sequence[str]  # In the order of the text's placeholders.
    constants: Mapping[str, object]  # The parameters whose values are part of the statement.
    parameter_conversions: Conversions
    column_conversions: Conversions
    make_row: Callable[[Sequence[Any]], Any]


def _by_place(conversions: Iterable[Conversion | None]) -> Conversions:
    return [(place, convert) for place, convert in enumerate(conversions) if convert]


def _converted(values: Sequence[Any], conversions: Conversions) -> list[Any]:
    values = list(values)
    for place, convert in conversions:
        values[place] = convert(values[place])
    return values


def _compiled_for_sqlite(statement: Statement, dialect: Dialect) -> _SqliteStatement:
    compiled: Any = statement.compile(dialect=dialect)
    columns = statement.selected_columns.items() if isinstance(statement, Select) else []
    parameter_types = [compiled.binds[name].type.dialect_impl(dialect) for name in compiled.positiontup]
    column_types = [column.type.dialect_impl(dialect) for _, column in columns]
    row_class: Any = namedtuple("Row", [name for name, _ in columns], rename=True)  # type: ignore[misc]
    return _SqliteStatement(
        text=str(compiled),
        parameter_names=compiled.positiontup,
        constants={name: value for name, value in compiled.params.items() if value is not None},
        parameter_conversions=_by_place(type_.bind_processor(dialect) for type_ in parameter_types),
        column_conversions=_by_place(type_.result_processor(dialect, None) for type_ in column_types),
        make_row=row_class._make,
    )


def session_on(connection: Connection) -> Session:
    """Return a session in which prepared statements go straight to SQLite's driver."""
    return Session(connection, info={_DRIVER: connection.connection.dbapi_connection})


class Prepared:
    """A statement whose `bindparam`s are given with each call. Its rows are named tuples."""

    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self._for_sqlite: _SqliteStatement | None = None

    def __call__(self, session: Session, **values: object) -> Sequence[Any]:
        driver = session.info.get(_DRIVER)
        if not isinstance(driver, sqlite3.Connection):
            result = session.connection().execute(self._statement, values)
            return result.all() if isinstance(self._statement, Select) else ()
        if self._for_sqlite is None:
            self._for_sqlite = _compiled_for_sqlite(self._statement, session.get_bind().dialect)
        compiled = self._for_sqlite
        value_of = {**compiled.constants, **values}
        parameters = [value_of[name] for name in compiled.parameter_names]
        rows = driver.execute(compiled.text, _converted(parameters, compiled.parameter_conversions))
        return [compiled.make_row(_converted(row, compiled.column_conversions)) for row in rows]

    def for_each(self, session: Session, rows: Sequence[Mapping[str, object]]) -> None:
        """Run an INSERT or a DELETE once for each of these sets of values."""
        if isinstance(session.info.get(_DRIVER), sqlite3.Connection):
            for values in rows:
                self(session, **values)
        elif rows:
            session.connection().execute(self._statement, rows)


def any_row(table_name: str) -> Prepared:
    """Return a query that finds something if the table has a row.

    It needs no model. So a command can ask whether the lab uses a part of Huegate, before it imports that part.
    """
    return Prepared(select(literal_column("1")).select_from(table(table_name)).limit(1))


class Lookup(Generic[R]):
    """A query for a model's records that meet `where`: all of them, oldest first, or the `last` alone.

    Records never change, so they are added to no session.
    """

    def __init__(self, model: type[R], *where: ColumnElement[bool], last: bool = False) -> None:
        query = select(model.__table__).where(*where)
        self._rows = Prepared(query.order_by(model.id.desc()).limit(1) if last else query.order_by(model.id))
        self._model, self._names = model, model.__table__.columns.keys()

    def __call__(self, session: Session, **values: object) -> list[R]:
        return [self._model(**dict(zip(self._names, row, strict=True))) for row in self._rows(session, **values)]

    def first(self, session: Session, **values: object) -> R | None:
        records = self(session, **values)
        return records[0] if records else None
