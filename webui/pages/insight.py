"""Trends, proposals, nearest standards, search and shade sorting."""

import json

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.color.conditions import Conditions, illuminant_names, parse_illuminant, parse_observer
from huegate.core.errors import InputError
from huegate.core.fields import Fields, as_choice, as_number
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.document import KEYS, parse_reading
from huegate.core.tolerance.criterion import parse_criterion
from huegate.specs.colors import find_color
from huegate.specs.insight import search as searching
from huegate.specs.insight import sorting, trends
from huegate.specs.insight import tolerance_history as evidence
from huegate.specs.instruments.register import list_instruments
from huegate.specs.lots.intake.drift import charted
from huegate.specs.lots.views.history import Rounds, Window
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.plots.drawing.figure import timeline_figure
from huegate.specs.standards import nearest as near
from huegate.specs.standards.queries import get_version
from huegate.specs.storage.paging import numeric_cursor
from huegate.specs.suppliers.register import list_suppliers
from huegate.webui.context import asked_day, db
from huegate.webui.failures import status_of
from huegate.webui.presentation.form_terms import lights

pages = Blueprint("insight", __name__)


@pages.get("/standards/<id:standard_id>/trend")
def trend(standard_id: int) -> str:
    asked, version = request.args, get_version(db(), standard_id)
    spec, most = version.specification, numeric_cursor(asked.get("most")) or Window.most
    window = Window(
        first=asked_day("from"),
        last=asked_day("to"),
        instrument=asked.get("instrument", ""),
        supplier=asked.get("supplier", ""),
        most=most,
        rounds=Rounds(as_choice(asked.get("rounds", Window.rounds), "the rounds", list(Rounds))),
    )
    found = trends.trend(db(), version, trends.pick_criterion(spec, asked.get("metric", "1")), window)
    figure = None
    if found.points:
        chart = trends.timeline_of(found, g.settings.zone, lambda number: url_for("samples.show", sample_id=number))
        figure = timeline_figure(spec.label(found.criterion), chart)
    return render_template(
        "insight/trend.html",
        version=version,
        trend=found,
        window=window,
        suppliers=[each.name for each in list_suppliers(db())],
        figure=figure,
        choices=[(str(number), lights(spec.label(criterion))) for number, criterion in enumerate(charted(spec), 1)],
        instruments=[(each.serial, each.name) for each in list_instruments(db())],
    )


@pages.get("/standards/<id:standard_id>/proposals")
def proposals(standard_id: int) -> str:
    version = get_version(db(), standard_id)
    found, notes = evidence.proposals(db(), version)
    scope = Scope(version.specification.conditions)
    criteria = [[parse_criterion(table, scope) for table in each.rule.criteria] for each in found]
    return render_template(
        "insight/proposals.html", version=version, proposals=found, criteria=criteria, notes=notes, as_json=json.dumps
    )


@pages.get("/nearest")
def nearest() -> ResponseReturnValue:
    asked, context = request.args, {"illuminants": illuminant_names()}
    try:
        if asked.get("of"):
            color = find_color(db(), asked["of"])
            name, reading = color.name, color.reading
        elif asked.get("L"):
            conditions = Conditions(
                parse_illuminant(asked.get("illuminant", "D65")), parse_observer(asked.get("observer", 10))
            )
            name, reading = (
                "the typed color",
                parse_reading(Fields({"lab": [asked.get(axis) for axis in "Lab"]}, KEYS), conditions),
            )
        else:
            return render_template("insight/nearest.html", **context)
    except InputError as error:
        return render_template("insight/nearest.html", problem=str(error), **context), status_of(error)
    return render_template(
        "insight/nearest.html", name=name, reading=reading, found=near.nearest(db(), reading), **context
    )


@pages.get("/search")
def search() -> ResponseReturnValue:
    found = searching.search(db(), request.args.get("q", ""))
    if found.scanned:
        return redirect(url_for("lots.show", lot_id=found.scanned.id))
    return render_template("insight/search.html", found=found, most=searching.MOST)


@pages.get("/lots/<id:lot_id>/shades")
def shades(lot_id: int) -> str:
    lot = get_lot(db(), lot_id)
    usual = dict(zip(("dL", "dC", "dH", "within"), (*sorting.USUAL_BOX, sorting.USUAL_GROUP), strict=True))
    sizes = {key: as_number(request.args.get(key) or value, key) for key, value in usual.items()}
    rows = sorting.sort_lot(db(), lot, tuple(sizes.values())[:3], sizes["within"])
    return render_template("insight/shades.html", lot=lot, rows=rows, sizes=sizes)
