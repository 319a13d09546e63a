"""How a standard treats uncertainty, and readings that were not taken as it asks."""

from enum import StrEnum
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import Fields, as_choice, as_number
from huegate.core.readings.setup import Calibration


class DecisionRule(StrEnum):
    """After ILAC-G8:09/2019, with a guard band w inside or on both sides of each limit."""

    SIMPLE = "simple"
    GUARDED = "guarded"
    FOUR_WAY = "four_way"

    @property
    def words(self) -> str:
        return _WORDS[self]


_WORDS = {
    DecisionRule.SIMPLE: "Simple acceptance: a value on or inside its limit passes.",
    DecisionRule.GUARDED: "Guarded acceptance: a value passes only if it is inside its limit by the guard band.",
    DecisionRule.FOUR_WAY: "Four-way: within the guard band of a limit, a pass or a fail is marked conditional.",
}


class Policy(NamedTuple):
    """What a reading gets for another setup, or an overdue, unregistered or unchecked instrument."""

    on_mismatch: str = "cannot_judge"
    on_overdue: str = "cannot_judge"
    on_unregistered: str = "allow"
    on_unchecked: str = "cannot_judge"
    checked_within_hours: float | None = None

    def deviations(self, mismatch: str | None, calibration: Calibration | None, treated_as: str) -> list[str]:
        """What is amiss with some readings, of the things that this policy treats in the given way."""
        found = (
            (mismatch, self.on_mismatch),
            (calibration.uncorrected if calibration else None, self.on_mismatch),
            (calibration.problem if calibration else None, self.on_overdue),
            (None if calibration else "its instrument is not in the lab's register", self.on_unregistered),
            (self._unchecked(calibration), self.on_unchecked),
        )
        return [text for text, treatment in found if text and treatment == treated_as]

    def _unchecked(self, calibration: Calibration | None) -> str | None:
        if self.checked_within_hours is None:
            return None
        if calibration is None:
            return "the standard needs a passed tile check, and the reading names no registered instrument"
        if calibration.check is None:
            return "its instrument had no tile check before the reading"
        return calibration.check.lapse(self.checked_within_hours)


POLICY_CHOICES = {
    "on_mismatch": ("cannot_judge", "flag"),
    "on_overdue": ("cannot_judge", "flag"),
    "on_unregistered": ("allow", "flag", "cannot_judge"),
    "on_unchecked": ("cannot_judge", "flag"),
}


def parse_policy(measurement: Fields) -> Policy:
    hours = None
    if "checked_within_hours" in measurement:
        hours = as_number(measurement["checked_within_hours"], "checked_within_hours")
        if hours <= 0:
            raise InputError("checked_within_hours must be above zero. Leave it out where no tile check is needed.")
    choices = {
        key: as_choice(measurement[key], key, each) for key, each in POLICY_CHOICES.items() if key in measurement
    }
    return Policy(**choices, checked_within_hours=hours)
