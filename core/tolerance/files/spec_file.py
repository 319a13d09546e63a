"""Specification files, and the document inside one that forms and the database share."""

import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from huegate.core.color.conditions import C2, parse_observer
from huegate.core.definitions.definition import parse_definition
from huegate.core.errors import InputError, Unavailable, located
from huegate.core.fields import Document, Fields, as_choice, as_date, checked_name, clean
from huegate.core.formats.parsing.text import parse_toml
from huegate.core.formats.read import load_bytes
from huegate.core.formats.reference import parse_reference
from huegate.core.metrics.parameters import Lookup, Scope
from huegate.core.readings.batch import QUANTITIES, Kind
from huegate.core.readings.document import reading_document
from huegate.core.readings.setup import SETTINGS, Setup, parse_length, setup_from_fields
from huegate.core.tolerance.criterion import Criterion, criterion_document, parse_criterion
from huegate.core.tolerance.rules import DecisionRule, Policy, parse_policy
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
    "criteria",
    "accept_estimates",
    "decision_rule",
    "customer",
    "product",
    "tags",
    "review_by",
    "based_on",
    "tolerance_set",
    "definitions",
)


def _checked(setup: Setup) -> Setup:
    if setup.specular not in (None, "SCI", "SCE"):
        raise InputError(f'specular must be SCI or SCE, not "{setup.specular}".')
    return setup


def _tags(given: object) -> tuple[str, ...]:
    parts = given if isinstance(given, list) else str(given).split(",")
    return tuple(dict.fromkeys(filter(None, (clean(str(part)) for part in parts))))


def _criteria(tables: object, scope: Scope, has_reference: bool, accept_estimates: bool) -> tuple[Criterion, ...]:
    if not isinstance(tables, list):
        raise InputError("write each criterion under its own [[criteria]] heading.")
    criteria = []
    for number, table in enumerate(tables, 1):
        with located(f"criterion {number}"):
            criterion = parse_criterion(table, scope)
            if criterion.measure.needs_reference and not has_reference:
                raise InputError(f"{criterion.measure.metric.name} compares with a reference, and there is none.")
            if criterion.critical and criterion.measure.estimate and not accept_estimates:
                if not criterion.measure.metric.reading:
                    raise InputError(
                        f"{criterion.measure.metric.name} is only an estimate with this glass set. Name the lab's own "
                        "glasses, or set accept_estimates = true, or set critical = false."
                    )
                criterion = replace(criterion, measure=replace(criterion.measure, only_as_read=True))
            criteria.append(criterion)
    if not any(criterion.critical for criterion in criteria):
        raise InputError("at least one criterion must be critical and have a limit: nothing passes by default.")
    return tuple(criteria)


def _scope(fields: Fields, load: Callable[[str], bytes] | None, find: Lookup | None) -> Scope:
    """A definition in the file itself comes before one of the same name that `find` knows."""
    tables = fields.get("definitions", {})
    if not isinstance(tables, Mapping):
        raise InputError("write each definition under its own [definitions.NAME] heading.")
    in_file = {}
    for name, table in tables.items():
        with located(f"definitions.{name}"):
            in_file[name.casefold()] = parse_definition(name, table)
    scope = Scope(C2, load, lambda name: in_file.get(name.casefold()) or (find(name) if find else None))
    return replace(scope, conditions=scope.light(str(fields["illuminant"]), parse_observer(fields["observer"])))


