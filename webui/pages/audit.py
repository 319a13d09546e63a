"""The audit trail and the audit report."""

from dataclasses import replace

from flask import Blueprint, Response, render_template, request

from huegate.core.fields import as_choice
from huegate.specs.audit.recompute import recompute
from huegate.specs.audit.trail import Filter, trail
from huegate.specs.audit.verify import verify
from huegate.specs.lab.zone import today_in_lab
from huegate.specs.papers.audit_report import FORMATS, audit_report, report_file
from huegate.webui.context import asked_day, db
from huegate.webui.presentation.downloads import download

pages = Blueprint("audit", __name__, url_prefix="/audit")


@pages.get("")
def index() -> str:
    asked = request.args
    only = Filter(
        first=asked_day("from"),
        last=asked_day("to"),
        person=asked.get("person", ""),
        standard=asked.get("standard", ""),
        lot=asked.get("lot", ""),
    )
    return render_template(
        "audit/trail.html", page=trail(db(), only, request.args.get("after")), filtered=only != Filter()
    )


@pages.post("/verify")
def check() -> str:
    verification, recomputed = verify(db()), None
    if "recompute" in request.form and not verification.fault:
        recomputed = recompute(db())
        verification = replace(verification, fault=recomputed.fault)
    return render_template("audit/verified.html", found=verification, recomputed=recomputed)


@pages.get("/report")
def report() -> Response:
    last = asked_day("to") or today_in_lab(db())
    first = asked_day("from") or last.replace(month=1, day=1)
    form = as_choice(request.args.get("form", "pdf"), "form", FORMATS)
    return download(f"audit report {first} to {last}.{form}", report_file(audit_report(db(), first, last), form))
