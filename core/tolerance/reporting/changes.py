"""A specification's terms in words, and two versions of it side by side."""

from collections.abc import Iterable
from typing import NamedTuple

from huegate.core.color.conditions import trade_name
from huegate.core.definitions.definition import Definition
from huegate.core.messages import Message, figures, joined, message
from huegate.core.metrics.measure import Measure
from huegate.core.metrics.parameters import Parameter, choice_words
from huegate.core.readings.batch import COLUMNS
from huegate.core.readings.document import reading_document
from huegate.core.readings.path_lengths import cell_label
from huegate.core.readings.setting_words import setting_words
from huegate.core.tolerance.files.spec_file import specification_document
from huegate.core.tolerance.keys import CRITERION_LABELS, STANDARD_LABELS
from huegate.core.tolerance.keys import POLICY_LABELS as POLICY_LABELS
from huegate.core.tolerance.rules import POLICY_CHOICES, Policy
from huegate.core.tolerance.specification import Specification

TREATMENTS = {
    "allow": message("treatment.allow", "Judged"),
    "cannot_judge": message("treatment.cannot_judge", "Cannot be judged"),
    "flag": message("treatment.flag", "Judged, and flagged"),
}
_TREATMENTS_IN_SENTENCE = {
    "allow": message("treatment.allow_in_sentence", "judged"),
    "cannot_judge": message("treatment.cannot_judge_in_sentence", "cannot be judged"),
    "flag": message("treatment.flag_in_sentence", "judged, and flagged"),
}
_SETTING_LABELS = {
    "geometry": message("terms.geometry", "Geometry"),
    "specular": message("terms.specular", "Specular mode"),
    "aperture": message("terms.aperture", "Aperture"),
    "uv": message("terms.uv", "UV setting"),
    "angle": message("terms.angle", "Viewing angle"),
}
_YES, _NO = message("terms.yes", "yes"), message("terms.no", "no")


class Change(NamedTuple):
    what: str
    old: str
    new: str
    changed: bool


def measurement_terms(spec: Specification) -> dict[str, str]:
    """Return, by label, how samples must be measured, and what becomes of the others where that is not the usual."""
    terms: dict[str, str] = {}
    if spec.quantity:
        terms[message("terms.quantity", "Quantity")] = spec.quantity.label
    if spec.path_length:
        terms[message("terms.path_length", "Path length")] = cell_label(spec.path_length)
    for setting, text in spec.setup.stated().items():
        terms[_SETTING_LABELS[setting]] = setting_words(setting, text)
    for key, label in POLICY_LABELS.items():
        value = getattr(spec.policy, key)
        goes_with_check = key == "on_unchecked" and spec.policy.checked_within_hours
        if value != Policy._field_defaults[key] or goes_with_check:
            terms[label] = _TREATMENTS_IN_SENTENCE[value] if key in POLICY_CHOICES else figures(f"{value:g}")
    return terms


def _in_words(value: object) -> str:
    """Return the words for a parameter's value, as a specification file holds it."""
    if isinstance(value, bool):
        return _YES if value else _NO
    if isinstance(value, list):
        separator = ", " if isinstance(value[0], list) else " "
        return joined(map(_in_words, value), separator)
    if isinstance(value, dict):
        for form in COLUMNS:
            if form in value:
                return _in_words(value[form])
        return message("terms.a_spectrum", "a spectrum")
    if isinstance(value, float):
        return figures(f"{value:g}")
    return trade_name(str(value))


def _is_worth_saying(measure: Measure, parameter: Parameter, written: object) -> bool:
    if written is None:
        return False
    if parameter.name in ("name", "accept"):  # They are the criterion's label and its limits.
        return False
    return written != parameter.default or parameter.name in ("cell", "against")


def _setting_text(measure: Measure, parameter: Parameter, written: object) -> str:
    value = measure.parameters[parameter.name]
    if parameter.name == "cell" and isinstance(value, float):
        return cell_label(value)
    if isinstance(value, Definition):
        return value.label
    if parameter.choices:
        return choice_words(str(written))
    return str(value) if measure.is_test or measure.terms else _in_words(written)


