"""What a certificate would say, before it is issued: its draft, and the warnings for whoever issues it."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy.orm import Session

from huegate.core.fields import as_date, clean
from huegate.core.messages import Message, message
from huegate.core.messages.words import Language
from huegate.core.tolerance.specification import Specification
from huegate.specs.actor import Actor
from huegate.specs.certificates.content import Content, Details, joined_among, parts_of
from huegate.specs.certificates.issued import Printed, certificates_in
from huegate.specs.certificates.language import paper_language
from huegate.specs.certificates.omissions import omissions, uncertainties_of
from huegate.specs.certificates.printed_texts import unprintable_on_lots
from huegate.specs.decisions.manifest import manifest
from huegate.specs.lab.settings import logo_in, settings_in
from huegate.specs.lots.views.loading import lot_view, lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.people.accounts import find_account
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import chain_head

_LONGEST_DETAIL = 600


def _completed(details: Details, lot: LotView, spec: Specification, chosen: Language) -> Details:
    """Return the issuer's details, cleaned. What the issuer left empty comes from the lot or from its standard."""
    given = Details(*(clean(text)[:_LONGEST_DETAIL] for text in details))
    received = ""
    if given.received:
        received = str(as_date(given.received, message("certificate.date_of_receipt", "the date of receipt")))
    return given._replace(
        customer=given.customer or lot.facts.customer or spec.customer,
        order=given.order or lot.facts.order or "",
        item=given.item or spec.product or spec.name,
        received=received,
        language=chosen.code,
    )


def filled_from(details: Details, earlier: Details) -> Details:
    return Details(*(new or old for new, old in zip(details, earlier, strict=True)))


def draft_content(session: Session, lot: LotView, details: Details, now: datetime, by: str) -> Content:
    parts, chosen = parts_of(session, lot), paper_language(session, details.language)
    return Content(
        number=None,
        replaces=None,
        issued_at=now,
        issued_by=by,
        details=_completed(details, lot, parts[-1].spec, chosen),
        language=chosen,
        settings=settings_in(session),
        logo=logo_in(session),
        lot=lot,
        parts=parts,
        joined=joined_among(session, parts),
        manifest=manifest(session, lot),
        chain=chain_head(session),
        address=None,
        uncertainties=uncertainties_of(session, lot),
    )


def unprintable(db: Database, lot_id: int, details: Details) -> list[Message]:
    """Return a warning if no font can print some text of the certificate that `issue` would make."""
    with db.read() as session:
        if earlier := certificates_in(session, lot_id):
            details = filled_from(details, earlier[-1].details._replace(reason=""))
        return unprintable_on_lots(session, [lot_view(session, lot_id)], details)


def warnings_before_issue(db: Database, lot_ids: Sequence[int], signer: str = "") -> list[Message]:
    """Return what the certificates of these lots would lack, so that the signer can be told before the password.

    `signer` is a login. That person's full name will be on the certificates too.
    """
    with db.read() as session:
        lots = lot_views(session, lot_ids)
        if not lots:
            return []
        account = find_account(session, signer) if signer else None
        uncertainties = [uncertainty for lot in lots for uncertainty in uncertainties_of(session, lot)]
        return [
            *unprintable_on_lots(session, lots, Details(), account[0].full_name if account else ""),
            *omissions(settings_in(session), uncertainties),
        ]


def draft(db: Database, actor: Actor, lot_id: int, details: Details) -> Printed:
    """Return a certificate that is marked as a draft on every page. It has no seal, and is not stored."""
    from huegate.specs.certificates.page.layout import lay_out

    with db.read() as session:
        if not details.language and (earlier := certificates_in(session, lot_id)):
            details = details._replace(language=earlier[-1].details.language)
        content = draft_content(session, lot_view(session, lot_id), details, db.clock(), actor.name)
    document = lay_out(content)
    warnings = (*document.warnings, *omissions(content.settings, content.uncertainties))
    return Printed(f"{content.lot.name} draft.pdf", bytes(document.output()), warnings)
