"""Judging by a lab's own formula, from one reading or from several."""

import itertools
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from huegate.core.errors import InputError
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.collection import Label, Readings
from huegate.core.readings.setup import Setup
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document, specification_toml
from huegate.core.tolerance.judging import terms
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.judging.terms import outcome_across
from support import GRID, judged, read, spec, spectra, triples, values

C2 = 'illuminant = "C"\nobserver = 2'
SUM = "lovibond_yellow + 5 * lovibond_red"
OIL = spectra(np.interp(GRID, [400, 480, 560, 700], [0.1, 0.5, 0.85, 0.9]), kind=Kind.TRANSMITTANCE, path_length=10.0)


def formula(expression, limits="max = 20"):
    return f"metric = 'formula'; name = 'F'; expression = '{expression}'; {limits}"


def oil(limits="max = 20", expression=SUM, head="", *more):
    return spec(formula(expression, f"cell = '0.25 in'; {limits}"), *more, reference="", head=f"{C2}\n{head}")


def results(**texts):
    return Batch(Kind.NONE, np.empty((1, 0))).with_others([tuple(texts.items())])


def glasses(red=None, yellow=None, **more):
    given = {"lovibond_red": red, "lovibond_yellow": yellow, **more}
    return results(**{heading: str(text) for heading, text in given.items() if text is not None})


def sample(standard, *readings):
    """The one sample that these readings of one name make."""
    unnamed = Readings.of(readings)
    (only,) = judge(standard, Readings("lot", "arrays", [Label("A")] * len(readings), unnamed.batches)).samples
    return only


@pytest.mark.parametrize(
    ("limits", "red", "yellow", "verdict", "words"),
    [
        ("max = 20", 1.2, 12, "pass", "Within tolerance."),
        ("max = 20", 2.8, 18, "fail", "F is 32, over its limit of 20."),
        ("max = 20", None, 12, "cannot_judge", "F cannot be judged: no value was given for Lovibond red."),
        ("max = 20", 1.54, 12.3, "pass", ""),
        ("min = 20", 1.54, 12.3, "pass", ""),
        ("max = 20", 1.6, 12.4, "fail", "F is 20.4, over"),
        ("max = 20", 1.6, 12.00001, "fail", "F is 20.00001, over its limit of 20."),
        ("max = 20; decimals = 0", 1.6, 12.4, "pass", ""),
        ("max = 20; decimals = 0", 1.6, 12.5, "fail", "F is 21, over"),
        ("max = 20; warn = 18", 1.2, 12.1, "marginal", "over its warning level of 18"),
        ("max = 20", 1, ">70", "fail", "F is over 75, so past its limit of 20."),
        ("max = 75", 1, ">70", "fail", ""),
        ("max = 75; decimals = 0", 1, ">70", "cannot_judge", ""),
        ("max = 80", 1, ">70", "cannot_judge", "it is over 75, which leaves open whether it is at most 80"),
        ("min = 75", 1, ">70", "pass", "F is over 75"),
        ("max = 20", "<0.2", 19, "pass", "F is under 20"),
        ("max = 20", "<0.3", 19, "cannot_judge", "between 19 and 20.5"),
        ("max = 20", "<0.2", 21, "fail", "F is over 21, so past its limit of 20."),
        ("min = 20; max = 30", "<0.2", 19, "fail", "F is under 20, so past its limit of 20."),
        ("min = 20; max = 21", "<1", 19, "cannot_judge", ""),
    ],
)
def test_y_plus_5r_from_grades(limits, red, yellow, verdict, words):
    judgement = judged(oil(limits), glasses(red, yellow))
    assert judgement.verdict == verdict
    assert words in judgement.summaries[0]
    # From two readings the verdict and its words are the same.
    if red is not None:
        assert sample(oil(limits), glasses(red=red), glasses(yellow=yellow))[1:] == (verdict, judgement.summaries[0])


@pytest.mark.parametrize(("limit", "verdict"), [(14, "pass"), (13.5, "cannot_judge"), (13, "fail")])
def test_a_grade_between_two_standards_decides_only_where_it_must(limit, verdict):
    assert judged(oil(f"max = {limit}", "2 * astm_color"), results(astm_color="L7.0")).verdict == verdict


