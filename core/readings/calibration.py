"""What stood behind a reading: its instrument's calibration, tile check and profile."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from huegate.core.messages import Message, figures, joined, message, verbatim
from huegate.core.messages.stored import message_document, message_from
from huegate.core.readings.profile import Profile

ANY_DELTA_E = "de"


class Cover(NamedTuple):
    """The last tile check before some readings. `at` is the lab's time, in words.

    `hours` is the longest time from the check to one of the readings. A check with a `doubt` covers no reading.
    """

    number: int
    at: str
    passed: bool
    hours: float
    doubt: str | None = None

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> Message:
        return message("cover.label", "tile check {number} of {time}", number=self.number, time=figures(self.at))

    def lapse(self, within_hours: float) -> Message | None:
        """Return why the check does not cover the readings, or None if it covers them."""
        if not self.passed:
            return message("cover.failed", "its instrument failed {check}", check=self.label)
        if self.doubt:
            return verbatim(self.doubt)
        if self.hours > within_hours:
            return message(
                "cover.too_old",
                "its instrument's last {check} was more than {hours:g} h before the reading",
                check=self.label,
                hours=within_hours,
            )
        return None

    def sentence(self, instrument: str | None) -> Message:
        """Return a sentence that says whether the instrument passed this check, with any doubt."""
        if self.passed:
            result = message(
                "cover.instrument_passed", "{instrument} passed {check}", instrument=instrument, check=self.label
            )
        else:
            result = message(
                "cover.instrument_failed", "{instrument} failed {check}", instrument=instrument, check=self.label
            )
        if self.doubt:
            return message("cover.result_in_doubt", "{result}, but {doubt}.", result=result, doubt=self.doubt)
        return joined([result, "."], "")


class Calibration(NamedTuple):
    """What stood behind a reading: its instrument's uncertainty by metric, calibration, tile check and profile.

    `problem` is what was wrong with the calibration, and `uncorrected` why a profile in force could not be applied.
    Release 0.1.0 recorded the first two fields alone.
    """

    uncertainty: Mapping[str, float]
    problem: str | None = None
    instrument: str | None = None
    calibrated_on: str | None = None
    check: Cover | None = None
    profile: Profile | None = None
    uncorrected: str | None = None

    @property
    def lines(self) -> list[Message]:
        """Short sentences that name the calibration, the check and the profile."""
        lines = []
        if self.calibrated_on:
            lines.append(
                message(
                    "calibration.line_date",
                    "{instrument} was calibrated on {date}.",
                    instrument=self.instrument,
                    date=figures(self.calibrated_on),
                )
            )
        if self.check:
            lines.append(self.check.sentence(self.instrument))
        if self.profile:
            lines.append(
                message(
                    "calibration.line_corrected",
                    "Readings of {instrument} are corrected by its {profile}.",
                    instrument=self.instrument,
                    profile=self.profile.label,
                )
            )
        if self.uncorrected:
            lines.append(message("calibration.line_uncorrected", "Not corrected: {reason}.", reason=self.uncorrected))
        return lines

    def document(self) -> dict[str, Any]:
        """Return the JSON for a certificate's evidence. It leaves out empty fields, except those of release 0.1.0."""
        document = self._asdict()
        if self.check:
            document["check"] = self.check._asdict()
        if self.profile:
            document["profile"] = self.profile._asdict()
        return {key: value for key, value in document.items() if value or key in ("uncertainty", "problem")}

    def stored_document(self) -> dict[str, Any]:
        """Return the JSON that is stored and digested: `document`, with the messages of its sentences."""
        doubt = self.check.doubt if self.check else None
        sentences = {"problem": self.problem, "uncorrected": self.uncorrected, "doubt": doubt}
        messages = {key: message_document(said) for key, said in sentences.items() if isinstance(said, Message)}
        return self.document() | {"messages": messages} if messages else self.document()

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Calibration":
        fields = dict(document)
        messages = {key: message_from(stored) for key, stored in fields.pop("messages", {}).items()}
        if fields.get("check"):
            check = Cover(**fields["check"])
            fields["check"] = check._replace(doubt=messages.pop("doubt", check.doubt))
        fields |= messages
        if fields.get("profile"):
            fields["profile"] = Profile.parse(fields["profile"])
        return cls(**fields)
