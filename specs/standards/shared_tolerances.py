"""Listing the shared tolerance sets, and making a new set from criteria that no standard has yet."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select

from huegate.core.color.conditions import Conditions
from huegate.core.definitions.definition import parse_definition
from huegate.core.errors import located
from huegate.core.fields import Document
from huegate.core.metrics.parameters import Lookup, Scope
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.criterion_table import parse_criterion
from huegate.core.tolerance.rules import DecisionRule
from huegate.specs.standards.models import ToleranceSet
from huegate.specs.standards.wording import criterion_place
from huegate.specs.storage.database import Database

_ANY_CONDITIONS = Conditions("D65", 10)


@dataclass(frozen=True)
class SetCriterion:
    """A criterion of a set. Without its own `illuminant` or `observer`, it takes those of each standard."""

    criterion: Criterion
    illuminant: str | None
    observer: int | None


@dataclass(frozen=True)
class SetView:
    """The newest version of a tolerance set. `id` is that version's."""

    id: int
    name: str
    criteria: tuple[SetCriterion, ...]
    decision_rule: DecisionRule
    accept_estimates: bool


def _view(row: ToleranceSet) -> SetView:
    document: dict[str, Any] = json.loads(row.document)
    definitions = {
        name.casefold(): parse_definition(name, table) for name, table in (document["definitions"] or {}).items()
    }
    scope = Scope(_ANY_CONDITIONS, find=lambda name: definitions.get(name.casefold()))
    criteria = []
    for table in document["criteria"]:
        criterion = parse_criterion(table, scope)
        light = criterion.measure.conditions
        criteria.append(
            SetCriterion(
                criterion=criterion,
                illuminant=light.illuminant if "illuminant" in table else None,
                observer=light.observer if "observer" in table else None,
            )
        )
    return SetView(
        id=row.id,
        name=row.name,
        criteria=tuple(criteria),
        decision_rule=DecisionRule(document["decision_rule"] or DecisionRule.SIMPLE),
        accept_estimates=bool(document["accept_estimates"]),
    )


def list_sets(db: Database) -> list[SetView]:
    """Return the newest version of each set, sorted by name."""
    newest = select(func.max(ToleranceSet.id)).group_by(ToleranceSet.key)
    with db.read() as session:
        rows = session.scalars(select(ToleranceSet).where(ToleranceSet.id.in_(newest)))
        return sorted(map(_view, rows), key=lambda view: view.name.casefold())


def set_tables(criteria: Sequence[Document], rule: DecisionRule, accept_estimates: bool, find: Lookup) -> Document:
    """Check typed criteria, and return the tables that a set of them stores.

    A light that a criterion names stays named, whichever standard takes the set.
    """
    scope = Scope(_ANY_CONDITIONS, find=find)
    for number, table in enumerate(criteria, 1):
        with located(criterion_place(number)):
            parse_criterion(table, scope)
    return {
        "criteria": [{key: value for key, value in table.items() if value != ""} for table in criteria],
        "decision_rule": rule.value,
        "accept_estimates": accept_estimates,
        "definitions": {definition.name: definition.document() for definition in scope.used.values()},
    }
