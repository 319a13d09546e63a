"""What a view needs to know about the request it serves."""

from collections.abc import Callable
from datetime import date

from flask import current_app, flash, g, redirect, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from huegate.core.errors import InputError
from huegate.core.fields import as_date
from huegate.core.messages import Message
from huegate.specs.actor import Actor
from huegate.specs.errors import StorageError
from huegate.specs.storage.database import Database
from huegate.webui.failures import status_of
from huegate.webui.presentation.wording import sentence


def db() -> Database:
    database: Database = current_app.extensions["huegate"]
    return database


def actor() -> Actor:
    signed_in: Actor = g.actor
    return signed_in


def field(name: str) -> str:
    return request.form.get(name, "").strip()


def asked_day(name: str) -> date | None:
    return as_date(request.args[name], name) if request.args.get(name) else None


def tell(said: Message) -> None:
    """Show a message at the top of the next page. It waits in the session as words."""
    flash(sentence(said))


def go(address: str) -> Response:
    """Redirect after a form. A form sent by script is told where to go, so that it can keep its file if refused."""
    if request.headers.get("X-Requested-With"):
        return Response(status=204, headers={"X-Location": address})
    return redirect(address, 303)


def form_page(template: str, act: Callable[[], str], **context: object) -> ResponseReturnValue:
    """Show a form; when it is sent, `act` and go to the address it returns; when that is refused, show why."""
    if request.method != "POST":
        return render_template(template, **context)
    try:
        return go(act())
    except (InputError, StorageError) as error:
        return render_template(template, problem=error.message, **context), status_of(error)
