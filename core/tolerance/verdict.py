"""The four verdicts, and the byte in which a criterion's verdict is stored with its marks."""

from collections.abc import Iterable
from enum import StrEnum
from functools import cache
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import BoolArray, IntArray
from huegate.core.messages import Message, message
from huegate.core.metrics.bounds import Side


class Verdict(StrEnum):
    """In order from best to worst. `marginal` is inside the limit but past the warning level."""

    PASS = "pass"
    MARGINAL = "marginal"
    CANNOT_JUDGE = "cannot_judge"
    FAIL = "fail"

    @property
    def rank(self) -> int:
        return BY_RANK.index(self)

    @property
    def word(self) -> Message:
        """The verdict as it stands alone: "Cannot judge"."""
        return _WORDS[self]

    @property
    def word_in_sentence(self) -> Message:
        """The verdict as it stands inside a sentence: "cannot judge"."""
        return _WORDS_IN_SENTENCE[self]

    @property
    def acceptable(self) -> bool:
        return self in (Verdict.PASS, Verdict.MARGINAL)


_WORDS = {
    Verdict.PASS: message("verdict.pass", "Pass"),
    Verdict.MARGINAL: message("verdict.marginal", "Marginal"),
    Verdict.CANNOT_JUDGE: message("verdict.cannot_judge", "Cannot judge"),
    Verdict.FAIL: message("verdict.fail", "Fail"),
}
_WORDS_IN_SENTENCE = {
    Verdict.PASS: message("verdict.pass_in_sentence", "pass"),
    Verdict.MARGINAL: message("verdict.marginal_in_sentence", "marginal"),
    Verdict.CANNOT_JUDGE: message("verdict.cannot_judge_in_sentence", "cannot judge"),
    Verdict.FAIL: message("verdict.fail_in_sentence", "fail"),
}

BY_RANK = tuple(Verdict)

# A packed rank is the rank of a verdict, or NO_LIMIT, with any of these marks added. Records store it in one byte.
NO_LIMIT = len(BY_RANK)  # A value with no limit, or one that this sample need not have.
CONDITIONAL = 8  # The value lies within a guard band.
UNDER, OVER = 16, 32  # The value is a bound.
READ = 64  # The value was read, not computed.
_RANK_BITS = 0b111
_VERDICT_BITS = 0b011  # Without the bit of NO_LIMIT, which leaves the rank of a pass.


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Return the worst of some verdicts. With none, nothing has passed."""
    return max(verdicts, key=BY_RANK.index, default=Verdict.CANNOT_JUDGE)


class Marks(NamedTuple):
    """An array of packed ranks. Each property is an array of the same shape."""

    packed: IntArray

    @property
    def verdict(self) -> IntArray:
        """The rank of the verdict, or NO_LIMIT."""
        return self.packed & _RANK_BITS

    @property
    def verdict_or_pass(self) -> IntArray:
        """The rank of the verdict. A value with no verdict counts as a pass, so that it decides nothing."""
        return self.packed & _VERDICT_BITS

    @property
    def has_verdict(self) -> BoolArray:
        return np.not_equal(self.verdict, NO_LIMIT)

    @property
    def failed(self) -> BoolArray:
        return np.equal(self.verdict, Verdict.FAIL.rank)

    @property
    def unjudged(self) -> BoolArray:
        return np.equal(self.verdict, Verdict.CANNOT_JUDGE.rank)

    @property
    def conditional(self) -> BoolArray:
        return (self.packed & CONDITIONAL).astype(bool)

    @property
    def read(self) -> BoolArray:
        return (self.packed & READ).astype(bool)

    @property
    def side(self) -> IntArray:
        """The `Side` of a value that is a bound, or else 0."""
        return np.where(self.packed & OVER, Side.OVER, np.where(self.packed & UNDER, Side.UNDER, 0))


class Mark(NamedTuple):
    """One packed rank, unpacked."""

    verdict: Verdict | None
    conditional: bool
    side: Side | None
    read: bool


@cache
def mark_of(packed: int) -> Mark:
    marks = Marks(np.array(packed))
    return Mark(
        verdict=BY_RANK[marks.verdict] if marks.has_verdict else None,
        conditional=bool(marks.conditional),
        side=Side(int(marks.side)) if marks.side else None,
        read=bool(marks.read),
    )
