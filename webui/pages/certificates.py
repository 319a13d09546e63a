"""Certificates and labels."""

from flask import Blueprint, Response, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.core.messages.words import readers_language
from huegate.specs.certificates import drafts, service, signing
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.issued import certificates_of, stored_pdf
from huegate.specs.certificates.language import check_language, last_language_for, printing_in
from huegate.specs.errors import Conflict
from huegate.specs.lab.languages import language_choices, language_name, locale_of
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.release import labels
from huegate.webui.context import actor, db, field, form_page, tell
from huegate.webui.presentation import downloads

pages = Blueprint("certificates", __name__)
pages.add_app_template_global(labels.label_warnings)
pages.add_app_template_global(language_name)


@pages.app_template_global()
def customers_last_language(customer: str) -> str | None:
    return last_language_for(db(), customer)


@pages.app_template_global()
def language_refusals(code: str) -> list[Message]:
    """Return why no certificate can be issued in this language, so that a form says so before it is sent."""
    try:
        check_language(db(), code)
    except InputError as refusal:
        return [refusal.message]
    return []


@pages.app_template_global()
def languages_with(code: str) -> list[tuple[str, str]]:
    """Return the languages that a form offers, with this one too, which may be a region's or one that was removed."""
    with db().read() as session:
        choices = language_choices(session)
    if code not in dict(choices) and (locale := locale_of(code)):
        choices.append((code, language_name(str(locale))))
    return choices


def _labels_language() -> str:
    return request.args.get("language") or readers_language().code


@pages.get("/lots/<id:lot_id>/draft.pdf")
def draft(lot_id: int) -> Response:
    printed = drafts.draft(db(), actor(), lot_id, Details(language=request.args.get("language", "")))
    return downloads.download(printed.name, printed.pdf)


@pages.get("/certificates/<id:certificate_id>.pdf")
def download(certificate_id: int) -> Response:
    printed = stored_pdf(db(), certificate_id, request.args.get("language", ""))
    return downloads.download(printed.name, printed.pdf)


@pages.get("/certificates/signing-certificate.crt")
def signing_certificate() -> Response:
    return downloads.download(signing.FILE_NAME, signing.required_signing_certificate(db()).pem.encode())


@pages.get("/lots/<id:lot_id>/label.pdf")
def label(lot_id: int) -> Response:
    with printing_in(db(), _labels_language()):
        printed = labels.label(db(), lot_id, request.args.get("size"))
    return downloads.download(printed.name, printed.pdf)


@pages.get("/lots/<id:lot_id>/piece-labels.pdf")
def piece_labels(lot_id: int) -> Response:
    with printing_in(db(), _labels_language()):
        printed = labels.piece_labels(db(), lot_id, request.args.getlist("piece"), request.args.get("size"))
    return downloads.download(printed.name, printed.pdf)


@pages.route("/lots/<id:lot_id>/certificate", methods=["GET", "POST"])
def issue(lot_id: int) -> ResponseReturnValue:
    details = Details(*map(field, Details._fields))
    unprintable = drafts.unprintable(db(), lot_id, details)

    def store() -> str:
        if any(warning not in request.form.getlist("warning_seen") for warning in unprintable):
            raise Conflict(
                message(
                    "certificate_page.unconfirmed", "Nothing is issued yet. Read the note, and send the form again."
                )
            )
        certificate, printed = service.issue(db(), actor(), lot_id, details)
        tell(message("certificate_page.issued", "Certificate {number} is issued.", number=certificate.number))
        for warning in printed.warnings:
            tell(warning)
        return url_for("lots.show", lot_id=lot_id)

    issued = certificates_of(db(), lot_id)
    earlier = issued[-1] if issued else None
    start = earlier.details._replace(reason="")._asdict() if earlier else {}
    lot, values = get_lot(db(), lot_id), request.form or start
    return form_page("lots/certificate.html", store, lot=lot, earlier=earlier, values=values, unprintable=unprintable)
