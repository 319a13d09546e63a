import json
from datetime import date, timedelta

import numpy as np
import pytest

from huegate.core.formats.options import ReadOptions
from huegate.core.metrics.differences import FORMULAS
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.voids import void
from huegate.specs.insight.attention import attention
from huegate.specs.insight.search import search
from huegate.specs.insight.tolerance_history import impact
from huegate.specs.insight.trends import pick_criterion, trend
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.history import Window
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.standards.nearest import nearest
from huegate.specs.standards.queries import get_version
from huegate.specs.standards.service import save_standards
from records import GOOD, ME, enter, send, standard
from support import spec, triples


def lot_of(*lightness, serial=""):
    rows = "".join(f"S{number},{50 + step:.3f},20,10,{serial}\n" for number, step in enumerate(lightness))
    return "name,L,a,b,serial\n" + rows


def values(db, **window):
    version = get_version(db, "T-1")
    found = trend(db, version, pick_criterion(version.specification, "dL"), Window(**window))
    return [round(point.value, 3) for point in found.points]


def test_a_trend_is_filtered_and_leaves_out_void_samples(db):
    standard(db)
    now = db.clock()
    for day, (step, supplier, serial) in enumerate([(0.1, "Acme", "X1"), (0.2, "Bolt", "X2"), (0.3, "Acme", "X2")]):
        db.clock = lambda day=day: now + timedelta(days=10 * day)
        upload = Upload("lot.csv", lot_of(step, -step, serial=serial).encode())
        submit(db, ME, [upload], Destination("T-1", f"L{day}", supplier), ReadOptions())
    void(db, ME, 2, "A scratch")
    assert values(db) == [0.1, 0.2, -0.2, 0.3, -0.3]
    assert values(db, supplier="acme") == [0.1, 0.3, -0.3]
    assert values(db, instrument="x2", most=3) == [-0.2, 0.3, -0.3]
    assert values(db, first=date.today() + timedelta(5), last=date.today() + timedelta(15)) == [0.2, -0.2]
    assert values(db, supplier="nobody") == []


def test_drift_shows_before_a_lot_fails_and_until_it_is_over(db):
    standard(db)
    steps = [0.1, -0.1] * 5 + [-0.05, 0.0, 0.05, 0.1, 0.15]
    receipts = [send(db, lot_of(step), f"L{number}") for number, step in enumerate(steps)]
    assert {receipt.verdict for receipt in receipts} == {"pass"}
    assert [bool(receipt.drift) for receipt in receipts] == [False] * 14 + [True]
    assert ["ΔL*: six in a row rising" in each.words for each in attention(db).drifting] == [True]
    send(db, lot_of(0.0), "Calm")
    assert not attention(db).drifting


def test_a_failure_needs_attention_until_it_is_decided_or_void(db):
    standard(db)
    first, _, _ = send(db), send(db, lot="L2"), send(db, GOOD, "L3")
    assert [lot.name for lot in attention(db).undecided] == ["L2", "L1"]
    decide(db, ME, first.lot_id, "reject", "Too light")
    void(db, ME, 4, "Wrong panel")
    assert not attention(db).undecided


def test_impact_names_the_lots_that_a_change_would_judge_differently(db):
    version = standard(db)
    for name, step in {"near": 0.2, "between": 0.8, "far": 2}.items():
        send(db, lot_of(0, step), name)
    found = impact(db, version.standard_id, spec('metric = "de76"; max = 0.5'))
    assert (found.lots, [(d.lot.name, d.lot.verdict, d.would_be) for d in found.differences]) == (
        3,
        [("between", "pass", "fail")],
    )


def test_nearest_agrees_with_brute_force(db):
    random = np.random.default_rng(7)
    colors = {f"S{n}": lab for n, lab in enumerate(random.uniform([30, -25, -25], [80, 25, 25], (150, 3)).round(2))}
    specs = [spec('metric = "de76"; max = 1', code=c, reference=f"lab = {lab.tolist()}") for c, lab in colors.items()]
    save_standards(db, ME, specs, "")
    for target in random.uniform([30, -25, -25], [80, 25, 25], (10, 3)):
        gaps = {code: float(FORMULAS["de2000"](lab, target)) for code, lab in colors.items()}
        assert [near.code for near in nearest(db, triples(target), 5)] == sorted(gaps, key=gaps.get)[:5]


