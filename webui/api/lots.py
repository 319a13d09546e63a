"""Operations on lots, their samples and certificates, and the audit trail."""

from typing import Literal

from flask import Response
from pydantic import Field

from huegate.core.readings.document import reading_document
from huegate.core.readings.lot_fields import FILTER_FIELDS
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Role
from huegate.specs.audit.trail import Filter, trail
from huegate.specs.certificates import drafts
from huegate.specs.certificates import service as certificates
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.issued import certificates_of, stored_pdf
from huegate.specs.decisions import dispositions, signing, voids
from huegate.specs.lots.record.decisions import Decision
from huegate.specs.lots.runs.places import Along
from huegate.specs.lots.runs.run import run_of
from huegate.specs.lots.runs.words import run_document
from huegate.specs.lots.views import listing, queries, samples
from huegate.specs.lots.views.documents import lot_document, sample_document
from huegate.specs.standards.queries import get_version
from huegate.webui.api.operation import operation
from huegate.webui.api.schemas import (
    AuditPage,
    Certificate,
    Certificates,
    Day,
    Given,
    Lot,
    LotDetail,
    LotPage,
    Paging,
    PaperLanguage,
    Result,
    SampleDetail,
    SamplePage,
    with_fields,
)
from huegate.webui.context import actor, db
from huegate.webui.presentation.downloads import download


@with_fields({field.key: (str, Field("")) for field in FILTER_FIELDS})
class LotQuery(Paging):
    standard: str | None = Field(None, description="A code.")
    q: str = Field("", description="Part of the lot's name.")
    unsigned: bool = False
    held: bool = Field(False, description="Only lots that are held, whether they are released or not.")
    first: Day | None = Field(None, alias="from")
    last: Day | None = Field(None, alias="to")
    verdict: Verdict | None = None
    disposition: Decision | Literal["awaiting"] | None = None
    supplier: str = ""
    shipment: str = Field("", description="Part of a shipment's customer, order or vehicle.")


class RunQuery(Given):
    along: Along | None = Field(None, description="How to place the readings of a run. By default, as they allow.")


class SampleQuery(Paging):
    verdict: Verdict | None = None


class AuditQuery(Paging):
    first: Day | None = Field(None, alias="from")
    last: Day | None = Field(None, alias="to")
    person: str = ""
    standard: str = ""
    lot: str = ""


class Reason(Given):
    reason: str = Field(min_length=1)


class NewVoid(Reason):
    whole: bool = Field(False, description="Void every reading of the sample, and not only the one with this number.")


class NewDisposition(Given):
    decision: Decision
    reason: str = Field(
        "",
        description="Needed, except to accept a lot that passed and is not held. "
        "Of candidates, their supplier reads it.",
    )
    sample: str | None = Field(None, description="Of a lot of candidates, the name of the one to approve.")
    hold: list[str] = Field([], description="With the decision part, the names of the pieces to hold back.")
    seen: str | None = Field(None, description="The lot's state when it was looked at.")


class Withdrawal(Reason):
    seen: str | None = None


class NewSignature(Given):
    password: str = Field(description="That of the token's account: a token alone cannot sign.")
    meaning: Literal["Reviewed and authorised", "Reviewed", "Witnessed"] = "Reviewed and authorised"
    seen: str | None = None


class NewCertificate(Given):
    customer: str = ""
    order: str = ""
    item: str = ""
    received: Day | None = None
    remarks: str = ""
    reason: str = Field("", description="Given for an amendment, and only then.")
    language: str = Field("", description="Such as `de`. By default, the lab's; an amendment keeps the language.")


class IssuedLanguage(Given):
    language: str = Field("", description="If the certificate was issued in another language, the answer is 409.")


@operation("GET", "/lots")
def list_lots(query: LotQuery) -> LotPage:
    """List lots. The lot with the newest submission comes first."""
    standard_id = get_version(db(), query.standard).standard_id if query.standard else None
    only = listing.LotFilter(
        standard_id=standard_id,
        search=query.q,
        disposition=query.disposition or "",
        fields={field.key: getattr(query, field.key) for field in FILTER_FIELDS},
        **query.model_dump(include={"unsigned", "held", "first", "last", "verdict", "supplier", "shipment"}),
    )
    page = listing.list_lots(db(), only, query.cursor, query.limit)
    return LotPage.model_validate({"lots": [lot_document(lot) for lot in page.items], "next_cursor": page.after})


@operation("GET", "/lots/<id:lot_id>")
def get_lot(lot_id: int, query: RunQuery) -> LotDetail:
    """Get a lot with its verdict, disposition and signatures; and, of a coil or a roll, the stretches that are out."""
    with db().one_view():
        lot = queries.get_lot(db(), lot_id)
        run = run_of(db(), lot.final, query.along)
    return LotDetail.model_validate(lot_document(lot) | {"run": run_document(run)})


