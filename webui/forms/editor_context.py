"""What the pages that take a tolerance need: the editor, and the one for many standards."""

from collections.abc import Sequence

from flask import request

from huegate.core.definitions.definition import Definition
from huegate.core.metrics.registry import METRICS, metric_groups
from huegate.core.names import called
from huegate.core.tolerance.reporting.changes import POLICY_LABELS, TREATMENTS
from huegate.core.tolerance.rules import POLICY_CHOICES
from huegate.specs.definitions.service import list_definitions
from huegate.specs.standards.shared_tolerances import list_sets
from huegate.specs.storage.paging import numeric_cursor
from huegate.webui.context import db, field
from huegate.webui.forms.criterion_fields import OBSERVERS, Palette
from huegate.webui.forms.presets import PRESETS
from huegate.webui.forms.standard_form import Form, criterion_rows


def editor_context(form: Form, own: Sequence[Definition] = ()) -> dict[str, object]:
    """`own` are the definitions that came with a standard, which the lab may lack."""
    groups = {heading: [each for each in group if not each.names] for heading, group in metric_groups().items()}
    sets, chosen = list_sets(db()), form.get("tolerance_set", "")
    return {
        "form": {**form, "tolerance_set": next(iter(called(chosen, [each.name for each in sets], str)), chosen)},
        "rows": criterion_rows(form),
        "palette": Palette([*own, *list_definitions(db())]),
        "observers": OBSERVERS,
        "metrics": {name: metric for name, metric in METRICS.items() if not metric.names},
        "groups": {heading: group for heading, group in groups.items() if group},
        "presets": PRESETS,
        "sets": sets,
        "policy_labels": POLICY_LABELS,
        "treatments": {key: [(each, TREATMENTS[each]) for each in choices] for key, choices in POLICY_CHOICES.items()},
    }


def shown_set_id(name: str) -> int | None:
    """The id of this set's newest version, if that is the one that the form showed."""
    shown = field("sets_shown").split()
    return next((each.id for each in list_sets(db()) if each.name == name and str(each.id) in shown), None)


def shown_follower_ids() -> set[int]:
    """Return the ids of the standards that the form named as following the change."""
    ids = map(numeric_cursor, " ".join(request.form.getlist("followers_shown")).split())
    return {standard_id for standard_id in ids if standard_id is not None}
