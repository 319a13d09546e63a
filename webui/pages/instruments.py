"""The register of instruments, and their tile checks."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import partial
from operator import attrgetter

import numpy as np
from flask import Blueprint, flash, g, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.fields import as_number
from huegate.core.statistics.tiles import FORMULA_LABELS, Baseline, Target, TileResult
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.insight.suspects import suspects_of
from huegate.specs.lab import checks
from huegate.specs.lab.instruments import (
    Instrument,
    find_instrument,
    get_instrument,
    list_instruments,
    parse_instrument,
    save_instrument,
)
from huegate.specs.lab.profiles import list_profiles
from huegate.specs.lab.studies import list_studies
from huegate.specs.lab.zone import today_in_lab
from huegate.specs.plots.figure import Figure, timeline_figure
from huegate.specs.plots.scene import Pen, Tag
from huegate.specs.plots.timeline import Level, Series, Timeline
from huegate.webui.context import actor, db, field, form_page
from huegate.webui.display import when
from huegate.webui.pages.tile_forms import one_file, tiles_in, upload_page

pages = Blueprint("instruments", __name__, url_prefix="/instruments")


@pages.get("")
def index() -> str:
    return render_template(
        "instruments/list.html",
        instruments=list_instruments(db()),
        today=today_in_lab(db()),
        standing=checks.standing_checks(db()),
        studies=list_studies(db()),
    )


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


def _asked() -> Instrument:
    return get_instrument(db(), request.args.get("serial", ""))


def _figures(history: Sequence[checks.Check], baseline: Baseline) -> list[Figure]:
    """Every tile's ΔE; or of the one that is asked for, that and its parts."""
    chosen = request.args.get("tile")
    readings: dict[str, list[tuple[checks.Check, TileResult]]] = {}
    for check in reversed(history):
        for result in (each for each in check.outcome.tiles if chosen in (None, "", each.tile)):
            readings.setdefault(result.tile, []).append((check, result))
    if not readings:
        return []

    def series(tile: str, name: str, value: Callable[[TileResult], float]) -> Series:
        points = readings[tile]

        def tag(row: int) -> Tag:
            check, result = points[row]
            degrees = "" if check.temperature is None else f", {check.temperature:g} °C"
            words = f"{name}: {value(result):.3f}, {when(check.checked_at)}{degrees}"
            return Tag(words, link=url_for("instruments.show_check", check_id=check.id))

        ranks = [(Verdict.PASS if result.passed else Verdict.FAIL).rank for _, result in points]
        values = [value(result) for _, result in points]
        return Series([check.checked_at for check, _ in points], np.array(values), np.array(ranks), tag, name)

    zone = g.settings.zone or datetime.now().astimezone().tzinfo or UTC
    lines = [series(tile, tile, attrgetter("greatest")) for tile in readings]
    chart = Timeline(
        lines,
        _levels([each for each in baseline.targets if each.label in readings]),
        FORMULA_LABELS[baseline.formula],
        zone,
        floor=0,
    )
    figures = [timeline_figure("Distance from the baseline", chart, "Of the baseline in force at each check.")]
    if chosen:
        parts = [series(chosen, name, partial(_shift, axis)) for axis, name in enumerate(("ΔL*", "Δa*", "Δb*"))]
        figures.append(timeline_figure("Which way it has moved", Timeline(parts, zone=zone, floor=0)))
    return figures


def _levels(targets: Sequence[Target]) -> list[Level]:
    """The usual limit, and dashed lines for the tiles that have their own."""
    limits = [limit for limit, _ in Counter(target.limit for target in targets).most_common()]
    own = [Level(limit, "A tile's own limit", Pen(dashes=(6, 4))) for limit in limits[1:]]
    return [*map(Level, limits[:1]), *own]


def _shift(axis: int, result: TileResult) -> float:
    return result.shift[axis]


@pages.get("/show")
def show() -> str:
    instrument = _asked()
    history = checks.list_checks(db(), instrument.serial, request.args.get("after"))
    baselines = checks.list_baselines(db(), instrument.serial)
    return render_template(
        "instruments/show.html",
        instrument=instrument,
        today=today_in_lab(db()),
        standing=checks.standing_checks(db()).get(instrument.serial),
        history=history,
        baselines=baselines,
        figures=_figures(history.items, baselines[0].baseline) if baselines else [],
        profiles=list_profiles(db(), instrument.serial),
        studies=list_studies(db(), instrument.serial),
    )


@pages.route("/baseline", methods=["GET", "POST"])
def baseline() -> ResponseReturnValue:
    def store() -> str:
        limits = ";".join([field("limit"), field("tile_limits")])
        file = tiles_in(one_file())
        checks.save_baseline(db(), actor(), instrument.serial, file, limits, field("formula"), field("reason"))
        for sentence in ("The baseline is on record.", *file.readings.notes):
            flash(sentence)
        return url_for("instruments.show", serial=instrument.serial)

    instrument = _asked()
    earlier = checks.list_baselines(db(), instrument.serial)
    values = request.form or {"formula": earlier[0].baseline.formula if earlier else "de2000"}
    return upload_page(
        "instruments/baseline.html",
        store,
        instrument=instrument,
        earlier=earlier,
        formulas=FORMULA_LABELS,
        values=values,
    )


@pages.route("/check", methods=["GET", "POST"])
def check() -> ResponseReturnValue:
    def store() -> str:
        degrees = as_number(field("temperature"), "the temperature") if field("temperature") else None
        done = checks.record_check(db(), actor(), instrument.serial, tiles_in(one_file()), degrees)
        for sentence in done.notes:
            flash(sentence)
        return url_for("instruments.show_check", check_id=done.id)

    instrument = _asked()
    baselines = checks.list_baselines(db(), instrument.serial)
    return upload_page("instruments/check_form.html", store, instrument=instrument, baselines=baselines)


@pages.get("/tile-checks/<id:check_id>")
def show_check(check_id: int) -> str:
    found = checks.get_check(db(), check_id)
    return render_template("instruments/check.html", check=found, suspects=suspects_of(db(), check_id))
