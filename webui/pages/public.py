"""The page on which anyone may ask whether this lab issued a certificate. While it is off, it does not exist."""

from flask import Blueprint, Response, abort, current_app, g, render_template, request
from flask.blueprints import BlueprintSetupState
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from huegate.core.messages import message
from huegate.core.messages.words import gettext as _
from huegate.specs.certificates import public, signing
from huegate.specs.errors import StorageError
from huegate.specs.lab.settings import get_settings
from huegate.webui.context import db
from huegate.webui.presentation import downloads
from huegate.webui.serving.incoming import PUBLIC_BYTES
from huegate.webui.serving.logs import log
from huegate.webui.serving.rate import Rate

pages = Blueprint("public", __name__)
FROM_EACH, FROM_ALL = 60, 300  # Requests a minute, from one address and from all together.
_MOST_FORM_PARTS = 4


@pages.record_once
def _count_requests(state: BlueprintSetupState) -> None:
    state.app.extensions["public rate"] = Rate(FROM_EACH, FROM_ALL)


def _page(**context: object) -> str:
    return render_template("public/verify.html", most=PUBLIC_BYTES, **context)


@pages.before_request
def _admit() -> ResponseReturnValue | None:
    """Refuse the request if the page is off or too busy. Otherwise limit how much it may send."""
    g.settings = get_settings(db())
    if not g.settings.public_page:
        abort(404)
    if not current_app.extensions["public rate"].allows(request.remote_addr or ""):
        problem = message("public_page.busy", "There are too many requests just now. Try again in a minute.")
        return _page(problem=problem), 429, {"Retry-After": "60"}
    request.max_content_length = PUBLIC_BYTES
    request.max_form_parts = _MOST_FORM_PARTS
    return None


@pages.after_request
def _keep_private(response: Response) -> Response:
    if response.status_code != 404:
        response.headers["X-Robots-Tag"] = "noindex"
    return response


@pages.errorhandler(RequestEntityTooLarge)
def _too_large(_error: Exception) -> ResponseReturnValue:
    problem = message(
        "public_page.too_large",
        "Send one file of up to {size} MB. For a larger one, ask the lab.",
        size=PUBLIC_BYTES // 10**6,
    )
    return _page(problem=problem), 413


@pages.errorhandler(StorageError)
def _unavailable(error: StorageError) -> ResponseReturnValue:
    """Answer without the error's message, which names the database and is not for strangers."""
    log.error("%s", error)
    text = _("Certificates cannot be checked just now. Try again later.")
    return Response(f"{text}\n", 503, mimetype="text/plain")


@pages.route(public.PATH, methods=["GET", "POST"])
def verify() -> ResponseReturnValue:
    """Look a certificate up by its code or its file. A wrong code gets the same page as no code."""
    if request.method != "POST":
        return _page(issued=public.issued_under(db(), request.args.get("c", "")))
    file = request.files.get("file")
    if not file:
        return _page(problem=message("public_page.no_file", "Choose the certificate's PDF file.")), 422
    return _page(issued=public.issued_as(db(), file.read()), by_file=True)


@pages.get(f"{public.PATH}/{signing.FILE_NAME}")
def signing_certificate() -> Response:
    return downloads.download(signing.FILE_NAME, signing.required_signing_certificate(db()).pem.encode())
