"""Samples as JSON, the form that the API takes: `{"samples": [{"name": "A1", "lab": [50, 1, 2]}, …]}`."""

import json
import re
from collections import Counter

import numpy as np

from huegate.core.color.conditions import C2
from huegate.core.errors import InputError, Unavailable
from huegate.core.fields import LONGEST_NAME, Fields, clean
from huegate.core.formats.survey.color_spaces import SPACE_OF
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import says, stated
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Label
from huegate.core.readings.document import FORMS, parse_reading
from huegate.core.readings.grades import CELL, GRADE_ROLES, SCALES, STACK, grade, stack_in
from huegate.core.readings.others import Others
from huegate.core.readings.setup import Setup

_SAID = ("illuminant", "observer", "path_length", *Setup._fields)
_LABELS = ("name", "measured_at", "lot", "standard", "supplier")
_OF_THE_LOT = ("customer", "order")
TYPED = "typed"  # A first key that says that a person typed the values.


def detect(head: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', head))


def is_typed(head: str) -> bool:
    return head.startswith(f'{{"{TYPED}"')


def _text(key: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"{key} must be a number or text")
    return clean(str(value))[:LONGEST_NAME]


def _others(fields: Fields) -> Others:
    """The sample's grades, other tests and facts of its lot."""
    pairs = [(key, _text(key, fields[key])) for key in (*SCALES, CELL, *_OF_THE_LOT) if key in fields]
    if STACK in fields:
        if not (stack := stack_in(_text(STACK, fields[STACK]))):
            raise InputError(f'"{fields[STACK]}" is not a Lovibond reading like 2.5R 25Y')
        pairs += stack
    try:
        for key, text in (pair for pair in pairs if pair[0] in SCALES):
            grade(key, text)
    except Unavailable as fault:
        raise InputError(str(fault)) from None
    if not isinstance(tests := fields.get("tests", {}), dict):
        raise InputError('tests must give a value for each name, like {"Gloss 60": 85}')
    return (*pairs, *((clean(name), _text(name, value)) for name, value in tests.items() if value not in (None, "")))


def _add(draft: Draft, margins: Margins, number: int, sample: object) -> None:
    fields = Fields(sample, [*FORMS, *_SAID, *_LABELS, *GRADE_ROLES, *_OF_THE_LOT, "tests"])
    others = _others(fields)
    if any(key in fields for key in FORMS) or all(key in (CELL, *_OF_THE_LOT) for key, _ in others):
        reading = parse_reading(Fields({key: fields.get(key) for key in FORMS}, FORMS), C2)
    else:
        reading = Batch(Kind.NONE, np.empty((1, 0)))
    said = tuple(s for key in _SAID if key in fields for s in stated(key, str(fields[key]), f'"{key}"'))
    name, time, lot, standard, supplier = (fields.text(key) or margins.labels.get(key) for key in _LABELS)
    label = Label(
        name or f"Sample {number}", 0, time, lot, standard, guessed=not name, supplier=supplier, others=others
    )
    scale = "percent" if reading.kind in (Kind.XYZ, Kind.XYY) else "fraction"
    said += says("the sample", scale=scale, lab_scale="CIELAB", quantity=reading.kind.value * reading.kind.spectral)
    draft.add([label], reading.values, SPACE_OF.get(reading.kind, reading.wavelengths), said)


def _once_each(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        raise InputError(f'the key "{Counter(key for key, _ in pairs).most_common(1)[0][0]}" is given twice')
    return found


def _beside(draft: Draft, margins: Margins, key: str, value: object) -> None:
    """A key that stands beside the samples speaks of them all."""
    if isinstance(value, dict) and not any(isinstance(item, dict | list) for item in value.values()):
        for inner in value.items():
            _beside(draft, margins, *inner)
    elif isinstance(value, dict | list) and re.search(r"\d", json.dumps(value)):
        draft.doubt(0, f'"{key}" is not understood, and may hold readings', 'Put them under "samples".', key)
    elif said := margins.keyword(0, key, "" if value is None else str(value)):
        draft.state(statement._replace(place=f'"{key}"') for statement in said)
    elif key not in margins.labels and key != TYPED and (clean(key), clean(str(value))) not in draft.given:
        draft.unused(f'"{key}"')


def read(draft: Draft, text: str) -> None:
    try:
        whole = json.loads(text, object_pairs_hook=_once_each)
    except InputError as error:
        raise draft.error(0, str(error)) from None
    except (ValueError, RecursionError) as error:
        raise draft.error(
            getattr(error, "lineno", 1), f"the JSON is broken or cut off ({getattr(error, 'msg', 'it is too large')})"
        ) from None
    if not isinstance(samples := whole.pop("samples", None), list):
        raise draft.error(1, 'JSON must hold a list under "samples"')
    margins = Margins(draft)
    for key, value in whole.items():
        _beside(draft, margins, key, value)
    for number, sample in enumerate(samples, 1):
        try:
            _add(draft, margins, number, sample)
        except InputError as error:
            draft.bad_row(0, f"sample {number}: {str(error).rstrip('.')}")
