"""Values that a person types: which fields a standard calls for, and the record that they make."""

import json
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest

from werkzeug.datastructures import MultiDict

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, located
from huegate.core.fields import Document, as_choice, as_number
from huegate.core.formats.files.json_samples import TYPED
from huegate.core.readings.batch import COLUMNS, Kind
from huegate.core.readings.grades import CELL, GLASSES, SCALES, STACK
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.standards.queries import get_judging_version
from huegate.specs.storage.database import Database

_GRADE, _TEST, _LOT_TEST = "typed_grade:", "typed_test:", "lot_test:"


@dataclass(frozen=True)
class TypedField:
    """`words` are those that pass."""

    name: str
    label: str
    example: str = ""
    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class TypedFields:
    """Those of each sample besides its color, and those of the whole lot. `cell` is that of its Lovibond limits."""

    conditions: Conditions | None = None
    needs_color: bool = True
    of_sample: tuple[TypedField, ...] = ()
    of_lot: tuple[TypedField, ...] = ()
    cell: str = ""


def _test_field(criterion: Criterion) -> TypedField:
    measure = criterion.measure
    label = measure.name + f" ({measure.unit})" * bool(measure.unit)
    return TypedField((_LOT_TEST if measure.per_lot else _TEST) + measure.name, label, words=criterion.accepted)


def _fields_of(spec: Specification) -> TypedFields:
    measures = [criterion.measure for criterion in spec.criteria]
    cells = [each.cell for each in measures if each.metric.name in GLASSES]
    fields = [TypedField(_GRADE + STACK, "Lovibond reading", "2.5R 25Y")] * bool(cells)
    names = (each.metric.name for each in measures)
    fields += [
        TypedField(_GRADE + name, SCALES[name].label) for name in names if name in SCALES and name not in GLASSES
    ]
    fields += [_test_field(criterion) for criterion in spec.criteria if criterion.measure.is_test]
    fields = list({each.name: each for each in fields}.values())
    return TypedFields(
        conditions=spec.conditions,
        needs_color=not all(criterion.measure.metric.reading for criterion in spec.criteria if criterion.critical),
        of_sample=tuple(each for each in fields if not each.name.startswith(_LOT_TEST)),
        of_lot=tuple(each for each in fields if each.name.startswith(_LOT_TEST)),
        cell=f"{cells[0]:g} mm" if cells else "",
    )


def typed_fields(db: Database, code: str | None) -> TypedFields:
    with suppress(InputError):
        return _fields_of(get_judging_version(db, code).specification) if code else TypedFields()
    return TypedFields()


def _sample(cells: dict[str, str], kind: Kind, form: MultiDict[str, str], conditions: Conditions | None) -> Document:
    def under(prefix: str) -> Document:
        return {key.removeprefix(prefix): text for key, text in cells.items() if key.startswith(prefix) and text}

    sample: Document = {"name": cells["typed_name"], **under(_GRADE)}
    if STACK in sample and (cell := form.get("typed_cell", "").strip()):
        sample[CELL] = cell
    if tests := under(_TEST) | under(_LOT_TEST):
        sample["tests"] = tests
    numbers = [cells[f"typed_{place}"] for place in "123"]
    # A sample with a name and nothing else lacks its color. One for the lot's tests alone has neither.
    if kind is not Kind.NONE and (any(numbers) or len(sample) == 1):
        sample[kind.value] = [as_number(text, axis) for text, axis in zip(numbers, COLUMNS[kind], strict=True)]
        if conditions and kind is not Kind.AGB:
            sample["illuminant"] = form.get("typed_illuminant") or conditions.illuminant
            sample["observer"] = form.get("typed_observer") or conditions.observer
    elif len(sample) == 1:
        raise InputError("it has no value.")
    return sample


def typed_upload(db: Database, form: MultiDict[str, str]) -> Upload:
    """The values with their conditions, which are the standard's unless the form has others."""
    kind = Kind(as_choice(form.get("typed_kind", Kind.LAB), "the kind of values", [*COLUMNS, Kind.NONE]))
    keys = ["typed_name", "typed_1", "typed_2", "typed_3", *(key for key in form if key.startswith((_GRADE, _TEST)))]
    columns = (form.getlist(key) if kind is not Kind.NONE or key not in keys[1:4] else () for key in keys)
    typed = (dict(zip(keys, map(str.strip, row), strict=True)) for row in zip_longest(*columns, fillvalue=""))
    rows = {number: cells for number, cells in enumerate(typed, 1) if any(cells.values())}
    if of_lot := {key: text.strip() for key, text in form.items() if key.startswith(_LOT_TEST) and text.strip()}:
        colored = [number for number, cells in rows.items() if any(cells[key] for key in keys[1:])]
        first = rows[colored[0]] if colored else rows.setdefault(0, dict.fromkeys(keys, "") | {"typed_name": "The lot"})
        first |= of_lot
    if not rows:
        raise InputError("type the values of at least one sample.")
    conditions, samples = typed_fields(db, form.get("standard")).conditions, []
    if conditions and conditions.lamp is not None:
        conditions = None  # A lab's own lamp has a name that no file can give.
    for number, cells in rows.items():
        with located(f"row {number}"):
            samples.append(_sample(cells, kind, form, conditions))
    return Upload(
        "Typed values", json.dumps({TYPED: True, "samples": samples}, ensure_ascii=False).encode(errors="replace")
    )
