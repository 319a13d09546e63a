"""Colors given in other coordinates than L*, a*, b*, against colour-science."""

import colour
import numpy as np
import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.readings.colors import Colors
from support import D65, read

WHITE = colour.CCS_ILLUMINANTS["CIE 1964 10 Degree Standard Observer"]["D65"]
LAB = np.array([50.2, 25.9, 17.6])
XYZ = colour.Lab_to_XYZ(LAB, WHITE) * 100
HUNTER = colour.XYZ_to_Hunter_Lab(XYZ, colour.xy_to_XYZ(WHITE) * 100, [172.10, 66.70])  # HunterLab's Ka and Kb.


def cells(*sets):
    return ",".join(f"{number:.3f}" for numbers in sets for number in numbers)


def lab_of(content, conditions=D65):
    return Colors(read(content).batches[0].batch, conditions, {}).lab[0]


@pytest.mark.parametrize(
    "content",
    [
        f"L*,C*,h°\n{cells(colour.Lab_to_LCHab(LAB))}\n",
        f"Color Scale: Hunter Lab\nL,a,b\n{cells(HUNTER)}\n",
        f"Hunter L,Hunter a,Hunter b\n{cells(HUNTER)}\n",
        f"L(Hunter),a(Hunter),b(Hunter),L*,a*,b*\n{cells(HUNTER, LAB)}\n",
        f"L,a,b,X,Y,Z\n{cells(HUNTER, XYZ)}\n",
    ],
)
def test_they_give_the_same_color(content):
    assert lab_of(content) == pytest.approx(LAB, abs=0.03)


@pytest.mark.parametrize(("light", "observer"), [("D50", 2), ("D50", 10), ("D65", 2), ("A", 10), ("C", 2)])
@pytest.mark.parametrize("scale", [1, 100])
def test_xyz_beside_lab_prove_the_white(light, observer, scale):
    whites = colour.CCS_ILLUMINANTS[
        "CIE 1931 2 Degree Standard Observer" if observer == 2 else "CIE 1964 10 Degree Standard Observer"
    ]
    xyz = ",".join(f"{number:.5f}" for number in colour.Lab_to_XYZ(LAB, whites[light]) * scale)
    batch = read(f"X,Y,Z,L,a,b\n{xyz},{cells(LAB)}\n").batches[0].batch
    assert (batch.conditions, batch.values[0].tolist()) == (Conditions(light, observer), LAB.tolist())


def test_a_spectrums_own_lightness_proves_its_scale():
    bands = ",".join(map(str, range(400, 701, 10)))
    assert lab_of(f"L*,a*,b*,{bands}\n7.23,0,0,{','.join(['0.8'] * 31)}\n")[0] == pytest.approx(7.23, abs=0.01)


def test_readings_name_the_heading_that_served_each_role():
    columns = read("Sample,Operator,L*,a*,b*\nP1,AB,50,1,2\n").columns
    assert columns == {"name": "Sample", "L": "L*", "a": "a*", "b": "b*"}
