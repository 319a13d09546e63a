"""Gauge studies on record, and the uncertainty that one gives its instrument."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.core.statistics.gauge import COVERAGE
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.instruments.calibrations import instrument_for, register_in, registered
from huegate.specs.instruments.gauge_results import Study
from huegate.specs.instruments.models import StudyRow
from huegate.specs.instruments.register import Instrument, store_instrument, uncertainty_in_words
from huegate.specs.instruments.tile_files import require_small
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal

_LISTED = 20


@dataclass(frozen=True)
class StudyView:
    id: int
    instrument: Instrument | None
    study: Study
    created_at: datetime
    created_by: str

    @property
    def in_use(self) -> bool:
        """Return whether the instrument has the uncertainty that the study gives."""
        studied = self.study.uncertainty
        if not studied or self.instrument is None:
            return False
        return all(self.instrument.uncertainty.get(metric) == value for metric, value in studied.items())

    @property
    def uncertainty_words(self) -> Message:
        return uncertainty_in_words(self.study.uncertainty)

    @property
    def coverage_warning(self) -> Message | None:
        """Return a warning if the instrument has the study's uncertainty, but not the study's coverage factor."""
        if not self.in_use or self.instrument is None or self.instrument.coverage_factor is not None:
            return None
        return message(
            "gauge.no_common_factor",
            "{instrument} has no coverage factor. This study's factor is {factor}. State the instrument's other "
            "uncertainties with that factor too, and then enter it in the register.",
            instrument=str(self.instrument),
            factor=COVERAGE,
        ).as_warning()

    def document(self) -> dict[str, object]:
        serial = self.instrument.serial if self.instrument else None
        figures = self.study.figures()
        if self.coverage_warning:
            figures["notes"] = [*figures["notes"], self.coverage_warning]
        return {"id": self.id, "serial": serial, "in_use": self.in_use, **figures}


def _views(session: Session, *where: ColumnElement[bool]) -> list[StudyView]:
    """Return the latest studies that meet the conditions, newest first."""
    instruments = {instrument.key: instrument.now for instrument in register_in(session)}
    return [
        StudyView(
            id=row.id,
            instrument=instruments.get(row.instrument or ""),
            study=Study.parse(json.loads(row.document)),
            created_at=row.created_at,
            created_by=row.created_by,
        )
        for row in session.scalars(select(StudyRow).where(*where).order_by(StudyRow.id.desc()).limit(_LISTED))
    ]


def _view(session: Session, study_id: int) -> StudyView:
    views = _views(session, StudyRow.id == study_id)
    if not views:
        raise NotFound(message("gauge.not_found", "there is no gauge study {id}.", id=study_id))
    return views[0]


def get_study(db: Database, study_id: int) -> StudyView:
    with db.read() as session:
        return _view(session, study_id)


def list_studies(db: Database, serial: str | None = None) -> list[StudyView]:
    """Return the latest studies of one instrument, or of the whole lab."""
    with db.read() as session:
        if serial:
            return _views(session, StudyRow.instrument == registered(session, serial).key)
        return _views(session)


def _with_uncertainty(instrument: Instrument, studied: Mapping[str, float]) -> Instrument:
    """Return the instrument with a study's uncertainty and its coverage factor.

    An entry has one factor. If it keeps other metrics' uncertainties with another or no factor, none is true of all.
    """
    kept_metrics = instrument.uncertainty.keys() - studied.keys()
    one_factor = not kept_metrics or instrument.coverage_factor == COVERAGE
    return replace(
        instrument,
        uncertainty={**instrument.uncertainty, **studied},
        coverage_factor=float(COVERAGE) if one_factor else None,
    )


def _adopt(journal: Journal, view: StudyView) -> None:
    if view.instrument is None:
        raise Conflict(message("gauge.no_instrument", "this study is not of a registered instrument."))
    if not view.study.uncertainty:
        raise InputError(
            message(
                "gauge.no_uncertainty",
                "the study does not say which metric its values are, so it gives no uncertainty.",
            )
        )
    changed = _with_uncertainty(view.instrument, view.study.uncertainty)
    store_instrument(journal, changed, f"From gauge study {view.id}")


def record_study(
    db: Database, actor: Actor, study: Study, content: bytes, serial: str | None, *, adopt: bool = False
) -> StudyView:
    """Record a study. With `adopt`, its result becomes the instrument's uncertainty at once."""
    require_small(content, study.source)
    roles = [Role.MANAGER] if adopt else [Role.OPERATOR, Role.MANAGER]
    with db.write(actor, *roles) as journal:
        session = journal.session
        chosen = registered(session, serial) if serial else None
        instrument = instrument_for(register_in(session), study.setup, chosen, study.source)
        row = journal.add(
            StudyRow(
                instrument=instrument.key if instrument else None,
                document=to_json(study.document()),
                file_name=study.source,
                content=content,
            )
        )
        subject = instrument.name if instrument else study.source
        summary = message("gauge.summary", "{subject}: gauge study {id}", subject=subject, id=row.id)
        journal.log("instrument.gauge", summary, {"percent_grr": round(study.worst.gauge.percent_grr, 2)})
        if adopt:
            _adopt(journal, _view(session, row.id))
        return _view(session, row.id)


def adopt_uncertainty(db: Database, actor: Actor, study_id: int) -> StudyView:
    """Make a study's result its instrument's uncertainty. The uncertainties of other metrics stay."""
    with db.write(actor, Role.MANAGER) as journal:
        _adopt(journal, _view(journal.session, study_id))
        return _view(journal.session, study_id)