def test_a_reading_from_another_cell_is_not_rescaled():
    judgement = judged(oil(), glasses(1, 10, lovibond_cell="1 in"))
    assert judgement.verdict == "cannot_judge"
    assert "read in a cell of 1 in" in judgement.summaries[0]


@pytest.mark.parametrize("limits", ["max = 20.50", "max = 20; decimals = 0", "min = 0.0000001; max = 1000000"])
def test_a_specification_parses_back_to_the_same_rounding(limits):
    standard = oil(limits)
    again = parse_specification(tomllib.loads(specification_toml(standard)))
    assert specification_document(again) == specification_document(standard)
    assert (again.criteria[0].exact, again.criteria[0].terms) == ("decimals" not in limits, standard.criteria[0].terms)


def test_an_estimate_stays_an_estimate():
    assert "accepts no estimate" in judged(oil(), OIL).summaries[0]
    accepting = oil(head="accept_estimates = true")
    (estimated,) = judged(accepting, OIL).result(0).outcomes
    red, yellow = (values(f"lovibond_{glass}:cell=0.25 in", OIL)[0] for glass in ("red", "yellow"))
    assert estimated.estimate
    assert estimated.value == pytest.approx(yellow + 5 * red)
    assert judged(accepting, OIL.with_others([(("lovibond_red", "1"),)])).result(0).outcomes[0].estimate
    (as_read,) = judged(accepting, glasses(1, 10)).result(0).outcomes
    assert not as_read.estimate
    assert as_read.method == f"{SUM}; as read in a cell of ¼ in"
    with pytest.raises(InputError, match="lovibond_brightness is only an estimate"):
        oil(expression="lovibond_brightness + L")


def test_a_grade_that_passes_cannot_overrule_the_samples_own_color():
    assert values("gardner", OIL)[0] > 4
    standard = spec(formula('gardner + test("Haze")', "max = 4"), reference="", head=C2)
    graded = OIL.with_others([(("gardner", "2"),)])
    for readings in ([OIL.with_others([(("gardner", "2"), ("Haze", "1"))])], [graded, results(Haze="1")]):
        _, verdict, words = sample(standard, *readings)
        assert verdict == "cannot_judge"
        assert "its measured color gives" in words
    assert sample(standard, OIL, results(gardner="2", Haze="1")).verdict == "fail"


def test_of_repeated_results_the_worst_combination_decides_in_any_order():
    readings = [glasses(1, 14), glasses(red=2), glasses(yellow=9)]
    for order in itertools.permutations(readings):
        assert sample(oil(), *order)[1:] == ("fail", "F is 24, over its limit of 20.")
    assert sample(oil("min = 15; max = 30"), *readings).summary == "F is 14, under its limit of 15."


def test_a_repeat_that_cannot_be_used_stops_a_pass_but_not_a_fail():
    unusable = glasses(red="dark")
    assert sample(oil(), glasses(1, 10), unusable, glasses(yellow=9)).verdict == "cannot_judge"
    assert sample(oil(), glasses(3, 10), unusable, glasses(yellow=9)).verdict == "fail"
    ratio = oil("max = 20", "lovibond_yellow / lovibond_red")
    assert "divides by zero" in sample(ratio, glasses(1, 10), glasses(red=0)).summary


@pytest.mark.parametrize("expression", ["{} + 5 * {} - {}", "abs({} - {}) * {}", "1 / ({} - {}) + {}"])
def test_a_search_among_many_repeats_never_passes_what_one_combination_fails(expression, monkeypatch):
    random, verdicts = np.random.default_rng(7), set()
    for limit in (2, 4, 9, 16, 40):
        standard = oil(f"max = {limit}", expression.format('test("P")', 'test("Q")', 'test("S")'))
        readings = [results(**{name: f"{random.uniform(0, 4):.1f}"}) for name in "PQS" for _ in range(5)]
        monkeypatch.setattr(terms, "MOST_COMBINATIONS", 125)
        by_all = outcome_across(standard, standard.criteria[0], readings).verdict
        monkeypatch.setattr(terms, "MOST_COMBINATIONS", 10)
        by_search = outcome_across(standard, standard.criteria[0], readings).verdict
        assert by_search == by_all or (by_search == "cannot_judge" and "+ 5" not in expression)
        verdicts.add(by_search)
    assert verdicts != {"pass"}


