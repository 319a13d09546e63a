"""What a material, a metallic at an angle, and a light can each give."""

import numpy as np
import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.color.spaces import xyz_to_lab
from huegate.core.color.weights import weights, white_point
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.possible import Source, all_possible, impossible_colors

D65 = Conditions("D65", 10)


def lab(*values):
    return Batch(Kind.LAB, np.array([values], float), conditions=D65)


@pytest.mark.parametrize("conditions", [D65, Conditions("A", 2), Conditions("F11", 10)], ids=str)
def test_every_optimal_color_is_possible(conditions):
    """MacAdam's limits: each spectrum is 0 or 1, and changes twice at most."""
    grid = np.arange(380.0, 781, 10)
    bands = np.array([(grid >= start) & (grid < end) for start in grid for end in grid if start < end], float)
    xyz = np.concatenate([bands, 1 - bands]) @ weights(grid, conditions)
    colors = Batch(Kind.LAB, xyz_to_lab(xyz, white_point(conditions)), conditions=conditions)
    for source in Source:
        assert not impossible_colors(colors, source).any()


@pytest.mark.parametrize(
    "color",
    [(110, -35, 110), (78, 75, 95), (70, 90, -10), (101, 3, -15), (-0.4, 2, -3), (32.3, 79.2, -107.9)],
    ids=["fluorescent yellow", "fluorescent orange", "fluorescent pink", "whitened paper", "noise", "sRGB blue"],
)
def test_extreme_real_colors_are_possible(color):
    assert all_possible(lab(*color), Source.MATERIAL)


@pytest.mark.parametrize("lightness", range(0, 101, 10))
@pytest.mark.parametrize(("a", "b"), [(0, 0), (20, 25), (-25, 20), (10, -35), (-20, -15)])
def test_no_color_on_an_image_scale_is_possible(lightness, a, b):
    assert not all_possible(lab(2.55 * lightness, a + 128, b + 128), Source.MATERIAL)


@pytest.mark.parametrize("lightness", [120, 150, 180])
def test_a_metallic_needs_its_angle(lightness):
    assert all_possible(lab(lightness, -2, -3), Source.AT_ANGLE)
    assert not all_possible(lab(lightness, -2, -3), Source.MATERIAL)


def test_a_light_may_be_bright_and_pure_but_stays_within_the_locus():
    def light(x, y):
        return Batch(Kind.XYY, np.array([[x, y, 5000.0]]), conditions=Conditions("D65", 2))

    assert all(all_possible(light(*xy), Source.LIGHT) for xy in [(0.708, 0.292), (0.170, 0.797), (0.131, 0.046)])
    assert not any(all_possible(light(*xy), Source.LIGHT) for xy in [(0.05, 0.05), (0.6, 0.1), (0.02, 0.95)])
