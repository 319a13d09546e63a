"""What a lot's page shows: one round, as one table and one set of plots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from huegate.core.messages import Message, message
from huegate.core.readings.path_lengths import cell_label
from huegate.core.tolerance.reporting.table import read_key
from huegate.core.tolerance.specification import Lab, Specification, finite_lab
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.errors import NotFound
from huegate.specs.insight.performance import mean_labs
from huegate.specs.instruments.register import Instrument, list_instruments
from huegate.specs.lots.record.rounds import RoundView
from huegate.specs.lots.record.submissions import SubmissionView
from huegate.specs.lots.views.awaited import NOTHING_AWAITED, Awaited, awaited_in
from huegate.specs.lots.views.clouds import submissions_cloud
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import SampleView, samples_across
from huegate.specs.plots.catalogue import figures
from huegate.specs.plots.cloud import Round
from huegate.specs.plots.drawing.figure import Figure
from huegate.specs.storage.database import Database
from huegate.specs.storage.paging import Page
from huegate.webui.forms.results import ResultsForm
from huegate.webui.presentation.headlines import Unjudged, why_samples_unjudged
from huegate.webui.presentation.samples_table import SamplesTable, samples_table

_LATEST = 30  # Submissions that are described and plotted, besides those in the table.
_MOST_REASONS = 500  # Samples whose reasons are counted for the banner.


@dataclass(frozen=True)
class ShownRound:
    """A round, with one page of its samples.

    `submissions` may be only some of the round's. `unjudged` is for the banner, so it is always about the lot's final
    round. `form` has the fields for the results that are `awaited`, if they may be typed.
    """

    round: RoundView
    submissions: Sequence[SubmissionView]
    page: Page[SampleView]
    table: SamplesTable
    figures: Sequence[Figure]
    unjudged: Unjudged
    awaited: Awaited
    form: ResultsForm | None
    instruments: Sequence[Instrument]

    @property
    def notes(self) -> list[str]:
        of_submissions = [note for submission in self.submissions for note in submission.notes]
        return list(dict.fromkeys([*of_submissions, *self.table.notes]))

    @property
    def lovibond_cells(self) -> list[Message]:
        """The cells that the awaited Lovibond values must be read in."""
        cells = [read_key(measure).cell for measure in self.awaited.measures]
        return [cell_label(cell) for cell in dict.fromkeys(cells) if cell]

    @property
    def instrument_lines(self) -> list[str]:
        lines: list[str] = []
        for sample in self.page.items:
            for part in sample.result.parts or [sample.result]:
                if part.reading.calibration:
                    lines += part.reading.calibration.lines
        return list(dict.fromkeys(lines))


def round_with(lot: LotView, submission_id: int | None) -> RoundView:
    """Return a submission's round, or else the last round with readings. What was moved away is a round numbered 0."""
    moved_away = [RoundView(number=0, submissions=(moved.submission,)) for moved in lot.moved]
    for lot_round in reversed([*moved_away, *lot.rounds]):
        if any(submission_id in (None, submission.id) for submission in lot_round.submissions):
            return lot_round
    raise NotFound(
        message("lot_page.no_submission", "lot {lot} has no submission {number}.", lot=lot.name, number=submission_id)
    )


def _mean_in_main_view(lot_round: RoundView) -> Lab | None:
    labs = [
        part.lab
        for sample in lot_round.joined
        for part in sample.result.parts
        if part.lab and sample.spec.view_of(part.reading) == sample.spec.main_view
    ]
    return finite_lab(np.mean(labs, axis=0).tolist()) if labs else None


def _path_of_rounds(db: Database, lot: LotView, spec: Specification) -> list[Round]:
    """Return the mean color of each round, so that a plot can show how the adjustments moved the lot."""
    if len(lot.rounds) < 2 or lot.facts.candidates:
        return []
    if spec.views:
        means = list(map(_mean_in_main_view, lot.rounds))
    else:
        with db.read() as session:
            means = mean_labs(session, lot.rounds)
    return [Round(lot_round.number, lab) for lot_round, lab in zip(lot.rounds, means, strict=True) if lab]


def _submissions_shown(db: Database, lot_round: RoundView, samples: Sequence[SampleView]) -> list[SubmissionView]:
    """Return the round's latest submissions, and the earlier submissions that have any of these samples."""
    first_of_latest = lot_round.submissions[-_LATEST:][0]
    return [
        get_submission(db, submission.id)
        for submission in lot_round.submissions
        if submission.id >= first_of_latest.id or any(sample.id in submission.samples for sample in samples)
    ]


def _awaited(
    db: Database, lot: LotView, view: RoundView, samples: Sequence[SampleView], submissions: Sequence[SubmissionView]
) -> Awaited:
    """Return the results that can still be added. Only the final round of an open lot takes any."""
    if lot.closed or lot.in_error or view.number != lot.final.number:
        return NOTHING_AWAITED
    with db.read() as session:
        return awaited_in(session, view, samples, [submission.version.specification for submission in submissions])


def _instruments_for(db: Database, awaited: Awaited) -> list[Instrument]:
    """Return the instruments to choose from. A grade is read on a color instrument, and another test is not."""
    if all(measure.is_test for measure in awaited.measures):
        return []
    return [instrument for instrument in list_instruments(db) if instrument.in_service]


def shown_round(
    db: Database, lot: LotView, view: RoundView, only: Verdict | None, after: str | None, form: ResultsForm | None
) -> ShownRound:
    page = samples_across(db, view.submissions, only, after)
    submissions = _submissions_shown(db, view, page.items)
    awaited = _awaited(db, lot, view, page.items, submissions)
    spec = submissions[-1].version.specification
    path = _path_of_rounds(db, lot, spec) if view.number else []  # Readings that were moved away are on no path.
    cloud = submissions_cloud(db, submissions, page.items)._replace(path=path)
    return ShownRound(
        round=view,
        submissions=submissions,
        page=page,
        table=samples_table(view, page.items, awaited, form),
        figures=figures(spec, cloud),
        unjudged=why_samples_unjudged(db, lot, _MOST_REASONS),
        awaited=awaited,
        form=form,
        instruments=_instruments_for(db, awaited),
    )
