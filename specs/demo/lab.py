"""Building the demo lab, through the same services that users go through."""

import secrets
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

import huegate.examples
from huegate.core.formats.options import ReadOptions
from huegate.core.tolerance.files.spec_file import load_specification
from huegate.specs.actor import Actor, Role
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.service import issue
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.signing import MEANINGS, record_signature
from huegate.specs.demo.days import Day
from huegate.specs.demo.simulate import BLUE_PAINT, PALM_OIL, RED_TWILL, Recipe
from huegate.specs.instruments.register import Instrument, save_instrument
from huegate.specs.instruments.tile_checks import record_check, save_baseline
from huegate.specs.instruments.tile_files import TileFile, read_tiles
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.intake.receipts import Receipt
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.people.accounts import create_account, list_people
from huegate.specs.standards.service import save_standards
from huegate.specs.storage.checkpoints import checkpoint_file
from huegate.specs.storage.database import Database
from huegate.specs.storage.engine import parse_url
from huegate.specs.storage.location import secret_file, sqlite_url

EXAMPLES = Path(huegate.examples.__file__).parent
_SIMULATOR = Actor("simulator", "demo", frozenset(Role))
DEMO_ACCOUNTS = {"demo": ("Demo user", tuple(Role)), "demo-reviewer": ("Demo reviewer", (Role.REVIEWER,))}
_SERIAL = "SIM-1"
_DAYS = 150
_EXAMPLE_LOTS = {"white-paint": "TT-P-23a", "brown-fabric": "BROWN-1942", "sign-green": "SIGN-GREEN"}


class _Product(NamedTuple):
    code: str
    recipe: Recipe
    prefix: str
    item: str
    every: int  # Days between lots.
    samples: int
    spread: float
    drift: float  # Reached on the last day.


_PRODUCTS = (
    _Product("BLUE-204", BLUE_PAINT, "B", "Panel", 4, 5, 0.018, 0.085),
    _Product("RED-TWILL", RED_TWILL, "T", "Roll", 3, 8, 0.06, 0),
    _Product("PALM-OLEIN", PALM_OIL, "P", "Tank", 9, 3, 0.08, 0),
)


def demo_password(folder: Path) -> str:
    """Made for each demo, and shown on the page that asks for it."""
    return secret_file(folder / "demo-password.txt", lambda: f"demo-{secrets.token_hex(3)}-lab".encode()).decode()


def _furnish(db: Database, today: date) -> None:
    change_settings(
        db, _SIMULATOR, {"lab_name": "Demo color lab", "lab_address": "Simulated: this is no real laboratory"}
    )
    for login, (name, roles) in DEMO_ACCOUNTS.items():
        create_account(db, _SIMULATOR, login, name, roles, demo_password(db.keys), must_change=False)
    calibrated = today - timedelta(days=350)
    save_instrument(
        db,
        _SIMULATOR,
        Instrument(_SERIAL, "Simulated spectrophotometer", calibrated, calibrated + timedelta(days=365), {"de": 0.1}),
    )
    specifications = [load_specification(path) for path in sorted(EXAMPLES.glob("*.toml"))]
    reviews = [
        replace(spec, review_by=today + timedelta(days=20 + 90 * n)) for n, spec in enumerate(reversed(specifications))
    ]
    save_standards(db, _SIMULATOR, reviews[::-1], "Demo standard")


def _review(db: Database, receipt: Receipt) -> None:
    acceptable = receipt.verdict.acceptable
    decide(
        db, _SIMULATOR, receipt.lot_id, "accept" if acceptable else "reject", "" if acceptable else "Out of tolerance"
    )
    reviewer = next(person for person in list_people(db) if person.login == "demo-reviewer")
    record_signature(db, "demo", reviewer, receipt.lot_id, MEANINGS[0], None)


def _tile_file(random: np.random.Generator, spread: float) -> TileFile:
    """Three readings of each of two tiles."""
    spectra = np.vstack([tile.lot(random, 3, spread) for tile in (BLUE_PAINT, RED_TWILL)])
    return read_tiles(BLUE_PAINT.table(["Blue tile"] * 3 + ["Red tile"] * 3, spectra), "tiles.csv", ReadOptions())


def _load(db: Database) -> None:
    today, random = datetime.now(UTC), np.random.default_rng(1935)

    def set_clock(day: int, minutes: int = 0) -> None:
        db.clock = lambda: today - timedelta(days=_DAYS - day, hours=3) + timedelta(minutes=minutes)

    set_clock(-1)
    _furnish(db, today.date())
    for name, code in _EXAMPLE_LOTS.items():
        file = EXAMPLES / f"{name}-lot.csv"
        to = Destination(code, name.replace("-", " ").capitalize())
        _review(db, submit(db, _SIMULATOR, [Upload(file.name, file.read_bytes())], to, ReadOptions())[0])
    tiles = np.random.default_rng(1971)
    save_baseline(db, _SIMULATOR, _SERIAL, _tile_file(tiles, 0), "0.3")
    for day in range(_DAYS + 1):
        if (_DAYS - day) % 10 == 0:
            set_clock(day, -20)
            record_check(db, _SIMULATOR, _SERIAL, _tile_file(tiles, 0.003), round(tiles.normal(22, 0.6), 1))
        for turn, product in enumerate(p for p in _PRODUCTS if (_DAYS - day) % p.every == 0):
            set_clock(day, 35 * turn)
            lot = f"SIM-{product.prefix}{day // product.every + 101}"
            drift = product.drift * max(0, 4 * day / _DAYS - 3)
            names = [f"{product.item} {number + 1}" for number in range(product.samples)]
            table = product.recipe.table(names, product.recipe.lot(random, product.samples, product.spread, drift))
            to = Destination(product.code, lot, f"Plant {'AB'[day // product.every % 2]}", _SERIAL)
            (receipt,) = submit(db, _SIMULATOR, [Upload(f"{lot}.csv", table)], to, ReadOptions())
            if day < _DAYS - 5:
                _review(db, receipt)
            if day == _DAYS - 8:
                issue(db, _SIMULATOR, receipt.lot_id, Details(customer="Demo customer"))
    minutes = count(100, 2)
    last = Day(db, _SIMULATOR, lambda: set_clock(_DAYS, next(minutes)), partial(_review, db))
    last.paint()
    last.oil()
    last.lab_dips()


def open_demo(folder: Path) -> Database:
    """The demo lab in `folder`, built on first use. An interrupted build leaves nothing that would be opened."""
    path, building = folder / "demo.db", folder / "building.db"
    if not path.exists():
        for leftover in folder.glob("building.db*"):
            leftover.unlink()
        db = Database(sqlite_url(building), folder)
        db.checkpoints.unlink(missing_ok=True)
        try:
            _load(db)
        finally:
            db.close()
        db.checkpoints.replace(checkpoint_file(folder, parse_url(sqlite_url(path))))
        building.rename(path)
    return Database(sqlite_url(path), folder)
