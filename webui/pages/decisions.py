"""Voiding a sample; and moving, deciding on, signing and withdrawing a lot."""

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.messages import Message, message
from huegate.specs.actor import Role
from huegate.specs.certificates.drafts import warnings_before_issue
from huegate.specs.certificates.issued import certificates_of
from huegate.specs.decisions import dispositions, moves, signing, voids
from huegate.specs.decisions.dividing import pieces_to_offer
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.record.decisions import Decision
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.storage.paging import numeric_cursor
from huegate.specs.suppliers.register import list_suppliers
from huegate.webui.context import VIA_WEB, actor, db, field, form_page, tell
from huegate.webui.forms.ticked_lots import ticked_lots

pages = Blueprint("decisions", __name__)


def _sample_is_void(name: str) -> Message:
    return message(
        "decision_page.voided", "{name} is void. It no longer counts for the lot, and stays in view.", name=name
    )


@pages.route("/samples/<id:sample_id>/void", methods=["GET", "POST"])
def void(sample_id: int) -> ResponseReturnValue:
    submission, sample = get_sample(db(), sample_id)
    readings = [part for part in sample.parts if part.id == sample_id and len(sample.parts) > 1]

    def store() -> str:
        voids.void(db(), actor(), sample_id, field("reason"))
        if readings:
            tell(
                message(
                    "decision_page.reading_voided",
                    "One reading of {name} is void, and stays in view. The other readings still count.",
                    name=sample.name,
                )
            )
        else:
            tell(_sample_is_void(sample.name))
        return url_for("lots.show", lot_id=submission.lot_id, submission=submission.id)

    return form_page("lots/void.html", store, sample=sample, readings=readings, is_one_of_several=bool(readings))


@pages.route("/samples/<id:sample_id>/void-whole", methods=["GET", "POST"])
def void_whole(sample_id: int) -> ResponseReturnValue:
    with db().one_view():
        submission, sample = get_sample(db(), sample_id)
        lot = get_lot(db(), submission.lot_id)

    def store() -> str:
        voids.void_whole(db(), actor(), sample_id, field("reason"), field("seen"))
        tell(_sample_is_void(sample.name))
        return url_for("lots.show", lot_id=submission.lot_id, submission=submission.id)

    return form_page("lots/void.html", store, sample=sample, readings=voids.own_readings(lot, sample), seen=lot.state)


@pages.route("/lots/<id:lot_id>/decide", methods=["GET", "POST"])
def decide(lot_id: int) -> ResponseReturnValue:
    lot = get_lot(db(), lot_id)

    def store() -> str:
        decision, candidate = field("decision"), field("sample") or None
        if decision == Decision.REJECT:
            candidate = None
        hold = request.form.getlist("hold") if decision == Decision.PART else []
        dispositions.decide(db(), actor(), lot_id, decision, field("reason"), field("seen"), candidate, hold)
        if hold:
            return url_for("release.queue", lot=lot_id)
        return url_for("lots.show" if lot.closed else "decisions.sign", lot_id=lot_id)

    return form_page("lots/decide.html", store, lot=lot, pieces=pieces_to_offer(db(), lot))


@pages.route("/lots/<id:lot_id>/withdraw", methods=["GET", "POST"])
def withdraw(lot_id: int) -> ResponseReturnValue:
    def store() -> str:
        dispositions.withdraw(db(), actor(), lot_id, field("reason"), field("seen"))
        return url_for("lots.show", lot_id=lot_id)

    return form_page("lots/withdraw.html", store, lot=get_lot(db(), lot_id), certificates=certificates_of(db(), lot_id))


@pages.route("/lots/held", methods=["GET", "POST"])
def held() -> ResponseReturnValue:
    def store() -> str:
        actor().require(Role.REVIEWER)  # Everyone may read the list.
        dispositions.accept_lots(db(), actor(), ticked_lots(), field("reason"))
        tell(message("decision_page.holds_cleared", "The ticked lots are accepted, and their holds are cleared."))
        return url_for("decisions.held")

    page = list_lots(db(), LotFilter(held=True), request.args.get("after"), dispositions.MOST_LOTS)
    return form_page("lots/held.html", store, page=page)


@pages.route("/lots/<id:lot_id>/sign", methods=["GET", "POST"])
def sign(lot_id: int) -> ResponseReturnValue:
    def store() -> str:
        signing.sign(
            db(), VIA_WEB, g.person.login, request.form.get("password", ""), lot_id, field("meaning"), field("seen")
        )
        tell(message("decision_page.signed", "The lot is signed, and closed."))
        return url_for("lots.show", lot_id=lot_id)

    lot = get_lot(db(), lot_id)
    warnings = warnings_before_issue(db(), [lot_id], g.person.login)
    return form_page("lots/sign.html", store, lot=lot, meanings=signing.MEANINGS, warnings=warnings)


@pages.route("/lots/<id:lot_id>/move", methods=["GET", "POST"])
def move(lot_id: int) -> ResponseReturnValue:
    lot = get_lot(db(), lot_id)

    def store() -> str:
        destination = Destination(
            standard=field("to_standard") or None, lot=field("to_lot") or None, supplier=field("to_supplier") or None
        )
        submission_id = numeric_cursor(field("submission"))
        receipts = moves.move(
            db(), actor(), lot_id, destination, field("reason"), submission_id=submission_id, seen=field("seen")
        )
        tell(
            message(
                "decision_page.moved", "The readings were moved here from lot {lot}, and judged again.", lot=lot.name
            )
        )
        for warning in receipts[-1].warnings:
            tell(warning)
        return url_for("lots.show", lot_id=receipts[-1].lot_id)

    start = {"to_lot": lot.name, "to_standard": lot.code, "to_supplier": lot.supplier}
    suppliers = [supplier.name for supplier in list_suppliers(db())]
    if lot.supplier and lot.supplier not in suppliers:
        suppliers.append(lot.supplier)
    return form_page("lots/move.html", store, lot=lot, values=request.form or start, suppliers=suppliers)
