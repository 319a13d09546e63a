import subprocess
import sys

import colour
import numpy as np
import pytest

from huegate.core.color.conditions import C2
from huegate.core.color.iscc_nbs import block_at, block_name
from huegate.core.color.munsell import munsell, notation
from huegate.core.color.renotation import from_table
from huegate.core.color.spaces import xyy_to_xyz
from huegate.core.errors import InputError
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.reporting.all_values import survey
from huegate.core.tolerance.reporting.color_name import color_name
from support import GRID, ROOT, evaluate, spec, spectra, spectrum_reference, triples, values, xy

ANY = 'metric = "L"; min = 1'


def xyy(name):
    return colour.munsell_colour_to_xyY(name) * [1, 1, 100]


@pytest.mark.parametrize("name", ["10.0PB 4.0/8.0", "10.0PB 9.0/2.0", "7.5PB 1.0/20.0", "2.4P 3.0/29.0"])
def test_munsell_notation_has_a_value_on_and_near_10pb(name):
    assert notation(*munsell(xyy_to_xyz(xyy(name)[None]))[0]) == name


@pytest.mark.parametrize(
    ("name", "place"),
    [("3.3R 4.4/11.2", (3.3, 4.4, 11.2)), ("9.2RP 7.7/0.8", (99.2, 7.7, 0.8)), ("6.1B 2.6/5", (66.1, 2.6, 5))],
)
def test_the_quick_table_agrees_with_colour_science(name, place):
    assert from_table(*xyy(name)) == pytest.approx(place, abs=0.15)


@pytest.mark.parametrize(
    ("name", "number", "words"),
    [
        ("5R 4/14", 11, "vivid red"),
        ("10B 4/2.5", 186, "grayish blue"),
        ("N5", 265, "medium gray"),
        ("N9.5", 263, "white"),
    ],
)
def test_a_color_gets_the_name_of_its_block(name, number, words):
    assert (values("iscc_nbs", triples(xyy(name), Kind.XYY, C2))[0], block_name(number)) == (number, words)


def test_every_munsell_color_is_in_one_of_267_blocks():
    hues, greys, chromas = np.arange(0.5, 100, 2), (1, 2.2, 3, 4, 5, 6, 7, 7.7, 8.2, 9), (0, 0.6, 1, 1.3, 1.7, 2.2, 2.7)
    found = {block_at(h, v, c) for h in hues for v in greys for c in (*chromas, 4, 5.5, 6.5, 7.5, 9.5, 12, 16)}
    assert found == set(range(1, 268))


def test_black_has_a_name_and_an_impossible_color_has_none():
    assert values("iscc_nbs", spectra([[0] * 31, [0.001] * 31])).tolist() == [267, 267]
    assert "outside the Munsell" in evaluate("iscc_nbs", xy([0.1, 0.8], 99)).reasons[0]


def test_a_name_is_shown_with_its_number_and_is_never_a_criterion():
    assert survey(spectra([0.2] * 31), spec(ANY)).groups["Color name"][0].text == "265 medium gray"
    with pytest.raises(InputError, match="cannot be a criterion"):
        spec(ANY, 'metric = "iscc_nbs"; critical = false')


def test_a_standard_is_named_from_whatever_reference_it_has():
    assert color_name(spec(ANY, reference=spectrum_reference(np.full(31, 0.9)))) == "white"
    assert color_name(spec(ANY, reference="lab = [41, 0, -16]")) == "grayish blue"
    assert color_name(spec(ANY, reference="lab = [51, 0, 0]", head='illuminant = "A"\nobserver = 2')) == "medium gray"
    assert color_name(spec(ANY, reference=None)) is None


def test_naming_imports_nothing_heavy():
    code = (
        "import sys; from huegate.core.tolerance.reporting import color_name; color_name.block_of(20, 20, 40);"
        "sys.exit('colour' in sys.modules or 'scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_r457_is_the_reflectance_at_its_centroid():
    assert values("r457", spectra([np.full(31, 0.85), GRID / 1000])) == pytest.approx([85, 45.71], abs=0.01)
    assert "needs reflectance" in evaluate("r457", spectra([0.9] * 31, kind=Kind.TRANSMITTANCE)).reasons[0]
