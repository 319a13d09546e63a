"""Cells and conditions in words, and the calibration that is stored with a reading."""

import json

import numpy as np
import pytest

from huegate.core.color.conditions import Conditions, illuminant_label
from huegate.core.errors import InputError
from huegate.core.fields import as_number, as_numbers, checked_name
from huegate.core.messages import message
from huegate.core.messages.controls import control
from huegate.core.messages.words import in_words
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.path_lengths import cell_label, parse_length


@pytest.mark.parametrize(
    ("typed", "millimetres", "shown"),
    [
        ("5.25 in", 133.35, "5¼ in"),
        ("133.35", 133.35, "5¼ in"),
        ('1"', 25.4, "1 in"),
        ("0.5 in", 12.7, "½ in"),
        ("1/4 in", 6.35, "¼ in"),
        ("1/16 in", 1.5875, "1/16 in"),
        ("1 cm", 10, "10 mm"),
        ("25 mm", 25, "25 mm"),
        ("133.4", 133.4, "133.4 mm"),
    ],
)
def test_a_cell_is_shown_as_the_trade_says_it_and_read_back(typed, millimetres, shown):
    assert parse_length(typed) == millimetres
    assert cell_label(millimetres) == shown
    assert parse_length(shown) == millimetres


@pytest.mark.parametrize("typed", ["1/2", "51/4 in", "1/16 mm", "0", "1001"])
def test_an_unclear_cell_is_refused(typed):
    with pytest.raises(InputError, match="is not a path length"):
        parse_length(typed)


def test_a_summary_names_the_cell_and_a_page_names_the_booths_light():
    batch = Batch(Kind.LAB, np.array([[90.0, 0, 9]]), conditions=Conditions("F11", 10), path_length=133.35)
    assert batch.summary == "L*, a*, b* under F11/10°, in a cell of 5¼ in"
    assert in_words(batch.summary, on_page=True) == "L*, a*, b* under TL84/10° (F11), in a cell of 5¼ in"
    assert [in_words(illuminant_label(name), on_page=True) for name in ("F2", "D65")] == ["CWF (F2)", "D65"]


@pytest.mark.parametrize("parse", [as_number, as_numbers, checked_name])
def test_an_error_names_the_key_at_the_command_and_the_field_on_a_page(parse):
    with pytest.raises(InputError) as refusal:
        parse("x" * 201, control("width", message("test.width", "Furthest")))
    assert "width" in refusal.value.message
    assert "“Furthest”" in in_words(refusal.value.message, on_page=True)


@pytest.mark.parametrize(
    ("stored", "lines"),
    [
        ('{"uncertainty": {"de": 0.1}, "problem": null}', []),
        (
            '{"uncertainty": {}, "problem": null, "instrument": "Ci7", "calibrated_on": "2026-01-05", "check": '
            '{"number": 3, "at": "2026-02-01 08:00", "passed": true, "hours": 1.5, "doubt": "a later check failed"}, '
            '"uncorrected": "its profile is for SCI"}',
            [
                "Ci7 was calibrated on 2026-01-05.",
                "Ci7 passed tile check 3 of 2026-02-01 08:00, but a later check failed.",
                "Not corrected: its profile is for SCI.",
            ],
        ),
    ],
)
def test_a_stored_calibration_is_written_back_unchanged(stored, lines):
    calibration = Calibration.parse(json.loads(stored))
    assert json.dumps(calibration.document()) == stored
    assert [in_words(line) for line in calibration.lines] == lines