def parse_specification(
    document: object, load: Callable[[str], bytes] | None = None, find: Lookup | None = None
) -> Specification:
    """A specification from its tables. `load` gives the bytes of any file that they name, and `find` any definition."""
    fields = Fields(document, _KEYS)
    if str(fields.get("format") or FORMAT) != str(FORMAT):
        raise InputError(f"this is format {fields['format']}, and this release reads format {FORMAT}. Upgrade Huegate.")
    code = checked_name(fields.text("code"), "code")
    scope = _scope(fields, load, find)
    with located("measurement"):
        measurement = Fields(fields.get("measurement") or {}, ["quantity", "path_length", *SETTINGS, *Policy._fields])
        quantity = (
            Kind(as_choice(measurement["quantity"], "quantity", QUANTITIES)) if "quantity" in measurement else None
        )
        path_length = parse_length(measurement["path_length"]) if "path_length" in measurement else None
        setup = _checked(setup_from_fields({key: measurement.text(key) for key in SETTINGS}))
        policy = parse_policy(measurement)
    reference = None
    if "reference" in fields:
        with located("reference"):
            reference = parse_reference(fields["reference"], scope.conditions, load, scope.notes, quantity, setup)
            if mismatch := reference.setup.mismatch(setup):
                raise InputError(f"{mismatch}.")
            if quantity and reference.kind.spectral and not quantity.comparable(reference.kind):
                raise InputError(f"it is {reference.kind}, and the measurement's quantity is {quantity}.")
            setup = _checked(setup.over(Setup(**{key: getattr(reference.setup, key) for key in SETTINGS})))
    specification = Specification(
        code=code,
        name=checked_name(fields.text("name") or code, "name"),
        description=fields.text("description"),
        conditions=scope.conditions,
        criteria=_criteria(fields.get("criteria") or [], scope, reference is not None, fields.flag("accept_estimates")),
        accept_estimates=fields.flag("accept_estimates"),
        definitions=tuple(scope.used.values()),
        reference=reference,
        quantity=quantity,
        path_length=path_length,
        setup=setup,
        policy=policy,
        decision_rule=DecisionRule(
            as_choice(str(fields.get("decision_rule", "simple")).replace("-", "_"), "decision_rule", list(DecisionRule))
        ),
        tags=_tags(fields.get("tags", [])),
        review_by=as_date(fields["review_by"], "review_by") if "review_by" in fields else None,
        customer=fields.text("customer"),
        product=fields.text("product"),
        based_on=fields.text("based_on"),
        tolerance_set=fields.text("tolerance_set"),
        assumptions=tuple(scope.notes),
    )
    if specification.decision_rule is DecisionRule.SIMPLE and any(c.guard is not None for c in specification.criteria):
        raise InputError('a guard band needs decision_rule = "guarded" or "four_way".')
    try:
        specification.standard_colors({})
    except Unavailable as reason:
        raise InputError(f"reference: {reason}.") from None
    return specification


def specification_document(spec: Specification) -> Document:
    """Tables that stand alone, and parse back to the same specification."""
    measurement = {
        "quantity": spec.quantity and spec.quantity.value,
        "path_length": spec.path_length,
    } | spec.setup.stated()
    measurement |= {key: value for key, value in spec.policy._asdict().items() if value != Policy._field_defaults[key]}
    document: Document = {
        "format": FORMAT,
        "code": spec.code,
        "name": spec.name,
        "description": spec.description,
        "customer": spec.customer,
        "product": spec.product,
        "tags": list(spec.tags),
        "review_by": spec.review_by and str(spec.review_by),
        "based_on": spec.based_on,
        "tolerance_set": spec.tolerance_set,
        "decision_rule": spec.decision_rule is not DecisionRule.SIMPLE and spec.decision_rule.value,
        "illuminant": spec.conditions.illuminant,
        "observer": spec.conditions.observer,
        "accept_estimates": spec.accept_estimates,
        "measurement": {key: value for key, value in measurement.items() if value},
        "reference": spec.reference and reading_document(spec.reference, spec.conditions),
        "criteria": [criterion_document(criterion, Scope(spec.conditions)) for criterion in spec.criteria],
        "definitions": {found.name: found.document() for found in spec.definitions},
    }
    return {key: value for key, value in document.items() if value}


def is_specification(name: str, data: bytes) -> bool:
    return name.lower().endswith(".toml") or b"[[criteria]]" in data[:100_000].replace(b"\0", b"").lower()


def load_specification(
    path: str | Path, find: Lookup | None = None, complete: Callable[[Mapping[str, object]], object] = dict
) -> Specification:
    """Read a specification file. A file that it names is relative to it; `complete` fills in what it shares."""
    path = Path(path)
    document = parse_toml(load_bytes(path), clean(path.name))
    with located(clean(path.name)):
        return parse_specification(
            complete(document), lambda name: load_bytes(path.parent / name.replace("\\", "/")), find
        )


def toml_text(document: Document) -> str:
    """TOML with its lists of numbers run together, not one number a line."""
    import tomli_w

    def run_together(match: re.Match[str]) -> str:
        items = " ".join(match[1].split()).removesuffix(",")
        return (
            f"[{items}]"
            if len(items) < 70
            else "[\n" + textwrap.indent(textwrap.fill(items, 100, break_on_hyphens=False), "    ") + "\n]"
        )

    return re.sub(r"\[\n((?: +[-+.\de]+,\n)+) *\]", run_together, tomli_w.dumps(document))


def specification_toml(spec: Specification) -> str:
    return toml_text(specification_document(spec))
