"""Attached readings beside the lot's own and the standard. Nothing that is worked out here is stored."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.color.differences import ciede2000
from huegate.core.fields import Document
from huegate.core.messages import Message, counted, joined, message
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.setup import SETTINGS
from huegate.core.readings.views import View
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.judging.results import Outcome
from huegate.core.tolerance.judging.samples import CheckedSamples
from huegate.core.tolerance.specification import Lab, Specification, finite_lab
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.errors import Conflict
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.record.note_queries import attachment_of
from huegate.specs.lots.record.notes import Attachment
from huegate.specs.lots.tables.notes import LotNote
from huegate.specs.lots.views.clouds import cloud_of
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.mean_color import MeanColor, final_version, mean_colors, remarks_on_mean, stands_for_lot
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import SampleView, all_samples
from huegate.specs.notes.readings import unpacked
from huegate.specs.notes.service import attachment_row
from huegate.specs.plots.catalogue import PLOTS, plots_for
from huegate.specs.plots.cloud import Cloud, Named
from huegate.specs.plots.drawing.scene import Drawing
from huegate.specs.standards.queries import Version
from huegate.specs.storage.database import Database

_MOST_OF_LOT = 1000  # Samples that give the lot's range of values, and its points in a plot.
_PLOTS_OF_ATTACHED = ("difference", "lovibond", "spectra")
_AGAINST_LIMIT = {
    Verdict.PASS: message("note.within_limit", "within"),
    Verdict.MARGINAL: message("note.near_limit", "near the limit"),
    Verdict.FAIL: message("note.outside_limit", "outside"),
}


class Difference(NamedTuple):
    """A color minus another, in CIELAB under the standard's conditions."""

    dL: float
    da: float
    db: float
    de2000: float


class ColorRow(NamedTuple):
    """One color in one view. A difference is None where there is nothing to compare the color with."""

    name: str
    view: str | None
    lab: Lab
    from_lot: Difference | None
    from_standard: Difference | None

    def document(self) -> Document:
        return {
            "name": self.name,
            "view": self.view,
            "lab": self.lab,
            "from_lot": self.from_lot._asdict() if self.from_lot else None,
            "from_standard": self.from_standard._asdict() if self.from_standard else None,
        }


class ValueRow(NamedTuple):
    """One criterion on an attached sample. `in_lot` is the range of the values that the lot's samples were given."""

    name: str
    label: str
    outcome: Outcome
    in_lot: str | None

    @property
    def limit(self) -> str:
        return self.outcome.criterion.limit_text

    @property
    def finding(self) -> str:
        """Where the value lies, or why there is none. An attached reading has no verdict."""
        if self.outcome.verdict in _AGAINST_LIMIT:
            return _AGAINST_LIMIT[self.outcome.verdict]
        return self.outcome.reason or ""

    def document(self) -> Document:
        return {
            "name": self.name,
            "criterion": self.label,
            "value": self.outcome.value,
            "shown": self.outcome.shown,
            "in_lot": self.in_lot,
            "limit": self.limit,
            "finding": self.finding,
        }


@dataclass(frozen=True)
class Comparison:
    """`means` are the lot's mean colors, and `colors` the attached ones. `cloud` has the samples of both."""

    attachment: Attachment
    lot: LotRecord
    version: Version
    means: list[ColorRow]
    colors: list[ColorRow]
    values: list[ValueRow]
    remarks: list[Message]
    cloud: Cloud

    @property
    def plots(self) -> list[str]:
        """The kinds of plot that can show attached readings. The first suits the standard best."""
        spec = self.version.specification
        kinds = [kind for kind in plots_for(spec) if kind in _PLOTS_OF_ATTACHED]
        if self.colors and "difference" not in kinds and spec.expected_quantity is not Kind.EMISSION:
            kinds.insert(len(kinds) - 1, "difference")
        return kinds

    def drawing(self, view: View | None = None) -> Drawing:
        return PLOTS[self.plots[0]].of(self.version.specification, self.cloud, view)

    def document(self) -> Document:
        return {
            "attachment": self.attachment.id,
            "lot": self.lot.name,
            "standard": self.version.code,
            "version": self.version.number,
            "conditions": str(self.version.specification.conditions),
            "lot_means": [row.document() for row in self.means],
            "colors": [row.document() for row in self.colors],
            "values": [row.document() for row in self.values],
            "remarks": self.remarks,
        }


