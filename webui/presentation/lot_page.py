"""What a lot's page shows: one round, as one table and one set of plots."""

from collections.abc import Sequence
from dataclasses import dataclass

from huegate.core.messages import Message
from huegate.core.tolerance.reporting.table import ResultTable, result_table
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.errors import NotFound
from huegate.specs.insight.performance import mean_colors
from huegate.specs.lots.record.parts import RoundView, SubmissionView
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import SampleView, samples_across, submissions_cloud
from huegate.specs.plots.catalogue import figures
from huegate.specs.plots.cloud import Round
from huegate.specs.plots.drawing.figure import Figure
from huegate.specs.standards.queries import Version
from huegate.specs.storage.database import Database
from huegate.specs.storage.paging import Page
from huegate.webui.presentation.headlines import commonest_reason

_LATEST = 30  # Submissions that are described and plotted, besides those in the table.
_MOST_REASONS = 500  # Samples whose reasons are counted for the banner.


@dataclass(frozen=True)
class ShownRound:
    """`versions` has the one that judged each sample of the `page`. `submissions` may be only some of the round's."""

    round: RoundView
    submissions: Sequence[SubmissionView]
    page: Page[SampleView]
    versions: Sequence[Version]
    table: ResultTable
    figures: Sequence[Figure]
    unjudged_reason: Message | None

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys([*(note for each in self.submissions for note in each.notes), *self.table.notes]))

    @property
    def instrument_lines(self) -> list[str]:
        known = (sample.reading.calibration for sample in self.page.items)
        return list(dict.fromkeys(line for calibration in known if calibration for line in calibration.lines))

    @property
    def recorded(self) -> dict[Verdict, int]:
        return {verdict: sum(each.recorded[verdict] for each in self.round.submissions) for verdict in Verdict}


def round_with(lot: LotView, submission_id: int | None) -> RoundView:
    """Return a submission's round, or else the last round with readings. What was moved away is a round numbered 0."""
    moved = [RoundView(number=0, submissions=(each.submission,)) for each in lot.moved]
    for each in reversed([*moved, *lot.rounds]):
        if any(submission_id in (None, submission.id) for submission in each.submissions):
            return each
    raise NotFound(f"lot {lot.name} has no submission {submission_id}.")


def _path(db: Database, lot: LotView) -> list[Round]:
    if len(lot.rounds) < 2 or lot.facts.candidates:
        return []
    with db.read() as session:
        means = mean_colors(session, lot.rounds)
    return [Round(each.number, lab) for each, lab in zip(lot.rounds, means, strict=True) if lab]


def _unjudged_reason(db: Database, lot: LotView) -> Message | None:
    """Return the commonest reason why the samples that decide cannot be judged, if that is the lot's verdict."""
    if lot.verdict is not Verdict.CANNOT_JUDGE:
        return None
    unjudged = samples_across(db, lot.submissions, Verdict.CANNOT_JUDGE, None, _MOST_REASONS).items
    return commonest_reason(sample for sample in unjudged if not sample.void)


def shown_round(db: Database, lot: LotView, view: RoundView, only: Verdict | None, after: str | None) -> ShownRound:
    page = samples_across(db, view.submissions, only, after)
    listed, latest = [sample.id for sample in page.items], view.submissions[-_LATEST:]
    submissions = [
        get_submission(db, each.id)
        for each in view.submissions
        if each.id >= latest[0].id or any(number in each.samples for number in listed)
    ]
    versions = [next(each.version for each in submissions if number in each.samples) for number in listed]
    cloud = submissions_cloud(db, submissions, page.items)._replace(path=_path(db, lot) if view.number else ())
    return ShownRound(
        round=view,
        submissions=submissions,
        page=page,
        versions=versions,
        table=result_table([(own.specification, each.result) for own, each in zip(versions, page.items, strict=True)]),
        figures=figures(submissions[-1].version.specification, cloud),
        unjudged_reason=_unjudged_reason(db, lot),
    )
