"""The form for a standard, as the tables of a specification file: both go through the same checks."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from huegate.core.errors import InputError, located
from huegate.core.fields import Document, as_choice
from huegate.core.metrics.parameters import Lookup
from huegate.core.metrics.registry import METRICS
from huegate.core.readings.batch import COLUMNS, Batch
from huegate.core.readings.document import reading_document
from huegate.core.readings.setup import SETTINGS
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.core.tolerance.limits import LIMITS
from huegate.core.tolerance.rules import Policy
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.intake.routing import Upload
from huegate.webui.presentation.form_terms import CRITERION_LABELS, Rules, reworded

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
_MEASUREMENT = ("quantity", "path_length", *SETTINGS, *Policy._fields)
_TO_IMPORT = "make the standard with “Import”, which has more ways to read a file"
_WAYS_OUT: Rules = {
    r'use --ignore "(.*?)"(?=\.(?:\s|$))': r"write “\1” under “Set aside”",
    r'use --(?:column(?: "[^"]*"| \w+=HEADING)?(?: or a layout)?|skip-bad-rows|encoding)': _TO_IMPORT,
    r"Use --date-order dmy or --date-order mdy": "Make the standard with “Import”, which asks for the date order",
    r'with --(?:column(?: "[^"]*"| \w+=HEADING)?(?: or a layout)?|sheet|layout|path-length)|in a layout': (
        "on the page “Import”"
    ),
    r"Name the sample to use": "Name one under “Which reading”",
    r"^code is": "“Code” is",
    r"^(?:reference|measurement): ": "",
}

BLANK = {
    "illuminant": "D65",
    "observer": "10",
    "reference": "file",
    "tolerance": "own",
    "c0-metric": "de2000",
    "c0-critical": "on",
}


def _text(value: object) -> str:
    """As a person would type it, where that reads back the same; or else as JSON."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        plain = not any("," in item or item.startswith("[") for item in value)
        return ", ".join(value) if plain else json.dumps(value, ensure_ascii=False)
    if isinstance(value, list):
        return ("; " if isinstance(value[0], list) else " ").join(map(_text, value))
    if isinstance(value, bool | dict):
        return json.dumps(value, ensure_ascii=False)
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _words(text: str) -> str | list[str]:
    """Words with commas between them, or a JSON list, in which a word may have a comma of its own."""
    with suppress(ValueError, RecursionError):
        if text.startswith("[") and all(isinstance(word, str) for word in json.loads(text)):
            return list(json.loads(text))
    return text


def _row_of(criterion: Criterion, table: dict[str, Any], spec: Specification) -> dict[str, str]:
    metric = criterion.measure.metric
    own = {"illuminant": spec.conditions.illuminant, "observer": spec.conditions.observer}
    row = {
        key: _text(value["lab"] if isinstance(value, dict) and value == {"lab": value.get("lab"), **own} else value)
        for key, value in table.items()
        if key != "critical" or value
    }
    limits = {key: table[key] for key in LIMITS if key in table}
    for key, limit in limits.items():
        row[key] = criterion.show(limit) if metric.half_steps else f"{limit:.{criterion.decimals}f}"
    if criterion.decimals == metric.decimals or (limits and criterion.measure.is_test):
        del row["decimals"]
    return row


def form_of(spec: Specification) -> dict[str, str]:
    """The form filled in from a specification, keeping its reference."""
    document: dict[str, Any] = specification_document(spec)
    form = {key: _text(document[key]) for key in _HEAD if key in document}
    form |= {key: _text(value) for key, value in document.get("measurement", {}).items()}
    form |= {"accept_estimates": "on"} if spec.accept_estimates else {}
    form["tolerance"] = "set" if spec.tolerance_set else "own"
    form["reference"] = "base" if spec.based_on else "keep" if spec.reference else "none"
    for row, (criterion, table) in enumerate(zip(spec.criteria, document["criteria"], strict=True)):
        form |= {f"c{row}-{key}": text for key, text in _row_of(criterion, table, spec).items()}
    return form


def criterion_rows(form: Form) -> list[str]:
    """The prefix of each criterion's fields, in the form's order."""
    return [match[1] for key in form if (match := re.fullmatch(r"(c\d{1,9})-metric", key))]


def _criterion(form: Form, row: str) -> Document:
    metric = METRICS.get(form[f"{row}-metric"])
    keys = ["metric", *CRITERION_LABELS, *(parameter.name for parameter in (metric.parameters if metric else ()))]
    typed = {key: form.get(f"{row}-{key}", "").strip() for key in keys}
    if not typed["metric"]:
        raise InputError("it has values, but no metric. Choose one, or remove the row.")
    for key in (*LIMITS, "guard"):
        if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", text := typed[key]):
            whole, decimal = text.replace(",", ""), text.replace(",", ".")
            raise InputError(
                f'“{CRITERION_LABELS[key]}” is "{text}", which can be read two ways. Write {whole} or {decimal}.'
            )
    words = {"accept": _words(typed["accept"])} if "accept" in typed else {}
    return {**typed, **words, "critical": f"{row}-critical" in form}


def criteria_from(form: Form) -> list[Document]:
    """A row that was left empty is passed over."""
    tables = []
    for number, row in enumerate((row for row in criterion_rows(form) if _filled(form, row)), 1):
        with located(f"criterion {number}"):
            tables.append(_criterion(form, row))
    return tables


def _filled(form: Form, row: str) -> bool:
    return any(text.strip() for key, text in form.items() if key.startswith(f"{row}-") and key != f"{row}-critical")


def in_editor_terms(message: str, form: Form) -> str:
    """With each criterion numbered as its row is, and ways out that the editor has."""
    numbers = [number for number, row in enumerate(criterion_rows(form), 1) if _filled(form, row)]
    shown = {str(counted): number for counted, number in enumerate(numbers, 1)}
    renumbered = re.sub(r"\bcriterion (\d+): ", lambda found: f"criterion {shown.get(found[1], found[1])}: ", message)
    return reworded(renumbered, _WAYS_OUT)


def _reference(form: Form, file: Upload | None, stored: Batch | None) -> Document | None:
    match form.get("reference"):
        case "typed":
            kind = as_choice(form.get("typed_kind", "lab"), "the kind of values", list(COLUMNS))
            return {kind: [form.get(f"typed_{axis}", "") for axis in "123"]}
        case "file" if file:
            return {
                "file": file.name,
                **{key: form.get(f"file_{key}", "").strip() for key in ("sample", "quantity", "scale")},
                "average": "file_average" in form,
                "ignore": list(filter(None, map(str.strip, form.get("file_ignore", "").split(";")))),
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
        "tags": _words(form.get("tags", "").strip()),
        "criteria": [] if form.get("tolerance") == "set" else criteria_from(form),
    }
    if form.get("tolerance") != "set":
        document["tolerance_set"] = ""
    if form.get("reference") != "base":
        document["based_on"] = ""
    return parse_specification(complete(document), (lambda _: file.content) if file else None, find)
