"""Decision rules after ILAC-G8:09/2019, on every kind of value; and the policy for readings that deviate."""

import numpy as np
import pytest

from huegate.core.errors import InputError
from huegate.core.messages.words import in_words
from huegate.core.readings.batch import Kind
from huegate.core.readings.calibration import Calibration, Cover
from huegate.core.readings.setup import Setup
from huegate.core.tolerance.judging.judge import judge
from support import GRID, judged, read, spec, spectra, triples

WATER = spectra(np.full(31, 0.998), kind=Kind.TRANSMITTANCE)
DARK_OIL = 100 * 10 ** (-0.6 * np.exp((400 - GRID) / 60))


def ruled(rule, *criteria, **parts):
    return spec(*criteria, head=f'illuminant = "D65"\nobserver = 10\ndecision_rule = "{rule}"', **parts)


def marked(judgement):
    return " ".join(f"{result.verdict}?" if result.conditional else result.verdict for result in judgement.results())


def of_column(standard, heading, cells):
    rows = "".join(f"S{number},{cell}\n" for number, cell in enumerate(cells.split()))
    return judge(standard, read(f"name,{heading}\n{rows}", standard.expectation))


@pytest.mark.parametrize(
    ("heading", "metric"),
    [("Gardner", '"gardner"'), ("Lovibond red", '"lovibond_red"'), ("Haze", '"test"; name = "Haze"')],
)
@pytest.mark.parametrize(
    ("rule", "verdicts"),
    [("guarded", "pass fail fail fail fail fail"), ("four_way", "pass pass? pass? fail? fail? fail")],
)
def test_a_value_that_was_read_heeds_the_decision_rule(heading, metric, rule, verdicts):
    standard = ruled(rule, f"metric = {metric}; max = 4; guard = 0.5", reference=None)
    assert marked(of_column(standard, heading, "3.5 3.51 4 4.01 4.5 4.51")) == verdicts


@pytest.mark.parametrize(
    ("rule", "limits", "cells", "verdicts"),
    [
        ("guarded", "max = 10; guard = 2", "<8 <8.01 >7.99 >8 >10", "pass cannot_judge cannot_judge fail fail"),
        ("guarded", "min = 10; guard = 2", ">12 >11.99 <12.01 <12 <10", "pass cannot_judge cannot_judge fail fail"),
        ("four_way", "max = 10; guard = 2", "<8 <9 >9 >10 >11.99 >12", "pass pass? cannot_judge fail? fail? fail"),
        ("four_way", "min = 10; guard = 2", ">12 >11 <11 <10 <8.01 <8", "pass pass? cannot_judge fail? fail? fail"),
        ("simple", "max = 10", "<10 <10.01 >9.99 >10", "pass cannot_judge cannot_judge fail"),
    ],
)
def test_a_guard_band_moves_the_limit_for_a_bound_too(rule, limits, cells, verdicts):
    standard = ruled(rule, f'metric = "test"; name = "Haze"; {limits}', reference=None)
    assert marked(of_column(standard, "Haze", cells)) == verdicts


@pytest.mark.parametrize(
    ("limits", "verdict"), [("min = 0.9; guard = 0.1", "fail"), ("min = 0.8; guard = 0.1", "cannot_judge")]
)
def test_water_fails_a_guarded_minimum_that_the_band_lifts_to_the_end_of_the_scale(limits, verdict):
    assert judged(ruled("guarded", f'metric = "gardner"; {limits}', reference=None), WATER).verdict == verdict


def test_with_no_guard_band_a_bound_says_so_and_another_reason_is_kept():
    standard = ruled("guarded", 'metric = "gardner"; max = 3', 'metric = "L"; critical = false', reference=None)
    bound, lightness = judged(standard, WATER).result(0).outcomes
    assert (bound.verdict, bound.reason.code, bound.shown) == ("cannot_judge", "judge.no_guard_band", "< 1.0")
    assert (lightness.verdict, lightness.reason) == (None, None)
    assert of_column(standard, "Gardner", "2").result(0).outcomes[0].reason.code == "judge.no_guard_band"
    opaque = judged(standard, spectra(np.full(31, 0.5))).result(0).outcomes[0]
    assert "needs transmittance" in opaque.reason


def test_a_word_needs_no_guard_band():
    standard = ruled("guarded", 'metric = "test"; name = "Look"; accept = ["OK"]', reference=None)
    assert marked(of_column(standard, "Look", "OK Hazy")) == "pass fail"


@pytest.mark.parametrize(
    ("criterion", "uncertainty", "width"),
    [
        ('"de76"; max = 1', {"de": 0.191}, 0.2),
        ('"de76"; max = 1', {"de": 0.07}, 0.07),
        ('"de76"; max = 1', {"de": 0.2, "de76": 0.3}, 0.3),
        ('"de76"; max = 1; guard = 0', {"de": 0.2}, 0),
        ('"L"; max = 90', {"de": 0.2}, 0.2),
        ('"h"; max = 90', {"de": 0.2}, None),
        ('"test"; name = "Haze"; max = 4; guard = 0.25', {}, 0.25),
    ],
)
def test_the_guard_band_is_the_criterions_or_the_instruments(criterion, uncertainty, width):
    (parsed,) = ruled("guarded", f"metric = {criterion}").criteria
    assert parsed.guard_band(Calibration(uncertainty)) == width


