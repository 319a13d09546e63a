"""Lots and their results."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from flask import Blueprint, Response, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from huegate.core.errors import InputError
from huegate.core.export.write import ENDINGS, WRITERS
from huegate.core.fields import as_choice
from huegate.core.messages import message
from huegate.core.readings.amounts import parse_amount
from huegate.core.readings.lot_fields import FILTER_FIELDS, SIZE
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.advice.service import additions_used, advice_for, basis_text, offer_for
from huegate.specs.certificates.issued import certificates_of
from huegate.specs.decisions.acting import SeenLot
from huegate.specs.decisions.typed_results import BadResults, TypedResult, record_results
from huegate.specs.errors import Conflict, StorageError
from huegate.specs.exports import export_lot, export_lot_list
from huegate.specs.insight.review import selected
from huegate.specs.insight.trace import get_trace
from huegate.specs.lots.runs.places import Along
from huegate.specs.lots.views import queries
from huegate.specs.lots.views.clouds import submissions_cloud
from huegate.specs.lots.views.listing import LotFilter, has_shipments, list_lots
from huegate.specs.lots.views.queries import get_lot, get_submission, original_file
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.release.labels import LABEL_SIZES
from huegate.specs.standards.queries import get_judging_version
from huegate.specs.suppliers.register import list_suppliers
from huegate.webui.access import may
from huegate.webui.context import actor, asked_day, db, field, go, tell
from huegate.webui.failures import status_of
from huegate.webui.forms.addresses import asked_numbers
from huegate.webui.forms.entry import as_before, entry_form
from huegate.webui.forms.numbers import in_english
from huegate.webui.forms.results import ResultsForm, results_in_english, typed_results
from huegate.webui.pages.plots import KINDS, result_plot
from huegate.webui.presentation.downloads import download
from huegate.webui.presentation.lot_page import round_with, shown_round
from huegate.webui.presentation.receipts import remarks_on
from huegate.webui.presentation.run_page import shown_run
from huegate.webui.presentation.selections import asked_selection, selection_words

pages = Blueprint("lots", __name__)

_NEAREST_LOTS = 10  # That a lot's page shows of its sources, and of the lots that were made from it.


def _asked_verdict() -> Verdict | None:
    text = request.args.get("verdict")
    if not text:
        return None
    return Verdict(as_choice(text, message("filter.the_verdict", "the verdict"), list(Verdict)))


def _filter() -> LotFilter:
    asked = request.args
    return LotFilter(
        search=asked.get("q", ""),
        unsigned="unsigned" in asked,
        first=asked_day("from"),
        last=asked_day("to"),
        verdict=_asked_verdict(),
        disposition=asked.get("disposition", ""),
        fields={by.key: asked.get(by.key, "").strip() for by in FILTER_FIELDS},
        supplier=asked.get("supplier", ""),
        shipment=asked.get("shipment", "").strip(),
        selection=asked_selection(asked),
    )


@pages.get("/lots")
def index() -> str:
    only = _filter()
    selection = only.selection
    return render_template(
        "lots/list.html",
        page=list_lots(db(), only, request.args.get("after")),
        filtered=only != LotFilter(unsigned=only.unsigned),
        filter_fields=FILTER_FIELDS,
        selection_words=selection_words(selection, selected(db(), selection)) if selection else None,
        has_shipments=has_shipments(db()),
        suppliers=[supplier.name for supplier in list_suppliers(db())],
    )


@pages.get("/lots/export/<any(csv, xlsx):form>")
def export_list(form: str) -> Response:
    return download(f"lots.{form}", export_lot_list(db(), _filter(), form))


def _lot_page(lot_id: int, typed: Sequence[TypedResult] = (), refusal: InputError | StorageError | None = None) -> str:
    """Return a lot's page. After a `refusal`, the page has what was `typed` into its table."""
    asked = request.args
    with db().one_view():
        lot = get_lot(db(), lot_id)
        view = round_with(lot, asked.get("submission", type=int))
        form = None
        if may("lots.results") and not (lot.closed or lot.in_error):
            form = ResultsForm(lot.final.place, typed, refusal.results if isinstance(refusal, BadResults) else ())
        return render_template(
            "lots/lot.html",
            lot=lot,
            run=shown_run(db(), view, asked.get("along", type=Along)),
            shown=shown_round(db(), lot, view, asked.get("only", type=Verdict), asked.get("after"), form),
            certificates=certificates_of(db(), lot_id),
            trace=get_trace(db(), lot, _NEAREST_LOTS),
            label_sizes=LABEL_SIZES,
            offer=offer_for(db(), lot),
            basis_text=basis_text,
            entry=entry_form(MultiDict()) if not refusal and session.pop("recorded", None) == lot_id else None,
            refusal=refusal.message if refusal else None,
            not_recorded=[result for result in typed if form is None or result.place != form.place],
        )


