"""A lot as pages, commands and reports see it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property

from huegate.core.readings.collection import Problem
from huegate.core.tolerance.judging.lot_tests import Coverage, lacking, missing, missing_text
from huegate.core.tolerance.reporting.documents import count_text
from huegate.core.tolerance.specification import Lab
from huegate.core.tolerance.verdict import BY_RANK, Verdict, worst
from huegate.specs.instruments.tile_checks import Check
from huegate.specs.left_out import left_out_text
from huegate.specs.lots.facts import Change, LotFacts
from huegate.specs.standards.queries import Version

Counts = dict[Verdict, int]
REPEATED_READING = "A reading is exactly that of"  # How the caution begins, by which it is known among notes.


def verdict_of(counts: Counts) -> Verdict:
    return worst(verdict for verdict, count in counts.items() if count)


def basis_of(submissions: int, taken_out: int) -> str:
    """What a disposition rests on. It changes whenever the results do: submissions, voids and moves only ever grow."""
    return f"{submissions}-{taken_out}"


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
    coverage: Coverage | None
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class Disposition:
    decision: Decision
    reason: str
    basis: str
    sample: str | None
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
class Candidate:
    """The samples of one name, in a round whose samples are alternatives."""

    name: str
    verdict: Verdict
    conditional: bool
    sample_ids: tuple[int, ...]


@dataclass(frozen=True)
class SubmissionSummary:
    """`recorded` counts every sample, and `counts` those that are not void. `facts` are those that came with it."""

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
    caution: str | None

    @property
    def measured_by(self) -> str:
        return self.facts.origin.by if self.facts.origin else self.created_by

    @property
    def measured_at(self) -> datetime:
        return self.facts.origin.at if self.facts.origin else self.created_at

    @property
    def counting_coverage(self) -> Coverage | None:
        """Of the samples that are not void."""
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
    round: int


@dataclass(frozen=True)
class Moved:
    """A submission that was entered in error, and where its readings went."""

    submission: SubmissionSummary
    to_lot_id: int
    to_lot: str
    to_code: str
    reason: str
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class RoundView:
    """The material in one state. The first round has no `change`. With `candidates`, the best of them counts."""

    number: int
    submissions: tuple[SubmissionSummary, ...]
    change: Change | None = None
    caution: str | None = None
    candidates: tuple[Candidate, ...] | None = None

    @cached_property
    def counts(self) -> Counts:
        standing = [submission.counts for submission in self.submissions]
        return {verdict: sum(counts[verdict] for counts in standing) for verdict in Verdict}

    @property
    def voids(self) -> list[Voided]:
        return [void for submission in self.submissions for void in submission.voids]

    @property
    def missing(self) -> list[str]:
        """The tests that are taken once, and that no sample gives. Each candidate needs its own."""
        return [] if self.candidates is not None else missing(each.counting_coverage for each in self.submissions)

    @property
    def verdict(self) -> Verdict:
        if self.candidates is not None:
            return min((each.verdict for each in self.candidates), key=BY_RANK.index, default=Verdict.CANNOT_JUDGE)
        return lacking(verdict_of(self.counts), self.missing)

    @property
    def tally(self) -> str:
        return "; ".join([count_text(self.counts) or "no sample counts", *missing_text(self.missing)])


@dataclass(frozen=True)
class LotView:
    """A lot is as its final round: it takes the worst verdict of the samples there that are not void.

    Its lists are oldest first. One that was entered in error has no round left.
    """

    id: int
    name: str
    supplier: str | None
    standard_id: int
    code: str
    standard_name: str
    lab: Lab | None
    rounds: tuple[RoundView, ...]
    moved: tuple[Moved, ...]
    dispositions: tuple[Disposition, ...]
    signatures: tuple[Signature, ...]
    rejected: tuple[RejectedFile, ...]
    failed_checks: tuple[Check, ...]

    @property
    def in_error(self) -> bool:
        return not self.rounds

    @property
    def final(self) -> RoundView:
        return self.rounds[-1] if self.rounds else RoundView(number=0, submissions=())

    @property
    def submissions(self) -> tuple[SubmissionSummary, ...]:
        """Those of the final round."""
        return self.final.submissions

    @property
    def every_submission(self) -> list[SubmissionSummary]:
        """Those of all rounds."""
        return [submission for each in self.rounds for submission in each.submissions]

    @cached_property
    def facts(self) -> LotFacts:
        """The customer, order and size that were given last."""
        given = [submission.facts for submission in reversed(self.every_submission)]
        return LotFacts(
            customer=next(filter(None, (each.customer for each in given)), None),
            order=next(filter(None, (each.order for each in given)), None),
            size=next(filter(None, (each.size for each in given)), None),
            candidates=self.final.candidates is not None,
        )

    @property
    def last_at(self) -> datetime:
        return (self.submissions[-1] if self.submissions else self.moved[-1]).created_at

    @property
    def counts(self) -> Counts:
        return self.final.counts

    @property
    def missing(self) -> list[str]:
        return self.final.missing

    @property
    def approved(self) -> Candidate | None:
        """The candidate that the disposition in force names."""
        name = self.disposition and self.disposition.sample
        return next((each for each in self.final.candidates or () if each.name == name), None)

    @property
    def verdict(self) -> Verdict:
        return (self.approved or self.final).verdict

    @property
    def awaits_choice(self) -> bool:
        """Whether some of its candidates pass, and none is approved."""
        return self.facts.candidates and self.verdict.acceptable and not self.approved

    @property
    def right_first_time(self) -> bool:
        return len(self.rounds) == 1 and self.verdict.acceptable

    @property
    def voids(self) -> list[Voided]:
        return self.final.voids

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
    def moved_from_final(self) -> list[Moved]:
        """What was taken out of the final round, or out of a later one that is gone with it."""
        final = (self.submissions[0].round_id if self.submissions else None) or 0
        return [each for each in self.moved if (each.submission.round_id or 0) >= final]

    @property
    def sample_tally(self) -> str:
        """The final round's samples that count, and all that does not."""
        moved = sum(sum(each.submission.recorded.values()) for each in self.moved_from_final)
        marks = {"voided": len(self.voids), "moved to another lot": moved, "flagged": self.flagged}
        return "; ".join([self.final.tally, *(f"{n:,} {mark}" for mark, n in marks.items() if n), *self.left_out])

    @property
    def remarks(self) -> list[str]:
        """What the verdict means, where the lot is not one plain round."""
        if self.in_error:
            return ["entered in error"]
        remarks = [f"round {len(self.rounds)}"] * (len(self.rounds) > 1)
        if self.final.candidates is not None:
            remarks.append(f"{self.approved.name} is approved" if self.approved else "best candidate; none is approved")
        return remarks

    @property
    def cautions(self) -> list[str]:
        """What a signer should know of the final round."""
        if len(self.rounds) < 2:
            return list(filter(None, [self.final.caution]))
        before, now = (sum(each.counts.values()) for each in self.rounds[-2:])
        fewer = f"It has {now} sample{'s' * (now != 1)}, where the round before had {before}."
        return list(filter(None, [self.final.caution, fewer * (now < before and not self.facts.candidates)]))

    @property
    def tally(self) -> str:
        """What stands beside the verdict."""
        return "; ".join([*self.remarks, self.sample_tally])

    @property
    def conditional(self) -> bool:
        """A pass with any sample in a guard band; a fail with no sample clearly past one."""
        if self.final.candidates is not None:
            best = [each for each in self.final.candidates if each.verdict is self.verdict]
            return self.approved.conditional if self.approved else bool(best) and all(each.conditional for each in best)
        voided = [void.verdict.acceptable for void in self.voids if void.conditional]
        if self.verdict is Verdict.FAIL:
            return sum(s.conditional_fails for s in self.submissions) - voided.count(False) == self.counts[Verdict.FAIL]
        return self.verdict.acceptable and sum(s.conditional_passes for s in self.submissions) > voided.count(True)

    @cached_property
    def basis(self) -> str:
        ever = [*self.every_submission, *(each.submission for each in self.moved)]
        return basis_of(len(ever), sum(len(submission.voids) for submission in ever) + len(self.moved))

    @property
    def disposition(self) -> Disposition | None:
        """The one in force. It lapses when samples are added, voided or moved."""
        return self.dispositions[-1] if self.dispositions and self.dispositions[-1].basis == self.basis else None

    @property
    def doubt(self) -> str | None:
        """In words, a failed tile check that the disposition in force was not made in view of."""
        for check in self.failed_checks:
            if not (self.disposition and self.disposition.created_at > check.created_at):
                return f"its readings are in doubt, since {check.instrument.name} then failed a tile check"
        return None

    @property
    def state(self) -> str:
        """Changes whenever anything that a signer looks at does."""
        return f"{self.basis}-{len(self.dispositions)}" + (f"-{len(self.rejected)}" if self.rejected else "")

    @property
    def closed(self) -> bool:
        return bool(self.signatures)

    @property
    def released(self) -> bool:
        return self.closed and self.disposition is not None and self.disposition.decision is not Decision.REJECT
