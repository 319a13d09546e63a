"""Specification files, and the document inside one that forms and the database share."""

import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from huegate.core.color.conditions import C2, parse_observer
from huegate.core.definitions.definition import Definition, parse_definition
from huegate.core.errors import InputError, Unavailable, at_place, located
from huegate.core.fields import Document, Fields, as_choice, as_date, checked_name, clean
from huegate.core.formats.parsing.text import parse_toml
from huegate.core.formats.read import load_bytes
from huegate.core.messages import message
from huegate.core.metrics.measure import Measure
from huegate.core.metrics.parameters import Lookup, Scope
from huegate.core.readings.batch import QUANTITIES, Kind
from huegate.core.readings.path_lengths import parse_length
from huegate.core.readings.setup import SETTINGS, Setup, setup_from_fields
from huegate.core.readings.views import not_a_specular_mode
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.criterion_table import criterion_document, parse_criterion
from huegate.core.tolerance.files.formula_tests import with_own_tests
from huegate.core.tolerance.files.reference_tables import (
    REFERENCE,
    References,
    as_sentence,
    parse_references,
    references_document,
)
from huegate.core.tolerance.files.view_criteria import WrittenCriterion, for_each_view, once_for_all_views
from huegate.core.tolerance.keys import key_name
from huegate.core.tolerance.rules import DecisionRule, Policy, parse_decision_rule, parse_policy
from huegate.core.tolerance.specification import Specification

FORMAT = 1
_KEYS = (
    "format",
    "code",
    "name",
    "description",
    "illuminant",
    "observer",
    "measurement",
    "reference",
    "references",
    "criteria",
    "accept_estimates",
    "partial_release",
    "decision_rule",
    "customer",
    "product",
    "colorants",
    "tags",
    "review_by",
    "based_on",
    "tolerance_set",
    "definitions",
)
_MEASUREMENT = message("spec_file.measurement", "measurement")


def _checked(setup: Setup) -> Setup:
    if setup.specular and setup.specular not in ("SCI", "SCE"):
        raise not_a_specular_mode(setup.specular)
    return setup


def _tags(given: object) -> tuple[str, ...]:
    parts = given if isinstance(given, list) else str(given).split(",")
    tags = [clean(str(part)) for part in parts]
    return tuple(dict.fromkeys(tag for tag in tags if tag))


def _without_estimates(measure: Measure) -> Measure:
    """Return the measure so that it takes only a value that was read, if what it computes is an estimate."""
    metric = measure.metric
    if not measure.estimate:
        return measure
    if metric.reading:
        return replace(measure, only_as_read=True)
    raise InputError(
        message(
            "spec_file.only_an_estimate",
            "{metric} is only an estimate with this glass set. Name the lab's own glasses, "
            "or set accept_estimates = true, or set critical = false.",
            metric=metric.mention,
        ).on_page(
            message(
                "spec_file.only_an_estimate_on_page",
                "{metric} is only an estimate with this glass set. Name the lab's own glasses, "
                "or tick “Estimates may decide”, or untick “Decides the verdict”.",
                metric=metric.mention,
            )
        )
    )


def _criterion(table: object, scope: Scope, has_reference: bool, accept_estimates: bool) -> Criterion:
    criterion = parse_criterion(table, scope)
    if criterion.measure.needs_reference and not has_reference:
        raise InputError(
            message(
                "spec_file.no_reference",
                "{metric} compares with a reference, and there is none.",
                metric=criterion.measure.metric.mention,
            )
        )
    if criterion.critical and criterion.measure.estimate and not accept_estimates:
        return replace(criterion, measure=criterion.measure.with_inputs(_without_estimates))
    return criterion


def _criteria(tables: object, scope: Scope, references: References, accept_estimates: bool) -> tuple[Criterion, ...]:
    if not isinstance(tables, list):
        raise InputError(
            message("spec_file.criteria_not_a_list", "write each criterion under its own [[criteria]] heading.")
        )
    criteria = []
    for number, table in enumerate(tables, 1):
        with located(message("spec_file.criterion", "criterion {number}", number=number)):
            criterion = _criterion(table, scope, references.reference is not None, accept_estimates)
            criteria += for_each_view(criterion, list(references.by_view))
    if not any(criterion.critical for criterion in criteria):
        raise InputError(
            message(
                "spec_file.nothing_decides",
                "at least one criterion must be critical and have a limit: nothing passes by default.",
            ).on_page(
                message(
                    "spec_file.nothing_decides_on_page",
                    "at least one criterion must have a limit, and a tick at “Decides the verdict”: "
                    "nothing passes by default.",
                )
            )
        )
    return tuple(with_own_tests(criteria))


