"""Checking samples: the form that turns a file into a recorded verdict."""

from itertools import islice

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.core.tolerance.verdict import worst
from huegate.specs.decisions import service as decisions
from huegate.specs.lab.instruments import list_instruments
from huegate.specs.layouts.service import list_layouts
from huegate.specs.lots.preview import expectation_for
from huegate.specs.lots.queries import get_lot
from huegate.specs.lots.routing import Judged
from huegate.specs.lots.samples import get_sample
from huegate.specs.lots.shares import Destination
from huegate.specs.lots.submit import plan, submit
from huegate.specs.plots.catalogue import figures
from huegate.specs.plots.cloud import Cloud, Named
from huegate.specs.plots.figure import Figure
from huegate.specs.standards.queries import list_standards
from huegate.specs.standards.status import Status
from huegate.webui.context import actor, db, field, form_page
from huegate.webui.uploads import file_grid, read_options, readings_given

pages = Blueprint("check", __name__, url_prefix="/check")
_LISTED = 100  # With more standards than this, the code is typed and suggestions follow.


def choices() -> dict[str, object]:
    """What the form for checking samples offers."""
    return {
        "standards": list_standards(db(), size=_LISTED, status=Status.APPROVED),
        "instruments": list_instruments(db()),
        "layouts": list_layouts(db()),
    }


@pages.get("")
def form() -> str:
    return render_template("check.html", **choices())


@pages.get("/suggestions")
def suggestions() -> ResponseReturnValue:
    return [{"code": s.code, "name": s.name} for s in list_standards(db(), request.args.get("q", ""), size=20).items]


def _destination() -> Destination:
    standard, lot, supplier, instrument = (field(key) or None for key in ("standard", "lot", "supplier", "instrument"))
    return Destination(standard, lot, supplier, instrument, lot_from_name=request.form.get("source", "file") == "file")


def _curves(part: Judged) -> list[Figure]:
    first = [
        Named(label.name, part.judgement.result(row), batch.row(place))
        for row, (label, batch, place) in enumerate(islice(part.judgement.readings.each(), 8))
    ]
    cloud = Cloud(part.judgement.lab, part.judgement.sample_ranks, first)
    return figures(part.version.specification, cloud, ["spectra"], (420, 330))


@pages.post("/preview")
def preview() -> str:
    parts, refusal = list[Judged](), None
    try:
        parts = plan(db(), readings_given(), _destination(), read_options())
    except InputError as error:
        refusal = error
    return render_template(
        "preview.html",
        problem=refusal and str(refusal),
        parts_shown=parts[:5],
        more=len(parts[5:]),
        curves=_curves(parts[0]) if parts else [],
        grid=file_grid(refusal, lambda: expectation_for(db(), field("standard"))),
    )


def _submit() -> str:
    receipts = submit(db(), actor(), readings_given(), _destination(), read_options())
    if any(receipt.duplicate for receipt in receipts):
        flash("Readings that were already recorded in their lot were not added again.")
    for warning in [warning for receipt in receipts for warning in receipt.warnings][-3:]:
        flash(warning)
    if (lots := len({receipt.lot_id for receipt in receipts})) > 1:
        flash(
            f"The samples belong to {lots} lots. The worst verdict is: "
            f"{worst(r.standing.verdict for r in receipts).word.lower()}."
        )
        return url_for("lots.index")
    return url_for("lots.show", lot_id=receipts[-1].lot_id, submission=receipts[-1].submission_id)


@pages.post("")
def record() -> ResponseReturnValue:
    return form_page("check.html", _submit, **choices())


@pages.route("/again/<id:sample_id>", methods=["GET", "POST"])
def remeasure(sample_id: int) -> ResponseReturnValue:
    submission, sample = get_sample(db(), sample_id)

    def store() -> str:
        receipts = decisions.remeasure(
            db(), actor(), sample_id, field("reason"), readings_given(), read_options(), field("instrument") or None
        )
        return url_for("lots.show", lot_id=submission.lot_id, submission=receipts[-1].submission_id)

    lot = get_lot(db(), submission.lot_id)
    return form_page("check.html", store, again=sample, lot=lot, standard_code=lot.code, **choices())
