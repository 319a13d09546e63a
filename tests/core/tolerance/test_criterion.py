"""A criterion as it is written, shown and written back."""

import re

import numpy as np
import pytest

from huegate.core.errors import InputError
from huegate.core.messages.words import in_words
from huegate.core.metrics.registry import METRICS
from huegate.core.tolerance.files.spec_file import specification_document
from huegate.core.tolerance.rounding import rounded, shown, value_text
from huegate.core.tolerance.verdict import NO_LIMIT
from support import spec

GUARDED = 'illuminant = "D65"\nobserver = 10\ndecision_rule = "guarded"'
LOOK = '"test"; name = "Look"; accept = ["OK", "Clean", "Good"]'


def standard(text):
    return spec(f"metric = {text}", 'metric = "de76"; max = 1', head=GUARDED)


def criterion(text):
    return standard(text).criteria[0]


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ('"de76"; max = 1; warn = 0.8; guard = 0.1', "at most 1.00; warning over 0.80; guard band 0.1"),
        ('"L"; min = 90; warn = 91', "at least 90.00; warning under 91.00"),
        ('"dL"; min = -1; max = 1; warn = -0.5', "-1.00 to +1.00; warning under -0.50 or over +0.50"),
        ('"dL"; min = 0; max = 0; warn_max = 0; decimals = 8', "0.00000000 to 0.00000000; warning over 0.00000000"),
        ('"dL"; max = 0.00000001', "at most +0.00000001"),
        ('"dL"; min = -1; max = 0.125', "-1.000 to +0.125"),
        ('"dL"; critical = false', "for information"),
        ('"grey_scale_change"; critical = false', "for information"),
        ('"test"; name = "Count"; max = 2000000000', "at most 2000000000"),
        ('"test"; name = "Look"; accept = "OK, , Clean"', "OK or Clean"),
        ('"test"; name = "Haze"; max = 1200', "at most 1200"),
        (LOOK, "OK or Clean or Good"),
        (f"{LOOK}; min = 1", "OK or Clean or Good"),
    ],
)
def test_the_terms_are_given_in_a_line(text, terms):
    assert criterion(text).terms == terms


def test_with_no_limit_there_is_no_text():
    unlimited = criterion('"dL"; critical = false')
    assert (unlimited.limit_text, unlimited.warning_text, unlimited.wide_arc) == ("", "", None)


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ('"dL"; max = 1', 0.254, "+0.25"),
        ('"dL"; max = 1; decimals = 1', -0.04, "0.0"),
        ('"test"; name = "Haze"; max = 4', 1.234567, "1.2346"),
        ('"test"; name = "Haze"; max = 4.00', 1.5, "1.50"),
        ('"test"; name = "Haze"; max = 4', None, "–"),
        ('"saybolt"; critical = false', 25.4, "25"),
        ('"lovibond_red"; max = 3', 3.04, "3.04"),
        (LOOK, 0, "other"),
        (LOOK, 0.5, "50%"),
        (LOOK, 1, "OK or Clean or Good"),
        (LOOK, None, "–"),
    ],
)
def test_a_value_is_shown_as_it_is_judged(text, value, expected):
    assert criterion(text).show(value) == expected


def test_a_value_with_no_criterion_has_its_metrics_form():
    assert value_text(METRICS["dL"], 0.254) == "+0.25"
    assert value_text(METRICS["dL"], 0.254, plus=False) == "0.25"
    assert value_text(METRICS["iscc_nbs"], 186) == "186 grayish blue"


