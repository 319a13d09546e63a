"""The register of instruments."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.specs.lab.instruments import find_instrument, list_instruments, parse_instrument, save_instrument
from huegate.specs.lab.zone import today_in_lab
from huegate.webui.context import actor, db, field, form_page

pages = Blueprint("instruments", __name__, url_prefix="/instruments")


@pages.get("")
def index() -> str:
    return render_template("instruments/list.html", instruments=list_instruments(db()), today=today_in_lab(db()))


@pages.route("/edit", methods=["GET", "POST"])
def save() -> ResponseReturnValue:
    def store() -> str:
        serial, name, calibrated, due, uncertainty = map(
            field, ("serial", "name", "calibrated_on", "due_on", "uncertainty")
        )
        save_instrument(
            db(), actor(), parse_instrument(serial, name, calibrated, due, uncertainty, "in_service" in request.form)
        )
        flash(f"{name} is saved.")
        return url_for("instruments.index")

    known = find_instrument(list_instruments(db()), request.args.get("serial"))
    start = known.document() | {"uncertainty": known.uncertainty_text} if known else {"in_service": True}
    return form_page("instruments/form.html", store, values=request.form or start, known=known)
