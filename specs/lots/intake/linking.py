"""Linking a lot to the lots that it was made from. No lot can be made from itself, at any depth."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.messages import Message, joined, message
from huegate.specs.errors import Conflict
from huegate.specs.lots.identity import NamedLot, namesakes, not_in_error, numbered
from huegate.specs.lots.intake.receipts import Receipt
from huegate.specs.lots.record.links import descendant_ids
from huegate.specs.lots.record.loading import lot_records
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.tables.links import LinkRow
from huegate.specs.lots.views.lot_status import lot_status
from huegate.specs.storage.journal import Journal

_MOST_LISTED = 20


def lots_called(session: Session, name: str) -> list[NamedLot]:
    """Return the lots of this name, under any standard and supplier; or else the lot with a number such as #12."""
    return namesakes(session, name, None) or numbered(session, name, None)


def the_one_source(lots: Sequence[NamedLot], name: str) -> NamedLot:
    if len(lots) == 1:
        return lots[0]
    choices = (
        message("link.choice", '"#{number}" is {lot}', number=lot.id, lot=lot.title) for lot in lots[-_MOST_LISTED:]
    )
    raise Conflict(
        message(
            "link.several_sources",
            'several lots are called "{name}". Name the source by its number: {choices}.',
            name=name,
            choices=joined(choices, "; "),
        )
    )


def _circle(lot: LotRecord, source: NamedLot) -> Message:
    if source.id == lot.id:
        return message("link.to_itself", "lot {lot} cannot be made from itself.", lot=lot.name)
    return message(
        "link.circle",
        "lot {lot} went into {source}, so it cannot be made from that lot.",
        lot=lot.name,
        source=source.title,
    )


def _source(session: Session, lot: LotRecord, name: str, below: set[int]) -> NamedLot:
    """Return the source that a name means. Stages often share a name, so the lot and those `below` it give way."""
    called = lots_called(session, name)
    if not called:
        raise InputError(message("link.unknown_source", 'there is no lot called "{name}" to be made from.', name=name))
    existing = not_in_error(session, called)
    if not existing:
        raise Conflict(
            message(
                "link.source_in_error",
                '"{name}" was entered in error. Name the lot that its readings were moved to.',
                name=name,
            )
        )
    possible = [source for source in existing if source.id != lot.id and source.id not in below]
    if not possible:
        raise Conflict(_circle(lot, existing[0]))
    return the_one_source(possible, name)


def is_linked(lot: LotRecord, source: LotRecord, made_at: datetime) -> bool:
    """Return whether the lot has a link in force to the round that the source was in at this time."""
    used = source.round_at(made_at)
    return any(link.source_id == source.id and source.round_at(link.made_at) is used for link in lot.sources)


def add_link(journal: Journal, lot: LotRecord, source: LotRecord, made_at: datetime) -> None:
    journal.add(LinkRow(lot_id=lot.id, source_id=source.id, made_at=made_at))
    summary = message(
        "audit.linked",
        "Lot {lot} is made from lot {source} of {code}",
        lot=lot.name,
        source=source.name,
        code=source.code,
    )
    journal.log("lot.link", summary, {"source_id": source.id}, standard_id=lot.standard_id, lot_id=lot.id)


def link_to_sources(journal: Journal, lot: LotRecord, names: Sequence[str], *, with_change: bool = False) -> None:
    """Link a lot to the sources with these names. A link that the lot has already is left as it is.

    Sources that are named `with_change` went into the lot's last round. Any others were in the lot from its start.
    """
    session, made_at = journal.session, (lot.final if with_change else lot.rounds[0]).recorded_at
    below, linked_ids = descendant_ids(session, [lot.id]), {link.source_id for link in lot.sources}
    source_ids = dict.fromkeys(_source(session, lot, name, below).id for name in names)
    for source in lot_records(session, list(source_ids)):
        is_known = is_linked(lot, source, made_at) if with_change else source.id in linked_ids
        if is_known:
            continue
        if lot.closed:
            raise Conflict(
                message("link.lot_closed", "lot {lot} is signed, and so closed. It takes no new source.", lot=lot.name)
            )
        add_link(journal, lot, source, made_at)


def with_sources(
    journal: Journal, receipts: Sequence[Receipt], names: Sequence[str], *, with_change: bool
) -> list[Receipt]:
    """Link each lot of a submission to these sources. Return the receipts, with the status that each lot has then."""
    session, lot_ids = journal.session, list(dict.fromkeys(receipt.lot_id for receipt in receipts))
    for lot in lot_records(session, lot_ids):
        link_to_sources(journal, lot, names, with_change=with_change)
    statuses = {lot_id: lot_status(session, lot_id) for lot_id in lot_ids}
    return [receipt.with_status(statuses[receipt.lot_id]) for receipt in receipts]