def _definitions_in_file(fields: Fields) -> dict[str, Definition]:
    """Return the file's own definitions, by their names in lower case."""
    tables = fields.get("definitions", {})
    if not isinstance(tables, Mapping):
        raise InputError(
            message(
                "spec_file.definitions_not_tables", "write each definition under its own [definitions.NAME] heading."
            )
        )
    definitions = {}
    for name, table in tables.items():
        with located(f"definitions.{name}"):
            definitions[name.casefold()] = parse_definition(name, table)
    return definitions


def _scope(fields: Fields, load: Callable[[str], bytes] | None, find: Lookup | None) -> Scope:
    in_file = _definitions_in_file(fields)

    def find_in_file_first(name: str) -> Definition | None:
        if name.casefold() in in_file:
            return in_file[name.casefold()]
        return find(name) if find else None

    scope = Scope(C2, load, find_in_file_first)
    return replace(scope, conditions=scope.light(str(fields["illuminant"]), parse_observer(fields["observer"])))


class _Measurement(NamedTuple):
    """What the [measurement] table says."""

    quantity: Kind | None
    path_length: float | None
    setup: Setup
    policy: Policy


def _measurement(table: object) -> _Measurement:
    fields = Fields(table, ["quantity", "path_length", *SETTINGS, *Policy._fields])
    return _Measurement(
        quantity=Kind(as_choice(fields["quantity"], "quantity", QUANTITIES)) if "quantity" in fields else None,
        path_length=parse_length(fields["path_length"]) if "path_length" in fields else None,
        setup=_checked(setup_from_fields({key: fields.text(key) for key in SETTINGS})),
        policy=parse_policy(fields),
    )


def _check_format(fields: Fields) -> None:
    if str(fields.get("format") or FORMAT) != str(FORMAT):
        raise InputError(
            message(
                "spec_file.later_format",
                "this is format {given}, and this release reads format {known}. Upgrade Huegate.",
                given=str(fields["format"]),
                known=FORMAT,
            )
        )


def _check_whole(spec: Specification) -> None:
    """Refuse what is wrong only in the specification as a whole."""
    if spec.decision_rule is DecisionRule.SIMPLE and any(criterion.guard is not None for criterion in spec.criteria):
        raise InputError(
            message(
                "spec_file.guard_needs_rule", 'a guard band needs decision_rule = "guarded" or "four_way".'
            ).on_page(
                message(
                    "spec_file.guard_needs_rule_on_page",
                    "a guard band needs “Decision rule” set to guard-banded or four-way.",
                )
            )
        )
    try:
        for of_view in spec.of_each_view:
            of_view.standard_colors({})
    except Unavailable as error:
        raise InputError(at_place(REFERENCE, as_sentence(error.message))) from None


def checked_colorants(text: str) -> str:
    """Return the name of a set of colorants, which may be empty."""
    return checked_name(text, key_name("colorants")) if clean(text) else ""


