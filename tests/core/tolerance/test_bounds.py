"""Past the end of a scale. The spectra are simulated; the ends are those of the published scales."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from huegate.core.color.conditions import C2
from huegate.core.color.temperature import planckian_xyz
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.metrics.series import graded
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Colors
from huegate.core.scales.glasses import GRID as GLASS_GRID
from huegate.core.scales.glasses import built_in
from huegate.core.scales.series import Series
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.verdict import CONDITIONAL, Marks, Verdict, mark_of
from support import GRID, evaluate, judged, spec, spectra, triples, xy


def liquid(factors, **more):
    return spectra(np.broadcast_to(factors, GRID.shape), kind=Kind.TRANSMITTANCE, **more)


WATER, TAR = liquid(0.998), liquid(10 ** (-400 * np.exp((400 - GRID) / 45)))
PALE = {"saybolt": "min = 25", "gardner": "max = 3", "astm_color": "max = 1.5", "astm_color_d6045": "max = 1.5"}
PALE |= {"union": "max = 2", "lovibond_35y_red": "max = 3"}


def outcome(criterion, sample, rule="simple"):
    rules = spec(criterion, reference=None, head=f'illuminant = "C"\nobserver = 2\ndecision_rule = "{rule}"')
    return judged(rules, sample).result(0).outcomes[0]


def bound(metric, sample):
    found = evaluate(metric, sample).bounds.get(0)
    return None if found is None else (found.side.word, pytest.approx(float(found)))


@pytest.mark.parametrize(
    ("metric", "of_water", "of_tar"),
    [
        ("saybolt", ("over", 30), ("under", -16)),
        ("gardner", ("under", 1), ("over", 18)),
        ("astm_color", ("under", 0.5), ("over", 8)),
        ("astm_color_d6045", ("under", 0.5), ("over", 8)),
        ("union", ("under", 1), ("over", 8)),
        ("lovibond_35y_red", ("under", 0), ("over", 100)),
    ],
)
def test_water_passes_and_tar_fails_on_every_scale(metric, of_water, of_tar):
    assert (bound(metric, WATER), bound(metric, TAR)) == (of_water, of_tar)
    assert [outcome(f'metric = "{metric}"; {PALE[metric]}', each).verdict for each in (WATER, TAR)] == ["pass", "fail"]


@pytest.mark.parametrize("metric", PALE)
@pytest.mark.parametrize(
    "factors",
    [0.6, 0.01, 0, 1 - 0.15 * (GRID > 560), 1 - 0.1 * (abs(GRID - 530) < 40), 1 - 0.9 * (abs(GRID - 540) > 40)],
    ids=["hazy", "sooty", "opaque", "blue", "pink", "green"],
)
def test_another_color_is_not_taken_for_water(metric, factors):
    assert not outcome(f'metric = "{metric}"; {PALE[metric]}', liquid(factors)).verdict.acceptable


def test_a_series_that_starts_at_water_does_not_go_on_into_blue():
    series = Series("own", np.array([0.0, 1, 2]), np.array([[0.3095, 0.3155], [0.32, 0.33], [0.33, 0.345]]))
    colors = Colors(xy([[0.3082, 0.3137], [0.29, 0.288]], 99), C2, {})
    assert list(graded(series, colors, series.grade(colors.xy), 0.02).bounds) == [0]


@pytest.mark.parametrize("yellow", [0, 1, 3, 10])
def test_red_cannot_hide_in_an_oil_that_is_paler_than_35_yellow(yellow):
    reds = np.arange(0, 2, 0.1)
    stacks = built_in().transmittance(np.array([[red, yellow, 0, 0] for red in reds]))
    bounds = evaluate("lovibond_35y_red", spectra(stacks, GLASS_GRID, Kind.TRANSMITTANCE)).bounds
    assert 0 in bounds
    assert all(reds[row] <= end + 0.051 for row, end in bounds.items())


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ("max = 1", "pass"),
        ("min = 0; max = 3", "pass"),
        ("max = 3; warn = 0.5", "marginal"),
        ("max = 0.5", "cannot_judge"),
        ("min = 0.5; max = 3", "cannot_judge"),
        ("min = 1", "fail"),
        ("min = 4; max = 6", "fail"),
    ],
)
def test_a_bound_decides_only_where_it_can(limits, verdict):
    found = outcome(f'metric = "gardner"; {limits}', WATER)
    assert (found.verdict, found.criterion.show(found.value)) == (verdict, "< 1.0")
    assert (found.reason is None) == (verdict != "cannot_judge")


def test_a_bound_heeds_the_guard_band():
    def verdict(limits, rule):
        found = outcome(f'metric = "gardner"; {limits}', WATER, rule)
        return found.verdict + "?" * found.conditional

    assert [verdict(f"max = {top}; guard = 0.2", "guarded") for top in (1.2, 1.1)] == ["pass", "cannot_judge"]
    assert [verdict(f"max = {top}; guard = 0.2", "four_way") for top in (1.2, 1.1)] == ["pass", "pass?"]
    assert [verdict(f"min = {low}; guard = 0.2", "four_way") for low in (1, 2)] == ["fail?", "fail"]
    assert verdict("max = 3", "guarded") == "cannot_judge"


@given(
    st.integers(-20, 20), st.integers(0, 20), st.sampled_from(Side), st.sampled_from(DecisionRule), st.integers(0, 2)
)
def test_a_bound_gives_no_verdict_that_a_value_past_it_would_not_get(low, span, side, rule, guard):
    for limits in (f"min = {low}", f"max = {low}", f"min = {low}; max = {low + span}"):
        (criterion,) = spec(f'metric = "saybolt"; {limits}', reference=None).criteria
        past = set(Marks(criterion.ranks(side * np.arange(1.0, 60), rule, guard)).verdict)
        rank = mark_of(criterion.bound_rank(Bound(0, side), rule, guard)).verdict.rank
        assert rank == Verdict.CANNOT_JUDGE.rank or past == {rank}


def test_too_dark_to_read_is_over_what_can_be_read():
    """An absorbance of 3 in 5 mm is 6 in 10 mm."""
    stout = spectra(np.full(31, 4.0), kind=Kind.ABSORBANCE, path_length=5)
    assert [bound(name, stout) for name in ("srm", "ebc", "brewers_lovibond", "aocs_photometric:cell=10")] == [
        ("over", 76.2),
        ("over", 150),
        ("over", 76.96 / 1.3546),
        None,
    ]


def test_the_ends_of_color_temperature_and_munsell_value():
    ember, sky = (
        triples(planckian_xyz(np.array([k]))[0] / planckian_xyz(np.array([k]))[0, 1], Kind.XYZ, C2) for k in (950, 3e5)
    )
    assert [bound("cct", ember), bound("cct", sky), bound("duv", sky)] == [("under", 1000), ("over", 100_000), None]
    assert [bound("munsell_value", xy([0.33, 0.33], Y)) for Y in (0.5, 20, 104)] == [("under", 1), None, ("over", 10)]


def test_a_labs_own_series_and_solutions_have_ends_too(huegate, write):
    def table(strengths):
        rows = {name: 100 * 10 ** (-k * np.exp((400 - GRID) / 50)) for name, k in strengths.items()}
        lines = [["name", *GRID.astype(int)], *([name, *row.round(3)] for name, row in rows.items())]
        return "".join(",".join(map(str, line)) + "\n" for line in lines)

    reading = ("--quantity", "transmittance", "--path-length", 50)
    standards = write("own.csv", table({"50": 0.1, "100": 0.2, "150": 0.3, "200": 0.4}))
    huegate("define", "series", "Own", standards, *reading)
    huegate("define", "pt-co", "Hazen", standards, *reading)
    lot, metrics = (
        write("lot.csv", table({"Water": 0, "Deep": 0.8})),
        ("series_grade:series=Own", "pt_co:solutions=Hazen"),
    )
    said = huegate("measure", lot, *reading, "--metric", metrics[0], "--metric", metrics[1], "--format", "csv").stdout
    assert said.splitlines()[1:] == ["Water,< 50,< 50", "Deep,> 200,> 200"]


def test_a_bound_at_the_floor_of_its_scale_is_that_very_value():
    (criterion,) = spec('metric = "gardner"; min = 0.2', reference=None).criteria
    assert criterion.bound_rank(Bound(0, Side.UNDER), DecisionRule.FOUR_WAY, 0.2) == Verdict.FAIL.rank + CONDITIONAL
    assert criterion.bound_rank(Bound(0.3, Side.OVER), DecisionRule.FOUR_WAY, 0.2) == Verdict.PASS.rank + CONDITIONAL


def test_a_bound_that_was_computed_is_rounded_like_any_computed_value():
    stout = spectra(np.full(31, 4.0), kind=Kind.ABSORBANCE, path_length=5)  # Over 76.96 / 1.3546, which is 56.8.
    found = outcome('metric = "brewers_lovibond"; min = 57; decimals = 0', stout)
    assert (found.verdict, found.shown) == ("pass", "> 57")