def _difference(base: Lab | None, lab: Lab) -> Difference | None:
    if base is None:
        return None
    one, other = np.array([base]), np.array([lab])
    lightness, a, b = (other - one)[0].tolist()
    return Difference(lightness, a, b, float(ciede2000(one, other, kL=1, kC=1, kH=1)[0]))


def _lab(spec: Specification, reading: Batch) -> Lab | None:
    return finite_lab(spec.for_reading(reading).colors(reading, {}).lab_or_nan()[0].tolist())


def _mean_like(reading: Batch, means: Mapping[View | None, MeanColor]) -> Batch | None:
    """Return the lot's mean in the view of a reading, unless the two are of other angles or quantities."""
    for view, (mean, _) in means.items():
        other_quantity = reading.kind.spectral and mean.kind.spectral and not mean.kind.comparable(reading.kind)
        in_view = view is None or view.is_stated_by(reading.setup)
        if in_view and not other_quantity and not reading.setup.other_angle(mean.setup):
            return mean
    return None


def _color_row(spec: Specification, name: str, reading: Batch, mean: Batch | None) -> ColorRow | None:
    lab = _lab(spec, reading) if reading.kind is not Kind.NONE else None
    if lab is None:
        return None
    view = spec.view_of(reading) or reading.setup.angle
    reference = None if spec.objection(reading) else spec.for_reading(reading).reference_lab
    return ColorRow(
        name=name,
        view=str(view) if view else None,
        lab=lab,
        from_lot=_difference(_lab(spec, mean) if mean else None, lab),
        from_standard=_difference(reference, lab),
    )


def _mean_name(lot: LotRecord, mean: MeanColor) -> Message:
    return counted(
        "note.mean_of_lot",
        "Lot {lot}, {count} reading",
        "Lot {lot}, mean of {count:,}",
        mean.reading_count,
        lot=lot.name,
    )


def _samples_of_lot(db: Database, lot: LotRecord) -> Iterator[SampleView]:
    for summary in lot.submissions:
        for sample in all_samples(db, get_submission(db, summary.id)):
            if not sample.void and stands_for_lot(lot, sample.name):
                yield sample


def _range(outcomes: Sequence[Outcome]) -> str | None:
    """Return the lowest and the highest value, as each is shown. Of results in words, return every one."""
    numbers = sorted((each for each in outcomes if each.value is not None), key=lambda each: each.value or 0)
    words = [each.text for each in outcomes if each.value is None and each.text]
    ends = list(dict.fromkeys(each.shown for each in numbers[:1] + numbers[-1:]))
    if len(ends) == 2:
        ends = [message("note.range", "{low} to {high}", low=ends[0], high=ends[1])]
    return joined([*ends, *dict.fromkeys(words)], ", ") or None


def _key_across_versions(outcome: Outcome) -> tuple[object, ...]:
    """Return what is equal for one measure, whichever version of the standard has the measure."""
    measure = outcome.criterion.measure
    return measure.metric.name, measure.name_with_view, str(measure.conditions), measure.cell, measure.unit


def _value_rows(spec: Specification, attached: Sequence[Named], of_lot: Sequence[SampleView]) -> list[ValueRow]:
    lot_outcomes = defaultdict(list)
    for sample in of_lot:
        for outcome in sample.result.outcomes:
            lot_outcomes[_key_across_versions(outcome)].append(outcome)
    ranges = {measure: _range(outcomes) for measure, outcomes in lot_outcomes.items()}
    return [
        ValueRow(sample.name, spec.label(outcome.criterion), outcome, ranges.get(_key_across_versions(outcome)))
        for sample in attached
        for outcome in sample.result.outcomes
    ]


