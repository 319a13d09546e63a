"""The reviewer's queue."""

from flask import Blueprint, Response, g, render_template, request
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.specs.certificates.service import archive, certificates_of
from huegate.specs.decisions.dispositions import MOST_LOTS
from huegate.specs.errors import StorageError
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.release import queue as waiting
from huegate.specs.release.service import release
from huegate.specs.storage.paging import Page
from huegate.webui.context import actor, db
from huegate.webui.failures import status_of
from huegate.webui.forms.ticked_lots import record_id, ticked_lots
from huegate.webui.presentation import downloads

pages = Blueprint("release", __name__)


def _queue_page(problem: str | None = None) -> str:
    """After a refusal, a lot keeps its tick only if it has not changed."""
    if alone := request.args.get("lot"):
        page = Page([waiting.as_queued(db(), actor(), record_id(alone))], None)
    else:
        page = waiting.queue(db(), actor(), request.args.get("after"))
    ticks = {each.lot.id: f"{each.lot.id}:{each.lot.state}" for each in page.items if not each.obstacle}
    ticked = list(ticks.values()) if alone and not problem else request.form.getlist("lot")
    return render_template("release/queue.html", page=page, alone=alone, ticks=ticks, ticked=ticked, problem=problem)


@pages.route("/release", methods=["GET", "POST"])
def queue() -> ResponseReturnValue:
    if request.method != "POST":
        return _queue_page()
    try:
        done = release(db(), "web", g.person.login, request.form.get("password", ""), ticked_lots())
    except (InputError, StorageError) as error:
        return _queue_page(str(error)), status_of(error)
    released = [(each.lot, each.certificate) for each in done.released]
    return render_template("release/done.html", released=released, left_out=done.left_out, warnings=done.warnings)


def _asked_ids() -> list[int]:
    if len(ids := request.args.get("ids", "").split("-")) > MOST_LOTS:
        raise InputError(f"up to {MOST_LOTS} certificates can be fetched together.")
    return list(map(record_id, ids))


@pages.get("/release/done")
def released() -> str:
    """Those of the lots that are released, each with its latest certificate."""
    lots = (get_lot(db(), lot_id) for lot_id in _asked_ids())
    pairs = [(lot, made) for lot in lots if lot.released for made in certificates_of(db(), lot.id)[-1:]]
    return render_template("release/done.html", released=pairs)


@pages.get("/certificates.zip")
def certificates() -> Response:
    return downloads.download("certificates.zip", archive(db(), _asked_ids()))
