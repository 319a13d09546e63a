"""Declaring an operation once: from its types come its checks, its rights and its place in the OpenAPI document."""

import inspect
import re
from codecs import BOM_UTF8
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, get_type_hints

from flask import Blueprint, Response, g, request
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import Unauthorized, UnsupportedMediaType

from huegate.core.errors import InputError
from huegate.specs.actor import Role
from huegate.specs.people.tokens import token_actor
from huegate.webui.context import db

api = Blueprint("api", __name__, url_prefix="/api/v1")
V = TypeVar("V", bound=Callable[..., BaseModel | Response])
Model = type[BaseModel]


@dataclass(frozen=True)
class Operation:
    """A view takes its `query` and `body` as models, and returns one; or else a PDF.

    `form` is a second kind of body.
    """

    name: str
    method: str
    rule: str
    text: str
    roles: tuple[Role, ...]
    status: int
    query: Model | None
    headers: Model | None
    body: Model | None
    form: Model | None
    result: Model | None

    @property
    def path(self) -> str:
        return f"{api.url_prefix}" + re.sub(r"<id:(\w+)>", r"{\1}", self.rule)


OPERATIONS: list[Operation] = []


def _parsed(parse: Callable[[Any], BaseModel], given: object) -> BaseModel:
    try:
        return parse(given)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, fault['loc'])) or 'the body'}: {fault['msg']}" for fault in error.errors()[:20])
        raise InputError("; ".join(faults) + ".") from None


def _arguments(declared: Operation) -> dict[str, BaseModel]:
    found = {}
    if declared.query:
        found["query"] = _parsed(declared.query.model_validate, request.args.to_dict())
    if declared.headers:
        names = [field.alias for field in declared.headers.model_fields.values() if field.alias]
        found["headers"] = _parsed(
            declared.headers.model_validate, {name: request.headers[name] for name in names if name in request.headers}
        )
    if declared.form and request.mimetype == "multipart/form-data":
        found["body"] = _parsed(declared.form.model_validate, {**request.form.to_dict(), "file": []})
    elif declared.body:
        if not request.is_json:
            raise UnsupportedMediaType("Send the body as application/json.")
        model = declared.body
        found["body"] = _parsed(
            lambda text: model.model_validate_json(text, strict=True), request.get_data().removeprefix(BOM_UTF8)
        )
    return found


def operation(method: str, rule: str, *roles: Role, status: int = 200) -> Callable[[V], V]:
    """With no roles named, any token will do. Cookies count for nothing here, so no other site can forge a call."""

    def register(view: V) -> V:
        hints = get_type_hints(view)
        body, form = (*getattr(hints.get("body"), "__args__", [hints.get("body")]), None)[:2]
        result = None if hints["return"] is Response else hints["return"]
        declared = Operation(
            name=view.__name__,
            method=method,
            rule=rule,
            text=inspect.getdoc(view) or "",
            roles=roles,
            status=status,
            query=hints.get("query"),
            headers=hints.get("headers"),
            body=body,
            form=form,
            result=result,
        )
        OPERATIONS.append(declared)

        def serve(**path: int) -> Response:
            scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
            with db().one_connection():
                if scheme.lower() != "bearer" or not (found := token_actor(db(), secret.strip())):
                    raise Unauthorized("Send a token that is not revoked, as: Authorization: Bearer TOKEN")
                g.actor = found
                found.require(*roles)
                answer = view(**path, **_arguments(declared))
            return (
                answer
                if isinstance(answer, Response)
                else Response(answer.model_dump_json(), status, mimetype="application/json")
            )

        api.add_url_rule(rule, view.__name__, serve, methods=[method])
        return view

    return register
