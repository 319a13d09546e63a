"""Voiding a sample; and moving, deciding on, signing and withdrawing a lot."""

from flask import Blueprint, flash, g, request, url_for
from flask.typing import ResponseReturnValue

from huegate.specs.decisions import dispositions, moves, signing, voids
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.record.parts import Decision
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.storage.paging import numeric_cursor
from huegate.specs.suppliers.register import list_suppliers
from huegate.webui.context import actor, db, field, form_page
from huegate.webui.forms.ticked_lots import ticked_lots

pages = Blueprint("decisions", __name__)


@pages.route("/samples/<id:sample_id>/void", methods=["GET", "POST"])
def void(sample_id: int) -> ResponseReturnValue:
    submission, sample = get_sample(db(), sample_id)

    def store() -> str:
        voids.void(db(), actor(), sample_id, field("reason"))
        flash(f"{sample.name} is void. It no longer counts for the lot, and stays in view.")
        return url_for("lots.show", lot_id=submission.lot_id, submission=submission.id)

    return form_page("lots/void.html", store, sample=sample)


@pages.route("/lots/<id:lot_id>/decide", methods=["GET", "POST"])
def decide(lot_id: int) -> ResponseReturnValue:
    lot = get_lot(db(), lot_id)

    def store() -> str:
        sample = None if field("decision") == Decision.REJECT else field("sample") or None
        dispositions.decide(db(), actor(), lot_id, field("decision"), field("reason"), field("seen"), sample)
        return url_for("lots.show" if lot.closed else "decisions.sign", lot_id=lot_id)

    return form_page("lots/decide.html", store, lot=lot)


@pages.route("/lots/<id:lot_id>/withdraw", methods=["GET", "POST"])
def withdraw(lot_id: int) -> ResponseReturnValue:
    def store() -> str:
        dispositions.withdraw(db(), actor(), lot_id, field("reason"), field("seen"))
        return url_for("lots.show", lot_id=lot_id)

    return form_page("lots/withdraw.html", store, lot=get_lot(db(), lot_id))


@pages.route("/lots/held", methods=["GET", "POST"])
def held() -> ResponseReturnValue:
    def store() -> str:
        dispositions.accept_lots(db(), actor(), ticked_lots(), field("reason"))
        flash("The ticked lots are accepted, and their holds are cleared.")
        return url_for("decisions.held")

    page = list_lots(db(), LotFilter(held=True), request.args.get("after"), dispositions.MOST_LOTS)
    return form_page("lots/held.html", store, page=page)


@pages.route("/lots/<id:lot_id>/sign", methods=["GET", "POST"])
def sign(lot_id: int) -> ResponseReturnValue:
    def store() -> str:
        signing.sign(
            db(), "web", g.person.login, request.form.get("password", ""), lot_id, field("meaning"), field("seen")
        )
        flash("The lot is signed, and closed.")
        return url_for("lots.show", lot_id=lot_id)

    return form_page("lots/sign.html", store, lot=get_lot(db(), lot_id), meanings=signing.MEANINGS)


@pages.route("/lots/<id:lot_id>/move", methods=["GET", "POST"])
def move(lot_id: int) -> ResponseReturnValue:
    lot = get_lot(db(), lot_id)

    def store() -> str:
        to = Destination(
            standard=field("to_standard") or None, lot=field("to_lot") or None, supplier=field("to_supplier") or None
        )
        only = numeric_cursor(field("submission"))
        receipts = moves.move(db(), actor(), lot_id, to, field("reason"), submission_id=only, seen=field("seen"))
        for message in (f"The readings were moved here from lot {lot.name}, and judged again.", *receipts[-1].warnings):
            flash(message)
        return url_for("lots.show", lot_id=receipts[-1].lot_id)

    start = {"to_lot": lot.name, "to_standard": lot.code, "to_supplier": lot.supplier}
    suppliers = list(dict.fromkeys([*(each.name for each in list_suppliers(db())), *filter(None, [lot.supplier])]))
    return form_page("lots/move.html", store, lot=lot, values=request.form or start, suppliers=suppliers)
