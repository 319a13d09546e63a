"""Samples as JSON, the form that the API takes: `{"samples": [{"name": "A1", "lab": [50, 1, 2]}, …]}`."""

import json
import re
from collections import Counter
from functools import partial

import numpy as np

from huegate.core.color.conditions import C2
from huegate.core.errors import InputError, Unavailable
from huegate.core.fields import LONGEST_NAME, Fields, clean
from huegate.core.formats.survey.color_spaces import SPACE_OF
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Said, says, stated
from huegate.core.formats.survey.unused import account_for_keyword
from huegate.core.messages import Message, message
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Label, Problem
from huegate.core.readings.document import FORMS, parse_reading
from huegate.core.readings.grades import CELL, GRADE_ROLES, SCALES, STACK, grade, stack_in
from huegate.core.readings.others import Others
from huegate.core.readings.setup import Setup

_SAID = ("illuminant", "observer", "path_length", *Setup._fields)
_LABELS = ("name", "measured_at", "lot", "standard", "supplier")
_OF_THE_LOT = ("customer", "order")
_THE_SAMPLE = message("json.the_sample", "the sample")
TYPED = "typed"  # A first key that says that a person typed the values.


def detect(head: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', head))


def is_typed(head: str) -> bool:
    return head.startswith(f'{{"{TYPED}"')


def _text(key: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(message("json.not_a_value", "{key} must be a number or text.", key=key))
    return clean(str(value))[:LONGEST_NAME]


def _glasses(fields: Fields) -> Others:
    """Return the glasses of a Lovibond reading that is given as one text."""
    if STACK not in fields:
        return ()
    glasses = stack_in(_text(STACK, fields[STACK]))
    if not glasses:
        raise InputError(
            message("json.not_lovibond", '"{text}" is not a Lovibond reading like 2.5R 25Y.', text=str(fields[STACK]))
        )
    return glasses


def _check_grade(scale: str, text: str) -> None:
    try:
        grade(scale, text)
    except Unavailable as fault:
        raise InputError(message("json.bad_grade", "{reason}.", reason=fault.message)) from None


def _tests(fields: Fields) -> Others:
    tests = fields.get("tests", {})
    if not isinstance(tests, dict):
        example = '{"Gloss 60": 85}'
        raise InputError(
            message("json.bad_tests", "tests must give a value for each name, like {example}.", example=example)
        )
    return tuple((clean(name), _text(name, value)) for name, value in tests.items() if value not in (None, ""))


def _others(fields: Fields) -> Others:
    """Return the sample's grades, its other tests and the facts of its lot."""
    pairs = tuple((key, _text(key, fields[key])) for key in (*SCALES, CELL, *_OF_THE_LOT) if key in fields)
    pairs += _glasses(fields)
    for key, text in pairs:
        if key in SCALES:
            _check_grade(key, text)
    return pairs + _tests(fields)


def _reading(fields: Fields, others: Others) -> Batch:
    """Return the sample's color. A sample with a grade or another test needs none."""
    has_color = any(key in fields for key in FORMS)
    has_result = any(key not in (CELL, *_OF_THE_LOT) for key, _ in others)
    if has_result and not has_color:
        return Batch(Kind.NONE, np.empty((1, 0)))
    return parse_reading(Fields({key: fields.get(key) for key in FORMS}, FORMS), C2)


def _said(fields: Fields, kind: Kind) -> Said:
    """Return the facts that a sample states, and those that follow from the form of its reading."""
    said: Said = ()
    for key in _SAID:
        if key in fields:
            said += stated(key, str(fields[key]), f'"{key}"')
    scale = "percent" if kind in (Kind.XYZ, Kind.XYY) else "fraction"
    return said + says(_THE_SAMPLE, scale=scale, lab_scale="CIELAB", quantity=kind.value if kind.spectral else None)


def _add(draft: Draft, margins: Margins, number: int, sample: object) -> None:
    fields = Fields(sample, [*FORMS, *_SAID, *_LABELS, *GRADE_ROLES, *_OF_THE_LOT, "tests"])
    others = _others(fields)
    reading = _reading(fields, others)
    said = _said(fields, reading.kind)
    name, time, lot, standard, supplier = (fields.text(key) or margins.labels.get(key) for key in _LABELS)
    label = Label(
        name=name or f"Sample {number}",
        measured_at=time,
        lot=lot,
        standard=standard,
        guessed=not name,
        supplier=supplier,
        others=others,
    )
    draft.add([label], reading.values, SPACE_OF.get(reading.kind, reading.wavelengths), said)


def _without_repeated_keys(draft: Draft, pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Return a JSON object as a dictionary. A repeated key would hide a value, so it refuses the file."""
    values = dict(pairs)
    if len(values) < len(pairs):
        [(repeated, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise draft.error(0, message("json.key_twice", 'the key "{key}" is given twice', key=repeated))
    return values


def _key_beside_samples(draft: Draft, margins: Margins, key: str, value: object) -> None:
    """Take in a key that stands beside the samples, and so speaks of them all."""
    text = "" if value is None else str(value)
    if isinstance(value, dict) and not any(isinstance(item, dict | list) for item in value.values()):
        for inner_key, inner_value in value.items():
            _key_beside_samples(draft, margins, inner_key, inner_value)
    elif isinstance(value, dict | list) and re.search(r"\d", json.dumps(value)):
        cause = message("json.unknown_numbers", '"{key}" is not understood, and may hold readings', key=key)
        draft.doubt(0, cause, message("json.put_under_samples", 'Put them under "samples".'), key)
    elif said := margins.keyword(0, key, text):
        draft.state(statement._replace(place=f'"{key}"') for statement in said)
    elif key not in margins.labels and key != TYPED and (clean(key), clean(text)) not in draft.given:
        account_for_keyword(draft, f'"{key}"', key, text)


def _broken(reason: str) -> Message:
    return message("json.broken", "the JSON is broken or cut off ({reason})", reason=reason)


def read(draft: Draft, text: str) -> None:
    try:
        whole = json.loads(text, object_pairs_hook=partial(_without_repeated_keys, draft))
    except json.JSONDecodeError as error:
        raise draft.error(error.lineno, _broken(error.msg)) from None
    except (ValueError, RecursionError):
        raise draft.error(1, _broken(message("json.too_large", "it is too large"))) from None
    samples = whole.pop("samples", None)
    if not isinstance(samples, list):
        raise draft.error(1, message("json.no_samples", 'JSON must hold a list under "samples"'))
    margins = Margins(draft)
    for key, value in whole.items():
        _key_beside_samples(draft, margins, key, value)
    for number, sample in enumerate(samples, 1):
        try:
            _add(draft, margins, number, sample)
        except InputError as error:
            sentences = message("json.bad_sample", "sample {number}: {error}", number=number, error=error.message)
            draft.bad_row(*Problem.of_sentences(0, sentences))
