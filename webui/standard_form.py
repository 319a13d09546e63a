"""The form for a standard, as the tables of a specification file: both go through the same checks."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from huegate.core.errors import InputError
from huegate.core.fields import Document, as_choice
from huegate.core.metrics.parameters import Lookup
from huegate.core.metrics.registry import METRICS
from huegate.core.readings.batch import COLUMNS, Batch
from huegate.core.readings.document import reading_document
from huegate.core.readings.setup import SETTINGS
from huegate.core.tolerance.limits import LIMITS
from huegate.core.tolerance.rules import POLICY_CHOICES
from huegate.core.tolerance.spec_file import parse_specification, specification_document
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.routing import Upload

Form = Mapping[str, str]
_HEAD = (
    "code",
    "name",
    "description",
    "illuminant",
    "observer",
    "customer",
    "product",
    "tags",
    "review_by",
    "decision_rule",
    "based_on",
    "tolerance_set",
)
_MEASUREMENT = ("quantity", "path_length", *SETTINGS, *POLICY_CHOICES)
_CRITERION = ("metric", *LIMITS, "illuminant", "observer", "decimals", "refractive_index", "guard")

BLANK = {
    "illuminant": "D65",
    "observer": "10",
    "reference": "file",
    "tolerance": "own",
    "c0-metric": "de2000",
    "c0-critical": "on",
}


def _text(value: object) -> str:
    if isinstance(value, bool | list | dict):
        return json.dumps(value, ensure_ascii=False)
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def form_of(spec: Specification) -> dict[str, str]:
    """The form filled in from a specification, keeping its reference."""
    document: dict[str, Any] = specification_document(spec)
    form = {key: _text(document[key]) for key in _HEAD if key in document}
    form |= {key: _text(value) for key, value in document.get("measurement", {}).items()}
    form |= {"accept_estimates": "on"} if spec.accept_estimates else {}
    form["tags"] = ", ".join(spec.tags)
    form["tolerance"] = "set" if spec.tolerance_set else "own"
    form["reference"] = "base" if spec.based_on else "keep" if spec.reference else "none"
    for row, (criterion, table) in enumerate(zip(spec.criteria, document["criteria"], strict=True)):
        form |= {
            f"c{row}-{key}": _text(value) for key, value in table.items() if value is not False or key != "critical"
        }
        form |= {f"c{row}-{key}": f"{table[key]:.{criterion.decimals}f}" for key in LIMITS if key in table}
        if criterion.decimals == criterion.measure.metric.decimals:
            del form[f"c{row}-decimals"]
    return form


def criterion_rows(form: Form) -> list[str]:
    """The prefix of each criterion's fields, in the form's order."""
    return [match[1] for key in form if (match := re.fullmatch(r"(c\d{1,9})-metric", key))]


def _criterion(form: Form, row: str) -> Document:
    metric = METRICS.get(form[f"{row}-metric"])
    keys = [*_CRITERION, *(parameter.name for parameter in (metric.parameters if metric else ()))]
    return {key: form.get(f"{row}-{key}", "").strip() for key in keys} | {"critical": f"{row}-critical" in form}


def _reference(form: Form, file: Upload | None, stored: Batch | None) -> Document | None:
    match form.get("reference"):
        case "typed":
            kind = as_choice(form.get("typed_kind", "lab"), "the kind of values", list(COLUMNS))
            return {kind: [form.get(f"typed_{axis}", "") for axis in "123"]}
        case "file" if file:
            return {
                "file": file.name,
                **{key: form.get(f"file_{key}", "").strip() for key in ("sample", "quantity", "scale")},
            }
        case "keep" | "sample" if stored:
            return reading_document(stored)
        case "none":
            return None
        case "base" if form.get("based_on", "").strip():
            return None
    raise InputError("choose the file with the standard's reading, or another source for the reference.")


def specification_from(
    form: Form, file: Upload | None, stored: Batch | None, find: Lookup, complete: Callable[[Document], object]
) -> Specification:
    """`file` is the one uploaded; `stored` is the reference to keep, or the chosen sample's reading."""
    measurement = {key: form.get(key, "").strip() for key in _MEASUREMENT}
    if stored:
        measurement |= {key: text for key, text in stored.setup.stated().items() if measurement.get(key) == ""}
    document: Document = {
        **{key: form.get(key, "").strip() for key in _HEAD},
        "illuminant": form.get("other_illuminant", "").strip() or form.get("illuminant"),
        "accept_estimates": "accept_estimates" in form,
        "measurement": measurement,
        "reference": _reference(form, file, stored),
        "criteria": [_criterion(form, row) for row in criterion_rows(form) if form[f"{row}-metric"]],
    }
    if form.get("tolerance") == "set":
        document["criteria"] = []
    else:
        document["tolerance_set"] = ""
    if form.get("reference") != "base":
        document["based_on"] = ""
    return parse_specification(complete(document), (lambda _: file.content) if file else None, find)
