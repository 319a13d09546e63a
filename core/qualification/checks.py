"""The checks of `huegate selftest`. Every expected value is a published one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import C2, Conditions, matching_functions
from huegate.core.color.macadam import observed
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import read_bytes
from huegate.core.metrics.measure import parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Colors
from huegate.core.scales.series import published_series
from huegate.core.tables import table
from huegate.core.tolerance.files.spec_file import parse_specification
from huegate.core.tolerance.judging.judge import judge

_D65 = Conditions("D65", 10)


class Check(NamedTuple):
    name: str
    source: str
    values: int
    worst: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return self.worst <= self.tolerance


def _check(name: str, source: str, found: ArrayLike, printed: ArrayLike, tolerance: float) -> Check:
    gaps = np.abs(np.asarray(found, dtype=float) - np.asarray(printed, dtype=float))
    return Check(name, source, gaps.size, float(np.nan_to_num(gaps, nan=np.inf).max()), tolerance)


def _batch(kind: Kind, rows: ArrayLike) -> Batch:
    return Batch(kind, np.atleast_2d(np.asarray(rows, dtype=float)), conditions=C2)


def _values(metrics: str, sample: Batch, standard: Batch | None = None, conditions: Conditions = C2) -> FloatArray:
    pair = Colors(sample, conditions, {}), standard and Colors(standard, conditions, {})
    return np.squeeze(
        np.column_stack(
            [parse_measure(m, Scope(conditions)).evaluate(pair[0], pair[1] or None).numbers for m in metrics.split()]
        )
    )


def _columns(name: str, *headings: str) -> FloatArray:
    return np.column_stack([table("qualification", name)[heading] for heading in headings])


def _xy(points: FloatArray) -> Batch:
    return _batch(Kind.XYY, np.column_stack([points, np.full(len(points), 50)]))


def _white_paints() -> Sequence[bool]:
    """Hunter's first example, from the text of a file to verdicts."""
    rows = "W,.906,.909,.89,assigned\nW,.9042,.9085,.897,\n1,.8778,.8755,.8465,\n"
    rows += "2,.87,.8602,.789,\n3,.841,.833,.78,\n4,.8525,.8315,.7075,\n"
    limits = [
        {"metric": "x", "max": 0.324},
        {"metric": "y", "max": 0.331},
        {"metric": "z", "min": 0.355},
        {"metric": "Y", "min": 85},
    ]
    spec = parse_specification({"code": "TT-P-23a", "illuminant": "C", "observer": 2, "criteria": limits})
    readings = read_bytes(f"name,A,G,B,type\n{rows}".encode(), "example", ReadOptions(), Expectation(C2))
    return [verdict.acceptable for verdict in judge(spec, readings).verdicts]


def run_checks() -> Iterator[Check]:
    sharma = "sharma2005_ciede2000"
    pairs = (_batch(Kind.LAB, _columns(sharma, f"L{n}", f"a{n}", f"b{n}")) for n in (2, 1))
    yield _check(
        "CIEDE2000",
        "Sharma, Wu and Dalal 2005",
        _values("de2000", next(pairs), next(pairs)),
        _columns(sharma, "de2000")[:, 0],
        1e-4,
    )
    white = Batch(Kind.REFLECTANCE, np.ones((1, 31)), np.arange(400.0, 701, 10))
    whites = [_values("x y", white, conditions=Conditions(name, 2)) for name in "ABC"]
    yield _check(
        "White points A, B, C by E308 weights",
        "Judd 1933",
        whites,
        [[0.44759, 0.40754], [0.34842, 0.35161], [0.31012, 0.31631]],
        2e-4,
    )
    spectral = _batch(Kind.XYZ, matching_functions(2)[_columns("judd1935_spectrum", "nm")[:, 0].astype(int) - 360])
    yield _check(
        "Judd's r, g, b",
        "Judd 1935, Table I",
        _values("judd_r judd_g judd_b", spectral),
        _columns("judd1935_spectrum", *"rgb"),
        3e-4,
    )
    yield _check(
        "Lovibond red of rosin grades",
        "NBS Monograph 104, Table 17",
        _values("lovibond_35y_red", _xy(_columns("rosin", *"xy"))),
        _columns("rosin", "red")[:, 0],
        0.15,
    )
    locus = _xy(published_series("lovibond_35y_red").xy[[0, 5, 10, 15, 20]])
    yield _check(
        "ASTM color of Lovibond glasses",
        "NBS Monograph 104, Table 16",
        _values("astm_color", locus),
        [1.3, 2.4, 3.5, 4.7, 6.0],
        0.1,
    )
    fabrics = _batch(
        Kind.AGB,
        [[0.0971, 0.0871, 0.0684], [0.0912, 0.0822, 0.0632], [0.0921, 0.0838, 0.0663], [0.1156, 0.1044, 0.0811]],
    )
    yield _check(
        "NBS unit",
        "Hunter 1942, example 3",
        _values("nbs", fabrics, _batch(Kind.AGB, [0.0946, 0.0853, 0.0664])),
        [0.7, 0.6, 1.1, 3.1],
        0.07,
    )
    yield _check("From a file to verdicts", "Hunter 1942, example 1", _white_paints(), [True, False, False, False], 0)
    ellipses = table("color", "macadam_ellipses")
    turn = np.radians(ellipses["angle"])
    tips = observed().centres + (ellipses["a"] * np.array([np.cos(turn), np.sin(turn)])).T / 1000
    yield _check("MacAdam steps", "MacAdam 1942", _values("macadam_steps", _xy(tips), _xy(observed().centres)), 1, 1e-6)
    yield _check(
        "Color temperature of illuminant A", "CIE 15", _values("cct", white, conditions=Conditions("A", 2)), 2856, 2
    )
    for name, steps in (
        ("change", [0.8, 1.7, 2.5, 3.4, 4.8, 6.8, 9.6, 13.6]),
        ("staining", [2.2, 4.3, 6.0, 8.5, 12.0, 16.9, 24.0, 34.1]),
    ):
        greys = [Batch(Kind.LAB, np.outer(60 - np.array(rows), [1, 0, 0]), conditions=_D65) for rows in (steps, [0])]
        grades = _values(f"grey_scale_{name}", greys[0], greys[1], _D65)
        yield _check(f"Grey scale for {name}", "The scale's own steps", grades, np.arange(4.5, 0.9, -0.5), 0.04)
