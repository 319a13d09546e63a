"""A simulated lab with ten years of lots, built quickly.

Three readings are submitted in the usual way. Their rows are then repeated in bulk, without audit entries, so the lab
would not verify. Its summaries are made from those rows as an upgrade makes them.
"""

import random
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from sqlalchemy import Connection, insert, select

from benchmarks.tables import BLUE
from huegate.core import load_specification
from huegate.core.formats.options import ReadOptions
from huegate.core.messages import verbatim
from huegate.core.names import name_key
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Role, system_user
from huegate.specs.audit.tables import METADATA
from huegate.specs.demo.simulate import BLUE_PAINT
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.people.accounts import create_account
from huegate.specs.standards.service import save_standards
from huegate.specs.storage.database import Database
from huegate.specs.storage.schema import rebuild_summaries
from huegate.specs.storage.stored_messages import message_column
from huegate.specs.suppliers.register import save_supplier

PASSWORD = "only for the benchmark"
_STANDARDS, _SUPPLIERS, _CUSTOMERS = 20, 10, 40
_YEARS = timedelta(days=3652)
_RARE = 60  # Lots that cannot be judged, and again lots that are held. So each fills a page in a lab of any size.
_UNSIGNED = 200
_LATE_READINGS = verbatim("Readings that do not pass came after the release.")
_READING_TABLES = ("submissions", "measurements", "samples", "results")
Row = dict[str, Any]


def _begin(db: Database) -> dict[Verdict, dict[str, Row]]:
    """Set the lab up. Return, for each of three verdicts, the rows of a submission of one reading."""
    me, blue = system_user(), load_specification(BLUE)
    change_settings(db, me, {"time_zone": "Asia/Tokyo"})
    create_account(db, me, "bench", "Benchmark", Role, PASSWORD, must_change=False)
    save_standards(db, me, [replace(blue, code=f"S-{number}") for number in range(1, _STANDARDS + 1)], "")
    for number in range(_SUPPLIERS):
        save_supplier(db, me, f"Mill {number}")
    save_supplier(db, me, "Mill 1", same_as="Mill 0")
    tables = (
        BLUE_PAINT.table(["Panel"], BLUE_PAINT.spectra(np.ones((1, 3)))),
        BLUE_PAINT.table(["Panel"], BLUE_PAINT.spectra(np.full((1, 3), 1.5))),
        b"name,illuminant,observer,L,a,b\nPanel,F2,2,50,0,0\n",
    )
    patterns = {}
    for number, table in enumerate(tables, 1):
        (receipt,) = submit(db, me, [Upload("lot.csv", table)], Destination("S-1", f"First {number}"), ReadOptions())
        with db.read() as session:
            patterns[receipt.verdict] = {
                name: dict(session.execute(select(METADATA.tables[name]).filter_by(id=number)).mappings().one())
                for name in _READING_TABLES
            }
    return patterns


class _History:
    """The rows of simulated lots, by table. Each standard has two suppliers, and each lot an order of its own."""

    def __init__(self, patterns: dict[Verdict, dict[str, Row]]) -> None:
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self._patterns, self._chance = patterns, random.Random(1)

    def _add(self, table: str, columns: Row) -> Row:
        used_ids = len(self._patterns) if table in ("lots", *_READING_TABLES) else 0
        row = columns | {"id": used_ids + len(self.rows[table]) + 1}
        self.rows[table].append(row)
        return row

    def _add_reading(self, lot: Row, verdict: Verdict, round_id: int | None = None) -> None:
        pattern = self._patterns[verdict]
        number = self._add("results", pattern["results"])["id"]
        self._add("samples", pattern["samples"] | {"measurement_id": number})
        self._add("measurements", pattern["measurements"] | {"submission_id": number})
        own = {
            "lot_id": lot["id"],
            "standard_id": lot["standard_id"],
            "version_id": lot["standard_id"],
            "created_at": lot["created_at"] + timedelta(minutes=10 if round_id else 0),
            "first_sample_id": number,
            "round_id": round_id,
            "customer": f"Customer {lot['id'] % _CUSTOMERS}",
            "order_number": f"Заказ-{lot['id']:06}",
        }
        self._add("submissions", pattern["submissions"] | own)

    def add_lot(self, at: datetime, *, unjudged: bool, held: bool, signed: bool) -> None:
        standard_id = self._chance.randint(1, _STANDARDS)
        supplier = f"Mill {(standard_id + self._chance.randint(0, 1)) % _SUPPLIERS}"
        name, made = f"B-{len(self.rows['lots']):06}", {"created_at": at, "created_by": "bench"}
        lot = self._add(
            "lots", made | {"standard_id": standard_id, "name": name, "key": name_key(name), "supplier": supplier}
        )
        of_lot, luck = made | {"lot_id": lot["id"]}, self._chance.random()
        decision, submissions = "accept", 1
        if unjudged:
            self._add_reading(lot, Verdict.CANNOT_JUDGE)
            return
        if luck < 0.06:
            self._add_reading(lot, Verdict.FAIL)
            tinted = self._add("rounds", of_lot | {"adjusted": "Tinted", "added": "[]"})
            self._add_reading(lot, Verdict.PASS, tinted["id"])
            submissions = 2
        elif luck < 0.1 and not held:
            self._add_reading(lot, Verdict.FAIL)
            decision = "reject" if luck < 0.08 else "concession"
        else:
            self._add_reading(lot, Verdict.PASS)
        if held:
            self._add("incidents", of_lot | {"message": message_column(_LATE_READINGS), "holds": True})
        if signed:
            decided = {"decision": decision, "reason": "Simulated", "basis": f"{submissions}-0", "cleared": "[]"}
            self._add("dispositions", of_lot | decided)
            self._add("signatures", of_lot | {"account_id": 1, "full_name": "B", "meaning": "Approved", "digest": ""})


def _insert(connection: Connection, name: str, rows: list[Row]) -> None:
    driver: Any = connection.connection.driver_connection
    if connection.dialect.name == "sqlite":
        connection.execute(insert(METADATA.tables[name]), rows)
        return
    # A column without a zone drops the "+00:00" of a time.
    with driver.cursor().copy(f"COPY {name} ({', '.join(rows[0])}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row([row[column] for column in rows[0]])


def fill(db: Database, lots: int) -> None:
    """Give an empty lab so many lots, spread evenly over the last ten years."""
    clock, start = db.clock, datetime.now(UTC) - _YEARS
    db.clock = lambda: start
    history = _History(_begin(db))
    db.clock = clock
    for number in range(lots):
        turn = number % (lots // _RARE)
        at = start + _YEARS * number / lots
        history.add_lot(at, unjudged=turn == 1, held=turn == 2, signed=number < lots - _UNSIGNED)
    with db.transaction(writing=True) as connection:
        for table in METADATA.sorted_tables:
            if rows := history.rows.pop(table.name, None):
                _insert(connection, table.name, rows)
        _analyze(connection)
        rebuild_summaries(connection)
        _analyze(connection)


def _analyze(connection: Connection) -> None:
    """PostgreSQL would gather these statistics by itself within minutes. SQLite never does."""
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql("ANALYZE")
