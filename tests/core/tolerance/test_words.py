"""A verdict in a tinter's words. The differences can be worked out by hand from CIE 15."""

import numpy as np
import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.messages import verbatim
from huegate.core.messages.words import in_words
from huegate.core.tolerance.reporting.words import explainer
from support import GRID, curve, judged, spec, spectra, spectrum_reference, triples, values

DELTA_E = 'metric = "de76"; max = 1; warn = 0.5'


def words(standard, sample, *criteria):
    return judged(spec(*criteria, reference=standard and f"lab = {list(standard)}"), triples(sample)).summaries[0]


@pytest.mark.parametrize(
    ("standard", "sample", "expected"),
    [
        ((45, 40, 30), (45, 36, 27), "duller, less red (ΔC* -5.00)"),
        ((50, -40, 30), (50, -36, 27), "duller, less green (ΔC* -5.00)"),
        ((85, 0, 90), (85, 0, 85), "duller, less yellow (ΔC* -5.00)"),
        ((40, 0, -40), (38, 0, -41), "too dark (ΔL* -2.00) and more saturated (ΔC* +1.00)"),
        ((50, 40, -1), (50, 40, 1), "yellower in hue (ΔH* +2.00)"),
        ((50, 40, 1), (50, 40, -1), "bluer in hue (ΔH* -2.00)"),
        ((85, -1, 90), (85, 1, 90), "redder in hue (ΔH* -2.00)"),
        ((85, 1, 90), (85, -1, 90), "greener in hue (ΔH* +2.00)"),
        ((50, -40, 1), (50, -40, -1), "bluer in hue (ΔH* +2.00)"),
        ((50, -40, -1), (50, -40, 1), "yellower in hue (ΔH* -2.00)"),
        ((40, -1, -40), (40, 1, -40), "redder in hue (ΔH* +2.00)"),
        ((40, 1, -40), (40, -1, -40), "greener in hue (ΔH* -2.00)"),
        ((50, 0, 0), (50, 2, -1), "too red (Δa* +2.00) and bluer (Δb* -1.00)"),
        ((95, -1, 3), (95, -1, 1), "less yellow (Δb* -2.00)"),
        ((95, -1, 3), (95, -1, -3), "too blue (Δb* -6.00)"),
    ],
)
def test_a_color_has_chroma_and_hue_and_a_near_neutral_has_a_and_b(standard, sample, expected):
    assert words(standard, sample, DELTA_E).endswith(f"over its limit of 1.00: {expected}.")


@pytest.mark.parametrize(
    ("lightness", "expected"),
    [
        (50, "Within tolerance."),
        (50.3, "Within tolerance: lighter (ΔL* +0.30)."),
        (50.6, "ΔE*ab is 0.60, over its warning level of 0.50: lighter (ΔL* +0.60)."),
    ],
)
def test_only_a_failure_is_too_much(lightness, expected):
    assert words((50, 20, 10), (lightness, 20, 10), DELTA_E) == expected


def test_the_limit_that_was_passed_comes_first():
    said = words((50, 0, 0), (49.2, 0, -2), 'metric = "dL"; min = -0.5')
    assert said == "ΔL* is -0.80, under its limit of -0.50: too dark (ΔL* -0.80) and bluer (Δb* -2.00)."


@pytest.mark.parametrize(
    ("criterion", "sample", "ending"),
    [
        ('"dL"; min = 0.5; max = 1.5', (50.2, -40, 0), "under its limit of +0.50 (it needs to be lighter)."),
        ('"dL"; min = 0.5; max = 1.5', (52, -40, 0), "(it needs to be darker)."),
        ('"dL"; min = -1; warn_min = 0.5; max = 1.5', (50.2, -40, 0), "(it needs to be lighter)."),
        ('"dC"; min = 0.5', (50, -40.2, 0), "(it needs to be more saturated)."),
        ('"da"; min = 1', (50, -39.5, 0), "(it needs to be less green)."),
        ('"dH"; max = -1', (50, -40, 0.5), "(it needs to be yellower in hue)."),
        ('"h"; min = 182; max = 190', (50, -40, 0), "(it needs to be bluer in hue)."),
        ('"de76"; min = 2', (50.2, -40, 0), "(it needs to differ more from the standard)."),
        (
            '"ellipsoid"; semi_axes = [0.5, 0.5, 0.5]; center = [1, 0, 0]',
            (50.2, -40, 0),
            "darker (ΔL* -0.80) than the center of the tolerance.",
        ),
    ],
)
def test_a_limit_that_excludes_the_standard_says_which_way_to_go(criterion, sample, ending):
    assert words((50, -40, 0), sample, f"metric = {criterion}").endswith(ending)


