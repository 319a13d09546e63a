"""How a standard treats uncertainty, and readings that were not taken as it asks."""

from enum import StrEnum
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import Fields, as_choice, as_number
from huegate.core.messages import Message, message, verbatim
from huegate.core.readings.calibration import Calibration
from huegate.core.tolerance.keys import key_name
from huegate.core.tolerance.verdict import Verdict


class DecisionRule(StrEnum):
    """After ILAC-G8:09/2019, with a guard band w inside or on both sides of each limit."""

    SIMPLE = "simple"
    GUARDED = "guarded"
    FOUR_WAY = "four_way"

    @property
    def words(self) -> Message:
        """A sentence that states the rule."""
        return _WORDS[self]


_WORDS = {
    DecisionRule.SIMPLE: message("rule.simple", "Simple acceptance: a value on or inside its limit passes."),
    DecisionRule.GUARDED: message(
        "rule.guarded", "Guarded acceptance: a value passes only if it is inside its limit by the guard band."
    ),
    DecisionRule.FOUR_WAY: message(
        "rule.four_way", "Four-way: within the guard band of a limit, a pass or a fail is marked conditional."
    ),
}


class Policy(NamedTuple):
    """What a reading gets for another setup, or an overdue, unregistered or unchecked instrument."""

    on_mismatch: str = "cannot_judge"
    on_overdue: str = "cannot_judge"
    on_unregistered: str = "allow"
    on_unchecked: str = "cannot_judge"
    checked_within_hours: float | None = None

    def deviations(self, mismatch: str | None, calibration: Calibration | None, treated_as: str) -> list[Message]:
        """Return those faults of some readings that this policy treats in the given way, such as "flag"."""
        faults = [(mismatch, self.on_mismatch)]
        if calibration:
            faults.append((calibration.uncorrected, self.on_mismatch))
            faults.append((calibration.problem, self.on_overdue))
        else:
            faults.append((_UNREGISTERED, self.on_unregistered))
        faults.append((self._unchecked(calibration), self.on_unchecked))
        return [verbatim(fault) for fault, treatment in faults if fault and treatment == treated_as]

    def _unchecked(self, calibration: Calibration | None) -> Message | None:
        """Return why no tile check covers the readings, where the policy asks for one."""
        if self.checked_within_hours is None:
            return None
        if calibration is None:
            return message(
                "policy.check_needs_instrument",
                "the standard needs a passed tile check, and the reading names no registered instrument",
            )
        if calibration.check is None:
            return message("policy.no_check", "its instrument had no tile check before the reading")
        return calibration.check.lapse(self.checked_within_hours)


_UNREGISTERED = message("policy.unregistered", "its instrument is not in the lab's register")
POLICY_CHOICES = {
    "on_mismatch": ("cannot_judge", "flag"),
    "on_overdue": ("cannot_judge", "flag"),
    "on_unregistered": ("allow", "flag", "cannot_judge"),
    "on_unchecked": ("cannot_judge", "flag"),
}
_CHOICES_ON_A_PAGE = {
    "cannot_judge": Verdict.CANNOT_JUDGE.word_in_sentence,
    "four_way": message("rule.four_way_choice", "four way"),
}


def _choice(given: object, key: str, choices: tuple[str, ...]) -> str:
    """Return the choice that was given. An error on a page lists the choices as words, with no underscore."""
    listed = [
        verbatim(choice).on_page(_CHOICES_ON_A_PAGE[choice]) if choice in _CHOICES_ON_A_PAGE else choice
        for choice in choices
    ]
    return str(as_choice(given, key_name(key), listed))


def parse_decision_rule(given: object) -> DecisionRule:
    choices = tuple(rule.value for rule in DecisionRule)
    return DecisionRule(_choice(str(given).replace("-", "_"), "decision_rule", choices))


def _checked_within_hours(measurement: Fields) -> float | None:
    if "checked_within_hours" not in measurement:
        return None
    what = key_name("checked_within_hours")
    hours = as_number(measurement["checked_within_hours"], what)
    if hours <= 0:
        raise InputError(
            message(
                "policy.hours_not_positive",
                "{what} must be above zero. Leave it out where no tile check is needed.",
                what=what,
            )
        )
    return hours


def parse_policy(measurement: Fields) -> Policy:
    """Return the policy in a specification's [measurement] table."""
    hours = _checked_within_hours(measurement)
    given = {key: _choice(measurement[key], key, POLICY_CHOICES[key]) for key in POLICY_CHOICES if key in measurement}
    return Policy(**given, checked_within_hours=hours)