@pages.get("/lots/<id:lot_id>")
def show(lot_id: int) -> str:
    return _lot_page(lot_id)


@pages.route("/lots/<id:lot_id>/results", methods=["GET", "POST"])
def results(lot_id: int) -> ResponseReturnValue:
    """Record the results that were typed into the lot's table. The links of a refused form's page lead here too."""
    asked = request.args
    if request.method != "POST":
        kept: dict[str, Any] = {key: asked.get(key) for key in ("only", "after", "along")}
        return go(url_for("lots.show", lot_id=lot_id, **kept))
    typed = typed_results(request.form)
    try:
        spec = get_judging_version(db(), get_lot(db(), lot_id).code).specification
        english = results_in_english(typed, spec)
        receipt = record_results(db(), actor(), SeenLot(lot_id, field("seen")), english, field("instrument") or None)
    except (InputError, StorageError) as error:
        return _lot_page(lot_id, typed, error), status_of(error)
    for remark in remarks_on(db(), [receipt]):
        tell(remark)
    return go(url_for("lots.show", lot_id=lot_id, after=asked.get("after")))


@pages.get("/lots/<id:lot_id>/advice")
def advice_card(lot_id: int) -> str:
    """Return the advice alone, for a lot's page that did not wait for it."""
    lot = get_lot(db(), lot_id)
    advice = advice_for(db(), lot)
    return render_template("lots/advice.html", lot=lot, size=lot.facts.size, advice=advice, basis_text=basis_text)


@pages.get("/lots/<id:lot_id>/adjust")
def adjust(lot_id: int) -> str:
    """Show what to add, and the form for the next round."""
    lot = get_lot(db(), lot_id)
    if lot.closed:
        raise Conflict(message("adjust.lot_closed", "lot {lot} is signed, and so closed.", lot=lot.name))
    if lot.in_error:
        raise Conflict(message("adjust.lot_in_error", "lot {lot} was entered in error.", lot=lot.name))
    asked = asked_numbers(["size"], partial(in_english, label=SIZE.label))
    size = parse_amount(asked["size"], SIZE.noun) if asked else lot.facts.size
    advice = None if lot.facts.candidates or lot.verdict is Verdict.PASS else advice_for(db(), lot, size)
    _, latest_sample = get_sample(db(), lot.every_submission[-1].samples[0])
    if latest_sample.parts:  # Its main reading has the color instrument.
        _, latest_sample = get_sample(db(), latest_sample.parts[0].id)
    return render_template(
        "lots/adjust.html",
        lot=lot,
        size=size,
        advice=advice,
        basis_text=basis_text,
        known_additions=additions_used(db(), lot.standard_id),
        entry=as_before(lot, latest_sample),
    )


@pages.get("/lots/<id:lot_id>/record.pdf")
def record(lot_id: int) -> Response:
    from huegate.specs.papers.lot_record import lot_record

    return download(f"{get_lot(db(), lot_id).name} record.pdf", lot_record(db(), lot_id))


@pages.get("/lots/<id:lot_id>/comments.pdf")
def comments(lot_id: int) -> Response:
    from huegate.specs.papers.comments import comments_on

    return download(f"{get_lot(db(), lot_id).name} comments.pdf", comments_on(db(), lot_id))


@pages.get(f"/lots/<id:lot_id>/export/<any({', '.join(WRITERS)}):form>")
def export(lot_id: int, form: str) -> Response:
    return download(get_lot(db(), lot_id).name + ENDINGS[form], export_lot(db(), lot_id, form).content)


@pages.get("/submissions/<id:submission_id>/file")
def file(submission_id: int) -> Response:
    return download(*original_file(db(), submission_id))


@pages.get("/incidents/<id:incident_id>/file")
def kept_file(incident_id: int) -> Response:
    return download(*queries.kept_file(db(), incident_id))


@pages.get(f"/submissions/<id:submission_id>/<{KINDS}:kind>.svg")
def plot(submission_id: int, kind: str) -> Response:
    submission = get_submission(db(), submission_id)
    return result_plot(kind, submission.version.specification, submissions_cloud(db(), [submission]))
