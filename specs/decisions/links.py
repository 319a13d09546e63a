"""Changing what a lot is made from: adding a source, ending a wrong link, and taking links along in a move."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.specs.actor import Actor, Role
from huegate.specs.decisions.acting import lot_to_act_on
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lots.intake.linking import add_link, is_linked, link_to_sources, lots_called, the_one_source
from huegate.specs.lots.intake.source_names import source_names
from huegate.specs.lots.record.links import SourceLink, descendant_ids, links_where
from huegate.specs.lots.record.loading import lot_records
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.record.submissions import SubmissionSummary
from huegate.specs.lots.tables.links import IN_FORCE, LinkEnding, LinkRow
from huegate.specs.standards.service import required_reason
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal


def add_sources(db: Database, actor: Actor, lot_id: int, sources: Sequence[str]) -> None:
    """Link an open lot to the lots with these names or numbers, to all of them or none."""
    if not (names := source_names(sources)):
        raise InputError(message("link.none_named", "name at least one lot that this lot was made from."))
    with db.write(actor, Role.OPERATOR, Role.REVIEWER) as journal:
        link_to_sources(journal, lot_to_act_on(journal, lot_id, must_be_open=False), names)


def _not_a_source(lot: LotRecord, name: str) -> NotFound:
    return NotFound(
        message("link.not_a_source", 'lot {lot} has no link of its own to "{name}".', lot=lot.name, name=name)
    )


def source_called(db: Database, lot: LotRecord, name: str) -> int:
    """Return the id of the lot's own source that has this name or number."""
    linked = {link.source_id for link in lot.sources}
    with db.read() as session:
        sources = [source for source in lots_called(session, name) if source.id in linked]
    if not sources:
        raise _not_a_source(lot, name)
    return the_one_source(sources, name).id


def _end(journal: Journal, lot: LotRecord, link: SourceLink, reason: str, *, moved: bool) -> None:
    journal.add(LinkEnding(link_id=link.id, lot_id=lot.id, reason=reason, moved=moved))
    names = {"lot": lot.name, "source": link.source, "code": link.code}
    if moved:
        action = "lot.move_link"
        summary = message("audit.link_moved", "The link from lot {lot} to lot {source} of {code} was moved", **names)
    else:
        action = "lot.unlink"
        summary = message("audit.unlinked", "Lot {lot} is not made from lot {source} of {code}", **names)
    details = {"reason": reason, "source_id": link.source_id}
    journal.log(action, summary, details, standard_id=lot.standard_id, lot_id=lot.id)


def end_link(db: Database, actor: Actor, lot_id: int, source_id: int, reason: str, seen: str | None = None) -> None:
    """Record that a lot, open or closed, was not made from a source. The link stays in view as an exception."""
    reason = required_reason(reason)
    with db.write(actor, Role.REVIEWER) as journal:
        lot = lot_to_act_on(journal, lot_id, seen, must_be_open=False)
        wrong = [link for link in lot.sources if link.source_id == source_id]
        if not wrong:
            raise _not_a_source(lot, f"#{source_id}")
        for link in wrong:
            _end(journal, lot, link, reason, moved=False)


def _record(session: Session, lot_id: int) -> LotRecord:
    return lot_records(session, [lot_id])[0]


def _were_what_was_used(lot: LotRecord, moved: Sequence[SubmissionSummary], link: SourceLink) -> bool:
    """Return whether the moved submissions are all that a source had when a lot was made from it."""
    then = {submission.id for submission in lot.every_submission if submission.measured_at <= link.made_at}
    return bool(then) and then <= {submission.id for submission in moved}


def _would_be_made_from_itself(lot: LotRecord) -> Message:
    return message(
        "move.made_from_itself",
        "after this move, lot {lot} would be made from itself. If a link is wrong, a reviewer must end it first.",
        lot=lot.name,
    )


def carry_links(
    journal: Journal, lot: LotRecord, moved: Sequence[SubmissionSummary], target_id: int, reason: str
) -> None:
    """Give the target of a move the links of the lot that the submissions were `moved` from.

    A whole lot takes all its links away, both ways. Any part of a lot may be of the lot's sources, so it takes copies
    of those links, but for a link that would close a circle: such readings were entered under the wrong stage.
    """
    session, whole_lot = journal.session, len(moved) == len(lot.every_submission)
    uses = links_where(session, LinkRow.source_id == lot.id, IN_FORCE)
    if whole_lot:
        for link in (*lot.sources, *uses):
            _end(journal, _record(session, link.lot_id), link, reason, moved=True)
    else:
        uses = [link for link in uses if _were_what_was_used(lot, moved, link)]
    new_links = [(target_id, link.source_id, link.made_at) for link in lot.sources]
    new_links += [(link.lot_id, target_id, link.made_at) for link in uses]
    for product_id, source_id, made_at in new_links:
        product, source = _record(session, product_id), _record(session, source_id)
        if source_id == product_id or source_id in descendant_ids(session, [product_id]):
            if whole_lot:
                raise Conflict(_would_be_made_from_itself(product))
        elif not is_linked(product, source, made_at):
            add_link(journal, product, source, made_at)
