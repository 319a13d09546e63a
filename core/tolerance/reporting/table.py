"""Samples' results as the columns of one table, even where several versions of a standard judged them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from huegate.core.metrics.measure import Measure, parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import assume_path_length
from huegate.core.readings.grades import GLASSES, SCALES, title
from huegate.core.readings.others import unit_under
from huegate.core.tolerance.criterion import Criterion, value_text
from huegate.core.tolerance.judging.measurements import measure_all
from huegate.core.tolerance.judging.results import SampleResult
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict

DELTAS = ("dL", "da", "db", "dC", "dH")
Row = tuple[Specification, SampleResult]


class Cell(NamedTuple):
    """`verdict` is given where the value keeps its sample from a plain pass."""

    text: str = ""
    verdict: Verdict | None = None
    reason: str | None = None
    estimate: bool = False


@dataclass
class Column:
    """One with no `criterion` is for information. One with no `measure` either was only kept from the file."""

    name: str
    measure: Measure | None = None
    criterion: Criterion | None = None
    cells: dict[int, Cell] = field(default_factory=dict)

    @property
    def deciding(self) -> bool:
        return bool(self.criterion and self.criterion.critical)

    @property
    def label(self) -> str:
        return self.name + " (estimate)" * any(cell.estimate for cell in self.cells.values())

    def cell(self, row: int) -> Cell:
        """Where estimates stand among values that were read, each estimate is marked."""
        cell = self.cells.get(row, Cell())
        mixed = cell.estimate and any(other.text and not other.estimate for other in self.cells.values())
        return cell._replace(text=f"≈ {cell.text}") if mixed else cell


class ResultTable(NamedTuple):
    """`notes` say what was assumed for the values that are for information."""

    columns: list[Column]
    kept: list[Column]
    notes: tuple[str, ...]


def usual_companions(spec: Specification, readings: Sequence[Batch]) -> list[str]:
    """The differences from the reference and, for a liquid, its Lovibond equivalents."""
    liquid = any(each.kind is not Kind.NONE and spec.is_liquid(each) for each in readings)
    lovibond = [*GLASSES, "lovibond_35y_red", "lovibond_35y_offset"]
    return [*DELTAS, "judd_distance"] * bool(spec.reference) + lovibond * liquid


def _reading(result: SampleResult) -> Batch:
    assert result.batch
    return result.batch.row(result.row)


def _add_criteria(columns: dict[Hashable, Column], rows: Sequence[Row]) -> None:
    for row, (_, result) in enumerate(rows):
        for outcome in result.outcomes:
            criterion, measure = outcome.criterion, outcome.criterion.measure
            key = measure.name, measure.unit, measure.method, criterion.terms
            marked = criterion.critical and outcome.verdict not in (None, Verdict.PASS)
            columns.setdefault(key, Column(measure.name, measure, criterion)).cells[row] = Cell(
                text=outcome.shown if outcome.text or outcome.value is not None else "",
                verdict=outcome.verdict if marked else None,
                reason=outcome.reason,
                estimate=outcome.estimate and outcome.value is not None,
            )


def _add_companions(
    columns: dict[Hashable, Column], spec: Specification, readings: dict[int, Batch], names: Sequence[str]
) -> tuple[str, ...]:
    """They are always computed, so a Lovibond equivalent stands beside a criterion that takes only readings."""
    measures = [parse_measure(name, Scope(spec.conditions)) for name in names]
    asked = {(c.measure.metric.name, c.measure.conditions) for c in spec.criteria if not c.measure.only_as_read}
    if not (measures := [each for each in measures if (each.metric.name, each.conditions) not in asked]):
        return ()
    batches = [replace(assume_path_length(each, spec.assumed_cell), others=None) for each in readings.values()]
    found = measure_all(Readings.of(batches), measures, spec)
    for place, measure in enumerate(measures):
        column = columns.setdefault((measure.name, measure.method), Column(measure.name, measure))
        for number, row in enumerate(readings):
            value, reason = found.value(number, place), found.reasons.get((number, place))
            text = "" if value is None else value_text(measure.metric, value)
            column.cells[row] = Cell(text, None, reason, measure.estimate and value is not None)
    return found.notes


def _is_judged(spec: Specification, heading: str) -> bool:
    return any(
        unit_under(title(heading), each.name, each.unit) is not None if each.is_test else each.metric.name == heading
        for each in (criterion.measure for criterion in spec.criteria)
    )


def _kept(rows: Sequence[Row]) -> list[Column]:
    """What came with the samples and is not shown under a criterion."""
    columns: dict[str, Column] = {}
    for row, (spec, result) in enumerate(rows):
        others = result.batch.others_of(result.row) if result.batch else ()
        shown = {outcome.text for outcome in result.outcomes}
        for heading, text in others:
            if text not in shown or not _is_judged(spec, heading):
                cells = columns.setdefault(heading, Column(title(heading) + ", as read" * (heading in SCALES))).cells
                cells[row] = Cell(f"{cells[row].text}; {text}" if row in cells else text)
    return list(columns.values())


def result_table(rows: Sequence[Row], companions: Sequence[str] | None = None) -> ResultTable:
    """The criteria, and then the metrics `companions`, or the usual ones. A column with no value is left out."""
    columns, notes = dict[Hashable, Column](), list[str]()
    _add_criteria(columns, rows)
    for spec in dict.fromkeys(spec for spec, _ in rows):
        readings = {row: _reading(result) for row, (own, result) in enumerate(rows) if own is spec}
        names = usual_companions(spec, list(readings.values())) if companions is None else companions
        notes += _add_companions(columns, spec, readings, names)
    filled = [column for column in columns.values() if any(cell.text or cell.verdict for cell in column.cells.values())]
    return ResultTable(filled, _kept(rows), tuple(dict.fromkeys(notes)))
