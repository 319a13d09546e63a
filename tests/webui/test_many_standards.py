from datetime import date

import pytest
from forms import filled, words

from huegate.specs.audit.trail import trail
from huegate.specs.lab.settings import change_settings
from huegate.specs.standards.queries import get_version, history
from huegate.specs.standards.service import retire, save_standards, share_tolerance
from records import ME, row_counts, standard
from support import spec, spectrum_reference

TYPED = {"set_name": "Trim", "c0-max": "0.8", "reason": "One tolerance"}


def opened(client, task, *ids, **changes):
    return filled(client.get("/standards/many", query_string={"task": task, "standard": ids}).text, **changes)


def sent(client, form):
    return words(client.post("/standards/many", data=form, follow_redirects=True).text)


def limits(lab, *codes):
    return [get_version(lab, code).specification.criteria[0].max for code in codes]


def draft(lab, code, limit=5):
    save_standards(lab, ME, [spec(f'metric = "de76"; max = {limit}', code=code)], "Wider", draft=True)


@pytest.fixture
def three(lab):
    return [standard(lab, code=code).code for code in ("A", "B", "C")]


def test_a_new_set_is_given_and_then_followed(client, lab, three):
    assert "Standards revised: 2." in sent(client, opened(client, "tolerance", 1, 2, **TYPED))
    assert limits(lab, *three) == [0.8, 0.8, 1]
    assert [entry.action for entry in trail(lab).items[:5]].count("standard.revise") == 2
    assert history(lab, "A")[0].reason == "Tolerance set Trim: One tolerance"
    again = opened(client, "tolerance", 2, 3, tolerance="set", reason="This too")
    assert "Standards revised: 1. Standards that needed no change: 1." in sent(client, again)
    standard(lab, 0.5, code="A")
    share_tolerance(lab, ME, "A", "Trim", "Tighter")
    assert limits(lab, *three) == [0.5, 0.5, 0.5]


def test_a_light_that_the_set_names_holds_for_every_standard(client, lab):
    standard(lab, code="A", reference=spectrum_reference())
    standard(lab, code="B", reference=spectrum_reference(), head='illuminant = "C"\nobserver = 2')
    sent(client, opened(client, "tolerance", 1, 2, **TYPED | {"c0-illuminant": "D65"}))
    given = get_version(lab, "B").specification
    assert (str(given.criteria[0].measure.conditions), given.tolerance_set) == ("D65/2°", "Trim")


def test_standards_that_cannot_take_it_are_named_and_none_changes(client, lab, three):
    save_standards(lab, ME, [spec('metric = "L"; max = 60', reference="", code="Oil")])
    standard(lab, code="Cloth", reference=spectrum_reference())
    before, form = row_counts(lab), opened(client, "tolerance", 1, 2, 4, 5, **TYPED | {"c0-illuminant": "F11"})
    answer = client.post("/standards/many", data=form)
    assert "A, B: ΔE2000 under TL84 (F11) can never be judged" in words(answer.text)
    assert "Oil: criterion 1: ΔE2000 compares with a reference" in words(answer.text)
    assert (row_counts(lab), filled(answer.text)["c0-max"]) == (before, "0.8")
    form.setlist("chosen", ["5.1"])
    assert "Standards revised: 1." in sent(client, form)


@pytest.mark.parametrize(
    ("meanwhile", "message"),
    [
        (lambda lab: standard(lab, 2, code="B"), "B: it has a newer version"),
        (lambda lab: retire(lab, ME, "B", "Gone"), "B: it is retired"),
        (lambda lab: share_tolerance(lab, ME, "C", "trim", "Ours"), 'called "trim" exists already'),
    ],
)
def test_what_changed_meanwhile_stops_it(client, lab, three, meanwhile, message):
    form = opened(client, "tolerance", 1, 2, **TYPED)
    meanwhile(lab)
    before = row_counts(lab)
    assert message in sent(client, form)
    assert row_counts(lab) == before


def test_a_set_that_was_widened_meanwhile_is_not_given(client, lab, three):
    share_tolerance(lab, ME, "A", "Trim", "Ours")
    form = opened(client, "tolerance", 2, tolerance="set", reason="As A")
    standard(lab, 9, code="A")
    share_tolerance(lab, ME, "A", "Trim", "Wider")
    assert "is not as it was shown" in sent(client, form)
    assert limits(lab, "B") == [1]


def test_a_review_date_needs_a_reason_and_approves_no_draft(client, lab, three):
    draft(lab, "B")
    assert "Give a reason" in sent(client, opened(client, "review", 1, 2, review_by="2031-05-01"))
    assert "Drafts among them" in sent(client, opened(client, "review", 1, 2, review_by="2031-05-01", reason="Audit"))
    assert [get_version(lab, code).review_by for code in three] == [date(2031, 5, 1), None, None]
    assert (limits(lab, "B"), history(lab, "B")[0].status) == ([1], "draft")


def test_a_base_and_its_follower_change_together(client, lab):
    standard(lab, code="A")
    client.post("/standards/new", data=filled(client.get("/standards/new?based_on=A").text, code="A/Mill"))
    assert "Standards revised: 2." in sent(client, opened(client, "tolerance", 1, 2, **TYPED))
    assert (limits(lab, "A", "A/Mill"), get_version(lab, "A/Mill").specification.based_on) == ([0.8, 0.8], "A")


def test_only_the_drafts_that_were_shown_are_approved(client, lab, three):
    draft(lab, "A", 2)
    draft(lab, "B", 2)
    page = client.get("/standards/many?task=approve&standard=1&standard=2&standard=3").text
    assert "Left out: C (approved)" in words(page)
    assert "was at most 1.00 (D65/10°), and becomes at most 2.00" in words(page)
    draft(lab, "B", 9)
    refused = client.post("/standards/many", data=filled(page))
    assert "B: it has a newer version" in words(refused.text)
    assert filled(refused.text).getlist("chosen") == ["1.2"]
    assert limits(lab, "A", "B") == [1, 1]
    assert "Standards approved: 2." in sent(client, opened(client, "approve", 1, 2))
    assert limits(lab, "A", "B") == [2, 9]


def test_the_second_person_rule_holds(client, signed_in, lab, three):
    second = signed_in("bo")
    change_settings(lab, ME, {"second_person": True})
    sent(client, opened(client, "tolerance", 1, 2, **TYPED))
    assert "A, B: this lab requires a second person" in sent(client, opened(client, "approve", 1, 2))
    sent(second, opened(second, "review", 1, review_by="2031-05-01", reason="Audit"))
    assert "someone other than ada and bo" in sent(client, opened(client, "approve", 1))
    sent(second, opened(second, "approve", 2))
    assert limits(lab, "A", "B") == [1, 0.8]
