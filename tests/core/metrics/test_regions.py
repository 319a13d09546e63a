import numpy as np
import pytest
from matplotlib.path import Path

from huegate.core.errors import InputError
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from support import judged, spec, triples

NOTCHED = [[0.2, 0.2], [0.5, 0.2], [0.5, 0.45], [0.35, 0.3], [0.2, 0.45]]


def passes(rules, rows, kind=Kind.LAB):
    again = parse_specification(specification_document(rules))
    verdicts = judged(rules, triples(rows, kind)).verdicts
    assert judged(again, triples(rows, kind)).verdicts == verdicts
    return [verdict == "pass" for verdict in verdicts]


def test_a_polygon_agrees_with_matplotlib_and_holds_its_range_of_y():
    rules = spec(f'metric = "xy_polygon"; corners = {NOTCHED}; Y_min = 10; Y_max = 30; decimals = 8', reference=None)
    points = np.random.default_rng(0).uniform(0.15, 0.5, (2000, 2))
    assert (
        passes(rules, np.column_stack([points, np.full(2000, 20)]), Kind.XYY)
        == Path(NOTCHED).contains_points(points).tolist()
    )
    on_edges = [[0.2, 0.2, 10], [0.3, 0.2, 30], [0.3, 0.25, 9.99], [0.3, 0.25, 30.01]]
    assert passes(rules, on_edges, Kind.XYY) == [True, True, False, False]


def test_a_tilted_off_center_ellipsoid():
    rules = spec('metric = "ellipsoid"; semi_axes = [1, 2, 0.5]; center = [0.5, 0, 0]; angles = [45, 0, 0]')
    offsets = [[1.5, 0, 0], [-0.6, 0, 0], [0.5, 1.41, 1.41], [0.5, 1.45, 1.45], [0.5, -0.35, 0.35], [0.5, -0.4, 0.4]]
    assert passes(rules, np.array([50, 20, 10]) + offsets) == [True, False] * 3


def test_no_further_than_a_limit_sample():
    assert passes(spec('metric = "limit_sample"; limit = { lab = [50, 23, 14] }'), [[55, 20, 10], [44.9, 20, 10]]) == [
        True,
        False,
    ]
    assert judged(spec('metric = "limit_sample"; limit = [50, 20, 10]'), triples([50, 20, 10])).verdicts == [
        "cannot_judge"
    ]


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ('"sphere"', [True, True, True, False]),
        ('"segment"; width = 1', [True, True, False, False]),
        ('"ellipsoid"; width = 1', [True, False, False, False]),
    ],
)
def test_between_two_limit_samples(shape, expected):
    rules = spec(f'metric = "between"; one = [46, 0, 0]; other = [54, 0, 0]; shape = {shape}', reference=None)
    assert passes(rules, [[54, 0, 0], [53.5, 0.9, 0], [50, 3, 0], [54.1, 0, 0]]) == expected


@pytest.mark.parametrize(
    ("criterion", "message"),
    [
        ('metric = "xy_polygon"; corners = [[0.2, 0.2], [0.5, 0.5], [0.5, 0.2], [0.2, 0.4]]', "in order"),
        ('metric = "xy_polygon"; corners = [[0.2, 0.2], [0.5, 0.5]]', "three or more"),
        ('metric = "ellipsoid"; semi_axes = [1, 0, 1]', "above zero"),
        ('metric = "between"; one = [1, 0, 0]; other = [2, 0, 0]', "no default for shape"),
        ('metric = "between"; one = [1, 0, 0]; other = [2, 0, 0]; shape = "segment"', "needs a width"),
    ],
)
def test_a_shape_that_is_not_one_is_refused(criterion, message):
    with pytest.raises(InputError, match=message):
        spec(criterion)