def test_a_formula_takes_the_columns_that_its_terms_need():
    standard = oil("max = 20", f'{SUM} + test("FFA")')
    readings = read("Sample,R,Y,FFA (%),Y+5R\nA,1,10,0.5,15\nB,2.8,18,0.5,19\n", standard.expectation)
    assert judge(standard, readings).values[:, 0].tolist() == [15.5, 32.5]


def test_a_test_in_a_formula_has_the_unit_of_the_standards_own_test():
    standard = oil("max = 2", 'test("viscosity") / 50', "", "metric = 'test'; name = 'Viscosity'; unit = 'KU'; min = 1")
    assert judged(standard, results(Viscosity="85 KU")).values[0].tolist() == [1.7, 85]
    assert np.isnan(judged(standard, results(**{"Viscosity (cP)": "85"})).values[0, 0])


LOT_TEST = "metric = 'test'; name = 'FFA'; per = 'lot'; max = 5"


def test_a_formula_of_tests_of_the_lot_is_taken_once_for_the_lot():
    standard = oil("max = 2", '2 * test("FFA")', "", LOT_TEST, "metric = 'lovibond_red'; max = 3")
    for ffa, verdict in (("0.5", "pass"), ("1.5", "fail"), ("", "cannot_judge")):
        readings = read(f"name,Lovibond red,FFA\nA,1,{ffa}\nB,1,\n", standard.expectation)
        assert judge(standard, readings).verdict == verdict


def test_a_row_with_a_test_of_the_lot_is_not_excused_from_a_formula_that_it_fails():
    standard = oil("max = 2", 'test("Haze") + test("FFA")', "", LOT_TEST)
    assert judged(standard, results(Haze="3", FFA="1")).verdict == "fail"
    assert judged(standard, results(Haze="1")).verdict == "cannot_judge"
    assert judged(standard, results(FFA="1")).verdict == "cannot_judge"
    assert any("each sample needs its own result of FFA" in warning for warning in standard.warnings())


@pytest.mark.parametrize(
    ("expression", "warning"),
    [("h - 10", "jumps from 360 to 0"), ("Y + 5 * lovibond_red", "write lovibond_yellow"), ("ebc", "uses its cell")],
)
def test_the_author_is_warned(expression, warning):
    assert any(warning in text for text in oil(expression=expression).warnings())
    assert not oil().warnings()


def test_a_formula_cannot_decide_by_what_its_term_could_not():
    with pytest.raises(InputError, match="compares with a reference"):
        oil(expression="dL + 1")
    with pytest.raises(InputError, match="for information only"):
        spec(formula("2 * protan_difference"))


def metallic(*criteria, angles=(15, 45, 110)):
    references = "".join(f"[[references]]\nangle = {angle}\nlab = [{120 - angle}, 0, 0]\n" for angle in angles)
    return spec(*criteria, reference="", head=f'illuminant = "D65"\nobserver = 10\n{references}')


def at(angle, lightness):
    return triples([lightness, 0, 0], setup=Setup(angle=f"{angle}°"))


def test_the_flop_index_takes_its_lightness_from_three_angles():
    standard = metallic("metric = 'flop_index'; min = 10")
    readings = [at(15, 110), at(45, 60), at(110, 30)]
    (criterion,) = standard.criteria
    assert outcome_across(standard, criterion, readings).value == pytest.approx(2.69 * 80**1.11 / 60**0.86)
    assert sample(standard, *readings).verdict == "pass"
    assert sample(standard, *readings[:2]).verdict == "cannot_judge"
    _, verdict, words = sample(standard, *readings, at(110, 40))
    assert verdict == "fail"
    assert "Flop index is 8.88, under its limit of 10.00" in words
    assert sample(metallic(formula("flop_index / 2", "max = 5")), *readings).verdict == "fail"