def test_halves_are_rounded_away_from_zero_and_zero_has_no_sign():
    assert [str(number) for number in rounded(np.array([1.005, -1.005, -0.004]), 2)] == ["1.01", "-1.01", "0.0"]
    assert [shown(number, 2) for number in (1.005, -1.005, -0.004)] == ["1.01", "-1.01", "0.00"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('"dL"; max = 1; decimals = 9', "decimals must be a whole number from 0 to 8"),
        ('"dL"; max = 0.000000001', "8 decimals at most"),
        ('"dL"; max = 1; guard = -0.1', "guard cannot be below zero"),
        ('"dL"; max = 1; warn = 0.5; warn_max = 0.5', "but not both"),
        ('"dL"; min = -1; warn = -0.5; warn_min = -0.5', "but not both"),
        ('"dL"; min = -1; warn_max = 1', "needs its limit, max"),
        ('"h"; min = 10; max = 30; warn = 5', "lopsided"),
        ('"h"; min = 170; max = 190; warn = 5', "lopsided"),
        ('"h"; max = 1000000001', "runs from 0 to 360"),
        ('"h"; min = 365; max = 5', "not near each other"),
        ('"h"; min = 200; max = 21', "write max = 381"),
        ('"h"; min = 355; max = 5; warn_min = 3; warn_max = 357', "going round from min, warn_max (357) comes before"),
        ('"iscc_nbs"; max = 3', "is a name and not an amount"),
        ('"protan_difference"; min = 3', "for information only"),
        ('"grey_scale_change"; min = 3; warn_min = 1', "no grade is below 1"),
        (f"{LOOK}; guard = 1", "limits or words that pass"),
    ],
)
def test_a_faulty_criterion_is_refused(text, error):
    with pytest.raises(InputError, match=re.escape(error)):
        criterion(text)


def test_a_page_names_fields_where_the_command_names_keys():
    with pytest.raises(InputError) as refusal:
        criterion('"de2000"')
    assert in_words(refusal.value.message, on_page=True).startswith(
        "criterion 1: ΔE2000 has no limit. Fill in “Maximum” or “Minimum”"
    )


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ('"h"; min = 200; max = 20', {"min": 200, "max": 380}),
        ('"h"; min = 359.75; max = 0.25', {"min": 359.75, "max": 360.25}),
        ('"h"; min = 20; max = 20', {"min": 20, "max": 20}),
        ('"h"; min = 0; max = 360', {"min": 0, "max": 360}),
        ('"dL"; max = "1,200"', {"max": 1.2}),
    ],
)
def test_limits_are_laid_along_a_line(text, line):
    assert criterion(text).line == line


def test_a_hue_with_no_limit_is_only_reported():
    assert criterion('"h"; critical = false').ranks(np.array([359.0])).tolist() == [NO_LIMIT]


def test_a_shape_has_its_limit_built_in():
    assert criterion('"ellipsoid"; semi_axes = [1, 1, 1]').max == 1


@pytest.mark.parametrize(
    ("limits", "warned"),
    [
        ("min = 0; max = 180", False),
        ("min = 0; max = 181", True),
        ("min = 100; max = 250", False),
        ("min = 0; max = 360", False),
        ("max = 0", True),
        ("min = 360", True),
        ("min = -5", False),
        ("max = 365", False),
        ("critical = false", False),
    ],
)
def test_hue_limits_get_a_warning_if_they_take_in_much_or_end_at_zero(limits, warned):
    assert bool(criterion(f'"h"; {limits}').wide_arc) == warned


def test_the_warning_on_a_lone_hue_limit_gives_its_other_end():
    assert "accept all from 0 up to 30" in criterion('"h"; max = 30').wide_arc


def test_the_excess_is_measured_from_the_nearer_limit_or_warning_level():
    lightness, values = criterion('"L"; min = 40; warn_min = 45; max = 60'), np.array([38.0, 44, 59])
    assert lightness.excess(values).tolist() == [2, -4, -1]
    assert lightness.excess(values, warning=True).tolist() == [7, 1, -1]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ('"dL"; max = 0.5; guard = 0.1', "{'metric': 'dL', 'max': 0.5, 'guard': 0.1, 'decimals': 2, 'critical': True}"),
        (
            '"dL"; min = -0.0; observer = 2',
            "{'metric': 'dL', 'observer': 2, 'min': 0.0, 'decimals': 2, 'critical': True}",
        ),
        ('"saybolt"; min = 25', "{'metric': 'saybolt', 'cell': 100.0, 'min': 25, 'decimals': 0, 'critical': True}"),
    ],
)
def test_a_criterion_is_written_back_as_digests_have_it(text, written):
    assert str(specification_document(standard(text))["criteria"][0]) == written
