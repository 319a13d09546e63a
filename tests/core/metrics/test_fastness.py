import math

import numpy as np
import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError
from huegate.core.metrics.registry import METRICS
from huegate.core.tolerance.boundary import Boundary
from huegate.core.tolerance.verdict import Verdict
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


@pytest.mark.parametrize("name", ["grey_scale_change", "grey_scale_staining"])
def test_at_the_very_ends_of_a_half_step_the_verdict_is_that_of_the_grade_shown(name):
    names = ["1", *reversed(GRADES[:-1]), "5"]
    for step, start in enumerate(METRICS[name].half_steps, 1):
        values = np.array([start - 1e-8, start])
        (at_least,) = spec(f'metric = "{name}"; min = "{names[step]}"').criteria
        assert [at_least.show(value) for value in values] == names[step - 1 : step + 1]
        assert at_least.ranks(values).tolist() == [Verdict.FAIL.rank, Verdict.PASS.rank]
        if step > 1:
            (at_most,) = spec(f'metric = "{name}"; min = "1-2"; max = "{names[step - 1]}"').criteria
            assert at_most.ranks(values).tolist() == [Verdict.PASS.rank, Verdict.FAIL.rank]


def test_a_perfect_match_is_within_an_upper_limit_of_5():
    assert judged(spec('metric = "grey_scale_staining"; min = 4; max = 5'), lighter(0)).verdicts == ["pass"]


def test_staining_counts_a_difference_in_chroma_at_six_tenths():
    """By ISO 105-A04, ΔE_GS = ΔE* - 0.4 √(ΔE*² - ΔL*²), and the grade is 6.1 - 1.45 ln ΔE_GS."""
    stained = values("grey_scale_staining", triples([90, 12, 16]), triples([90, 0, 0]))
    assert stained == pytest.approx(6.1 - 1.45 * np.log(12))


def test_a_slight_stain_is_on_the_straight_part_of_the_scale():
    assert values("grey_scale_staining", lighter(0, 1, 4), lighter(0)) == pytest.approx([5, 4.77, 4.08])


def change_step_by_step(before, after):
    """The formula of ISO 105-A05 for one pair of L*, C* and h, with its cases for the mean hue written out."""
    (l1, c1, h1), (l2, c2, h2) = before, after
    mean_chroma, mean_hue = (c1 + c2) / 2, (h1 + h2) / 2
    if abs(h2 - h1) > 180:
        mean_hue += 180 if h1 + h2 < 360 else -180
    from_blue = min(abs(mean_hue - 280), 360 - abs(mean_hue - 280))
    d = (c2 - c1) * mean_chroma * math.exp(-((from_blue / 30) ** 2)) / 100
    dh = 2 * math.sqrt(c1 * c2) * math.sin(math.radians(math.remainder(h2 - h1, 360)) / 2)
    dc_f, dh_f = (c2 - c1 - d) / (1 + (20 * mean_chroma / 1000) ** 2), (dh - d) / (1 + (10 * mean_chroma / 1000) ** 2)
    difference = math.hypot(l2 - l1, dc_f, dh_f)
    return 5 - difference / 1.7 if difference <= 3.4 else 5 - math.log2(difference / 0.85)


@pytest.mark.parametrize(("first", "second"), [(250, 256), (310, 302), (355, 3), (4, 352), (20, 24), (120, 125)])
def test_the_term_for_blues_fades_with_the_mean_hue(first, second):
    before, after = (40, 45, first), (41, 39, second)
    standard, sample = (
        triples([lightness, chroma * math.cos(math.radians(hue)), chroma * math.sin(math.radians(hue))])
        for lightness, chroma, hue in (before, after)
    )
    assert values("grey_scale_change", sample, standard)[0] == pytest.approx(
        change_step_by_step(before, after), abs=1e-9
    )
