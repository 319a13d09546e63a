import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from huegate.core.color.conditions import Conditions
from huegate.core.readings.batch import Kind
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.setup import Setup
from huegate.core.tolerance.boundary import Boundary
from huegate.core.tolerance.reporting.words import explainer
from huegate.core.tolerance.verdict import worst
from support import curve, judged, spec, spectra, spectrum_reference, triples, values


def verdicts(specification, labs):
    return judged(specification, triples(labs)).verdicts


def words(specification, batch):
    return explainer(specification)(judged(specification, batch).result(0))


def test_a_value_on_its_limit_passes():
    assert verdicts(spec('metric = "dL"; max = 0.1'), [(50.1, 20, 10), (50.104, 20, 10), (50.105, 20, 10)]) == [
        "pass",
        "pass",
        "fail",
    ]


@pytest.mark.parametrize("criterion", ["max = 0.100", "max = 0.1; decimals = 3", "max = 0.100; decimals = 0"])
def test_rounding_is_never_coarser_than_the_limit_as_written(criterion):
    assert verdicts(spec(f'metric = "dL"; {criterion}'), [(50.1004, 20, 10), (50.101, 20, 10)]) == ["pass", "fail"]


@given(st.integers(-300, 300), st.floats(-0.02, 0.02))
def test_a_printed_number_never_contradicts_its_verdict(hundredths, past):
    limit = hundredths / 100
    outcome = judged(spec(f'metric = "dL"; max = {limit}'), triples([50 + limit + past, 20, 10])).result(0).outcomes[0]
    assert (outcome.verdict == "pass") == (float(outcome.criterion.show(outcome.value)) <= limit)


def test_lopsided_limits_and_warning_levels():
    lopsided = spec('metric = "dL"; min = -0.5; warn_min = -0.3; warn_max = 0.6; max = 0.8')
    labs = [(50 + step, 20, 10) for step in (-0.51, -0.5, -0.3, 0.6, 0.61, 0.81)]
    assert verdicts(lopsided, labs) == ["fail", "marginal", "pass", "pass", "marginal", "fail"]
    assert verdicts(spec('metric = "dL"; min = -1; max = 1; warn = 0.5'), [(49.4, 20, 10)]) == ["marginal"]


def test_an_informational_criterion_is_reported_and_does_not_decide():
    rules = spec(
        'metric = "de76"; max = 5', 'metric = "dL"; max = 1; critical = false', 'metric = "da"; critical = false'
    )
    result = judged(rules, triples([53, 20, 10])).result(0)
    assert (result.verdict, [outcome.verdict for outcome in result.outcomes]) == ("pass", ["pass", "fail", None])


def test_fail_outranks_cannot_judge_which_outranks_marginal():
    rules = spec(
        'metric = "de76"; max = 1; warn = 0.5',
        'metric = "de76"; illuminant = "A"; max = 1',
        reference=spectrum_reference(),
    )
    assert verdicts(rules, np.array(rules.reference_lab) + np.array([[0, 0, 0], [0.8, 0, 0], [2, 0, 0]])) == [
        "cannot_judge",
        "cannot_judge",
        "fail",
    ]
    assert worst([]) == "cannot_judge"


def test_a_criterion_may_have_its_own_illuminant():
    rules = spec(
        'metric = "de76"; max = 9', 'metric = "de76"; illuminant = "TL84"; max = 9', reference=spectrum_reference()
    )
    sample = spectra(curve(centre=525))
    daylight, shop = judged(rules, sample).values[0]
    assert shop == pytest.approx(values("de76", sample, rules.reference, Conditions("F11", 10))[0])
    assert abs(shop - daylight) > 0.1


def test_absolute_limits_need_no_reference():
    assert verdicts(spec('metric = "L"; min = 90', reference=None), [(90, 0, 0), (89.99, 0, 0)]) == ["pass", "fail"]


@pytest.mark.parametrize(
    ("batch", "reason"),
    [
        (triples([50, 0, 0], conditions=Conditions("D50", 2)), "under D50/2°"),
        (spectra(curve(), kind=Kind.TRANSMITTANCE), "the sample is transmittance"),
        (spectra(curve(), setup=Setup(specular="SCE")), "specular mode is SCE"),
        (spectra(curve(), setup=Setup(geometry="45/0")), "geometry is 45/0"),
        (spectra(np.full(31, np.nan)), "not a finite number"),
    ],
)
def test_what_cannot_be_judged_never_passes(batch, reason):
    head = 'illuminant = "D65"\nobserver = 10\n[measurement]\nspecular = "sci"\ngeometry = "d:8°"'
    rules = spec('metric = "de76"; max = 999', reference=spectrum_reference(), head=head)
    assert judged(rules, batch).verdicts == ["cannot_judge"]
    assert reason in words(rules, batch)


def test_a_liquid_is_compared_in_the_standards_cell():
    head = 'illuminant = "C"\nobserver = 2\n[measurement]\npath_length = 20'
    rules = spec('metric = "de76"; max = 0.01', reference=spectrum_reference(curve() ** 2, "transmittance"), head=head)
    result = judged(rules, spectra(curve(), kind=Kind.TRANSMITTANCE, path_length=10))
    assert result.verdicts == ["pass"]
    assert "Beer's law" in result.notes[0]


def test_the_drawn_boundary_is_where_verdicts_change():
    rules = spec(
        'metric = "cmc"; l = 2; c = 1; max = 1',
        'metric = "da"; min = -0.4',
        'metric = "de76"; illuminant = "A"; max = 1; critical = false',
    )
    offsets = np.random.default_rng(3).normal(0, 0.9, (4000, 3))
    passed = np.array(verdicts(rules, np.array([50, 20, 10]) + offsets)) == "pass"
    assert 0.2 < passed.mean() < 0.8
    assert ((Boundary(rules, np.array([50.0, 20, 10])).excess(offsets) < 0) == passed).all()


def ruled(rule, *criteria):
    return spec(*criteria, head=f'illuminant = "D65"\nobserver = 10\ndecision_rule = "{rule}"')


STEPS = [(50 + step, 20, 10) for step in (0.8, 0.81, 1.0, 1.01, 1.2, 1.21, -0.81, -1.21)]


def test_guarded_acceptance_passes_only_inside_the_guard_band():
    rules = ruled("guarded", 'metric = "dL"; min = -1; max = 1; guard = 0.2')
    assert verdicts(rules, STEPS) == ["pass"] + ["fail"] * 7
    assert "within the guard band of its limit of +1.00" in words(rules, triples(STEPS[1]))


def test_the_four_way_rule_keeps_the_words_and_adds_a_mark():
    results = judged(ruled("four_way", 'metric = "dL"; min = -1; max = 1; guard = 0.2'), triples(STEPS)).results()
    assert [f"{r.verdict}{'?' * r.conditional}" for r in results] == [
        "pass",
        "pass?",
        "pass?",
        "fail?",
        "fail?",
        "fail",
        "pass?",
        "fail",
    ]


def test_a_clear_fail_is_not_conditional_because_another_criterion_is():
    rules = ruled("four_way", 'metric = "dL"; max = 1; guard = 0.2', 'metric = "da"; max = 1; guard = 0.2')
    assert not judged(rules, triples([51.1, 25, 10])).result(0).conditional


def test_the_guard_band_is_the_instruments_uncertainty_and_is_never_taken_as_zero():
    rules = ruled("guarded", 'metric = "de76"; max = 1')
    assert verdicts(rules, [(50, 20, 10)]) == ["cannot_judge"]
    assert judged(rules, triples(STEPS[:2], calibration=Calibration({"de": 0.191}))).verdicts == ["pass", "fail"]