def test_the_flop_index_needs_a_standard_with_its_views():
    for build in (spec, lambda criterion: metallic(criterion, angles=(15, 45, 75))):
        with pytest.raises(InputError, match="Flop index needs a reading at"):
            build("metric = 'flop_index'; min = 10")


def test_a_formula_holds_for_each_view_against_that_views_reference():
    standard = metallic(
        formula('abs(dL) + test("Haze")', "max = 2"), formula("dL(angle=15) - dL(angle=110)", "max = 1")
    )
    assert [str(criterion.measure.view) for criterion in standard.criteria] == ["15°", "45°", "110°", "None"]
    assert specification_document(standard)["criteria"][0].keys() == {"metric", "name", "expression", "max", "critical"}
    matching = [at(15, 105.5), at(45, 75)]
    assert sample(standard, *matching, at(110, 10), results(Haze="1")).verdict == "pass"
    assert sample(standard, *matching, at(110, 10)).verdict == "cannot_judge"
    assert sample(standard, *matching, at(110, 9.2), results(Haze="1")).summary == "F is 1.3, over its limit of 1."
    assert "At 110°: F is 2.5" in sample(standard, *matching, at(110, 11.5), results(Haze="1")).summary


def test_a_guard_band_is_not_rounded_up_to_whole_numbers():
    guarded = oil("max = 20; guard = 0.25", head="decision_rule = 'guarded'")
    assert [judged(guarded, glasses(1, yellow)).verdict for yellow in (14.75, 14.8)] == ["pass", "fail"]
    assert sample(guarded, glasses(red=1), glasses(yellow=14.8)).verdict == "fail"


def across(standard, *readings):
    return outcome_across(standard, standard.criteria[0], readings)


FOUR_WAY = "decision_rule = 'four_way'"


@pytest.mark.parametrize(
    ("limits", "yellows", "verdict", "shown"),
    [
        ("max = 75", [70, ">70"], "fail", "> 75"),
        ("max = 20", [30, ">70"], "fail", "> 75"),
        ("critical = false", [10], None, "15"),
    ],
)
def test_the_value_furthest_out_is_shown_and_needs_no_reason(limits, yellows, verdict, shown):
    standard = oil(limits, SUM, "", "metric = 'lovibond_red'; max = 3")
    for order in itertools.permutations(yellows):
        outcome = across(standard, glasses(red=1), *(glasses(yellow=yellow) for yellow in order))
        assert (outcome.verdict, outcome.shown, outcome.reason) == (verdict, shown, None)


@pytest.mark.parametrize(("yellows", "verdict", "conditional"), [((5, 14), "pass", True), ((16, 25), "fail", False)])
def test_of_combinations_with_one_verdict_the_less_favorable_counts(yellows, verdict, conditional):
    standard = oil("max = 20; guard = 2", head=FOUR_WAY)
    outcome = across(standard, glasses(red=1), *(glasses(yellow=yellow) for yellow in yellows))
    assert (outcome.verdict, outcome.conditional) == (verdict, conditional)


def test_a_combination_with_no_value_is_shown_only_if_no_other_is_open():
    ratio = oil("max = 20", "lovibond_yellow / lovibond_red")
    assert across(ratio, glasses(1, 10), glasses(red=0)).value is None
    assert across(ratio, glasses(1, ">10"), glasses(red=0)).shown == "> 10"


def test_a_formula_from_several_readings_is_an_estimate_unless_every_term_was_read():
    accepting = oil(head="accept_estimates = true")
    assert not across(accepting, glasses(red=1), glasses(yellow=10)).estimate
    assert across(accepting, glasses(red=1), OIL).estimate


