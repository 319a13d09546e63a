"""The parts of a lot's record: submissions, rounds, voids, moves, incidents and decisions."""

import json
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property

from huegate.core.messages import Message, joined, message
from huegate.core.readings.collection import Problem
from huegate.core.tolerance.judging.lot_tests import Coverage, lacking, missing, missing_text
from huegate.core.tolerance.reporting.documents import count_text
from huegate.core.tolerance.verdict import BY_RANK, Verdict, worst
from huegate.specs.lots.facts import Change, LotFacts
from huegate.specs.standards.queries import Version
from huegate.specs.storage.stored_messages import messages_in

Counts = dict[Verdict, int]
FIRST_ROUND = 0  # The place of a lot's first round, which has no row.


def verdict_of(counts: Counts) -> Verdict:
    return worst(verdict for verdict, count in counts.items() if count)


def basis_of(submissions: int, taken_out: int) -> str:
    """Return what a disposition rests on. Submissions, voids and moves only grow, so it changes when the results do."""
    return f"{submissions}-{taken_out}"


class Decision(StrEnum):
    ACCEPT = "accept"
    CONCESSION = "concession"
    REJECT = "reject"

    @property
    def word(self) -> Message:
        return {
            Decision.ACCEPT: message("decision.accepted", "Accepted"),
            Decision.CONCESSION: message("decision.conceded", "Accepted by concession"),
            Decision.REJECT: message("decision.rejected", "Rejected"),
        }[self]

    @property
    def word_in_sentence(self) -> Message:
        return {
            Decision.ACCEPT: message("decision.accepted_in_sentence", "accepted"),
            Decision.CONCESSION: message("decision.conceded_in_sentence", "accepted by concession"),
            Decision.REJECT: message("decision.rejected_in_sentence", "rejected"),
        }[self]


@dataclass(frozen=True)
class Voided:
    sample_id: int
    verdict: Verdict
    conditional: bool
    reason: str
    remeasured_in: int | None
    coverage: Coverage | None
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class Disposition:
    """`cleared` has the keys of the holds that it clears. It is None if an earlier release stored the disposition."""

    id: int
    decision: Decision
    reason: str
    basis: str
    sample: str | None
    cleared: tuple[str, ...] | None
    created_at: datetime
    created_by: str

    @property
    def accepts(self) -> bool:
        return self.decision is not Decision.REJECT

    @property
    def submission_count(self) -> int:
        """How many submissions the lot had had when the disposition was made, with those that were moved away."""
        return int(self.basis.partition("-")[0])


@dataclass(frozen=True)
class Signature:
    """`exceptions` are those that the signer was shown."""

    full_name: str
    meaning: str
    digest: str
    exceptions: tuple[Message, ...]
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class Review:
    """A reviewer's decision on a released lot: the release is `withdrawn`, or else the holds `cleared` are cleared."""

    withdrawn: bool
    reason: str
    cleared: tuple[str, ...]
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class RejectedFile:
    """`change` is the change to the material that the file states. It is empty if its words are not known."""

    id: int
    file_name: str
    sha256: str
    reason: Message
    change: Change | None
    rejected_at: datetime


@dataclass(frozen=True)
class IncidentView:
    """See the table `Incident`."""

    id: int
    message: Message
    holds: bool
    until_round_after: int | None
    file_name: str | None
    sha256: str | None
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class Candidate:
    """The samples of one name, in a round whose samples are alternatives."""

    name: str
    verdict: Verdict
    conditional: bool
    sample_ids: tuple[int, ...]


