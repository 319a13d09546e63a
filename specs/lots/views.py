"""A lot as pages, commands and reports see it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from huegate.core.readings.collection import Problem
from huegate.core.tolerance.report import count_text
from huegate.core.tolerance.specification import Lab
from huegate.core.tolerance.verdict import Verdict, worst
from huegate.specs.left_out import left_out_text
from huegate.specs.standards.queries import Version

Counts = dict[Verdict, int]


def verdict_of(counts: Counts) -> Verdict:
    return worst(verdict for verdict, count in counts.items() if count)


def basis_of(submissions: int, voids: int) -> str:
    """What a disposition rests on. It changes whenever the results do: submissions and voids are only ever added."""
    return f"{submissions}-{voids}"


class Decision(StrEnum):
    ACCEPT = "accept"
    CONCESSION = "concession"
    REJECT = "reject"

    @property
    def word(self) -> str:
        return {"accept": "Accepted", "concession": "Accepted by concession", "reject": "Rejected"}[self]


@dataclass(frozen=True)
class Voided:
    sample_id: int
    verdict: Verdict
    conditional: bool
    reason: str
    remeasured_in: int | None
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class Disposition:
    decision: Decision
    reason: str
    basis: str
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class Signature:
    full_name: str
    meaning: str
    digest: str
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class RejectedFile:
    file_name: str
    reason: str
    rejected_at: datetime


@dataclass(frozen=True)
class SubmissionSummary:
    """`recorded` counts every sample, and `counts` those that are not void."""

    id: int
    lot_id: int
    file_name: str
    version_number: int
    recorded: Counts
    conditional_passes: int
    conditional_fails: int
    flagged: int
    skipped_rows: int
    voids: tuple[Voided, ...]
    created_at: datetime
    created_by: str

    @property
    def counts(self) -> Counts:
        return {
            verdict: count - sum(void.verdict is verdict for void in self.voids)
            for verdict, count in self.recorded.items()
        }

    @property
    def verdict(self) -> Verdict:
        """As it was computed, whatever was voided since."""
        return verdict_of(self.recorded)


@dataclass(frozen=True)
class SubmissionView(SubmissionSummary):
    version: Version
    format: str
    software: str
    options: dict[str, object]
    notes: tuple[str, ...]
    skipped: tuple[Problem, ...]
    samples: range


@dataclass(frozen=True)
class LotView:
    """A lot takes the worst verdict of the samples that are not void. Its lists are oldest first."""

    id: int
    name: str
    supplier: str | None
    standard_id: int
    code: str
    standard_name: str
    lab: Lab | None
    submissions: tuple[SubmissionSummary, ...]
    dispositions: tuple[Disposition, ...]
    signatures: tuple[Signature, ...]
    rejected: tuple[RejectedFile, ...]

    @property
    def counts(self) -> Counts:
        standing = [submission.counts for submission in self.submissions]
        return {verdict: sum(counts[verdict] for counts in standing) for verdict in Verdict}

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.counts)

    @property
    def voids(self) -> list[Voided]:
        return [void for submission in self.submissions for void in submission.voids]

    @property
    def flagged(self) -> int:
        return sum(submission.flagged for submission in self.submissions)

    @property
    def skipped_rows(self) -> int:
        return sum(submission.skipped_rows for submission in self.submissions)

    @property
    def left_out(self) -> list[str]:
        return left_out_text(self.skipped_rows, len(self.rejected))

    @property
    def tally(self) -> str:
        """What stands beside the verdict: the samples that count, and all that does not."""
        marks = {"voided": len(self.voids), "flagged": self.flagged}
        counted = count_text(self.counts) or "no sample counts"
        return "; ".join([counted, *(f"{count:,} {mark}" for mark, count in marks.items() if count), *self.left_out])

    @property
    def conditional(self) -> bool:
        """A pass with any sample in a guard band; a fail with no sample clearly past one."""
        voided = [void.verdict.acceptable for void in self.voids if void.conditional]
        if self.verdict is Verdict.FAIL:
            return sum(s.conditional_fails for s in self.submissions) - voided.count(False) == self.counts[Verdict.FAIL]
        return self.verdict.acceptable and sum(s.conditional_passes for s in self.submissions) > voided.count(True)

    @property
    def basis(self) -> str:
        return basis_of(len(self.submissions), len(self.voids))

    @property
    def disposition(self) -> Disposition | None:
        """The one in force. It lapses when samples are added or voided."""
        return self.dispositions[-1] if self.dispositions and self.dispositions[-1].basis == self.basis else None

    @property
    def state(self) -> str:
        """Changes whenever anything that a signer looks at does."""
        return f"{self.basis}-{len(self.dispositions)}" + (f"-{len(self.rejected)}" if self.rejected else "")

    @property
    def closed(self) -> bool:
        return bool(self.signatures)