def test_a_sample_is_conditional_by_its_deciding_values_alone():
    near, aside = 'metric = "dL"; max = 1; guard = 0.2', 'metric = "da"; max = 1; guard = 0.2; critical = false'
    standard = ruled("four_way", near, 'metric = "db"; max = 1; guard = 0.2', aside)
    judgement = judged(
        standard, triples([[50.9, 20, 10], [50, 20.9, 10], [51.1, 20, 10], [51.1, 20, 12], [50, 20, 10]])
    )
    assert marked(judgement) == "pass? pass fail? fail pass"
    assert judgement.conditional_verdicts() == ["pass", "fail"]
    unjudged = ruled("four_way", near, 'metric = "test"; name = "Haze"; max = 4; guard = 1')
    assert marked(judged(unjudged, triples([50.9, 20, 10]))) == "cannot_judge"


@pytest.mark.parametrize(
    ("criterion", "reading", "verdict"),
    [
        ('"saybolt"; min = 25; warn = 27', "28", "cannot_judge"),
        ('"saybolt"; min = 25; warn = 27', "26", "cannot_judge"),
        ('"saybolt"; min = 25; warn = 27', ">30", "cannot_judge"),
        ('"saybolt"; min = 25; warn = 27', "24", "fail"),
        ('"gardner"; max = 2; warn = 1', "1.5", "cannot_judge"),
        ('"gardner"; max = 9; warn = 1', "0.5", "pass"),
        ('"gardner"; max = 9; warn = 1', "1.5", "marginal"),
    ],
)
def test_no_reading_overrules_a_color_that_fails(criterion, reading, verdict):
    standard = spec(f"metric = {criterion}", reference=None)
    heading = standard.criteria[0].measure.name
    table = f"name,{heading},{','.join(map(str, GRID))}\nA,{reading},{','.join(map(str, DARK_OIL.round(2)))}\n"
    (outcome,) = judge(standard, read(table, standard.expectation)).result(0).outcomes
    assert (outcome.verdict, outcome.text) == (verdict, reading)
    assert (outcome.reason and outcome.reason.code) == ("judge.color_disagrees" if verdict == "cannot_judge" else None)


@pytest.mark.parametrize(
    ("criterion", "heading", "spectrum", "reading"),
    [
        ('"lovibond_yellow"; max = 1', "Lovibond yellow", DARK_OIL, "0.5"),
        ('"gardner"; min = 0.5; max = 3', "Gardner", np.full(31, 99.8), "0.7"),
    ],
    ids=["an estimate", "a bound that leaves it open"],
)
def test_a_color_that_does_not_surely_fail_leaves_the_reading_to_decide(criterion, heading, spectrum, reading):
    head = 'illuminant = "C"\nobserver = 2\naccept_estimates = true'
    standard = spec(f"metric = {criterion}", reference=None, head=head)
    table = f"name,{heading},{','.join(map(str, GRID))}\nA,{reading},{','.join(map(str, spectrum.round(2)))}\n"
    assert judge(standard, read(table, standard.expectation)).verdict == "pass"


def with_policy(policy):
    head = 'illuminant = "D65"\nobserver = 10\n[measurement]\nspecular = "SCI"\n' + policy.replace("; ", "\n")
    return spec('metric = "de76"; max = 1', head=head)


def checked(*, passed=True, hours=1):
    return Calibration({}, check=Cover(1, "today", passed, hours))


@pytest.mark.parametrize(
    ("key", "more", "reading", "words"),
    [
        ("on_mismatch", "", {"setup": Setup(specular="SCE")}, "specular mode is SCE"),
        ("on_mismatch", "", {"calibration": Calibration({}, uncorrected="no profile fits")}, "no profile fits"),
        ("on_overdue", "", {"calibration": Calibration({}, "it is overdue")}, "it is overdue"),
        ("on_unregistered", "", {}, "not in the lab's register"),
        ("on_unchecked", "checked_within_hours = 0.5", {}, "names no registered instrument"),
        ("on_unchecked", "checked_within_hours = 8", {"calibration": Calibration({})}, "no tile check"),
        ("on_unchecked", "checked_within_hours = 8", {"calibration": checked(passed=False)}, "failed tile check"),
        ("on_unchecked", "checked_within_hours = 8", {"calibration": checked(hours=9)}, "more than 8 h"),
    ],
)
def test_each_deviation_is_treated_as_its_own_key_says(key, more, reading, words):
    for treatment, verdict in (("cannot_judge", "cannot_judge"), ("flag", "pass")):
        judgement = judged(with_policy(f'{key} = "{treatment}"; {more}'), triples([50, 20, 10], **reading))
        assert (judgement.verdict, words in judgement.summaries[0]) == (verdict, True)
        assert len(judgement.result(0).flags) == (treatment == "flag")


def test_a_checked_instrument_is_not_flagged():
    standard = with_policy('checked_within_hours = 8; on_unregistered = "cannot_judge"')
    assert judged(standard, triples([50, 20, 10], calibration=checked())).summaries == ["Within tolerance."]


def test_a_faulty_policy_is_refused_in_the_words_of_the_file_or_the_page():
    with pytest.raises(InputError, match="checked_within_hours must be above zero"):
        with_policy("checked_within_hours = 0")
    with pytest.raises(InputError, match="on_overdue must be one of cannot_judge, flag") as refusal:
        with_policy('on_overdue = "allow"')
    assert "“On an overdue instrument” must be one of cannot judge, flag" in in_words(
        refusal.value.message, on_page=True
    )
