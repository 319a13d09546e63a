import numpy as np
import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError
from huegate.core.tolerance.boundary import Boundary
from support import evaluate, judged, spec, triples, values

GRADES = ["4-5", "4", "3-4", "3", "2-3", "2", "1-2", "1"]


def lighter(*steps):
    return triples([[50 + step, 20, 10] for step in steps])


def shown(name, *steps):
    judgement = judged(spec(f'metric = "{name}"; min = 4'), lighter(*steps))
    return [result.outcomes[0].criterion.show(result.outcomes[0].value) for result in judgement.results()]


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("grey_scale_change", [0.8, 1.7, 2.5, 3.4, 4.8, 6.8, 9.6, 13.6]),
        ("grey_scale_staining", [2.2, 4.3, 6.0, 8.5, 12.0, 16.9, 24.0, 34.1]),
    ],
)
def test_the_scales_own_steps_give_their_grades(name, steps):
    assert values(name, lighter(*steps), lighter(0)) == pytest.approx(np.arange(4.5, 0.9, -0.5), abs=0.035)
    assert shown(name, 0, *steps, 49) == ["5", *GRADES, "1"]


def test_half_steps_of_change_end_where_the_standard_tabulates_them():
    ends = np.array([0.40, 1.25, 2.10, 2.95, 4.10, 5.80, 8.20, 11.60])
    assert shown("grey_scale_change", *ends) == GRADES
    assert shown("grey_scale_change", *(ends - 0.001)) == ["5", *GRADES[:-1]]


def test_a_blue_gets_the_hue_term():
    """The formula worked separately; no published example was found."""
    assert values("grey_scale_change", triples([42, 4, -35]), triples([40, 5, -40])) == pytest.approx(3.16, abs=0.005)


@pytest.mark.parametrize("limit", ['"4-5"', '"4/5"', '"4–5"', "4.5"])
def test_a_limit_applies_to_the_reported_half_step(limit):
    rules = spec(f'metric = "grey_scale_change"; min = {limit}')
    assert judged(rules, lighter(0, 1.249, 1.25)).verdicts == ["pass", "pass", "fail"]
    assert rules.criteria[0].limit_text == "at least 4-5"


def test_warning_levels_and_upper_limits_are_half_steps_too():
    rules = spec('metric = "grey_scale_staining"; min = "3-4"; warn_min = 4; max = "4-5"')
    assert judged(rules, lighter(0.5, 1.2, 5, 6, 8)).verdicts == ["fail", "pass", "pass", "marginal", "fail"]


def test_the_drawn_tolerance_ends_where_the_verdict_changes():
    boundary = Boundary(spec('metric = "grey_scale_change"; min = "4-5"'), np.array([50.0, 20, 10]))
    assert (boundary.excess(np.array([[1.249, 0, 0], [1.251, 0, 0]])) <= 0).tolist() == [True, False]


@pytest.mark.parametrize("limit", ['"3-5"', '"5-6"', "4.3", "0", "1", "6", '"good"'])
def test_a_limit_that_is_no_useful_grade_is_refused(limit):
    with pytest.raises(InputError, match="grade"):
        spec(f'metric = "grey_scale_change"; min = {limit}')


def test_an_upper_limit_alone_is_refused_since_it_would_pass_the_worst_grade():
    with pytest.raises(InputError, match="as min"):
        spec('metric = "grey_scale_change"; max = "4-5"')


def test_staining_is_not_graded_under_other_lights():
    color = triples([50, 0, 0], conditions=Conditions("A", 10))
    assert "D65/10° and C/2° only" in evaluate("grey_scale_staining", color, color).reasons[0]
