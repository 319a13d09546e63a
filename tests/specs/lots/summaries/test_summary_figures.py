"""Figures and lists from the summaries, beside the same worked out from every lot. The lots are simulated."""

import random
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from sqlalchemy import select

from huegate.core.tolerance.verdict import Verdict
from huegate.specs.decisions.moves import move
from huegate.specs.decisions.voids import void
from huegate.specs.insight.performance import performances, standard_figures
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.tables.models import Lot
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import all_samples
from huegate.specs.suppliers.register import list_suppliers, save_supplier
from records import ME, enter, lightness, standard

ZONES = ("UTC", "Asia/Kathmandu", "America/Los_Angeles", "Pacific/Kiritimati")
PERIODS = [
    (None, None),
    (date(2026, 2, 1), None),
    (date(2026, 1, 20), None),
    (None, date(2026, 2, 28)),
    (date(2026, 1, 10), date(2026, 4, 15)),
    (date(2026, 2, 1), date(2026, 3, 31)),
    (date(2026, 2, 10), date(2026, 2, 20)),
    (date(2026, 3, 1), date(2026, 3, 1)),
    (date(2026, 4, 1), date(2026, 2, 1)),
    (date.min, date.max),
]


def fill(db):
    """Half a year of lots. Many begin at the turn of a month, and some get a submission or a round months later."""
    chance, turns = random.Random(3), [datetime(2026, month, 1, tzinfo=UTC) for month in range(1, 7)]
    times = [turn + timedelta(hours=chance.uniform(-15, 10)) for turn in turns for _ in range(4)]
    times += [turns[0] + timedelta(days=chance.uniform(0, 170)) for _ in range(30)]
    db.clock = lambda: turns[0] - timedelta(days=2)
    standard(db)
    standard(db, code="T-2", reference="lab = [50.3, 20.1, 9.8]")
    lots = []
    for number, moment in enumerate(sorted(times)):
        db.clock = lambda moment=moment: moment
        readings = lightness(*(round(chance.gauss(50.3, 0.5), 4) for _ in range(chance.randint(1, 3))))
        if lots and chance.random() < 0.35:
            lot, change = chance.choice(lots), chance.choice([None, f"Tinted {number}"])
            enter(db, readings, lot.name, lot.code, candidates=lot.facts.candidates, adjusted=change)
        else:
            supplier, code = chance.choice(["North", "NORTH", "South", "Other", None]), chance.choice(["T-1", "T-2"])
            lots.append(enter(db, readings, f"L{number}", code, supplier, candidates=number % 11 == 5))
    void(db, ME, lots[1].submissions[0].samples[0], "Dirt")
    move(db, ME, lots[2].id, Destination(lot="Moved"), "Typo")


def every_lot(db):
    with db.read() as session:
        lots = [lot for lot in lot_views(session, session.scalars(select(Lot.id)).all()) if not lot.in_error]
    return sorted(lots, key=lambda lot: -lot.every_submission[-1].id)


def is_in_period(lot, first, last, zone):
    days = [submission.created_at.astimezone(zone).date() for submission in lot.every_submission]
    return any((first or date.min) <= day <= (last or date.max) for day in days)


def first_offset(db, lot):
    offsets = []
    for listed in [] if lot.facts.candidates else lot.rounds[0].submissions:
        submission = get_submission(db, listed.id)
        reference = submission.version.specification.reference_lab
        offsets += [np.subtract(s.result.lab, reference) for s in all_samples(db, submission) if not s.void]
    return np.mean(offsets, axis=0) if offsets else None


def assert_figures(figures, lots, offset_of):
    offsets = [offset_of[lot.id] for lot in lots if offset_of[lot.id] is not None]
    if offsets and len({lot.code for lot in lots}) == 1:
        assert figures.offset == pytest.approx(np.mean(offsets, axis=0), abs=1e-12)
    else:
        assert figures.offset is None
    facts = [(lot.right_first_time, lot.verdict.acceptable, len(lot.rounds)) for lot in lots]
    means = np.mean(facts, axis=0).tolist() if lots else [None] * 3
    assert [figures.lots, figures.first_time_right, figures.passed_in_the_end, figures.rounds_per_lot] == [
        len(lots),
        *means,
    ]


def assert_performance(performance, lots, zone, offset_of):
    by_standard, by_month = defaultdict(list), defaultdict(list)
    for lot in lots:
        by_standard[lot.code].append(lot)
        by_month[lot.code, f"{lot.every_submission[0].measured_at.astimezone(zone):%Y-%m}"].append(lot)
    assert_figures(performance.whole, lots, offset_of)
    for figures, groups in ((performance.by_standard, by_standard), (performance.by_month, by_month)):
        assert list(figures) == sorted(groups)
        for key, group in groups.items():
            assert_figures(figures[key], group, offset_of)


def paged_ids(db, only):
    ids, after = [], None
    while True:
        page = list_lots(db, only, after, size=16)
        ids += [lot.id for lot in page.items]
        if not (after := page.after):
            return ids


def test_figures_and_lists_are_those_of_the_lots_in_any_period_and_zone(db):
    fill(db)
    lots = every_lot(db)
    offset_of = {lot.id: first_offset(db, lot) for lot in lots}
    for zone_name, same_as in zip(ZONES, ("", "North", "", "Other"), strict=True):
        change_settings(db, ME, {"time_zone": zone_name})
        save_supplier(db, ME, "South", same_as=same_as)
        zone = ZoneInfo(zone_name)
        for first, last in PERIODS:
            in_period = [lot for lot in lots if is_in_period(lot, first, last, zone)]
            assert paged_ids(db, LotFilter(first=first, last=last)) == [lot.id for lot in in_period]
            passing = LotFilter(first=first, last=last, verdict=Verdict.PASS, unsigned=True, disposition="awaiting")
            assert paged_ids(db, passing) == [lot.id for lot in in_period if lot.verdict is Verdict.PASS]
            records = performances(db, first, last)
            assert [record.supplier for record in records] == list_suppliers(db)
            for record, short in zip(records, performances(db, first, last, by_month=False), strict=True):
                own = [lot for lot in in_period if lot.supplier in record.supplier.spellings]
                assert_performance(record, own, zone, offset_of)
                assert_figures(short.whole, own, offset_of)
            (named,) = performances(db, first, last, "south")
            assert_performance(
                named, [lot for lot in in_period if lot.supplier in named.supplier.spellings], zone, offset_of
            )
    latest = [lot for lot in lots if lot.code == "T-1"][:12]
    assert_figures(standard_figures(db, 1, 12), [lot for lot in latest if not lot.facts.candidates], offset_of)


def test_no_lot_is_lost_from_the_pages_of_a_period_when_the_clock_was_set_back(db):
    standard(db)
    for number in range(24):
        db.clock = lambda number=number: datetime(2026, 3, 1 + 7 * number % 24, tzinfo=UTC)
        enter(db, lightness(50 + number / 100), lot=f"L{number % 20}")
    assert sorted(paged_ids(db, LotFilter(first=date(2026, 1, 1)))) == list(range(1, 21))
