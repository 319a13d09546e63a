"""One story for each workflow of standards, instruments and lots."""

from datetime import timedelta

import pytest

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.core.tolerance.files.spec_file import parse_specification
from huegate.core.tolerance.reporting.changes import side_by_side
from huegate.specs.actor import Role
from huegate.specs.audit.recompute import recompute
from huegate.specs.audit.trail import trail
from huegate.specs.audit.verify import verify
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.signing import MEANINGS, sign
from huegate.specs.decisions.voids import remeasure, void
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.instruments.register import Instrument, save_instrument
from huegate.specs.lab.settings import change_settings
from huegate.specs.lab.zone import today_in_lab
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.standards.links import completed
from huegate.specs.standards.queries import get_version, history, list_standards, reviews_due
from huegate.specs.standards.service import approve, retire, save_standards, share_tolerance
from huegate.specs.standards.status import Status
from records import GOOD, LOT, ME, PASSWORD, person, row_counts, send, standard
from support import spec

HEAD = 'illuminant = "D65"\nobserver = 10\n'


def statuses(db):
    return [version.status for version in history(db, "T-1")]


def test_with_a_second_person_only_an_approved_version_judges(db):
    change_settings(db, ME, {"second_person": True})
    ada, ben = person(db, "ada", Role.MANAGER), person(db, "ben", Role.MANAGER)
    standard(db, actor=ada)
    with pytest.raises(Conflict, match="no approved version"):
        send(db)
    for nobody_else in (ada, ME):
        with pytest.raises(Forbidden, match="second person"):
            approve(db, nobody_else, "T-1")
    approve(db, ben, "T-1")

    standard(db, limit=9, actor=ada)
    assert (statuses(db), send(db).verdict) == (["draft", "approved"], "fail")
    assert [s.number for s in list_standards(db, status=Status.DRAFT).items] == [2]
    with pytest.raises(Conflict, match="newer version"):
        approve(db, ben, "T-1", 1)
    approve(db, ben, "T-1", 2)
    assert (statuses(db), send(db, lot="L2").verdict) == (["approved", "superseded"], "pass")
    changed = [row for row in side_by_side(*(get_version(db, "T-1", n).specification for n in (1, 2))) if row.changed]
    assert [(row.what, row.old[:12], row.new[:12]) for row in changed] == [("ΔE*ab", "at most 1.00", "at most 9.00")]

    retire(db, ada, "T-1", "Discontinued")
    with pytest.raises(Conflict, match="retired"):
        send(db, lot="L3")
    assert (statuses(db), verify(db).fault) == (["retired", "superseded"], None)


def test_a_change_needs_a_reason_and_a_right(db):
    standard(db)
    with pytest.raises(InputError, match="reason"):
        save_standards(db, ME, [spec('metric = "de76"; max = 2')], " ")
    reviewer = person(db, "rita", Role.REVIEWER)
    for act in (
        lambda: standard(db, 2, reviewer),
        lambda: send(db, actor=reviewer),
        lambda: change_settings(db, reviewer, {}),
    ):
        with pytest.raises(Forbidden, match="needs the role"):
            act()


def test_reviews_due_and_search_by_customer_and_tag(db):
    for code, days in (("late", -1), ("soon", 30), ("later", 31), ("gone", -5)):
        standard(
            db,
            code=code,
            head=HEAD + f'review_by = {today_in_lab(db) + timedelta(days)}\ncustomer = "Acme {days}"\ntags = ["matt"]',
        )
    retire(db, ME, "gone", "Discontinued")
    assert [due.code for due in reviews_due(db)] == ["late", "soon"]
    assert [found.code for found in list_standards(db, "MATT acme 31").items] == ["later"]


def test_a_shared_set_and_a_customers_own_tolerance_follow_their_source(db):
    def save(**document):
        save_standards(db, ME, [parse_specification(completed(db, document))])

    def limit(code):
        return get_version(db, code).specification.criteria[0].max

    standard(db)
    share_tolerance(db, ME, "T-1", "Trim", "Agreed")
    save(code="T-2", illuminant="C", observer=2, reference={"lab": [70, 0, 0]}, tolerance_set="trim")
    save(code="T-1/Acme", customer="Acme", based_on="T-1", criteria=[{"metric": "de76", "max": 0.1}])
    assert (limit("T-2"), send(db, GOOD, code="T-1/Acme").verdict) == (1, "fail")

    standard(db, limit=2, reference="lab = [50.2, 20, 10]")
    assert (limit("T-2"), limit("T-1/Acme"), send(db, GOOD, "L2", "T-1/Acme").verdict) == (1, 0.1, "pass")
    share_tolerance(db, ME, "T-1", "Trim", "Widened")
    assert (limit("T-2"), get_version(db, "T-2").reason, get_version(db, "T-2").lab) == (
        2,
        "Tolerance set Trim: Widened",
        (70, 0, 0),
    )
    assert get_version(db, "T-2", 1).specification.criteria[0].max == 1


