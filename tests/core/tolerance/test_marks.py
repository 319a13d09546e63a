"""The byte that records store for each criterion. Its bits are those of release 0.2.0, and must stay."""

import numpy as np
import pytest

from huegate.core.metrics.bounds import Bound, Side, bound_word, cell_of
from huegate.core.tolerance.verdict import Marks, Verdict, mark_of, worst


@pytest.mark.parametrize(
    ("byte", "mark"),
    [
        (0, ("pass", False, None, False)),
        (1 + 8, ("marginal", True, None, False)),
        (2 + 16, ("cannot_judge", False, -1, False)),
        (3 + 8 + 32 + 64, ("fail", True, 1, True)),
        (4 + 64, (None, False, None, True)),
    ],
)
def test_a_stored_byte_is_unpacked(byte, mark):
    assert mark_of(byte) == mark


@pytest.mark.parametrize("dtype", [np.intp, np.uint8])
def test_an_array_of_bytes_is_unpacked(dtype):
    marks = Marks(np.array([0, 9, 18, 107, 68], dtype=dtype))
    assert marks.verdict.tolist() == [0, 1, 2, 3, 4]
    assert marks.verdict_or_pass.tolist() == [0, 1, 2, 3, 0]
    assert marks.side.tolist() == [0, 0, -1, 1, 0]
    rows = [np.flatnonzero(mask).tolist() for mask in (marks.failed, marks.unjudged, marks.conditional, marks.read)]
    assert rows == [[3], [2], [1, 3], [3, 4]]


def test_the_worst_verdict_counts():
    assert worst([Verdict.PASS, Verdict.FAIL, Verdict.CANNOT_JUDGE]) is Verdict.FAIL
    assert [verdict for verdict in Verdict if verdict.acceptable] == ["pass", "marginal"]


def test_a_bound_is_text_in_a_spreadsheet_and_has_a_word_in_json():
    values = [Bound(1, Side.UNDER), Bound(30, Side.OVER), 2.5, None]
    assert list(map(cell_of, values)) == ["< 1", "> 30", 2.5, None]
    assert list(map(bound_word, values)) == ["under", "over", None, None]
