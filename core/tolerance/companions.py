"""Values that a result shows for information, beside those that its standard asks for."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from huegate.core.metrics.measure import Measure, parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import assume_path_length
from huegate.core.readings.grades import GLASSES
from huegate.core.tolerance.criterion import value_text
from huegate.core.tolerance.measurements import measure_all
from huegate.core.tolerance.specification import Specification


class Companion(NamedTuple):
    """A measure, and for each reading its value or bound as text, and the reason why it has no value."""

    measure: Measure
    texts: list[str | None]
    reasons: list[str | None]


class Companions(NamedTuple):
    columns: list[Companion]
    notes: tuple[str, ...]


def _evaluated(spec: Specification, batches: Sequence[Batch], names: Iterable[str]) -> Companions:
    batches = [assume_path_length(batch, spec.assumed_cell) for batch in batches]
    measures = [parse_measure(name, Scope(spec.conditions)) for name in names]
    found = measure_all(Readings.of(batches), measures, spec)
    columns = []
    for column, measure in enumerate(measures):
        numbers, metric = [found.value(row, column) for row in range(len(found.values))], measure.metric
        texts = [None if n is None else value_text(metric, n) for n in numbers]
        columns.append(Companion(measure, texts, [found.reasons.get((row, column)) for row in range(len(texts))]))
    return Companions(columns, found.notes)


def companions(spec: Specification, batches: Sequence[Batch]) -> Companions:
    """Judd's distance and, for transparent samples, the Lovibond grade; unless they are criteria already."""
    liquid = any(map(spec.is_liquid, batches))
    wanted = ["judd_distance"] * bool(spec.reference) + [*GLASSES, "lovibond_35y_red", "lovibond_35y_offset"] * liquid
    asked = {criterion.measure.metric.name for criterion in spec.criteria}
    return _evaluated(spec, batches, [name for name in wanted if name not in asked])
