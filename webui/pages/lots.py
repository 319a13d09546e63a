"""Lots and their results."""

from flask import Blueprint, Response, abort, render_template, request

from huegate.core.export.write import ENDINGS, WRITERS
from huegate.core.tolerance.companions import companions
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.certificates.service import certificates_of
from huegate.specs.exports import export_lot
from huegate.specs.lots.listing import LotFilter, list_lots
from huegate.specs.lots.queries import get_lot, get_submission, original_file
from huegate.specs.lots.samples import list_samples, submissions_cloud
from huegate.specs.plots.catalogue import figures
from huegate.webui.context import db
from huegate.webui.downloads import download
from huegate.webui.pages.plots import KINDS, result_plot

pages = Blueprint("lots", __name__)


@pages.get("/lots")
def index() -> str:
    asked = request.args
    return render_template(
        "lots/list.html",
        page=list_lots(db(), LotFilter(search=asked.get("q", ""), unsigned="unsigned" in asked), asked.get("after")),
    )


@pages.get("/lots/<id:lot_id>")
def show(lot_id: int) -> str:
    lot = get_lot(db(), lot_id)
    chosen = request.args.get("submission", lot.submissions[-1].id, type=int)
    if chosen not in (submission.id for submission in lot.submissions):
        abort(404)
    submission = get_submission(db(), chosen)
    page = list_samples(db(), submission, request.args.get("only", type=Verdict), request.args.get("after"))
    extra = companions(submission.version.specification, [sample.reading for sample in page.items])
    return render_template(
        "lots/lot.html",
        lot=lot,
        certificates=certificates_of(db(), lot_id),
        submission=submission,
        page=page,
        extra=extra,
        figures=figures(submission.version.specification, submissions_cloud(db(), [submission], page.items)),
    )


@pages.get(f"/lots/<id:lot_id>/export/<any({', '.join(WRITERS)}):form>")
def export(lot_id: int, form: str) -> Response:
    return download(get_lot(db(), lot_id).name + ENDINGS[form], export_lot(db(), lot_id, form).content)


@pages.get("/submissions/<id:submission_id>/file")
def file(submission_id: int) -> Response:
    return download(*original_file(db(), submission_id))


@pages.get(f"/submissions/<id:submission_id>/<{KINDS}:kind>.svg")
def plot(submission_id: int, kind: str) -> Response:
    submission = get_submission(db(), submission_id)
    return result_plot(kind, submission.version.specification, submissions_cloud(db(), [submission]))
