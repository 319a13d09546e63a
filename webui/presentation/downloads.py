"""Responses that are not pages."""

import io
from pathlib import PurePosixPath

from flask import Response, request, send_file

from huegate.core.fields import clean
from huegate.specs.plots.drawing.canvas import render
from huegate.specs.plots.drawing.scene import Drawing

# These are stated, because Python on Windows takes media types from the registry, which any program can change.
_DOWNLOAD_TYPES = {".pdf": "application/pdf", ".csv": "text/csv", ".json": "application/json"}
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def with_static_type(response: Response) -> Response:
    if request.endpoint == "static" and response.status_code < 400:
        response.mimetype = _STATIC_TYPES.get(PurePosixPath(request.path).suffix, "application/octet-stream")
    return response


def download(name: str, content: bytes) -> Response:
    """Return a file to save. The browser never shows it, whatever a user called it."""
    name = clean(name).replace("/", "-").replace("\\", "-") or "file"
    kind = _DOWNLOAD_TYPES.get(PurePosixPath(name).suffix, "application/octet-stream")
    return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)


def plot(drawing: Drawing) -> Response:
    return Response(render(drawing), mimetype="image/svg+xml")