def _other_settings(reading: Batch, mean: Batch | None) -> Iterator[Message]:
    """Yield a warning for each setting in which an attached reading is known to differ from the lot's."""
    for key, setting in SETTINGS.items():
        attached, of_lot = getattr(reading.setup, key), getattr(mean.setup, key) if mean else None
        if attached and of_lot and attached != of_lot:
            yield message(
                "note.other_setting",
                "The {setting} is {attached} in the attached readings, and {of_lot} in the lot's. "
                "That alone can cause a difference.",
                setting=setting,
                attached=attached,
                of_lot=of_lot,
            ).as_warning()


def _remarks_on_lot(lot: LotRecord, samples_taken: int) -> Iterator[Message]:
    if lot.facts.candidates and not lot.approved:
        yield message("note.none_approved", "No candidate of the lot is approved, so only the standard is compared.")
    yield from remarks_on_mean(lot)
    if len(lot.rounds) > 1:
        yield message("note.final_round", "The lot's readings are those of round {number}.", number=len(lot.rounds))
    if samples_taken == _MOST_OF_LOT:
        yield message(
            "note.first_samples", "The lot's ranges and points are of its first {count:,} samples.", count=_MOST_OF_LOT
        )


def _lot_with_note(session: Session, note_id: int) -> LotRecord:
    """Return the last lot to get the note, of those that have readings."""
    lot_ids = session.scalars(select(LotNote.lot_id).where(LotNote.note_id == note_id).order_by(LotNote.id.desc()))
    lots = [lot_view(session, lot_id) for lot_id in lot_ids.all()]
    return next((lot for lot in lots if not lot.in_error), lots[0])


def compared(db: Database, attachment_id: int, lot_id: int | None = None) -> Comparison:
    """Return an attachment's readings beside the final round of its lot, and the version that judged that round.

    `lot_id` chooses among the lots that have the attachment's note.
    """
    with db.one_view(), db.read() as session:
        row = attachment_row(session, attachment_id)
        if row.readings is None:
            raise Conflict(message("note.no_readings", "no readings were taken from {file}.", file=row.name))
        lot = lot_view(session, lot_id) if lot_id else _lot_with_note(session, row.note_id)
        if row.note_id not in {note.id for note in lot.notes}:
            raise Conflict(
                message("note.not_of_lot", "{file} is not attached to lot {lot}.", file=row.name, lot=lot.name)
            )
        attachment, readings = attachment_of(row), unpacked(row.name, row.readings)
        version = final_version(session, lot)
        spec = version.specification.on_any_instrument
        means = mean_colors(session, lot, spec)
        of_lot = list(islice(_samples_of_lot(db, lot), _MOST_OF_LOT))
    results = CheckedSamples([judge(spec, readings)]).results(0)
    attached = [Named(name, result, result.reading) for name, result in results]
    singles = [(label.name, batch.row(place)) for label, batch, place in readings.each()]
    mean_rows = [_color_row(spec, _mean_name(lot, mean), mean.reading, None) for mean in means.values()]
    color_rows = [_color_row(spec, name, reading, _mean_like(reading, means)) for name, reading in singles]
    warnings = [said for _, reading in singles for said in _other_settings(reading, _mean_like(reading, means))]
    return Comparison(
        attachment=attachment,
        lot=lot,
        version=version,
        means=[row for row in mean_rows if row],
        colors=[row for row in color_rows if row],
        values=_value_rows(spec, attached, of_lot),
        remarks=[*attachment.remarks, *dict.fromkeys(warnings), *_remarks_on_lot(lot, len(of_lot))],
        cloud=cloud_of(of_lot)._replace(attached=attached),
    )
