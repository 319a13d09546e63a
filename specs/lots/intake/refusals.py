"""Why a lot refuses readings, and what it keeps of them."""

from sqlalchemy.orm import Session

from huegate.core.formats.options import ReadOptions
from huegate.core.messages import Audience, Message, joined, message
from huegate.core.readings.collection import Label
from huegate.core.tolerance.reporting.documents import count_text
from huegate.specs.lots.identity import NamedLot
from huegate.specs.lots.intake.incidents import NewIncident, RefusedReadings, would_pass
from huegate.specs.lots.intake.routing import Judged
from huegate.specs.lots.record.counts import verdict_of
from huegate.specs.lots.record.joined import counts_if_added
from huegate.specs.lots.views.loading import lot_view


def _kept_and_held() -> Message:
    return message("refusal.kept_and_held", "The readings are kept, and the lot is held until a reviewer accepts it.")


def late_readings(session: Session, lot: NamedLot, judged: Judged, options: ReadOptions) -> NewIncident:
    """Return the incident of readings that were sent to a closed lot. They hold the lot, unless they would pass."""
    counts = counts_if_added(session, lot_view(session, lot.id).final.submission_ids, judged.judgement)
    said = message(
        "exception.late_readings",
        "{file} came after the lot was signed. Its readings give: {counts}.",
        file=judged.judgement.readings.source,
        counts=count_text(counts),
    )
    passes = verdict_of(counts).acceptable and not judged.judgement.readings.skipped
    return NewIncident(lot, said, holds=not passes, readings=judged, options=options)


def _names_a_delivery(judged: Judged) -> bool:
    return bool(judged.facts.customer or judged.facts.order)


def _ship_instead() -> Message:
    at_command = message("refusal.ship_instead", "To send this lot to a further customer, run: huegate lot ship")
    return at_command.on_page(
        message("refusal.ship_instead_on_page", "To send this lot to a further customer, choose “Ship” on its page.")
    )


def lot_is_closed(incidents: list[NewIncident]) -> RefusedReadings:
    lot = incidents[0].lot
    sentences = [
        message(
            "refusal.closed",
            "lot {name} of {code} is signed, and so closed. Use a new lot.",
            name=lot.name,
            code=lot.code,
        ).shown_to(Audience.SUPPLIER)
    ]
    if any(incident.readings and _names_a_delivery(incident.readings) for incident in incidents):
        sentences.append(_ship_instead())
    if held := [incident.lot.name for incident in incidents if incident.holds]:
        sentences.append(
            message(
                "refusal.closed_and_held",
                "The readings for {lots} do not pass. They are kept, and hold the lot until a reviewer decides.",
                lots=", ".join(dict.fromkeys(held)),
            )
        )
    return RefusedReadings(joined(sentences), incidents)


def dated_too_early(
    lot: NamedLot, judged: Judged, options: ReadOptions, label: Label, latest: str, *, new_round: bool
) -> RefusedReadings:
    """A clock can be wrong, so the refused readings may be the truth about the lot as it is now."""
    source, holds = judged.judgement.readings.source, new_round or not would_pass(judged)
    refusal = message(
        "refusal.dated_too_early",
        '{file}: "{sample}" was read on {time}, before the last reading of lot {lot} as it was ({latest}), so it '
        "cannot show a change made since. Submit only what was read after the change. If a clock was wrong, set the "
        "column of dates aside.",
        file=source,
        sample=label.name,
        time=label.measured_at,
        lot=lot.name,
        latest=latest,
    )
    said = message(
        "exception.refused_for_date",
        "The order of the rounds is not known: {file} ({counts}) was refused, since it is dated before the readings "
        "of an earlier round.",
        file=source,
        counts=count_text(judged.judgement.counts),
    )
    incident = NewIncident(lot, said, holds=holds, readings=judged, options=options)
    return RefusedReadings(joined([refusal, _kept_and_held()]) if holds else refusal, [incident])


def came_again(lot: NamedLot, judged: Judged, options: ReadOptions, place: int, *, closed: bool) -> NewIncident:
    """Return the incident of readings that an earlier round had already. `place` is that of the present round.

    If they come with a change, the lot may have no reading from after that change. If they do not pass, they may be
    new readings with the same values. Either holds the lot until its next round.
    """
    source, change = judged.judgement.readings.source, judged.facts.change
    if change:
        said = message(
            "exception.change_with_old_readings",
            "A change ({change}) came with {file}, whose readings are from before it. That round was refused.",
            change=change.words,
            file=source,
        )
    else:
        said = message(
            "exception.file_again",
            "{file} ({counts}) came again. An earlier round had its readings.",
            file=source,
            counts=count_text(judged.judgement.counts),
        )
    holds = not closed and (change is not None or not would_pass(judged))
    return NewIncident(lot, said, holds=holds, until_round_after=place, readings=judged, options=options)


def old_readings(incident: NewIncident, source: str) -> RefusedReadings:
    refusal = message(
        "refusal.old_file",
        "{file} is recorded in lot {lot} already, so it cannot show a change made since. Measure the material again.",
        file=source,
        lot=incident.lot.name,
    ).shown_to(Audience.SUPPLIER)
    return RefusedReadings(refusal, [incident])


def old_reading(incident: NewIncident, source: str, sample: str, time: str) -> RefusedReadings:
    refusal = message(
        "refusal.old_reading",
        '{file} has the reading of "{sample}" from {time}, which is of an earlier round of lot {lot}. '
        "Measure the material again.",
        file=source,
        sample=sample,
        time=time,
        lot=incident.lot.name,
    )
    return RefusedReadings(refusal, [incident])
