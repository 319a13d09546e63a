"""Bounds and hues across zero, once they are stored. The readings are simulated."""

import json
from datetime import UTC

import numpy as np
import pytest

from huegate.specs.audit.recompute import recompute
from huegate.specs.insight.trends import timeline_of, trend
from huegate.specs.lots.views.history import Window
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.plots.drawing.figure import timeline_figure
from huegate.specs.plots.drawing.scene import Text
from huegate.specs.standards.queries import get_version
from huegate.specs.standards.service import save_standards
from records import ME, send
from support import GRID, spec, table

SOLVENT = table({"Water": np.full(31, 0.998), "Straw": 10 ** (-0.6 * np.exp((400 - GRID) / 45))})


def saved(db, *criteria):
    save_standards(db, ME, [spec(*criteria, reference=None)], "Agreed")
    return get_version(db, "T-1")


def test_a_bound_is_stored_as_one(db):
    saved(db, 'metric = "gardner"; max = 5', 'metric = "gardner"; max = 0.5; critical = false')
    assert send(db, SOLVENT).verdict == "pass"
    sample = get_sample(db, 1)[1]
    decided, left_open = sample.result.outcomes
    assert (decided.criterion.show(decided.value), decided.reason) == ("< 1.0", None)
    assert (left_open.verdict, "leaves open" in left_open.reason) == ("cannot_judge", True)
    assert sample.words == "Within tolerance: Gardner color is under 1.0."
    assert vars(recompute(db)) == {"fault": None, "touched": {}}


def test_json_says_that_a_value_is_a_bound(lab, huegate, write):
    saved(lab, 'metric = "gardner"; max = 5')
    file = write("lot.csv", SOLVENT)

    def answer(*arguments):
        return json.loads(huegate(*arguments, "--format", "json").stdout)

    water, straw = (s["criteria"][0] for s in answer("submit", file, "--standard", "T-1", "--lot", "L1")["samples"])
    assert (water["value"], water["bound"], straw["bound"]) == (1, "under", None)
    water, straw = answer("measure", file, "--metric", "gardner")["samples"]
    assert (water["values"], straw["bounds"]) == ({"gardner": None}, {})
    assert water["bounds"] == {"gardner": {"value": 1, "bound": "under"}}
    assert [point["bound"] for point in answer("trend", "T-1")["points"]] == ["under", None]


def reds(*angles):
    turns = enumerate(np.radians(angles))
    return "name,L,a,b\n" + "".join(f"P{n},50,{40 * np.cos(t):.6f},{40 * np.sin(t):.6f}\n" for n, t in turns)


@pytest.mark.parametrize("limits", ["min = 355; max = 5", "min = -5; max = 5"])
def test_the_trend_of_a_red_does_not_go_round_by_green(lab, limits):
    version = saved(lab, f'metric = "h"; {limits}')
    drifts = [send(lab, reds(359 + n % 2, 2 + n % 2), f"L{n}").drift for n in range(10)]
    found = trend(lab, version, version.specification.criteria[0], Window())
    assert found.means == pytest.approx([0.5, 1.5] * 5, abs=1e-4)
    assert (found.control.center, found.control.upper) == pytest.approx((1, 1 + 3 / 1.128), abs=1e-4)
    assert (found.limits, found.signals, set(drifts)) == ({"min": -5, "max": 5}, [], {None})
    assert found.points[0].value == pytest.approx(359)
    items = timeline_figure("Hue", timeline_of(found, UTC, str)).views[0].scene.items
    assert [item.text for item in items if isinstance(item, Text) and item.anchor == "end"] == [
        "356",
        "358",
        "0",
        "2",
        "4",
    ]
    assert "below the control limit" in send(lab, reds(356), "Blue").drift
