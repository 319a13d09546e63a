"""The page on which anyone may ask whether this lab issued a certificate. While it is off, it does not exist."""

from flask import Blueprint, Response, abort, current_app, g, render_template, request
from flask.blueprints import BlueprintSetupState
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from huegate.specs.certificates import public, signing
from huegate.specs.errors import StorageError
from huegate.specs.lab.settings import get_settings
from huegate.webui.context import db
from huegate.webui.presentation import downloads
from huegate.webui.serving.incoming import PUBLIC_BYTES
from huegate.webui.serving.logs import log
from huegate.webui.serving.rate import Rate

pages = Blueprint("public", __name__)
FROM_EACH, FROM_ALL = 60, 300  # Requests a minute.


@pages.record_once
def _count_requests(state: BlueprintSetupState) -> None:
    state.app.extensions["public rate"] = Rate(FROM_EACH, FROM_ALL)


def _page(**context: object) -> str:
    return render_template("public/verify.html", most=PUBLIC_BYTES, **context)


@pages.before_request
def _admit() -> ResponseReturnValue | None:
    g.settings = get_settings(db())
    if not g.settings.public_page:
        abort(404)
    if not current_app.extensions["public rate"].allows(request.remote_addr or ""):
        return _page(problem="There are too many requests just now. Try again in a minute."), 429, {"Retry-After": "60"}
    request.max_content_length, request.max_form_parts = PUBLIC_BYTES, 4
    return None


@pages.after_request
def _keep_private(response: Response) -> Response:
    if response.status_code != 404:
        response.headers["X-Robots-Tag"] = "noindex"
    return response


@pages.errorhandler(RequestEntityTooLarge)
def _too_large(_: Exception) -> ResponseReturnValue:
    return _page(problem=f"Send one file of up to {PUBLIC_BYTES // 10**6} MB. For a larger one, ask the lab."), 413


@pages.errorhandler(StorageError)
def _unavailable(error: StorageError) -> ResponseReturnValue:
    """Its message names the database, which is not for strangers."""
    log.error("%s", error)
    return Response("Certificates cannot be checked just now. Try again later.\n", 503, mimetype="text/plain")


@pages.route(public.PATH, methods=["GET", "POST"])
def verify() -> ResponseReturnValue:
    """A wrong address gets the very page that no address does."""
    if request.method != "POST":
        return _page(issued=public.issued_under(db(), request.args.get("c", "")))
    if not (file := request.files.get("file")):
        return _page(problem="Choose the certificate's PDF file."), 422
    return _page(issued=public.issued_as(db(), file.read()), by_file=True)


@pages.get(f"{public.PATH}/{signing.FILE_NAME}")
def signing_certificate() -> Response:
    return downloads.download(signing.FILE_NAME, signing.required_signing_certificate(db()).pem.encode())