def _lot(lot_id: int) -> Lot:
    return Lot.model_validate(lot_document(queries.get_lot(db(), lot_id)))


@operation("GET", "/lots/<id:lot_id>/samples")
def list_samples(lot_id: int, query: SampleQuery) -> SamplePage:
    """List a lot's samples with their results."""
    lot = queries.get_lot(db(), lot_id)
    page = samples.samples_across(db(), lot.every_submission, query.verdict, query.cursor, query.limit)
    return SamplePage.model_validate(
        {"samples": [sample_document(sample) for sample in page.items], "next_cursor": page.after}
    )


@operation("GET", "/samples/<id:sample_id>")
def get_sample(sample_id: int) -> SampleDetail:
    """Get a sample with its reading and its result."""
    submission, sample = samples.get_sample(db(), sample_id)
    reading = reading_document(sample.reading) | sample.reading.setup.stated()
    return SampleDetail.model_validate(
        sample_document(sample) | {"lot_id": submission.lot_id, "submission_id": submission.id, "reading": reading}
    )


@operation("GET", "/samples/<id:sample_id>/result")
def get_result(sample_id: int) -> Result:
    """Get a sample's result alone."""
    _, sample = samples.get_sample(db(), sample_id)
    return Result.model_validate(sample_document(sample))


@operation("POST", "/samples/<id:sample_id>/void", Role.OPERATOR, Role.REVIEWER)
def void_sample(sample_id: int, body: NewVoid) -> SampleDetail:
    """Stop a sample, or one of its readings, from counting for its lot."""
    if body.whole:
        voids.void_whole(db(), actor(), sample_id, body.reason)
    else:
        voids.void(db(), actor(), sample_id, body.reason)
    return get_sample(sample_id)


@operation("POST", "/lots/<id:lot_id>/dispositions", Role.REVIEWER, status=201)
def decide(lot_id: int, body: NewDisposition) -> Lot:
    """Record a disposition. An acceptance with a reason clears the lot's holds, also after its release."""
    dispositions.decide(db(), actor(), lot_id, body.decision, body.reason, body.seen, body.sample, body.hold)
    return _lot(lot_id)


@operation("POST", "/lots/<id:lot_id>/withdrawal", Role.REVIEWER, status=201)
def withdraw(lot_id: int, body: Withdrawal) -> Lot:
    """End a lot's release for good."""
    dispositions.withdraw(db(), actor(), lot_id, body.reason, body.seen)
    return _lot(lot_id)


@operation("POST", "/lots/<id:lot_id>/signatures", Role.REVIEWER, status=201)
def sign(lot_id: int, body: NewSignature) -> Lot:
    """Sign a lot, which closes it."""
    lot = queries.get_lot(db(), lot_id)
    signing.sign(db(), actor().via, actor().name, body.password, lot.id, body.meaning, body.seen)
    return _lot(lot_id)


@operation("GET", "/lots/<id:lot_id>/certificates")
def list_certificates(lot_id: int) -> Certificates:
    """List a lot's own certificates. Each replaces the one before. A shipment's is listed with its shipment."""
    lot = queries.get_lot(db(), lot_id)
    issued = certificates_of(db(), lot.id)
    return Certificates.model_validate({"certificates": list(map(vars, issued))})


@operation("POST", "/lots/<id:lot_id>/certificates", Role.REVIEWER, status=201)
def issue_certificate(lot_id: int, body: NewCertificate) -> Certificate:
    """Issue the certificate of a signed lot, or amend it."""
    details = Details(**body.model_dump(exclude={"received"}), received=str(body.received or ""))
    issued, printed = certificates.issue(db(), actor(), lot_id, details)
    return Certificate.model_validate(vars(issued) | {"warnings": printed.warnings})


@operation("GET", "/lots/<id:lot_id>/draft-certificate")
def get_draft(lot_id: int, query: PaperLanguage) -> Response:
    """Get a draft of a lot's certificate."""
    printed = drafts.draft(db(), actor(), lot_id, Details(language=query.language))
    return download(printed.name, printed.pdf)


@operation("GET", "/certificates/<id:certificate_id>")
def get_certificate(certificate_id: int, query: IssuedLanguage) -> Response:
    """Get an issued certificate."""
    printed = stored_pdf(db(), certificate_id, query.language)
    return download(printed.name, printed.pdf)


@operation("GET", "/audit")
def list_audit_entries(query: AuditQuery) -> AuditPage:
    """List the audit trail, newest first."""
    only = Filter(query.first, query.last, query.person, query.standard, query.lot)
    page = trail(db(), only, query.cursor, query.limit)
    return AuditPage.model_validate({"entries": [vars(entry) for entry in page.items], "next_cursor": page.after})
