import colour
import numpy as np
import pytest

from huegate.core.color.conditions import C2, NANOMETRES, Conditions
from huegate.core.color.weights import weights
from huegate.core.errors import InputError
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Colors
from huegate.core.readings.setup import Setup
from huegate.core.tables import table as shipped
from huegate.core.vision import two_primary
from huegate.core.vision.lights import under_other_light
from support import D65, GRID, curve, evaluate, read, spec, spectra, table, triples, values

PAIRS = shipped("color", "jerome_pairs")
A10 = Conditions("A", 10)


def test_yellowness_whiteness_and_tint():
    paper = triples([76, 80, 84], Kind.XYZ)
    assert values("yellowness", paper)[0] == pytest.approx(2.8945, abs=1e-4)
    whiteness, tint = colour.colorimetry.whiteness_CIE2004(
        [76 / 240, 80 / 240], 80, [0.31382, 0.33100], "CIE 1964 10 Degree Standard Observer"
    )
    assert (values("whiteness", paper)[0], values("tint", paper)[0]) == pytest.approx((73.757, tint), abs=0.06)
    assert whiteness == pytest.approx(73.757, abs=1e-3)
    assert "not white enough" in evaluate("whiteness", spectra(curve())).reasons[0]
    assert "C and D65 only" in evaluate("yellowness", spectra(curve()), conditions=A10).reasons[0]


@pytest.mark.parametrize("method", ["weighted", "sum", "peak"])
def test_a_tenth_more_colorant_is_110_percent_strength(method):
    dye = curve(height=3)
    fabric = [spectra(1 + ks - np.sqrt(ks**2 + 2 * ks)) for ks in (1.1 * dye, dye)]
    solution = [spectra(absorbance, kind=Kind.ABSORBANCE) for absorbance in (0.55 * dye, 0.5 * dye)]
    assert [values(f"strength:method={method}", *pair)[0] for pair in (fabric, solution)] == pytest.approx([110, 110])


def test_opacity_pairs_a_name_over_black_and_over_white():
    readings = read("name,backing,X,Y,Z\nA,black,72,76,80\nB,White,76,80,84\nA,white,76,80,84\n")
    assert readings.names == ["B", "A"]
    found = [evaluate("opacity", batch.row(row)) for _, batch, row in readings.each()]
    assert ("over black and over white" in found[0].reasons[0], found[1].numbers[0]) == (True, pytest.approx(95))


def test_repeats_are_averaged_on_request_with_their_spread():
    content = "name,L,a,b\nA,50,0,0\nB,60,0,0\nA,50.6,0.8,0\n"
    assert len(read(content)) == 3
    batch = read(content, average=True).batches[0].batch
    assert batch.values == pytest.approx(np.array([[50.3, 0.4, 0], [60, 0, 0]]))
    assert (values("spread", batch)[0], evaluate("spread", batch).reasons, list(values("repeats", batch))) == (
        pytest.approx(0.5),
        {1: "the sample was read only once"},
        [2, 1],
    )


def test_the_bandpass_is_corrected_only_on_request_and_undoes_a_triangular_slit():
    fine = np.arange(380.0, 721)
    slit = np.clip(1 - np.abs(fine - GRID[:, None]) / 10, 0, None) / 10
    true = 0.1 + 0.7 / (1 + np.exp(-(fine - 560) / 12))
    content = table({"A": slit @ true})
    plain, corrected = (read(content, bandpass=asked).batches[0].batch for asked in (False, True))
    errors = [np.abs(batch.corrected[0] - true[20:-20:10]).max() for batch in (plain, corrected)]
    assert errors[1] < errors[0] / 5
    assert np.array_equal(plain.values, corrected.values)


def test_the_fresnel_correction():
    """With n = 1.5, Judd's constants are 0.040 and 0.596."""
    glossy = 0.04 + 0.96 * 0.404 * 0.5 / (1 - 0.596 * 0.5)
    for reflectance, setup in ((glossy, "SCI"), (glossy - 0.04, "SCE")):
        assert values("Y:refractive_index=1.5", spectra([reflectance] * 31, setup=Setup(specular=setup)))[
            0
        ] == pytest.approx(50, abs=0.05)
    clear_plate = spectra([2 * 1.5 / (1.5**2 + 1)] * 31, kind=Kind.TRANSMITTANCE)
    assert values("Y:refractive_index=1.5", clear_plate)[0] == pytest.approx(100)


@pytest.mark.parametrize("pair", ["blue", "green", "olive"])
def test_metamerism_of_the_jerome_and_judd_pairs(pair):
    standard, sample = spectra(PAIRS[f"{pair}1"]), spectra(PAIRS[f"{pair}2"])
    (day1, day2), (warm1, warm2) = ([Colors(b, c, {}) for b in (standard, sample)] for c in (D65, A10))
    corrected = colour.XYZ_to_Lab(warm2.xyz * day1.xyz / day2.xyz / 100, colour.XYZ_to_xy(warm2.white))
    assert values("metamerism", sample, standard) == pytest.approx(
        colour.delta_E(warm1.lab, corrected, method="CIE 1976")
    )
    additive = np.linalg.norm((warm2.lab - warm1.lab) - (day2.lab - day1.lab))
    assert values("metamerism:correction=additive", sample, standard)[0] == pytest.approx(additive)
    assert additive > 1 > values("metamerism", spectra(PAIRS[f"{pair}1"] * 1.05), standard)[0]


