"""The reviewer's queue."""

from flask import Blueprint, Response, g, render_template, request
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.specs.certificates.drafts import warnings_before_issue
from huegate.specs.certificates.issued import archive, certificates_of
from huegate.specs.decisions.dispositions import MOST_LOTS
from huegate.specs.errors import StorageError
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.release import queue as waiting
from huegate.specs.release.service import release
from huegate.specs.storage.paging import Page
from huegate.webui.context import VIA_WEB, actor, db, field
from huegate.webui.failures import status_of
from huegate.webui.forms.ticked_lots import parse_id, ticked_lots
from huegate.webui.presentation import downloads

pages = Blueprint("release", __name__)


def _queue_page(problem: Message | None = None) -> str:
    """Return the queue, or the one lot that was asked for. After a refusal, only unchanged lots keep their ticks."""
    if alone := request.args.get("lot"):
        page = Page([waiting.as_queued(db(), actor(), parse_id(alone))], None)
    else:
        page = waiting.queue(db(), actor(), request.args.get("after"))
    releasable = [queued.lot for queued in page.items if not queued.obstacle]
    ticks = {lot.id: f"{lot.id}:{lot.state}" for lot in releasable}
    ticked = list(ticks.values()) if alone and not problem else request.form.getlist("lot")
    warnings = warnings_before_issue(db(), list(ticks), g.person.login)
    return render_template(
        "release/queue.html", warnings=warnings, page=page, alone=alone, ticks=ticks, ticked=ticked, problem=problem
    )


@pages.route("/release", methods=["GET", "POST"])
def queue() -> ResponseReturnValue:
    if request.method != "POST":
        return _queue_page()
    try:
        password = request.form.get("password", "")
        done = release(db(), VIA_WEB, g.person.login, password, ticked_lots(), field("language"))
    except (InputError, StorageError) as error:
        return _queue_page(error.message), status_of(error)
    released = [(item.lot, item.certificate) for item in done.released]
    return render_template("release/done.html", released=released, left_out=done.left_out, warnings=done.warnings)


def _asked_ids() -> list[int]:
    ids = request.args.get("ids", "").split("-")
    if len(ids) > MOST_LOTS:
        raise InputError(
            message("release_page.too_many", "up to {most} certificates can be fetched together.", most=MOST_LOTS)
        )
    return list(map(parse_id, ids))


@pages.get("/release/done")
def released() -> str:
    """Show the lots that were asked for and are released, each with its latest certificate."""
    pairs = []
    for lot_id in _asked_ids():
        lot = get_lot(db(), lot_id)
        issued = certificates_of(db(), lot_id) if lot.released else []
        if issued:
            pairs.append((lot, issued[-1]))
    return render_template("release/done.html", released=pairs)


@pages.get("/certificates.zip")
def certificates() -> Response:
    return downloads.download("certificates.zip", archive(db(), _asked_ids()))
