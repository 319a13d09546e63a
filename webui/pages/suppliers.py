"""The register of suppliers, and how each is doing."""

from datetime import date, timedelta

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.messages import message
from huegate.specs.insight.performance import performances
from huegate.specs.lab.zone import today_in_lab
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.suppliers.register import list_suppliers, save_supplier
from huegate.webui.context import actor, asked_day, db, field, form_page, tell

pages = Blueprint("suppliers", __name__, url_prefix="/suppliers")


def _period() -> tuple[date | None, date | None]:
    """Return the first and the last day that were asked for. Until the form is sent, the period is the last year."""
    if "from" in request.args:
        return asked_day("from"), asked_day("to")
    return today_in_lab(db()) - timedelta(days=365), asked_day("to")


@pages.get("")
def index() -> str:
    first, last = _period()
    return render_template(
        "suppliers/list.html", found=performances(db(), first, last, by_month=False), first=first, last=last
    )


@pages.get("/one")
def show() -> str:
    first, last = _period()
    (performance,) = performances(db(), first, last, request.args.get("name", ""))
    lots = list_lots(db(), LotFilter(supplier=performance.supplier.name), size=10)
    return render_template("suppliers/show.html", found=performance, lots=lots, first=first, last=last)


@pages.route("/edit", methods=["GET", "POST"])
def save() -> ResponseReturnValue:
    def store() -> str:
        in_use = "in_use" in request.form
        save_supplier(db(), actor(), field("name"), contact=field("contact"), in_use=in_use, same_as=field("same_as"))
        tell(message("supplier_page.saved", "{name} is saved.", name=field("name")))
        return url_for("suppliers.show", name=field("name"))

    name, register = request.args.get("name", ""), list_suppliers(db())
    known = next((supplier for supplier in register if supplier.name == name), None)
    merged_into = next((supplier.name for supplier in register if name in supplier.other_names), "")
    start = {
        "name": name,
        "contact": known.contact if known else "",
        "in_use": not known or known.in_use,
        "same_as": merged_into,
    }
    others = [supplier.name for supplier in register if supplier is not known]
    return form_page("suppliers/form.html", store, values=request.form or start, name=name, others=others)
