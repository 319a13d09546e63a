"""The printed values of Judd's papers, each within the tolerance to which it can be recomputed."""

import colour
import numpy as np
import pytest

from huegate.core.color import judd, lamps
from huegate.core.color.adaptation import adapt
from huegate.core.color.conditions import C2, NANOMETRES, Conditions, matching_functions, parse_illuminant
from huegate.core.color.indices import PAPER_WHITES, paper_whiteness_squared
from huegate.core.color.locus import purity, spectrum_locus
from huegate.core.color.munsell import munsell, notation, value_function
from huegate.core.color.radiators import C2_TODAY, daylight_mix, daylight_weights, daylight_xy, planck
from huegate.core.color.spaces import chromaticity, xy_to_xyz, xyy_to_xyz
from huegate.core.color.surface import fresnel
from huegate.core.color.temperature import judd_plane, nearest_planckian, planckian_xyz
from huegate.core.color.weights import white_point
from huegate.core.readings.batch import Kind
from huegate.core.vision import dichromats, small_targets
from huegate.core.vision.helson_judd import appearance
from support import evaluate, published, stack, triples, values, xy

TENS = NANOMETRES[20:411:10]  # Judd summed from 380 to 770 nm.


def radiator(kelvin):
    return planck(TENS, kelvin, c2=14350) @ matching_functions(2)[20:411:10]


def test_1935_table_1():
    table = published("judd1935_ucs")
    radiant = np.array(table["kind"]) == "planck_K"
    xyz = np.vstack(
        [radiator(table["value"][radiant]), matching_functions(2)[table["value"][~radiant].astype(int) - 360]]
    )
    found = np.column_stack([values(f"judd_{axis}", triples(xyz, Kind.XYZ, C2)) for axis in "rgb"])
    assert found == pytest.approx(stack(table, "r", "g", "b"), abs=3e-4)


def test_the_distance_is_d_and_not_s():
    one, other = (
        xy(judd.trilinear_to_xy(np.array([0.44, 0.47, 0.09]))),
        xy(judd.trilinear_to_xy(np.array([0.45, 0.46, 0.09]))),
    )
    assert values("judd_distance", other, one)[0] == pytest.approx(np.sqrt(2 / 3 * 2e-4))


def test_1933_planckian_locus():
    table = published("judd1933_planckian")
    assert chromaticity(radiator(table["T_K"]))[:, :2] == pytest.approx(stack(table, "x", "y"), abs=3e-4)


def test_1933_dominant_wavelength_and_purity():
    table = published("judd1933_dominant_wavelength")
    for row, (point, white) in enumerate(zip(stack(table, "x", "y"), stack(table, "x_white", "y_white"), strict=True)):
        found = purity(point[None], white, 2)
        wavelength, colorimetric = (
            (found.dominant, found.colorimetric) if row < 2 else (found.complementary, found.opposite)
        )
        assert wavelength[0] == pytest.approx(table["wavelength_nm"][row], abs=0.05)
        assert colorimetric[0] == pytest.approx(table["colorimetric_purity"][row], abs=0.002)
        assert row == 2 or 1 - found.excitation[0] == pytest.approx(table["f"][row], abs=0.002)


def test_a_purple_has_a_complementary_wavelength_and_a_neutral_has_none():
    purple, white = xy([0.35, 0.2]), white_point(C2)
    assert "purple" in evaluate("dominant_wavelength", purple).reasons[0]
    assert values("complementary_wavelength", purple)[0] == pytest.approx(
        -colour.dominant_wavelength([0.35, 0.2], [0.31006, 0.31616])[0], abs=0.6
    )
    assert values("excitation_purity", purple)[0] == pytest.approx(
        colour.excitation_purity([0.35, 0.2], [0.31006, 0.31616]), abs=0.003
    )
    assert values("colorimetric_purity:purples=judd", purple)[0] < 0 < values("colorimetric_purity", purple)[0]
    assert "neutral" in evaluate("dominant_wavelength", triples(white, Kind.XYZ, C2)).reasons[0]
    assert values("excitation_purity", triples(white, Kind.XYZ, C2))[0] == 0


def test_1936_isotemperature_lines():
    table = published("judd1936_isotemperature")
    mired = np.maximum(table["mired"] * 14320 / C2_TODAY, 0.01)
    central = (table["mired"] >= 160) & (table["mired"] <= 700)
    here, onward = (judd_plane(planckian_xyz(1e6 / (mired + step))) for step in (0, 0.01))
    normal = (onward - here)[:, ::-1] * [1, -1]
    locus, beside = (
        judd.plane_to_xy(here),
        judd.plane_to_xy(here + 0.01 * normal / np.linalg.norm(normal, axis=1)[:, None]),
    )
    assert (np.abs(locus - stack(table, "x", "y")).max(axis=1) <= np.where(central, 0.0004, 0.0012)).all()
    slopes = (beside - locus)[:, 0] / (beside - locus)[:, 1]
    assert (np.abs(slopes - table["dx_dy"]) <= np.where(central, 0.004, 0.03)).all()
    on_printed_line = stack(table, "x", "y") - 0.01 * np.column_stack([table["dx_dy"], np.ones(len(mired))])
    kelvin, _ = nearest_planckian(xy_to_xyz(on_printed_line[central]), judd_plane)
    assert 1e6 / kelvin == pytest.approx(mired[central], rel=0.005)


