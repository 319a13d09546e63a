"""The six worked examples of Hunter 1942, and the tables of Scofield, Judd and Hunter 1941."""

import numpy as np
import pytest

from huegate.core.color.conditions import C2
from huegate.core.errors import InputError
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.files.spec_file import load_specification
from huegate.core.tolerance.judging.judge import judge
from support import EXAMPLES, curve, evaluate, published, read, spectra, stack, triples, values, xy


def agb(rows):
    return triples(rows, Kind.AGB, C2)


def several(names, sample, standard=None):
    return np.column_stack([values(name, sample, standard) for name in names.split()])


def example(name):
    return judge(load_specification(EXAMPLES / f"{name}.toml"), read((EXAMPLES / f"{name}-lot.csv").read_bytes()))


def test_example_1_white_paint():
    result = example("white-paint")
    corrected = [[0.8795, 0.8760, 0.8399], [0.8717, 0.8607, 0.7828], [0.8427, 0.8335, 0.7739], [0.8542, 0.8320, 0.7020]]
    assert result.readings.batches[0].batch.corrected == pytest.approx(np.array(corrected), abs=1e-4)
    xyz = [[0.3141, 0.3218, 0.3641], [0.3196, 0.3282, 0.3522], [0.3177, 0.3256, 0.3567], [0.3278, 0.3368, 0.3354]]
    assert result.values[:, :3] == pytest.approx(np.array(xyz), abs=1e-4)
    failed = [
        "".join(o.criterion.measure.metric.name for o in r.outcomes if o.verdict == "fail") for r in result.results()
    ]
    assert failed == ["", "z", "Y", "xyzY"]


def test_example_2_fading_with_repeats_and_a_working_standard():
    rows = "name,A,G,B\nS,.703,.619,.5\na,.509,.424,.3\nS,.705,.62,.5004\na,.511,.424,.3\n"
    rows += "b,.7075,.708,.685\nc,.675,.656,.597\n"
    batch = read(rows, working_standard=("S", (0.7058, 0.606, 0.4714))).batches[0].batch
    assert several("alpha beta", batch) == pytest.approx(
        np.array([[0.0594, 0.0325], [0.0061, 0.0069], [0.0139, 0.0125]]), abs=2e-4
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [(("X", (0.7, 0.6, 0.5)), "no reading of the working standard"), (("S", (70, 60, 50)), "close to its assigned")],
)
def test_a_working_standard_that_cannot_be_right_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        read("name,A,G,B\nS,.7,.6,.5\na,.5,.4,.3\n", working_standard=given)


def test_example_3_brown_fabrics():
    result = example("brown-fabric")
    assert result.values[:, 0] == pytest.approx([0.678, 0.667, 1.127, 3.110], abs=0.003)
    assert result.verdicts == ["pass", "pass", "fail", "fail"]


def test_gloss_and_proximity():
    one, other = agb([0.09] * 3), agb([0.16] * 3)
    assert values("nbs:k1=120", other, one)[0] == pytest.approx(12)
    assert values("nbs:k1=120,gloss=true", other, one)[0] == pytest.approx(12 * 0.125 / 0.150)


def test_example_4_earths():
    found = several(
        "nbs_dH nbs_dS nbs_dL", agb([[0.223, 0.193, 0.130], [0.2875, 0.254, 0.185]]), agb([0.248, 0.214, 0.1475])
    )
    assert found == pytest.approx(np.array([[0.86, 0.28, -2.33], [0.59, -3.97, 4.14]]), abs=0.02)


def test_example_5_whiteness():
    whites = agb([[0.8968, 0.8937, 0.8388], [0.9108, 0.9048, 0.8438], [0.8299, 0.8223, 0.7717]])
    assert values("hunter_whiteness", whites) == pytest.approx(
        [0.807, 0.787, 0.783], abs=0.0045
    )  # He used a short cut.
    assert "near-white" in evaluate("hunter_whiteness", agb([0.5] * 3)).reasons[0]


def test_example_6_yellowness():
    rows = [[0.7346, 0.7389, 0.7483], [0.7303, 0.7390, 0.7705], [0.8083, 0.8134, 0.8195], [0.8078, 0.8088, 0.7759]]
    assert values("hunter_yellowness", agb(rows)) == pytest.approx([-0.0185, -0.0544, -0.0138, 0.0394], abs=1e-4)


def test_equation_21():
    assert several("amber green blue", xy([0.3585, 0.3345], 60.6))[0] == pytest.approx(
        [0.7058, 0.606, 0.4714], abs=2e-4
    )


def test_the_simulated_filters_read_a_band_by_the_weights_of_table_2():
    nm = np.arange(380, 781, 10)
    assert several("amber green blue", spectra(nm == 480, nm))[0] == pytest.approx([0, 0.01476, 0.10001], abs=1e-6)
    assert values("green", spectra(curve()))[0] == pytest.approx(
        values("Y", spectra(curve()), conditions=C2)[0] / 100, abs=0.01
    )


def test_1941_alpha_and_beta():
    table = published("scofield1941_alpha_beta")
    assert several("alpha beta", xy(stack(table, "x", "y"))) == pytest.approx(stack(table, "alpha", "beta"), abs=2e-4)


def test_1941_fading():
    table = published("scofield1941_fading")
    panels = agb(stack(table, "amber", "green", "blue"))
    assert several("alpha beta", panels) == pytest.approx(stack(table, "alpha", "beta"), abs=2e-4)
    assert values("fading", panels, panels.row(0))[1:] == pytest.approx(table["fading_percent"][1:], abs=0.2)
