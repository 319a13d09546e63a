import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from huegate.core.color.conditions import C2
from huegate.core.color.spaces import chromaticity
from huegate.core.errors import InputError
from huegate.core.readings.batch import Kind
from huegate.core.scales.glasses import GRID as GLASS_GRID
from huegate.core.scales.glasses import built_in
from huegate.core.scales.series import published_series
from huegate.core.tolerance.reporting.documents import result_document
from support import GRID, ROOT, evaluate, judged, published, spec, spectra, stack, triples, values, xy

LOCUS = published("lovibond_35y_red")
NUMBERS = ("red", "yellow", "blue", "neutral")


def glass_stack(numbers, times=1):
    return spectra(times * built_in().transmittance(np.array(numbers, dtype=float)), GLASS_GRID, Kind.TRANSMITTANCE)


def read_off(sample):
    return [values(f"lovibond_{name}", sample)[0] for name in NUMBERS]


def test_the_built_in_glasses_fit_the_published_locus_and_are_neutral():
    def points(numbers):
        return chromaticity(built_in().xyz(np.array(numbers, dtype=float)))[:, :2]

    assert points([[red, 35, 0, 0] for red in LOCUS["N_red"]]) == pytest.approx(stack(LOCUS, "x", "y"), abs=0.001)
    assert points([[n, n, n, 0] for n in (1, 3, 5)]) == pytest.approx(np.tile([0.3101, 0.3162], (3, 1)), abs=0.001)


def test_the_built_in_glasses_are_what_their_script_fits():
    assert runpy.run_path(str(ROOT / "tools" / "fit_glasses.py"))["fit"]().densities == pytest.approx(
        built_in().densities, abs=1e-4
    )


@given(st.floats(0, 20), st.floats(0, 35), st.floats(0, 20), st.floats(0, 4), st.integers(0, 2))
def test_glass_numbers_survive_the_trip_to_color_and_back(red, yellow, blue, neutral, unused):
    numbers = [red, yellow, blue, neutral]
    numbers[unused] = 0
    assert read_off(glass_stack(numbers)) == pytest.approx(numbers, abs=0.05)


def test_three_colors_become_two_and_neutral_and_a_lighter_sample_has_brightness():
    assert read_off(glass_stack([4, 11, 1, 0])) == pytest.approx([3, 10, 0, 1], abs=1e-3)
    lighter = glass_stack([3, 10, 0, 0], times=1.2)
    assert read_off(lighter) == pytest.approx([3, 10, 0, 0], abs=1e-3)
    assert values("lovibond_brightness", lighter)[0] > 0.5


def test_outside_the_gamut_there_is_a_residual_and_no_number():
    green = xy([0.08, 0.83], 10)
    assert evaluate("lovibond_red", green).reasons[0] == "the color is outside the glasses' gamut"
    assert values("lovibond_residual", green)[0] > 0.002
    assert np.isnan(values("lovibond_red", spectra(np.zeros(31), kind=Kind.TRANSMITTANCE))[0])


def test_the_cell_has_a_name():
    oil = spectra(glass_stack([1, 5, 0, 0]).values, GLASS_GRID, Kind.TRANSMITTANCE, path_length=25.4)
    assert [values(f"lovibond_red:cell={cell}", oil)[0] for cell in ("1 in", "5¼ in", '5 1/4"')] == pytest.approx(
        [1, 5.25, 5.25]
    )


def test_estimates_are_marked_and_decide_only_if_accepted():
    with pytest.raises(InputError, match="accept_estimates = true"):
        spec('metric = "lovibond_brightness"; max = 3', reference=None)
    only_readings = spec('metric = "lovibond_red"; max = 3', reference=None)
    assert judged(only_readings, glass_stack([1, 20, 0, 0])).verdict == "cannot_judge"
    rules = spec(
        'metric = "lovibond_red"; max = 3',
        reference=None,
        head='illuminant = "C"\nobserver = 2\naccept_estimates = true',
    )
    (criterion,) = result_document("", judged(rules, glass_stack([4, 20, 0, 0])).result(0), "")["criteria"]
    assert (criterion["estimate"], criterion["verdict"], rules.criteria[0].measure.label) == (
        True,
        "fail",
        "Lovibond red (estimate)",
    )


@pytest.mark.parametrize(("metric", "tolerance"), [("astm_color", 0.10), ("gardner", 0.6)])
def test_the_columns_of_the_1968_table(metric, tolerance):
    listed = (LOCUS["N_red"] >= 1) & (LOCUS["N_red"] <= 32) if metric == "gardner" else slice(None)
    assert values(metric, xy(stack(LOCUS, "x", "y")[listed])) == pytest.approx(LOCUS[metric][listed], abs=tolerance)


@pytest.mark.parametrize("name", ["gardner", "astm_color", "union"])
def test_each_standard_grades_as_itself_and_a_blue_has_no_grade(name):
    series = published_series(name)
    assert values(name, xy(series.xy)) == pytest.approx(series.grades, abs=1e-6)
    assert np.isnan(values(name, xy([0.2, 0.2]))[0])


def test_gardner_gives_no_number_where_its_projection_would_mislead():
    """For 35Y alone, D6166's projection gives 11.0 and the 1968 table 9.2; 35Y + 36R lies past standard 18."""
    reasons = evaluate("gardner", xy([[0.441, 0.521], [0.652, 0.345]])).reasons
    assert ("too far off" in reasons[0], "past the end" in reasons[1]) == (True, True)


def test_astm_color_by_density_is_near_the_glasses():
    """D1500 gives its glasses 1.0, 2.0 and 3.0 a luminous transmittance of 0.77, 0.55 and 0.31."""
    glasses = xy(published_series("astm_color").xy[[1, 3, 5]], [77, 55, 31])
    assert values("astm_color_d6045", glasses) == pytest.approx([1, 2, 3], abs=0.4)


def test_saybolt_by_its_formula_and_within_its_range():
    assert values("saybolt", triples([100, 0, 10], conditions=C2))[0] == pytest.approx(51.1 - 44.5 / 1.55)
    reasons = evaluate("saybolt", triples([[100, 0, 1], [90, 0, 95], [95, 0, -10]], conditions=C2)).reasons
    assert list(map(reasons.get, range(3))) == [
        "it is lighter than +30",
        "it is darker than −16",
        "the sample is not a clear yellow",
    ]


def test_photometric_scales():
    beer = spectra(np.full(31, 0.4), kind=Kind.ABSORBANCE, path_length=5)
    assert [values(name, beer)[0] for name in ("srm", "ebc", "brewers_lovibond")] == pytest.approx(
        [10.16, 20, 10.92 / 1.3546]
    )
    oil = spectra(np.interp(GRID, [460, 550, 620, 670], [1, 0.1, 0.02, 0.01]), kind=Kind.ABSORBANCE, path_length=25.4)
    assert values("aocs_photometric:cell=1 in", oil)[0] == pytest.approx(1.29 + 6.97 + 0.824 - 0.564)
    assert "too dark" in evaluate("srm", spectra(np.full(31, 4.0), kind=Kind.ABSORBANCE)).reasons[0]


def test_one_reading_cannot_be_assumed_into_two_cells():
    rules = spec('metric = "gardner"; max = 18', 'metric = "lovibond_35y_red"; max = 99', reference=None)
    result = judged(rules, glass_stack([3, 35, 0, 0]))
    assert result.verdicts == ["cannot_judge"]
    assert "path length" in result.reasons[0, 0]
