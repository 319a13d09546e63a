"""Pages of a lab with a million samples and 10,000 standards, beside one a hundredth of the size."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from flask.testing import FlaskClient
from sqlalchemy import event

from benchmarks.measuring import Row, best_seconds
from huegate.core import load_specification
from huegate.core.formats.options import ReadOptions
from huegate.specs.actor import Role, system_user
from huegate.specs.demo.lab import EXAMPLES
from huegate.specs.demo.simulate import BLUE_PAINT
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.people.accounts import create_account
from huegate.specs.standards.service import save_standards
from huegate.specs.storage.database import Database
from huegate.specs.storage.location import sqlite_url
from huegate.webui.app import create_app

PAGES = {
    "Home": "/",
    "Lot": "/lots/1",
    "Standard": "/standards/1",
    "Trend": "/standards/1/trend",
    "Search": "/search?q=reading+1",
    "Audit": "/audit",
}
_PASSWORD = "only for the benchmark"


class Lab:
    """A tenth of the samples are in the lot shown, and another two fifths in other lots of the standard shown."""

    def __init__(self, folder: Path, scale: int) -> None:
        db, me, random = Database(sqlite_url(folder / "lab.db"), folder), system_user(), np.random.default_rng(4)
        blue = load_specification(EXAMPLES / "blue.toml")
        save_standards(db, me, [replace(blue, code=f"S-{number}") for number in range(100 * scale)], "")
        for lot, count in enumerate([1000 * scale] + [200] * 45 * scale):
            table = BLUE_PAINT.table([f"Reading {n}" for n in range(count)], BLUE_PAINT.lot(random, count, 0.03))
            to = Destination("S-0" if lot % 9 < 4 else f"S-{lot}", f"L{lot}")
            submit(db, me, [Upload("lot.csv", table)], to, ReadOptions())
        create_account(db, me, "bench", "Benchmark", Role, _PASSWORD, must_change=False)
        app = create_app(db)
        app.config["WTF_CSRF_ENABLED"] = False
        self.client: FlaskClient = app.test_client()
        self.client.post("/sign-in", data={"login": "bench", "password": _PASSWORD})
        self.statements: list[object] = []
        event.listen(db.engine, "checkout", lambda driver, *_: driver.set_trace_callback(self.statements.append))

    def open(self, path: str) -> int:
        """Open a page, and return the number of queries that it took."""
        self.statements.clear()
        if (status := self.client.get(path).status_code) != 200:
            raise RuntimeError(f"{path} answered {status}")
        return len(self.statements)


def pages(folder: Path) -> Iterator[Row]:
    labs = Lab(folder / "large", 100), Lab(folder / "small", 1)
    for name, path in PAGES.items():
        large, small = best_seconds(*(partial(lab.open, path) for lab in labs), rounds=15)
        queries = Row("queries", labs[0].open(path), labs[1].open(path), 1, "queries")
        yield Row(f"{name} page", 1000 * large, 1000 * small, 2, "ms", beside=queries)