@pytest.mark.parametrize(
    ("policy", "verdict"), [("", "cannot_judge"), ('on_overdue = "flag"\non_mismatch = "flag"', "pass")]
)
def test_an_overdue_instrument_or_another_setup_does_as_the_standard_says(db, policy, verdict):
    standard(db, head=HEAD + f'[measurement]\naperture = "LAV"\n{policy}')
    today = today_in_lab(db)
    save_instrument(db, ME, Instrument("A1", "Old", today - timedelta(400), today - timedelta(1), {}))
    save_instrument(db, ME, Instrument("B2", "New", today, today, {}))
    rows = "serial,aperture,date,L,a,b\na1,LAV,,50,20,10\nB2,SAV,,50,20,10\nB2,LAV,,50,20,10\n"
    rows += f"A1,,{today - timedelta(2)},50,20,10\nA1,8 mm LAV,2001-01-01,50,20,10\n"
    lot = get_lot(db, send(db, rows).lot_id)
    samples = [get_sample(db, number)[1] for number in range(1, 6)]
    assert [sample.result.verdict for sample in samples] == [verdict, verdict, "pass", "pass", verdict]
    assert ("was due on" in samples[0].words, "aperture is SAV" in samples[1].words) == (True, True)
    assert (lot.flagged, recompute(db).fault) == (3 if policy else 0, None)


def test_a_conditional_mark_is_stored_and_reaches_the_lot(db):
    standard(db, head=HEAD + 'decision_rule = "four_way"')
    save_instrument(db, ME, Instrument("B2", "New", today_in_lab(db), today_in_lab(db), {"de": 0.2}))
    send(db, "serial,L,a,b\nB2,50,20,10\nB2,50.9,20,10\nB2,51.1,20,10\nB2,53,20,10\n")
    seen = [(get_lot(db, 1).verdict, get_lot(db, 1).conditional)]
    for number in (4, 3, 2, 1):
        void(db, ME, number, "Scratched")
        seen.append((get_lot(db, 1).verdict, get_lot(db, 1).conditional))
    assert seen == [("fail", False), ("fail", True), ("pass", True), ("pass", False), ("cannot_judge", False)]


def test_a_lot_from_a_failed_reading_to_its_signature(db):
    standard(db)
    otto, rita = person(db, "otto", Role.OPERATOR, Role.REVIEWER), person(db, "rita", Role.REVIEWER)
    change_settings(db, ME, {"second_person": True})
    send(db, actor=otto)
    with pytest.raises(Conflict, match="only by concession"):
        decide(db, rita, 1, "accept", "")
    with pytest.raises(InputError, match="reason"):
        decide(db, rita, 1, "concession", "")
    decide(db, rita, 1, "reject", "Too light")
    assert get_lot(db, 1).verdict == "fail"

    before = row_counts(db)
    for content, reason in ((LOT, "Dust"), (GOOD, "")):
        with pytest.raises(InputError, match=r"no new measurement|reason"):
            remeasure(db, otto, 2, reason, [Upload("again.csv", content.encode())], ReadOptions())
    assert row_counts(db) == before
    remeasure(db, otto, 2, "Dust", [Upload("again.csv", GOOD.encode())], ReadOptions())
    lot, old = get_lot(db, 1), get_sample(db, 2)[1]
    assert (lot.verdict, lot.decided, old.result.verdict, old.void.reason) == ("pass", None, "fail", "Dust")
    assert lot.disposition.reason == "Too light"  # The rejection holds.
    with pytest.raises(Conflict, match="needs a disposition"):
        sign(db, "test", "rita", PASSWORD, 1, MEANINGS[0])

    decide(db, rita, 1, "accept", "The first reading was of a dusty panel")
    for login, password, seen, refusal in (
        ("rita", "guess", None, "wrong"),
        ("otto", PASSWORD, None, "you measured"),
        ("rita", PASSWORD, lot.state, "has changed"),
    ):
        with pytest.raises(InputError, match=refusal):
            sign(db, "test", login, password, 1, MEANINGS[0], seen)
    assert len(list_lots(db, LotFilter(unsigned=True)).items) == 1
    sign(db, "test", "rita", PASSWORD, 1, MEANINGS[0])
    assert (get_lot(db, 1).signatures[0].full_name, list_lots(db, LotFilter(unsigned=True)).items) == ("Rita", [])

    for act in (
        lambda: send(db, "L,a,b\n50,20,10\n"),
        lambda: void(db, otto, 1, "Late"),
        lambda: decide(db, rita, 1, "reject", "Late"),
    ):
        with pytest.raises(Conflict, match="closed"):
            act()
    assert verify(db).fault is None
    assert {"old": False, "new": True} in [
        entry.details.get("changes", {}).get("second_person") for entry in trail(db).items
    ]
