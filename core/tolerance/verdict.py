"""The four verdicts."""

from collections.abc import Iterable
from enum import StrEnum

from huegate.core.messages import Message, message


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
NO_LIMIT = len(BY_RANK)  # In an array of ranks: a value with no limit, or one that this sample need not have.
CONDITIONAL = 8  # Added to a rank whose value lies within a guard band.
UNDER, OVER = 16, 32  # Added to a rank whose value is a bound.
READ = 64  # Added to a rank whose value was read, not computed.


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The worst of some verdicts. With none, nothing has passed."""
    return max(verdicts, key=BY_RANK.index, default=Verdict.CANNOT_JUDGE)
