"""The audit report for a period."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.export.tables import Cell, xlsx_bytes
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.audit.verify import verify
from huegate.specs.instruments.models import CheckRow
from huegate.specs.instruments.register import instruments_in
from huegate.specs.instruments.tile_checks import check_in
from huegate.specs.lab.settings import settings_in
from huegate.specs.lab.zone import on_days, today_in_lab
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.queries import reviews_due_in
from huegate.specs.storage.database import Database
from huegate.specs.storage.models import AuditEntry

FORMATS = ("pdf", "xlsx", "json")
_PRINTED_ROWS = 1000


class Section(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Report:
    facts: dict[str, str]
    sections: dict[str, Section]
    paper: str


def _entries(session: Session, first: date, last: date, *actions: str) -> Sequence[AuditEntry]:
    return session.scalars(
        select(AuditEntry)
        .where(*on_days(session, AuditEntry.at, first, last), AuditEntry.action.in_(actions))
        .order_by(AuditEntry.id)
    ).all()


def _logged(title: str, entries: Sequence[AuditEntry]) -> Section:
    rows = [
        (f"{e.at:%F %R}", e.actor, e.action.partition(".")[2], e.summary, json.loads(e.details).get("reason", ""))
        for e in entries
    ]
    return Section(title, ("time_utc", "by", "action", "what", "reason"), rows)


def _pass_rates(lots: Sequence[LotView]) -> Section:
    by_code: dict[str, list[LotView]] = defaultdict(list)
    for lot in lots:
        by_code[lot.code].append(lot)
    rows: list[Sequence[Cell]] = []
    for code, group in [*sorted(by_code.items()), ("All standards", list(lots))] if lots else ():
        counts = Counter(lot.verdict for lot in group)
        passed = counts[Verdict.PASS] + counts[Verdict.MARGINAL], sum(lot.right_first_time for lot in group)
        rates = (round(100 * count / len(group), 1) for count in passed)
        rows.append(
            (code, len(group), *(counts[verdict] for verdict in Verdict), *rates, sum(len(lot.rounds) for lot in group))
        )
    columns = ("standard", "lots", *Verdict, "pass_rate_percent", "first_round_percent", "rounds")
    return Section("Lots and pass rates, by their final rounds; and the share that passed in the first", columns, rows)


def _rounds(lots: Sequence[LotView]) -> Section:
    rows = [
        (
            lot.name,
            lot.code,
            each.number,
            str(each.change or "As made"),
            each.verdict.value,
            each.recorded_by,
            each.caution or "",
        )
        for lot in lots
        if len(lot.rounds) > 1
        for each in lot.rounds
    ]
    return Section("Rounds of adjusted lots", ("lot", "standard", "round", "change", "verdict", "by", "caution"), rows)


def _lots(title: str, lots: Sequence[LotView]) -> Section:
    rows = [
        (
            lot.name,
            lot.code,
            lot.verdict.value,
            lot.tally,
            lot.disposition.decision.value if lot.disposition else "",
            ", ".join(s.full_name for s in lot.signatures),
            len(lot.rounds),
        )
        for lot in lots
    ]
    return Section(title, ("lot", "standard", "verdict", "samples", "disposition", "signed_by", "rounds"), rows)


def _exceptions(lots: Sequence[LotView]) -> Section:
    rows = [
        (lot.name, lot.code, exception.code, str(exception.message), "yes" if exception.holds else "no")
        for lot in lots
        for exception in lot.exceptions
    ]
    return Section("Exceptions of these lots", ("lot", "standard", "code", "text", "holds"), rows)


def _failed_checks(session: Session, first: date, last: date) -> Section:
    query = select(CheckRow.id).where(*on_days(session, CheckRow.created_at, first, last), ~CheckRow.passed)
    checks = [check_in(session, check_id) for check_id in session.scalars(query.order_by(CheckRow.id)).all()]
    rows = [
        (each.id, f"{each.checked_at:%F %R}", str(each.instrument), each.created_by, " ".join(each.outcome.reasons))
        for each in checks
    ]
    return Section("Failed tile checks", ("check", "time_utc", "instrument", "by", "reason"), rows)


def audit_report(db: Database, first: date, last: date) -> Report:
    """Days are the lab's. Lots are those that had a submission in the period, as they stand now."""
    if last < first:
        raise InputError("the period ends before it begins.")
    verification, today = verify(db), today_in_lab(db)
    with db.read() as session:
        submitted = select(AuditEntry.lot_id).where(
            *on_days(session, AuditEntry.at, first, last), AuditEntry.action == "lot.submit"
        )
        ids = sorted({lot_id for lot_id in session.scalars(submitted) if lot_id})
        lots = [lot for start in range(0, len(ids), 500) for lot in lot_views(session, ids[start : start + 500])]
        lots = [lot for lot in lots if not lot.in_error]
        reviewed = _entries(session, first, last, "lot.decide", "lot.accept_again")
        decided = _entries(session, first, last, "lot.decide")
        concessions = [
            e for e in decided if json.loads(e.details)["changes"].get("disposition", {}).get("new") == "concession"
        ]
        changed = _entries(
            session,
            first,
            last,
            "standard.create",
            "standard.revise",
            "standard.approve",
            "standard.retire",
            "tolerance_set.save",
            "definition.save",
        )
        reviews = [
            (due.code, due.number, str(due.review_by))
            for due in reviews_due_in(session, today, None)
            if due.review_by != today
        ]
        overdue = [
            (each.name, each.serial, str(each.due_on))
            for each in instruments_in(session)
            if each.in_service and each.problem(today)
        ]
        sections = {
            "pass_rates": _pass_rates(lots),
            "rounds": _rounds(lots),
            "failures": _lots(
                "Lots that failed or could not be judged", [lot for lot in lots if not lot.verdict.acceptable]
            ),
            "concessions": _logged("Concessions", concessions),
            "voids": _logged(
                "Voided and re-measured samples", _entries(session, first, last, "sample.void", "sample.remeasure")
            ),
            "moves": _logged(
                "Readings that were entered in error, and moved", _entries(session, first, last, "lot.move")
            ),
            "exceptions": _exceptions(lots),
            "holds_cleared": _logged(
                "Holds that a reviewer cleared", [e for e in reviewed if "cleared" in json.loads(e.details)]
            ),
            "withdrawals": _logged("Releases that were withdrawn", _entries(session, first, last, "lot.withdraw")),
            "failed_tile_checks": _failed_checks(session, first, last),
            "standard_changes": _logged("Changes to standards", changed),
            "overdue_reviews": Section("Reviews overdue today", ("standard", "version", "review_by"), reviews),
            "overdue_calibrations": Section("Calibrations overdue today", ("instrument", "serial", "due_on"), overdue),
            "lots": _lots("All lots", lots),
        }
        settings = settings_in(session)
        facts = {
            "lab": settings.lab_name,
            "from": str(first),
            "to": str(last),
            "made": f"{db.clock():%F %R} UTC",
            "chain": verification.sentence,
        }
    return Report(facts, sections, settings.paper)