def test_samples_of_another_standard_are_pointed_out(db):
    standard(db)
    standard(db, code="T-2", reference="lab = [60, 20, 10]")
    notes = [" ".join(get_submission(db, send(db, lot_of(step)).submission_id).notes) for step in (10.1, 5, 0.1)]
    assert ["look like T-2" in said for said in notes] == [True, False, False]


@pytest.mark.parametrize(
    ("text", "found"),
    [("t-1", (1, 0, 0)), ("bat", (0, 1, 0)), ("BA", (0, 1, 1)), ("#1", (0, 0, 1)), ("%", (0, 0, 0)), ("\0", (0, 0, 0))],
)
def test_one_search_finds_standards_lots_and_samples(db, text, found):
    standard(db)
    send(db, lot="Batch 7")
    result = search(db, text)
    assert (len(result.standards), len(result.lots), len(result.samples)) == found


def test_search_folds_customers_orders_and_samples_beyond_ascii(db):
    standard(db)
    enter(db, GOOD, "L1", customer="Östberg", order="ЗАКАЗ-7")
    enter(db, GOOD, "L2", customer="O’Neill Straße", order="50%/A_1")
    enter(db, GOOD.replace("Good", "Dip ÄNDE"), "L3", customer="ACME  Mills", order="ＰＯ１２")
    lots = {
        "L1": ["Östberg", "östberg", "O\u0308STBERG", "stber", "заказ-7"],
        "L2": ["o'neill", "STRASSE", "%/a_"],
        "L3": ["acme mills", "po12"],
    }
    for lot, texts in lots.items():
        assert {text: [hit.name for hit in search(db, text).lots] for text in texts} == {text: [lot] for text in texts}
    assert [text for text in ("Ästberg", "acme lls", "_cme", "5%1") if search(db, text).lots] == []
    assert [sample.name for sample in search(db, "ände").samples] == ["Dip ÄNDE"]


def test_a_lot_with_many_files_hides_no_other_lot_of_its_customer(lab, monkeypatch):
    monkeypatch.setattr("huegate.specs.insight.search.MOST", 3)
    standard(lab)
    for number, lot in enumerate("ABCDDDD"):
        enter(lab, GOOD.replace("Good", f"P{number}"), lot, customer="Östberg")
    assert [lot.name for lot in search(lab, "östberg").lots] == ["D", "C", "B"]


def test_each_has_a_command(lab, huegate):
    standard(lab)
    for number, step in enumerate(np.linspace(0, 1.5, 24)):
        receipt = send(lab, lot_of(0, step), f"L{number}")
        decide(lab, ME, receipt.lot_id, "accept" if step < 0.7 else "reject", "By eye")

    def said(*arguments):
        return json.loads(huegate(*arguments, "--format", "json").stdout)

    assert said("trend", "T-1", "--metric", "dL")["center"] == pytest.approx(0.375, abs=1e-3)
    assert said("propose", "T-1")["proposals"][0]["criteria"][0]["max"] == pytest.approx(0.68, abs=0.02)
    assert said("nearest", "--lab", 50, 20, 10)["standards"][0]["de2000"] == 0
    assert [each["name"] for each in said("search", "l23")["found"]] == ["L23"]
    assert {each["shade"] for each in said("sort", "L23")["samples"]} == {"555", "855"}
    assert "above the" in huegate("trend", "T-1").stdout


@pytest.mark.parametrize("lightness", ["200", "nan"])
def test_nearest_refuses_a_typed_color_that_cannot_exist(lab, huegate, lightness):
    standard(lab)
    assert lightness in huegate("nearest", "--lab", lightness, 0, 0, status=2).stderr
