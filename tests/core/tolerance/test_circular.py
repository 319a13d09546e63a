"""Limits on a hue, which may span zero."""

import numpy as np
import pytest

from huegate.core.errors import InputError
from huegate.core.tolerance.boundary import Boundary
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from support import judged, spec, triples, xy


def at(*angles):
    turn = np.radians(angles)
    return triples(np.column_stack([np.full(len(turn), 50), 40 * np.cos(turn), 40 * np.sin(turn)]))


def verdicts(limits, *angles, rule="simple"):
    rules = spec(f'metric = "h"; {limits}', head=f'illuminant = "D65"\nobserver = 10\ndecision_rule = "{rule}"')
    again = parse_specification(specification_document(rules))
    assert judged(again, at(*angles)).verdicts == judged(rules, at(*angles)).verdicts
    return " ".join(judged(rules, at(*angles)).verdicts)


@pytest.mark.parametrize(("low", "high"), [(355, 5), (-5, 5), (355, 365), (-365, -355), (715, 5)])
def test_limits_span_zero_however_they_are_written(low, high):
    angles = (354.99, 355, 359.999, 0, 5, 5.01, 180)
    assert verdicts(f"min = {low}; max = {high}", *angles) == "fail pass pass pass pass fail fail"


@pytest.mark.parametrize("warning", ["warn = 3", "warn_min = 357; warn_max = 3", "warn_min = -3; warn_max = 363"])
@pytest.mark.parametrize("limits", ["min = 355; max = 5", "min = -5; max = 5", "min = 355; max = 365"])
def test_warning_levels_span_zero_too(limits, warning):
    assert verdicts(f"{limits}; {warning}", 356, 357, 3, 4) == "marginal pass pass marginal"


def test_the_guard_band_is_at_the_limits_and_not_at_zero():
    assert (
        verdicts("min = 355; max = 5; guard = 1", 355.5, 356, 0, 4, 4.5, rule="guarded") == "fail pass pass pass fail"
    )


def test_limits_that_do_not_span_zero_are_as_they_read():
    assert verdicts("min = 80; max = 100", 79, 90, 101, 270) == "fail pass fail fail"
    assert verdicts("min = 10; max = 350", 5, 10, 180, 355) == "fail pass pass fail"
    assert verdicts("min = 0; max = 5", 359.999, 359.99) == "pass fail"


def test_limits_that_go_the_long_way_round_get_a_warning():
    assert "accept all from 5 up to 355" in spec('metric = "h"; min = 5; max = 355').warnings()[0]
    assert spec('metric = "h"; min = 355; max = 5').warnings() == []


def test_a_lone_limit_ends_at_zero_and_says_so_unless_it_is_written_past_zero():
    assert verdicts("max = 30", 0, 30, 31, 359) == "pass pass fail fail"
    assert "accept all from 0 up to 30" in spec('metric = "h"; max = 30').warnings()[0]
    assert verdicts("min = -5", 350, 355, 10) == "fail pass pass"


@pytest.mark.parametrize(
    ("criterion", "cause"),
    [
        ('metric = "h"; min = 100; max = 80', "write max = 440"),
        ('metric = "h"; min = 355; max = 5; warn_max = 10', "comes before warn_max"),
        ('metric = "h"; min = 355; max = 10; warn = 3', "lopsided"),
        ('metric = "L"; min = 355; max = 5', "is above max"),
    ],
)
def test_limits_that_look_like_a_slip_are_refused(criterion, cause):
    with pytest.raises(InputError, match=cause):
        spec(criterion)


def test_munsell_hue_goes_round_in_100_steps():
    """The renotation's 7.5RP, 2.5R and 10R at 5/8, under C."""
    reds = xy([[0.3932, 0.2852], [0.4252, 0.3101], [0.4713, 0.3575]], 19.27)
    for limits in ("min = 95; max = 5", "min = -5; max = 5", "min = 95; max = 105"):
        assert judged(spec(f'metric = "munsell_hue"; {limits}', reference=None), reds).verdicts == [
            "pass",
            "pass",
            "fail",
        ]


def test_the_drawn_boundary_spans_zero():
    boundary = Boundary(spec('metric = "h"; min = 355; max = 5'), np.array([50.0, 40, 0]))
    assert (boundary.excess(np.array([[0, 0, b] for b in (-9.0, -1, 1, 9)])) < 0).tolist() == [False, True, True, False]