def _pdf(report: Report) -> bytes:
    from huegate.specs.pdf.document import GREY, Document

    pdf = Document(f"Audit report, {report.facts['from']} to {report.facts['to']}", paper=report.paper)
    pdf.paragraph("Audit report", 18, bold=True)
    pdf.ln(2)
    pdf.facts((key.capitalize(), text) for key, text in report.facts.items())
    for title, columns, rows in report.sections.values():
        pdf.heading(title)
        if rows:
            texts = [["" if cell is None else str(cell) for cell in row] for row in rows[:_PRINTED_ROWS]]
            headings = [column.replace("_", " ").capitalize().replace("utc", "UTC") for column in columns]
            widths = [min(max(len(row[i]) for row in (headings, *texts)), 36) + 5 for i in range(len(columns))]
            pdf.grid(headings, texts, widths, [i for i, cell in enumerate(rows[0]) if not isinstance(cell, str)])
        if not rows or len(rows) > _PRINTED_ROWS:
            pdf.paragraph(
                f"The first {_PRINTED_ROWS} of {len(rows):,}. The xlsx and JSON forms hold all." if rows else "None.",
                color=GREY,
            )
    pdf.ln(4)
    for sentence in (*pdf.warnings, "End of report"):
        pdf.paragraph(sentence, 8, align="C")
    return bytes(pdf.output())


def report_file(report: Report, form: str) -> bytes:
    if form == "pdf":
        return _pdf(report)
    if form == "xlsx":
        summary: list[Sequence[Cell]] = [("Audit report", None), *report.facts.items()]
        return xlsx_bytes(
            {"summary": iter(summary)} | {key: chain([s.columns], s.rows) for key, s in report.sections.items()}
        )
    tables = {key: [dict(zip(s.columns, row, strict=True)) for row in s.rows] for key, s in report.sections.items()}
    return json.dumps({**report.facts, **tables}, ensure_ascii=False, indent=1).encode()