@pytest.mark.parametrize(
    ("point", "by_judd", "today"),
    [((0.44757, 0.40744), 2856, 2856), ((0.31006, 0.31616), 6746, 6774), ((0.31272, 0.32903), 6539, 6504)],
)
def test_judds_temperature_is_not_todays(point, by_judd, today):
    assert (values("judd_temperature", xy(point))[0], values("cct", xy(point))[0]) == pytest.approx(
        (by_judd, today), abs=3
    )


def test_cct_and_duv_agree_with_colour_science_and_stop_far_from_the_locus():
    asked = np.array([[1500, -0.01], [2700, 0.02], [5000, -0.04], [12000, 0.03]])
    points = xy(colour.UCS_uv_to_xy(colour.temperature.CCT_to_uv_Ohno2013(asked)))
    assert values("cct", points) == pytest.approx(asked[:, 0], rel=5e-4)
    assert values("duv", points) == pytest.approx(asked[:, 1], abs=2e-5)
    assert "too far" in evaluate("cct", xy([0.25, 0.6])).reasons[0]


@pytest.mark.parametrize("white", PAPER_WHITES)
def test_1936_whiteness_of_paper(white):
    table = published("judd1936_whiteness")
    rgb = stack(table, "r", "g", "b")
    assert judd.trilinear(xy_to_xyz(stack(table, "x", "y"))) == pytest.approx(rgb, abs=2e-4)
    assert table["R"] - paper_whiteness_squared(table["R"], rgb, white) == pytest.approx(
        table[f"KS2_{white}"], abs=0.015
    )
    with np.errstate(invalid="ignore"):
        assert np.sqrt(paper_whiteness_squared(table["R"], rgb, white)) == pytest.approx(
            table[f"W_{white}"], abs=0.011, nan_ok=True
        )


def test_the_worked_example_of_whiteness_and_a_paper_that_is_not_white():
    paper = xy(judd.trilinear_to_xy(np.array([0.4429, 0.4662, 0.0909])), 84.5)
    assert values("judd_whiteness", paper)[0] == pytest.approx(0.764, abs=0.002)
    assert evaluate("judd_whiteness", xy([0.35, 0.36], 70)).reasons[0] == "the sample is not a near-white"


def test_1942_fresnel():
    table = published("judd1942_fresnel")
    found = np.array([fresnel(index) for index in table["m"]])
    assert (np.abs(found - stack(table, "normal", "diffuse_external", "diffuse_internal")) <= [1e-5, 2e-4, 1e-3]).all()


def test_1945_farnsworth_papers():
    table = published("judd1945_farnsworth")
    (wp, k), (wd, _) = (dichromats.responses(stack(table, "X", "Y", "Z"), kind).T for kind in ("protan", "deutan"))
    found = np.column_stack([0.9733 * wp, wp / (wp + k), wd / (wd + k), wd / (wd + wp)])
    assert found == pytest.approx(stack(table, "protan_reflectance", "w_p", "w_d", "w_t"), abs=2e-4)


@pytest.mark.parametrize("kind", ["protan", "deutan"])
def test_1945_neutral_points(kind):
    table = published("judd1945_neutral_points")
    nm, locus = (part[100:140] for part in spectrum_locus(2))
    source, spectral = (dichromats.responses(xy_to_xyz(points), kind) for points in (stack(table, "x", "y"), locus))
    share = source[:, 0] / source.sum(axis=1)
    assert share == pytest.approx(table[f"w_{kind[0]}"], abs=2e-4)
    assert np.interp(share, spectral[:, 0] / spectral.sum(axis=1), nm) == pytest.approx(
        table[f"neutral_{kind}_nm"], abs=0.2
    )


def test_colors_on_a_confusion_line_look_alike_to_that_dichromat_only():
    base = np.array([20.0, 20, 15])
    for kind, other, step in (("deutan", "protan", [8, 0, 0]), ("protan", "deutan", [8, 8 * 0.460 / 1.359, 0])):
        pair = triples(base + step, Kind.XYZ, C2), triples(base, Kind.XYZ, C2)
        assert values(f"{kind}_difference", *pair)[0] < 1e-9 < 3 < values(f"{other}_difference", *pair)[0]
        assert (values("protan_steps", *pair)[0] < 0.1) == (kind == "protan")


def test_1956_adaptation():
    table = published("helson1956_adaptation")
    c = np.array([0.980, 1, 1.181])
    for xyz, xs, zs, printed in zip(
        stack(table, "X", "Y", "Z"),
        table["Xs"],
        table["Zs"],
        stack(table, "X_adapted", "Y_adapted", "Z_adapted"),
        strict=True,
    ):
        assert adapt(xyz, np.array([xs, 1, zs]), c, "judd") + 0.020 * c == pytest.approx(printed, abs=6e-4)