def settings_of(measure: Measure) -> list[tuple[str, str]]:
    """Return a measure's parameters under their fields' labels. Weights and choices that are as usual are left out."""
    written = measure.written_parameters()
    settings: list[tuple[str, str]] = [
        (parameter.short_label, _setting_text(measure, parameter, written[parameter.name]))
        for parameter in measure.metric.parameters
        if _is_worth_saying(measure, parameter, written.get(parameter.name))
    ]
    if measure.refractive_index:
        settings.append((CRITERION_LABELS["refractive_index"], figures(f"{measure.refractive_index:g}")))
    return settings


def _labelled(terms: Iterable[tuple[str, str]]) -> list[Message]:
    return [message("terms.labelled", "{label}: {text}", label=label, text=text) for label, text in terms]


def method_in_words(measure: Measure) -> Message:
    """Return what `Measure.method` says, with labels in place of keys."""
    light = message("terms.as_read", "as read") if measure.always_read else measure.conditions.label
    lamps = [definition.label for definition in measure.definitions if definition.kind == "lamp" and definition.version]
    return joined([light, *lamps, *_labelled(settings_of(measure))], "; ")


class _Aspect(NamedTuple):
    """One aspect of a specification in `words`. It is unchanged if its `content` is equal."""

    words: str = ""
    content: object = ""


def _texts(spec: Specification) -> dict[str, str]:
    """Return, by label, the aspects that their words give in full."""
    return {
        message("terms.name", "Name"): spec.name,
        message("terms.description", "Description"): spec.description,
        message("terms.customer", "Customer"): spec.customer,
        message("terms.product", "Product"): spec.product,
        STANDARD_LABELS["colorants"]: spec.colorants,
        message("terms.tags", "Tags"): ", ".join(spec.tags),
        STANDARD_LABELS["review_by"]: figures(str(spec.review_by or "")),
        message("terms.conditions", "Conditions"): spec.conditions.label,
        message("terms.measurement", "Measurement"): joined(_labelled(measurement_terms(spec).items()), "; "),
        STANDARD_LABELS["decision_rule"]: spec.decision_rule.words,
        STANDARD_LABELS["accept_estimates"]: _YES if spec.accept_estimates else "",
        STANDARD_LABELS["partial_release"]: _YES if spec.partial_release else "",
        message("terms.based_on", "Based on"): spec.based_on,
        message("terms.tolerance_set", "Tolerance set"): spec.tolerance_set,
    }


def _reference_words(spec: Specification) -> str:
    if not spec.reference or spec.views:
        return ""
    if not spec.reference_lab:
        return spec.reference.summary
    return joined([figures("L* {:.2f}, a* {:.2f}, b* {:.2f}.".format(*spec.reference_lab)), spec.reference.summary])


def _aspects(spec: Specification) -> dict[str, _Aspect]:
    document = specification_document(spec)
    aspects = {label: _Aspect(text, text) for label, text in _texts(spec).items()}
    aspects[message("terms.reference", "Reference")] = _Aspect(_reference_words(spec), document.get("reference"))
    for view, reference in spec.references.items():
        in_view = message("terms.reference_in_view", "Reference at {view}", view=str(view))
        aspects[in_view] = _Aspect(_reference_words(spec.in_view(view)), reading_document(reference, spec.conditions))
    definitions = joined((definition.label for definition in spec.definitions), ", ")
    aspects[message("terms.definitions", "Definitions")] = _Aspect(definitions, document.get("definitions"))
    for criterion in spec.criteria:
        label, measure = spec.label(criterion), criterion.measure
        while label in aspects:
            label = message("terms.again", "{label}, again", label=label)
        words = message(
            "terms.with_method", "{terms} ({method})", terms=criterion.terms, method=method_in_words(measure)
        )
        aspects[label] = _Aspect(words, (words, criterion.decimals, measure.method, measure.written_parameters()))
    return aspects


def side_by_side(old: Specification, new: Specification) -> list[Change]:
    """Return every aspect that either version has, changed or not."""
    old_aspects, new_aspects = _aspects(old), _aspects(new)
    changes = []
    for label in new_aspects | old_aspects:
        before, after = old_aspects.get(label, _Aspect()), new_aspects.get(label, _Aspect())
        if before.words or after.words:
            changes.append(Change(label, before.words, after.words, before.content != after.content))
    return changes
