"""Giving the standards that were ticked a shared tolerance, a review date or approval."""

from collections.abc import Sequence

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.core.fields import as_choice, as_date, checked_name
from huegate.core.tolerance.reporting.changes import Change, side_by_side
from huegate.core.tolerance.rules import DecisionRule
from huegate.specs.definitions.service import lookup
from huegate.specs.errors import StorageError
from huegate.specs.standards import bulk_changes as many
from huegate.specs.standards.followers import list_followers
from huegate.specs.standards.queries import Version, get_version
from huegate.specs.standards.service import Saved
from huegate.specs.standards.shared_tolerances import set_tables
from huegate.specs.standards.status import Status
from huegate.specs.storage.paging import numeric_cursor
from huegate.webui.context import actor, db, field, go
from huegate.webui.failures import status_of
from huegate.webui.forms.editor_context import editor_context, shown_follower_ids, shown_set_id
from huegate.webui.forms.standard_form import BLANK, criteria_from, in_editor_terms

pages = Blueprint("many", __name__)
_TASKS = ("tolerance", "review", "approve")
_MOST = 500


def _numbers(texts: Sequence[str]) -> list[int]:
    numbers = [number for text in texts if (number := numeric_cursor(text))]
    if len(numbers) != len(texts) or len(numbers) > _MOST:
        raise InputError(f"tick up to {_MOST} standards in the list, and try again.")
    return numbers


def _shown(name: str) -> dict[int, int]:
    """Each value is a standard's id and the number of its version, as in `12.3`."""
    pairs = [text.partition(".") for text in request.form.getlist(name)]
    return dict(zip(_numbers([pair[0] for pair in pairs]), _numbers([pair[2] for pair in pairs]), strict=True))


def _give_tolerance(shown: many.Shown) -> list[Saved]:
    if field("tolerance") == "set":
        name = field("tolerance_set")
        return many.give_set(db(), actor(), shown, name, shown_set_id(name), field("reason"))
    name = checked_name(field("set_name"), "“Name of the set”")
    rule = DecisionRule(as_choice(field("decision_rule") or "simple", "“Decision rule”", list(DecisionRule)))
    tables = set_tables(criteria_from(request.form), rule, "accept_estimates" in request.form, lookup(db()))
    return many.give_new_set(db(), actor(), shown, name, tables, field("reason"))


def _store(task: str) -> str:
    """Says what was done."""
    shown = _shown("chosen")
    if task == "approve":
        return f"Standards approved: {len(many.approve_all(db(), actor(), shown, shown_follower_ids()))}."
    if task == "review":
        saved = many.set_review(db(), actor(), shown, as_date(field("review_by"), "“Review by”"), field("reason"))
    else:
        saved = _give_tolerance(shown)
    changed = [each.version for each in saved if each.changed]
    counts = {
        "Drafts among them, which judge nothing until they are approved": sum(
            version.status is Status.DRAFT for version in changed
        ),
        "Already so": len(saved) - len(changed),
    }
    return " ".join([f"Standards revised: {len(changed)}.", *(f"{what}: {n}." for what, n in counts.items() if n)])


def _changes(draft: Version) -> list[Change]:
    """From the version that judges now. A first approval has none."""
    judging = get_version(db(), draft.standard_id)
    return [row for row in side_by_side(judging.specification, draft.specification) if row.changed]


def _page(task: str, versions: Sequence[Version], problem: str | None = None) -> str:
    fit = (Status.DRAFT,) if task == "approve" else (Status.DRAFT, Status.APPROVED)
    listed = [version for version in versions if version.status in fit]
    return render_template(
        "standards/many.html",
        task=task,
        problem=problem,
        versions=listed,
        left_out=[version for version in versions if version.status not in fit],
        changes={version.standard_id: _changes(version) for version in listed if task == "approve"},
        followers={
            version.standard_id: list_followers(db(), version.standard_id) for version in listed if task == "approve"
        },
        **editor_context(request.form or BLANK),
    )


@pages.route("/standards/many", methods=["GET", "POST"])
def change() -> ResponseReturnValue:
    task = as_choice(request.values.get("task", "tolerance"), "the change", _TASKS)
    if request.method != "POST":
        return _page(task, many.newest_of(db(), _numbers(request.args.getlist("standard"))))
    try:
        flash(_store(task))
    except (InputError, StorageError) as error:
        versions = [get_version(db(), standard_id, number) for standard_id, number in _shown("listed").items()]
        return _page(task, versions, in_editor_terms(str(error), request.form)), status_of(error)
    return go(url_for("standards.index"))
