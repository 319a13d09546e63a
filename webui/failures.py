"""What the user sees when a request cannot be served."""

import json

from flask import Flask, render_template, request
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge, SecurityError
from werkzeug.wrappers import Response

from huegate.core.errors import InputError
from huegate.specs.errors import Conflict, Forbidden, NotFound, StorageError
from huegate.webui.serving.incoming import excess
from huegate.webui.serving.logs import log

_CODES = {
    400: "bad_request",
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    413: "too_large",
    415: "unsupported_type",
    422: "invalid",
    503: "unavailable",
}


def status_of(error: Exception) -> int:
    kinds = ((Forbidden, 403), (NotFound, 404), (Conflict, 409), (StorageError, 503))
    return next((status for kind, status in kinds if isinstance(error, kind)), 422)


def _failure(status: int, title: str, message: str) -> Response:
    if request.path.startswith("/api/"):
        body = json.dumps({"error": {"code": _CODES.get(status, "error"), "message": message}})
        return Response(
            body, status, {"WWW-Authenticate": "Bearer"} if status == 401 else {}, mimetype="application/json"
        )
    return Response(render_template("failure.html", title=title, problem=message), status, mimetype="text/html")


def _refused(error: Exception) -> Response:
    if isinstance(error, StorageError):
        log.error("%s", error)
    titles = {403: "Not allowed", 404: "Not found", 503: "The database is not available"}
    return _failure(status_of(error), titles.get(status_of(error), "That cannot be done"), str(error))


def _disk(error: OSError) -> Response:
    log.error("a file could not be used", exc_info=error)
    return _failure(
        503, "The server has a fault", f"The server could not use a file: {error.strerror}. Is its disk full?"
    )


def _http(error: HTTPException) -> Response:
    if isinstance(error, SecurityError) and not request.path.startswith("/api/"):
        return Response("Huegate does not answer to this host name.\n", 400, mimetype="text/plain")
    message = error.description or ""
    if isinstance(error, CSRFError):
        message = "This form has expired, or came from another site. Nothing was stored. Reload the page and try again."
    elif isinstance(error, RequestEntityTooLarge):
        message = excess(request)
    response = _failure(error.code or 500, error.name, message)
    response.headers.extend(header for header in error.get_headers() if header[0] == "Allow")
    return response


def _when_to_retry(response: Response) -> Response:
    if response.status_code == 503:
        response.headers.setdefault("Retry-After", "5")
    return response


def install(app: Flask) -> None:
    app.after_request(_when_to_retry)
    app.register_error_handler(InputError, _refused)
    app.register_error_handler(StorageError, _refused)
    app.register_error_handler(OSError, _disk)
    app.register_error_handler(HTTPException, _http)