def test_an_exact_metamer_matches_in_daylight_and_parts_under_other_light():
    w, ripple = weights(GRID, Conditions("D65", 2)), 0.08 * np.sin(GRID / 17)
    twin = curve() + ripple - w @ np.linalg.lstsq(w, ripple)[0]
    scenes = under_other_light([Colors(spectra(row), D65, {}) for row in (curve(), twin)])
    assert [scene.light for scene in scenes] == ["Daylight", "Incandescent", "Fluorescent", "LED", "Two-line"]
    assert scenes[0].difference < 1e-9 < 0.3 < scenes[2].difference
    greys = under_other_light([Colors(spectra([0.3] * 31), D65, {})], (600, 690))
    assert max(scene.colors[0].shift for scene in greys) < 1e-6


def test_inconstancy_agrees_with_colour_sciences_cat02():
    day, warm = (Colors(spectra(curve()), conditions, {}) for conditions in (D65, A10))
    adapted = colour.adaptation.chromatic_adaptation_VonKries(warm.xyz, warm.white, day.white, "CAT02")
    expected = np.linalg.norm(colour.XYZ_to_Lab(adapted / 100, colour.XYZ_to_xy(day.white)) - day.lab)
    assert values("inconstancy", spectra(curve()))[0] == pytest.approx(expected)


@pytest.mark.parametrize(("name", "kelvin", "rendering"), [("F2", 4230, 64), ("F7", 6500, 90), ("F11", 4000, 83)])
def test_a_booths_lamp(name, kelvin, rendering):
    """CIE 15 lists these for its fluorescent illuminants."""
    lamp = spectra(Conditions(name, 2).power()[20::5] / 1000, NANOMETRES[20::5], Kind.EMISSION)
    assert values("cct", lamp)[0] == pytest.approx(kelvin, abs=12)
    assert values("cri", lamp)[0] == pytest.approx(rendering, abs=0.6)
    assert "no L*" in evaluate("L", lamp).reasons[0]


def test_a_radiator_duplicates_itself_and_flattery_cannot_decide():
    assert values("duplication_index", spectra(Conditions("A", 2).power(), NANOMETRES, Kind.EMISSION))[
        0
    ] == pytest.approx(100, abs=0.2)
    assert "emission" in evaluate("cri", spectra(curve()), conditions=C2).reasons[0]
    with pytest.raises(InputError, match="information only"):
        spec('metric = "flattery_index"; min = 80')


@pytest.mark.parametrize(
    ("peak", "x", "fully_adapted", "tinted", "hue"),
    [
        (470, (0.671, 1.538, 1.143), (0.792, 0.839, 0.882), (0.796, 0.855, 0.896), 472),
        (530, (0.768, 1.708, 1.237), (0.908, 0.933, 0.954), (0.911, 0.949, 0.966), 481),
        (585, (0.817, 1.775, 1.252), (0.966, 0.966, 0.965), (0.969, 0.985, 0.979), 516),
        (610, (0.826, 1.773, 1.236), (0.976, 0.964, 0.953), (0.980, 0.985, 0.966), 566),
        (670, (0.806, 1.685, 1.142), (0.953, 0.915, 0.881), (0.956, 0.936, 0.893), 599),
    ],
)
def test_the_four_tables_of_1959(peak, x, fully_adapted, tinted, hue):
    eye = two_primary.Receptors((620, 540, 460), (1e-4,) * 3, (1, 1, 1))
    records, projectors = np.exp(-1e-5 * (peak - np.array([530, 650])) ** 2), np.array([500.0, 550])
    assert two_primary.responses(records, projectors, eye) == pytest.approx(x, abs=0.002)
    assert two_primary.adapted(records, projectors, eye, 0) == pytest.approx(fully_adapted, abs=0.006)
    assert two_primary.adapted(records, projectors, eye) == pytest.approx(tinted, abs=0.005)
    assert two_primary.hue(two_primary.adapted(records, projectors, eye), eye).wavelength == pytest.approx(hue, abs=12)


def test_a_red_object_looks_reddish_in_a_red_and_green_projection_and_reverses_with_the_projectors():
    chart = two_primary.hue_chart(lambda nm: np.exp(-1e-5 * (670 - nm) ** 2), np.array([530.0, 650.0]), projected=True)
    assert chart[0, 1] >= two_primary.HUE_NAMES.index("orange")
    assert chart[1, 0] <= two_primary.HUE_NAMES.index("green")
