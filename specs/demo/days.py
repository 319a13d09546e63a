"""A working day in each of three trades: tinting paint, reading a Tintometer, and approving a lab dip."""

import csv
import io
from collections.abc import Callable, Sequence

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.formats.options import ReadOptions
from huegate.core.scales import glasses
from huegate.core.tolerance.files.spec_file import parse_specification
from huegate.specs.actor import Actor
from huegate.specs.decisions.dispositions import decide
from huegate.specs.demo.paint import GREY_BLUE, Paint
from huegate.specs.demo.simulate import GRID, RED_TWILL
from huegate.specs.lots.facts import given_facts
from huegate.specs.lots.intake.receipts import Receipt
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.standards.service import save_standards
from huegate.specs.storage.database import Database

_TINTS = ("Blue", "Black", "Yellow")


def _table(unit: str, rows: Sequence[dict[str, object]], spectra: FloatArray) -> bytes:
    text = io.StringIO()
    text.write(f"# Simulated data\n# Quantity: {unit}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*rows[0], *(f"{nm:g}" for nm in GRID)])
    writer.writerows(
        [*row.values(), *(f"{value:.2f}" for value in values)] for row, values in zip(rows, spectra, strict=True)
    )
    return text.getvalue().encode()


class Day:
    """`tick` moves the lab's clock on, and `review` decides on a lot and signs it."""

    def __init__(self, db: Database, actor: Actor, tick: Callable[[], None], review: Callable[[Receipt], None]) -> None:
        self.db, self.actor, self.tick, self.review = db, actor, tick, review
        self.random = np.random.default_rng(1942)

    def _standard(self, **document: object) -> None:
        save_standards(self.db, self.actor, [parse_specification(document)], "Demo standard")

    def _record(self, content: bytes, to: Destination) -> Receipt:
        self.tick()
        return submit(self.db, self.actor, [Upload(f"{to.lot}.csv", content)], to, ReadOptions())[0]

    def _drawdown(self, lot: str, paint: Paint, added: dict[str, float]) -> Receipt:
        facts = given_facts(
            customer="Demo customer",
            size=f"{paint.size:.0f} kg",
            added=[f"{name}={amount:g} kg" for name, amount in added.items()],
        )
        row = {"name": "Drawdown", "Gloss 60": f"{self.random.normal(85, 1.2):.1f}", "Appearance": "OK"}
        return self._record(
            _table("%R", [dict(row)], paint.read(self.random)), Destination("GREY-BLUE", lot, facts=facts)
        )

    def _batch(self, lot: str, lacking: dict[str, float], shares: Sequence[float]) -> Receipt:
        """One that lacks a share of some tints, and gets these `shares` of what it lacks, round by round."""
        recipe = {name: part * (1 - lacking.get(name, 0)) for name, part in GREY_BLUE.items()}
        paint = Paint.made(recipe, float(self.random.choice([500, 1000])), self.random, 0.005)
        receipt = self._drawdown(lot, paint, {})
        for share in shares:
            added = {
                name: round(share * part * GREY_BLUE[name] * paint.size / 100, 2) for name, part in lacking.items()
            }
            receipt = self._drawdown(lot, paint := paint.tinted(added, self.random), added)
        return receipt

    def paint(self) -> None:
        aim = Paint.made(GREY_BLUE, 100, self.random, 0).spectrum().round(2).tolist()
        self._standard(
            code="GREY-BLUE",
            name="Grey-blue enamel, tinted to shade",
            illuminant="D65",
            observer=10,
            reference={"spectrum": {"quantity": "reflectance", "start": 400, "step": 10, "percent": aim}},
            criteria=[
                {"metric": "de2000", "max": 0.5},
                {"metric": "test", "name": "Gloss 60", "unit": "GU", "min": 80, "max": 90},
                {"metric": "test", "name": "Appearance", "accept": ["OK"]},
            ],
        )
        for number in range(9):
            lacking = {_TINTS[(number + step) % 3]: self.random.uniform(0.15, 0.3) for step in range(1 + number // 6)}
            self.review(self._batch(f"SIM-G{number + 1}", lacking, [1]))
        self._batch("SIM-G10", {"Blue": 0.3, "Yellow": 0.35}, [0.5, 0.45])
        self._batch("SIM-G11", {"Blue": 0.2, "Black": 0.15}, [])

    def oil(self) -> None:
        """Each tank has a spectrum too, so that the pairs can be fitted."""
        self._standard(
            code="RBD-OLEIN",
            name="Olein, read on a Tintometer",
            illuminant="C",
            observer=2,
            measurement={"quantity": "transmittance", "path_length": "5.25 in"},
            criteria=[
                {"metric": "lovibond_red", "max": 3.0},
                {"metric": "lovibond_yellow", "max": 30, "decimals": 0},
                {"metric": "test", "name": "Moisture", "unit": "%", "max": 0.1, "per": "lot"},
            ],
        )
        for number in range(4):
            stacks = np.abs(self.random.normal([2.4 + 0.25 * number, 24, 0, 0.2], [0.15, 2, 0, 0.05], (3, 4)))
            spectra = np.array(
                [100 * np.interp(GRID, glasses.GRID, each) for each in glasses.built_in().transmittance(stacks)]
            )
            rows: list[dict[str, object]] = [
                {
                    "name": place,
                    "Lovibond (5.25 in)": f"{red:.1f}R {yellow:.0f}Y",
                    "Moisture": "0.05" * (place == "Top"),
                }
                for place, (red, yellow, *_) in zip(("Top", "Middle", "Bottom"), stacks.tolist(), strict=True)
            ]
            self._record(_table("%T", rows, spectra), Destination("RBD-OLEIN", f"SIM-TANK-{number + 1}", "Plant A"))

    def lab_dips(self) -> None:
        doses = np.array([[1.22, 0.95, 1.0], [1.02, 0.99, 1.01], [0.85, 1.1, 0.9]])
        table = RED_TWILL.table(["Dip A", "Dip B", "Dip C"], RED_TWILL.spectra(doses))
        receipt = self._record(
            table, Destination("RED-TWILL", "SIM-DIPS-1", "Mill C", facts=given_facts(candidates=True))
        )
        decide(self.db, self.actor, receipt.lot_id, "accept", "Match dip B in bulk.", sample="Dip B")