@dataclass(frozen=True)
class SubmissionSummary:
    """`recorded` counts every sample, and `counts` the samples that are not void. `facts` came with the submission."""

    id: int
    lot_id: int
    file_name: str
    version_id: int
    version_number: int
    recorded: Counts
    conditional_passes: int
    conditional_fails: int
    flagged: int
    skipped_rows: int
    voids: tuple[Voided, ...]
    created_at: datetime
    created_by: str
    round_id: int | None
    facts: LotFacts
    coverage: Coverage | None
    samples: range
    stored_notes: str
    stored_options: str

    @cached_property
    def notes(self) -> tuple[Message, ...]:
        return messages_in(self.stored_notes)

    @cached_property
    def options(self) -> dict[str, object]:
        """What the person chose for reading the file."""
        chosen: dict[str, object] = json.loads(self.stored_options)
        return chosen

    @property
    def measured_by(self) -> str:
        """Who first recorded the readings, in this lot or in another."""
        return self.facts.origin.by if self.facts.origin else self.created_by

    @property
    def measured_at(self) -> datetime:
        """When the readings were first recorded, in this lot or in another."""
        return self.facts.origin.at if self.facts.origin else self.created_at

    @property
    def counting_coverage(self) -> Coverage | None:
        """The coverage of the samples that are not void."""
        if self.coverage is None:
            return None if any(self.counts.values()) else {}
        return {
            name: count - sum((void.coverage or {}).get(name, 0) for void in self.voids)
            for name, count in self.coverage.items()
        }

    @property
    def counts(self) -> Counts:
        return {
            verdict: count - sum(void.verdict is verdict for void in self.voids)
            for verdict, count in self.recorded.items()
        }

    @property
    def has_bad_sample(self) -> bool:
        """Whether a sample that is not void fails or cannot be judged."""
        return any(count for verdict, count in self.counts.items() if not verdict.acceptable)

    @property
    def verdict(self) -> Verdict:
        """The verdict as it was computed, whatever was voided since."""
        return verdict_of(self.recorded)


@dataclass(frozen=True)
class SubmissionView(SubmissionSummary):
    version: Version
    format: str
    software: str
    skipped: tuple[Problem, ...]
    round: int


@dataclass(frozen=True)
class Moved:
    """A submission that was entered in error, and where its readings went.

    `place` is that of the round which it was in. `to_round_id` is None if it went into a first round.
    """

    id: int
    submission: SubmissionSummary
    place: int
    to_lot_id: int
    to_lot: str
    to_code: str
    to_submission_id: int
    to_round_id: int | None
    reason: str
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class RoundStart:
    """How a round after the first began. `place` orders a lot's rounds. `by_file` is None if that is not on record."""

    id: int
    place: int
    change: Change
    by_file: bool | None
    caution: Message | None
    first_at: datetime
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class RoundView:
    """The material in one state. With `candidates`, the best of them counts.

    A round has no submissions if its readings were moved away, and its change stayed.
    """

    number: int
    submissions: tuple[SubmissionSummary, ...]
    start: RoundStart | None = None
    candidates: tuple[Candidate, ...] | None = None

    @property
    def change(self) -> Change | None:
        return self.start.change if self.start else None

    @property
    def place(self) -> int:
        return self.start.place if self.start else FIRST_ROUND

    @property
    def recorded_by(self) -> str:
        if self.start and not self.submissions:
            return self.start.created_by
        return self.submissions[0].measured_by

    @property
    def recorded_at(self) -> datetime:
        """When the round was first recorded, in this lot or in another."""
        if self.start and not self.submissions:
            return self.start.first_at
        return min(submission.measured_at for submission in self.submissions)

    @cached_property
    def caution(self) -> Message | None:
        """What a signer should know of the round's readings."""
        if self.start is None:
            return None
        cautions = [self.start.caution] if self.start.caution else []
        for submission in self.submissions:
            cautions += [note for note in submission.notes if note.code == "round.repeated_reading"]
        return joined(dict.fromkeys(cautions)) if cautions else None

    @cached_property
    def counts(self) -> Counts:
        of_submissions = [submission.counts for submission in self.submissions]
        return {verdict: sum(counts[verdict] for counts in of_submissions) for verdict in Verdict}

    @property
    def voids(self) -> list[Voided]:
        return [void for submission in self.submissions for void in submission.voids]

    @property
    def missing(self) -> list[str]:
        """The tests that are taken once for the lot, and that no sample gives. Each candidate needs its own."""
        if self.candidates is not None:
            return []
        return missing(submission.counting_coverage for submission in self.submissions)

    @property
    def verdict(self) -> Verdict:
        if self.candidates is not None:
            verdicts = (candidate.verdict for candidate in self.candidates)
            return min(verdicts, key=BY_RANK.index, default=Verdict.CANNOT_JUDGE)
        return lacking(verdict_of(self.counts), self.missing)

    @property
    def tally(self) -> Message:
        samples = count_text(self.counts) or message("round.no_sample", "no sample counts")
        return joined([samples, *missing_text(self.missing)], "; ")