def test_inside_the_guard_band_of_a_limit_at_zero_the_way_is_from_the_limit():
    head = 'illuminant = "D65"\nobserver = 10\ndecision_rule = "guarded"'
    rules = spec('metric = "dL"; min = 0; max = 2; guard = 0.3', head=head)
    assert judged(rules, triples([50.2, 20, 10])).summaries[0].endswith("(it needs to be lighter).")


def test_a_dye_that_must_be_stronger_is_not_too_dark_for_being_a_little_stronger():
    rules = spec('metric = "strength"; min = 120', reference=spectrum_reference())
    assert judged(rules, spectra(0.97 * curve())).summaries[0].endswith("under its limit of 120.0 (too weak).")


def test_where_lighter_is_wanted_nothing_is_too_light_for_being_lighter():
    assert "too light" not in words((50, 0, 0), (51.2, 0, 0), DELTA_E, 'metric = "dL"; min = 1.5; max = 2')


def test_a_failure_under_another_light_has_the_direction_under_that_light():
    sample, lamp = spectra(curve() + 0.03 * (GRID > 620)), Conditions("A", 10)
    rules = spec('metric = "de76"; illuminant = "A"; max = 1', reference=spectrum_reference())
    by_day, by_lamp = (values("dC", sample, rules.reference, light)[0] for light in (None, lamp))
    assert abs(by_day - by_lamp) > 0.3
    assert f"under A it is duller, less green (ΔC* {by_lamp:.2f})" in judged(rules, sample).summaries[0]
    shift = spec('metric = "metamerism"; against = "A"; max = 0.2', reference=spectrum_reference())
    assert "from D65 to A it turns duller" in judged(shift, sample).summaries[0]


def under_three_lights(*criteria):
    lights = [f'{criterion}; illuminant = "{light}"' for light in ("D65", "A", "TL84") for criterion in criteria]
    return spec(*lights, reference=spectrum_reference(np.full(31, 0.1842)))


def test_a_fault_under_three_lights_is_said_once():
    """A flat grey of 18.42% has L* 50 under every light, and one of 17.63% has L* 49.05."""
    rules, darker = under_three_lights(DELTA_E.replace("1;", "0.9;"), 'metric = "dL"; min = -0.5'), np.full(31, 0.1763)
    assert judged(rules, spectra(darker)).summaries == [
        "ΔE*ab is 0.96, over its limit of 0.90; ΔL* is -0.96, under its limit of -0.50: too dark (ΔL* -0.96). "
        "ΔE*ab and ΔL* fail under D65, A and F11."
    ]
    (said,) = judged(under_three_lights(DELTA_E), spectra(darker)).summaries
    assert in_words(said, on_page=True) == (
        "ΔE*ab is 0.96, over its warning level of 0.50: darker (ΔL* -0.96). "
        "ΔE*ab is marginal under D65, A and TL84 (F11)."
    )


def test_a_further_fault_under_one_light_does_not_repeat_the_direction():
    rules = spec(
        'metric = "de76"; max = 0.5',
        'metric = "dL"; min = -0.5; illuminant = "A"',
        reference=spectrum_reference(np.full(31, 0.1842)),
    )
    assert judged(rules, spectra(np.full(31, 0.1763))).summaries == [
        "ΔE*ab is 0.96, over its limit of 0.50: too dark (ΔL* -0.96). ΔL* under A is -0.96, under its limit of -0.50."
    ]


def test_a_sample_that_is_off_another_way_under_another_light_has_two_faults():
    """TL84 has a strong line at 545 nm, where this sample is light. Daylight sees the dark bands beside it too."""
    wavy = spectra(0.17 + 0.1 * np.isin(GRID, (540, 550)) - 0.1 * np.isin(GRID, (530, 560)))
    rules = under_three_lights('metric = "de76"; max = 0.01')
    (said,) = judged(rules, wavy).summaries
    assert "ΔE*ab under F11 is" in said
    assert "too dark" in said.partition("ΔE*ab under F11")[0]
    assert "under F11 it is" in said


def test_one_reason_serves_all_the_lights_that_cannot_be_judged():
    rules = under_three_lights('metric = "de76"; max = 1', 'metric = "dL"; min = -1')
    (said,) = judged(rules, triples([50, 0, 0])).summaries
    assert said.startswith("ΔE*ab and ΔL* cannot be judged under A and F11: it needs A/10°")
    assert said.count("cannot be judged") == 1


def test_reasons_from_an_older_record_are_given_as_they_were_stored():
    rules = under_three_lights('metric = "de76"; max = 1')
    result = judged(rules, triples([50, 0, 0])).result(0)
    passed, by_lamp, in_shop = result.outcomes
    stored = (passed, by_lamp._replace(reason=verbatim("one cause")), in_shop._replace(reason=verbatim("another")))
    assert explainer(rules)(result._replace(outcomes=stored)) == (
        "ΔE*ab under A cannot be judged: one cause. ΔE*ab under F11 cannot be judged: another."
    )