def test_1940_helson_judd():
    table = published("judd1940_helson_judd")
    names = {"RB": "red-blue", "YG": "green-yellow", "YR": "yellow-red", "B": "blue", "Y": "yellow"}
    for row, hue in enumerate(table["hue"]):
        field = np.array([table["r_f"][row], table["g_f"][row], 1 - table["r_f"][row] - table["g_f"][row]])
        seen = appearance(
            field,
            table["A"][row],
            field,
            (table["A_mean"][row] + table["A_background"][row]) / 2,
            table["I_footcandles"][row],
        )
        assert seen.lightness == pytest.approx(table["lightness"][row], abs=0.1)
        assert seen.saturation == pytest.approx(table["saturation"][row], abs=0.15)
        assert table["saturation"][row] <= 0.1 or seen.hue == names[hue]


def test_1953_duplication_index():
    table = published("jerome1953_lamps")
    found = [lamps.duplication_index(table["nm"], table[lamp], 4500 if lamp < "E" else 2854) for lamp in "ABCDEFGH"]
    assert found == pytest.approx([69, 75, 76, 58, 62, 69, 54, 45], abs=2)


def test_1967_the_reference_lamp_flatters_by_89():
    assert lamps.flattery_index(planck(NANOMETRES, 4000), 4000) == pytest.approx(89, abs=0.2)


def test_1964_daylight():
    table = published("judd1964_daylight")
    columns = [name for name in table if name[0] == "E"]
    for row, kelvin in enumerate(table["CCT_K"]):
        point, mix = stack(table, "x", "y")[row], stack(table, "M1", "M2")[row]
        assert daylight_xy(kelvin * 1.4388 / 1.4380) == pytest.approx(point, abs=1.5e-4)
        assert daylight_weights(*point) == pytest.approx(mix, abs=1e-3)
        assert 10 * daylight_mix(np.array([float(name[1:]) for name in columns]), *mix) == pytest.approx(
            stack(table, *columns)[row], abs=1
        )


@pytest.mark.parametrize(("text", "same_as"), [("Daylight 6504 K", "D65"), ("planck:2856", "A")])
def test_a_light_of_any_temperature_is_an_illuminant(text, same_as):
    assert white_point(Conditions(parse_illuminant(text), 2)) == pytest.approx(
        white_point(Conditions(same_as, 2)), abs=0.04
    )


def test_1971_aberration():
    table = published("judd1971_aberration")
    assert small_targets.in_focus(table["nm"]) == pytest.approx(table["one_minus_S"], abs=0.002)


def test_1956_dark_munsell_colors_are_those_of_the_renotation():
    table = published("judd1956_dark_munsell")
    renotation = {key: point[:2] for key, point in colour.MUNSELL_COLOURS["all"]}
    for hue, value, chroma, point in zip(
        table["hue"], table["value"], table["chroma"], stack(table, "x", "y"), strict=True
    ):
        assert renotation[hue, value, chroma] == pytest.approx(point, abs=1e-9)
    assert value_function(100 * table["Y"]) == pytest.approx(table["value"], abs=0.002)


@pytest.mark.parametrize("name", ["5.0R 4.0/12.0", "2.5YR 6.0/8.0", "7.5GY 7.0/4.0", "5.0PB 3.0/6.0", "10.0RP 5.0/6.0"])
def test_munsell_notation_comes_back_from_the_renotation(name):
    assert notation(*munsell(100 * xyy_to_xyz(colour.munsell_colour_to_xyY(name)[None]))[0]) == name


def test_one_hue_step_in_the_formulas_of_1970():
    one, other = (
        triples(colour.munsell_colour_to_xyY(name) * [1, 1, 100], Kind.XYY, C2) for name in ("5Y 6/8", "6Y 6/8")
    )
    assert values("godlove", other, one)[0] == pytest.approx(0.0628 * 8, abs=0.01)
    assert values("nickerson", other, one)[0] == pytest.approx(3 * 0.1333 * 8, abs=0.03)
    assert "outside the Munsell" in evaluate("munsell_hue", xy([0.1, 0.8], 90)).reasons[0]


def test_adams_and_uvw():
    white = white_point(C2)
    v5, v6 = (triples(white * luminance / 100, Kind.XYZ, C2) for luminance in (19.77, 30.05))  # Munsell values 5 and 6
    assert values("adams", v6, v5)[0] == pytest.approx(0.23, abs=1e-3)
    pair = np.array([[20.0, 18, 12], [21, 18.5, 13]])
    expected = np.linalg.norm(np.diff(colour.XYZ_to_UVW(pair, white[:2] / white.sum()), axis=0))
    assert values("uvw", triples(pair[1], Kind.XYZ, C2), triples(pair[0], Kind.XYZ, C2))[0] == pytest.approx(expected)
    assert values("small_target", v6, v5)[0] == pytest.approx(0.5 * 25 * (30.05 ** (1 / 3) - 19.77 ** (1 / 3)))