def test_a_term_with_no_value_gives_the_reason_of_a_reading_that_should_have_it():
    graded = spec(formula('gardner + test("Haze")', "max = 4"))
    color, haze = triples([50, 20, 10]), results(Haze="1")
    assert across(graded, color, haze, results(gardner="2")).verdict == "pass"
    assert "spectrum" in across(graded, color, haze).reason
    for order in itertools.permutations([results(gardner="dark"), results(gardner="pale")]):
        assert '"dark"' in across(graded, color, haze, *order).reason
    in_other_cell, only_lab = glasses(1, lovibond_cell="1 in"), triples([50, 20, 10])
    assert (
        "1 in"
        in across(oil(expression="2 * lovibond_red", head="accept_estimates = true"), only_lab, in_other_cell).reason
    )
    by_color = spec(formula('dL + test("Haze")', "max = 4"))
    assert across(by_color, haze).reason.startswith("no value was given")
    flop = metallic("metric = 'flop_index'; min = 10")
    assert flop.views[-1].not_read in across(flop, at(15, 110), at(45, 60)).reason


def test_a_color_that_cannot_be_used_stops_the_pass_of_a_formula():
    head = 'illuminant = "D65"\nobserver = 10\n[measurement]\nspecular = "SCI"'
    standard = spec(formula('dL + test("Haze")', "max = 4"), head=head)
    included, excluded = (triples([50, 20, 10], setup=Setup(specular=mode)) for mode in ("SCI", "SCE"))
    assert across(standard, included, results(Haze="1")).verdict == "pass"
    assert across(standard, included, excluded, results(Haze="1")).verdict == "cannot_judge"


@pytest.mark.parametrize(
    ("expression", "limits", "most", "verdict", "conditional"),
    [
        ("P * Q", "max = 5", 4, "fail", False),
        ("P * Q", "max = 5", 3, "cannot_judge", False),  # From 0 * 0, no change of one term shows the way to 3 * 3.
        ("P * Q", "max = 0.5", 3, "cannot_judge", False),
        ("6 + P * Q", "max = 5.5", 3, "fail", True),
        ("9 - P - Q", "min = 5", 3, "fail", False),
        ("1 / P * Q", "max = -0.5", 3, "fail", False),
    ],
)
def test_a_search_among_repeats_gives_only_a_verdict_that_is_proved(
    expression, limits, most, verdict, conditional, monkeypatch
):
    monkeypatch.setattr(terms, "MOST_COMBINATIONS", most)
    standard = oil(f"{limits}; guard = 1", expression.replace("P", 'test("P")').replace("Q", 'test("Q")'), FOUR_WAY)
    outcome = across(standard, results(P="0", Q="0"), results(P="3"), results(Q="3"))
    assert (outcome.verdict, outcome.conditional) == (verdict, conditional)


def test_a_formula_has_the_widest_guard_band_of_the_instruments_that_give_its_terms():
    guarded = oil(head="decision_rule = 'guarded'")
    red = replace(glasses(red=1), calibration=Calibration({"formula": 0.1}))
    yellow = replace(glasses(yellow=14), calibration=Calibration({"formula": 2}))
    assert across(guarded, red, yellow, results(Haze="1")).verdict == "fail"
    assert across(guarded, red, glasses(yellow=1)).reason.code == "judge.no_guard_band"


def test_a_grade_among_the_terms_is_held_against_the_color_only_if_it_passes(monkeypatch):
    def outcome(limit, *hazes):
        criterion = formula('gardner * test("Haze")', f"max = {limit}; guard = 1")
        standard = spec(criterion, reference="", head=f"{C2}\n{FOUR_WAY}")
        return across(standard, OIL.with_others([(("gardner", "2"),)]), *(results(Haze=haze) for haze in hazes))

    assert [outcome(limit, "1").verdict for limit in (1, 2, 18)] == ["fail", "cannot_judge", "pass"]
    assert not outcome(2, "1").conditional
    monkeypatch.setattr(terms, "MOST_COMBINATIONS", 2)
    assert outcome(4, "0", "1").reason.code == "formula.too_many_repeats"


def test_a_grade_that_fails_stays_a_fail_beside_a_color_that_fails():
    standard = spec("metric = 'gardner'; max = 1", reference="", head=C2)
    assert judged(standard, OIL.with_others([(("gardner", "2"),)])).verdict == "fail"
