"""All lots here are simulated."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from huegate.core.metrics.differences import FORMULAS
from huegate.core.statistics.proposals import propose
from huegate.core.tolerance.files.spec_file import parse_specification
from support import judged, triples

STANDARD = np.array([50.0, 20, 10])


def lots(seed, count):
    """People accept what lies in a tilted, off-centre ellipsoid, and waver a little at its edge."""
    random = np.random.default_rng(seed)
    offsets = random.normal(0, 0.6, (count, 3))
    inside = Rotation.from_euler("zy", [50, 20], degrees=True).apply(offsets - [0.15, 0, -0.1]) / [1.8, 0.6, 1.1]
    return offsets, np.linalg.norm(inside, axis=1) + random.normal(0, 0.05, count) < 1


@pytest.mark.parametrize("seed", range(3))
def test_the_ellipsoid_misjudges_fewer_held_out_lots_than_any_plain_limit_could(seed):
    best = propose(STANDARD, *lots(seed, 150))[0][0]
    offsets, accepted = lots(100 + seed, 2000)
    sizes = [formula(STANDARD, STANDARD + offsets) for formula in FORMULAS.values()]
    plain = min(((size <= limit) != accepted).sum() for size in sizes for limit in np.arange(0.2, 3, 0.01))
    assert best.kind == "Ellipsoid"
    assert (best.rule.accepts(offsets) != accepted).sum() < plain / 2


def test_each_proposal_judges_in_a_specification_as_it_did_in_the_fit():
    offsets, _ = lots(9, 500)
    for proposal in propose(STANDARD, *lots(4, 60))[0]:
        head = {"code": "P", "illuminant": "D65", "observer": 10, "reference": {"lab": STANDARD.tolist()}}
        criteria = [criterion | {"decimals": 2} for criterion in proposal.rule.criteria]
        verdicts = judged(parse_specification(head | {"criteria": criteria}), triples(STANDARD + offsets)).verdicts
        assert [verdict.acceptable for verdict in verdicts] == proposal.rule.accepts(offsets).tolist(), proposal.kind


def test_errors_are_counted_on_lots_left_out_of_the_fit():
    offsets, coin = lots(5, 60)[0], np.random.default_rng(6).random(60) < 0.5
    found = propose(STANDARD, offsets, coin)[0]
    fitted = sum((each.rule.accepts(offsets) != coin).sum() for each in found)
    assert sum(each.false_accepts + each.false_rejects for each in found) > fitted


def test_too_little_data_is_said():
    offsets, accepted = lots(1, 30)
    found, notes = propose(STANDARD, offsets, accepted)
    assert (len(found), "too little for an ellipsoid" in notes[0]) == (4, True)
    found, notes = propose(STANDARD, offsets, np.ones(30, dtype=bool))
    assert (found, "30 accepted and 0 rejected lots: too little" in notes[0]) == ([], True)
