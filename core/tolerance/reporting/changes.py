"""Two versions of a specification, side by side."""

import re
from typing import NamedTuple

from huegate.core.color.conditions import trade_name
from huegate.core.metrics.measure import Measure
from huegate.core.readings.batch import COLUMNS
from huegate.core.readings.setup import SETTINGS
from huegate.core.tolerance.files.spec_file import specification_document
from huegate.core.tolerance.rules import POLICY_CHOICES, Policy
from huegate.core.tolerance.specification import Specification

POLICY_LABELS = {
    "on_mismatch": "A sample read another way",
    "on_overdue": "On an overdue instrument",
    "on_unregistered": "On an unregistered one",
    "checked_within_hours": "Tile check within (hours)",
    "on_unchecked": "Without that check",
}
TREATMENTS = {"allow": "Judged", "cannot_judge": "Cannot be judged", "flag": "Judged, and flagged"}


class Change(NamedTuple):
    what: str
    old: str
    new: str
    changed: bool


def measurement_terms(spec: Specification) -> dict[str, str]:
    """How samples must be measured, and what becomes of the others where that is not the usual."""
    terms = {"Quantity": spec.quantity or "", "Path length": f"{spec.path_length:g} mm" if spec.path_length else ""}
    terms |= {SETTINGS[key][0].upper() + SETTINGS[key][1:]: text for key, text in spec.setup.stated().items()}
    hours = spec.policy.checked_within_hours
    for key, label in POLICY_LABELS.items():
        value = getattr(spec.policy, key)
        if value != Policy._field_defaults[key] or (hours and key == "on_unchecked"):
            terms[label] = TREATMENTS[value].lower() if key in POLICY_CHOICES else f"{value:g}"
    return {label: text for label, text in terms.items() if text}


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return (", " if isinstance(value[0], list) else " ").join(map(_in_words, value))
    if isinstance(value, dict):
        return next((_in_words(value[form]) for form in COLUMNS if form in value), "a spectrum")
    return f"{value:g}" if isinstance(value, float) else trade_name(str(value))


def settings_of(measure: Measure) -> list[tuple[str, str]]:
    """A measure's parameters, under the labels of their fields. Weights and choices that are as usual are left out."""
    written, terms = measure.written_parameters(), []
    for parameter in measure.metric.parameters:
        name, value = parameter.name, written.get(parameter.name)
        usual = value == parameter.default and name not in ("cell", "against")
        if value is None or usual or (measure.is_test and name in ("name", "accept")):
            continue
        text = str(measure.parameters[name]) if parameter.defined or measure.is_test else _in_words(value)
        terms.append((re.split(r" \(|:", parameter.label)[0], f"{text} mm" if name == "cell" else text))
    return terms + ([("Refractive index", f"{measure.refractive_index:g}")] if measure.refractive_index else [])


def method_in_words(measure: Measure) -> str:
    """What `Measure.method` says with keys."""
    light = "as read" if measure.is_test or measure.only_as_read else str(measure.conditions)
    lamps = [str(found) for found in measure.definitions if found.kind == "lamp" and found.version]
    return "; ".join([light, *lamps, *(f"{label}: {text}" for label, text in settings_of(measure))])


def _lines(spec: Specification) -> dict[str, tuple[str, object]]:
    """Each aspect in words, and what must be equal for it to be unchanged."""
    document, lab = specification_document(spec), spec.reference_lab
    aspects = {
        "Name": spec.name,
        "Description": spec.description,
        "Customer": spec.customer,
        "Product": spec.product,
        "Tags": ", ".join(spec.tags),
        "Review by": str(spec.review_by or ""),
        "Conditions": str(spec.conditions),
        "Measurement": "; ".join(f"{label}: {text}" for label, text in measurement_terms(spec).items()),
        "Decision rule": spec.decision_rule.words,
        "Estimates may decide": "yes" * spec.accept_estimates,
        "Based on": spec.based_on,
        "Tolerance set": spec.tolerance_set,
    }
    lines: dict[str, tuple[str, object]] = {what: (text, text) for what, text in aspects.items()}
    color = "L* {:.2f}, a* {:.2f}, b* {:.2f}. ".format(*lab) if lab else ""
    lines["Reference"] = (color + spec.reference.summary if spec.reference else "", document.get("reference"))
    lines["Definitions"] = (", ".join(map(str, spec.definitions)), document.get("definitions"))
    for criterion in spec.criteria:
        what = spec.label(criterion)
        while what in lines:
            what += ", again"
        measure = criterion.measure
        text = f"{criterion.terms} ({method_in_words(measure)})"
        lines[what] = (text, (text, criterion.decimals, measure.method, measure.written_parameters()))
    return lines


def side_by_side(old: Specification, new: Specification) -> list[Change]:
    before, after, absent = _lines(old), _lines(new), ("", "")
    rows = ((what, before.get(what, absent), after.get(what, absent)) for what in after | before)
    return [Change(what, was[0], now[0], was[1] != now[1]) for what, was, now in rows if was[0] or now[0]]