def parse_specification(
    document: object, load: Callable[[str], bytes] | None = None, find: Lookup | None = None
) -> Specification:
    """Return the specification that these tables describe.

    `load` gives the bytes of any file that they name, and `find` gives any definition.
    """
    fields = Fields(document, _KEYS)
    _check_format(fields)
    code = checked_name(fields.text("code"), "code")
    scope = _scope(fields, load, find)
    with located(_MEASUREMENT):
        measurement = _measurement(fields.get("measurement") or {})
    references = parse_references(fields, scope, measurement.quantity, measurement.setup)
    with located(REFERENCE):
        setup = _checked(references.setup)
    specification = Specification(
        code=code,
        name=checked_name(fields.text("name") or code, "name"),
        description=fields.text("description"),
        conditions=scope.conditions,
        criteria=_criteria(fields.get("criteria") or [], scope, references, fields.flag("accept_estimates")),
        accept_estimates=fields.flag("accept_estimates"),
        partial_release=fields.flag("partial_release"),
        definitions=tuple(scope.used.values()),
        reference=references.reference,
        references=references.by_view,
        quantity=measurement.quantity,
        path_length=measurement.path_length,
        setup=setup,
        policy=measurement.policy,
        decision_rule=parse_decision_rule(fields.get("decision_rule", "simple")),
        tags=_tags(fields.get("tags", [])),
        review_by=as_date(fields["review_by"], key_name("review_by")) if "review_by" in fields else None,
        customer=fields.text("customer"),
        product=fields.text("product"),
        colorants=checked_colorants(fields.text("colorants")),
        based_on=fields.text("based_on"),
        tolerance_set=fields.text("tolerance_set"),
        assumptions=tuple(scope.notes),
    )
    _check_whole(specification)
    return specification


def _without_empty(table: Mapping[str, object]) -> Document:
    return {key: value for key, value in table.items() if value}


def _measurement_document(spec: Specification) -> Document:
    policy = {key: value for key, value in spec.policy._asdict().items() if value != Policy._field_defaults[key]}
    quantity = spec.quantity.value if spec.quantity else None
    return _without_empty({"quantity": quantity, "path_length": spec.path_length, **spec.setup.stated(), **policy})


def written_criteria(spec: Specification) -> list[WrittenCriterion]:
    """Return the criteria as a file or a form has them. One that holds for every view is given once."""
    scope = Scope(spec.conditions)
    criteria = [WrittenCriterion(criterion, criterion_document(criterion, scope)) for criterion in spec.criteria]
    return once_for_all_views(criteria, spec.views)


def specification_document(spec: Specification) -> Document:
    """Return tables that stand alone, and parse back to the same specification."""
    document: Document = {
        "format": FORMAT,
        "code": spec.code,
        "name": spec.name,
        "description": spec.description,
        "customer": spec.customer,
        "product": spec.product,
        "colorants": spec.colorants,
        "tags": list(spec.tags),
        "review_by": str(spec.review_by) if spec.review_by else None,
        "based_on": spec.based_on,
        "tolerance_set": spec.tolerance_set,
        "decision_rule": None if spec.decision_rule is DecisionRule.SIMPLE else spec.decision_rule.value,
        "illuminant": spec.conditions.illuminant,
        "observer": spec.conditions.observer,
        "accept_estimates": spec.accept_estimates,
        "partial_release": spec.partial_release,
        "measurement": _measurement_document(spec),
        **references_document(spec),
        "criteria": [written.table for written in written_criteria(spec)],
        "definitions": {definition.name: definition.document() for definition in spec.definitions},
    }
    return _without_empty(document)


def is_specification(name: str, data: bytes) -> bool:
    return name.lower().endswith(".toml") or b"[[criteria]]" in data[:100_000].replace(b"\0", b"").lower()


def load_specification(
    path: str | Path, find: Lookup | None = None, complete: Callable[[Mapping[str, object]], object] = dict
) -> Specification:
    """Read a specification file. A file that it names is relative to it; `complete` fills in what it shares."""
    path = Path(path)
    document = parse_toml(load_bytes(path), clean(path.name))
    with located(clean(path.name)):
        spec = parse_specification(
            complete(document), lambda name: load_bytes(path.parent / name.replace("\\", "/")), find
        )
        if spec.impossible_reference:
            raise InputError(spec.impossible_reference)
    return spec


def toml_text(document: Document) -> str:
    """Return TOML with its lists of numbers run together, not one number a line."""
    import tomli_w

    def run_together(match: re.Match[str]) -> str:
        items = " ".join(match[1].split()).removesuffix(",")
        if len(items) < 70:
            return f"[{items}]"
        lines = textwrap.indent(textwrap.fill(items, 100, break_on_hyphens=False), "    ")
        return f"[\n{lines}\n]"

    return re.sub(r"\[\n((?: +[-+.\de]+,\n)+) *\]", run_together, tomli_w.dumps(document))


def specification_toml(spec: Specification) -> str:
    return toml_text(specification_document(spec))
