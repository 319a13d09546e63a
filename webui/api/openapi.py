"""The OpenAPI document, generated from the declared operations."""

import re
from functools import cache
from typing import Any

from pydantic.json_schema import models_json_schema

from huegate.core.version import VERSION
from huegate.webui.api import instruments, lot_life, lots, release, standards, submissions  # noqa: F401
from huegate.webui.api.operation import OPERATIONS, Model, Operation, api
from huegate.webui.api.schemas import Failure

__all__ = ["api", "document"]

_REFERENCE = "#/components/schemas/{model}"
_FAILURES = {
    "400": "The request is malformed.",
    "401": "The token is missing, unknown or revoked.",
    "403": "The token lacks the role, or a password is wrong.",
    "404": "There is no such record.",
    "409": "The records as they stand do not allow it.",
    "413": "The request is too large.",
    "415": "The body is of another type.",
    "422": "The input is refused. Nothing was stored.",
    "503": "The database is not available. Nothing was stored.",
}
_DESCRIPTION = (
    "Send a token as “Authorization: Bearer TOKEN”. A list gives “next_cursor”, to send as “cursor” for its next page. "
    "Every error has the shape Failure. Later releases may add keys to any answer."
)


def _content(kind: str, model: Model) -> dict[str, Any]:
    return {kind: {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}}


def _parameters(model: Model | None, place: str) -> list[dict[str, Any]]:
    properties = model.model_json_schema(ref_template=_REFERENCE)["properties"] if model else {}
    # A parameter is left out; it is never null.
    plain = {
        name: {k: v for k, v in (schema | schema.get("anyOf", [{}])[0]).items() if k != "anyOf" and v is not None}
        for name, schema in properties.items()
    }
    return [{"name": name, "in": place, "schema": schema} for name, schema in plain.items()]


def _operation(declared: Operation) -> dict[str, Any]:
    ids = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "integer", "minimum": 1}}
        for name in re.findall(r"{(\w+)}", declared.path)
    ]
    pdf = {"application/pdf": {"schema": {"type": "string", "format": "binary"}}}
    done = {
        "description": "Done.",
        "content": _content("application/json", declared.result) if declared.result else pdf,
    }
    failures = {
        status: {"description": text, "content": _content("application/json", Failure)}
        for status, text in _FAILURES.items()
    }
    described = {
        "operationId": declared.name,
        "summary": declared.text,
        "description": f"Needs the role {' or '.join(declared.roles)}." if declared.roles else "Any role may.",
        "parameters": ids + _parameters(declared.query, "query") + _parameters(declared.headers, "header"),
        "responses": {str(declared.status): done, **failures},
    }
    if declared.body:
        form = _content("multipart/form-data", declared.form) if declared.form else {}
        described["requestBody"] = {"required": True, "content": _content("application/json", declared.body) | form}
    return described


@cache
def document() -> dict[str, Any]:
    used: list[Model] = [model for o in OPERATIONS for model in (o.body, o.form, o.result) if model]
    models: dict[Model, None] = dict.fromkeys([*used, Failure])
    paths: dict[str, dict[str, Any]] = {}
    for declared in OPERATIONS:
        paths.setdefault(declared.path, {})[declared.method.lower()] = _operation(declared)
    schemas = models_json_schema([(model, "validation") for model in models], ref_template=_REFERENCE)[1]["$defs"]
    return {
        "openapi": "3.1.0",
        "info": {"title": "Huegate", "version": VERSION, "description": _DESCRIPTION},
        "security": [{"token": []}],
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


@api.get("/openapi.json")
def openapi() -> dict[str, Any]:
    """It says nothing about the lab, so it needs no token."""
    return document()
