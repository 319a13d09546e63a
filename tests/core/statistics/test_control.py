import statistics
from itertools import pairwise

import numpy as np
import pytest

from huegate.core.statistics.control import capability, control, newest_signal

# NIST/SEMATECH e-Handbook of Statistical Methods, section 6.3.2.2: flow rates of ten batches.
FLOW = np.array([49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1])
CALM = [1.0, -1.0] * 15


def test_limits_are_those_of_the_nist_handbook():
    chart = control(FLOW)
    assert (chart.lower, chart.center, chart.upper) == pytest.approx((45.8159, 50.81, 55.8041), abs=1e-4)
    assert not chart.signals


def test_capability_agrees_with_the_standard_library():
    values = np.random.default_rng(1).normal(0.2, 0.15, 80) + np.linspace(0, 0.3, 80)
    mean, within = statistics.fmean(values), statistics.fmean(abs(a - b) for a, b in pairwise(values)) / 1.128
    expected = (1.7 / 6 / within, (1 - mean) / 3 / within, (1 - mean) / 3 / statistics.stdev(values))
    assert capability(values, -0.7, 1) == pytest.approx(expected)
    assert capability(values, -0.7, None)[:2] == (None, pytest.approx((mean + 0.7) / 3 / within))


@pytest.mark.parametrize(
    ("tail", "rule"),
    [
        ([9], "above the control limit"),
        ([-9], "below the control limit"),
        ([4.5, 0, 4.5], "two of three far above the mean"),
        ([0.8, 0.7] * 4 + [0.8], "nine in a row above the mean"),
        ([-0.6, -0.3, 0, 0.3, 0.6], "six in a row rising"),
    ],
)
def test_each_rule_fires_on_its_last_point_and_no_sooner(tail, rule):
    values = np.array(CALM + tail)
    assert control(values).signals == {len(values) - 1: rule}


def test_a_distance_that_falls_is_no_signal():
    chart = control(np.array([*CALM, -9]), only_upward=True)
    assert (chart.lower, chart.signals) == (None, {})


@pytest.mark.parametrize("values", [FLOW[:7], np.ones(20)])
def test_no_figures_from_too_few_points_or_no_spread(values):
    assert (control(values), capability(values, 0, 99)) == (None, None)


@pytest.mark.parametrize("only_upward", [False, True])
def test_the_newest_signal_is_the_charts_last(only_upward):
    random, said = np.random.default_rng(3), set()
    for _ in range(600):
        values = random.normal(size=random.integers(6, 30))
        values[-9:] += random.choice([-1, 0, 1]) * random.choice([np.full(9, 2.0), np.arange(9.0)])[-len(values) :]
        chart = control(values, only_upward=only_upward)
        said.add(words := newest_signal(values, only_upward=only_upward))
        assert words == (chart and chart.signals.get(len(values) - 1))
    assert len(said) >= (4 if only_upward else 7)
