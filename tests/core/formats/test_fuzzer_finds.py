"""Inputs that `./run fuzz` found. A long run of one character must not cost time by the square of its length."""

import pytest

from huegate.core.errors import InputError
from huegate.core.formats.parsing.text import parse_toml, to_number
from huegate.core.formats.survey.keywords import keywords_in, role_of
from huegate.core.readings.grades import cell_in
from huegate.core.readings.path_lengths import parse_length
from huegate.core.readings.setup import aperture
from judging import BANDS, GREY, outcome

DIGITS, SPACES = "9" * 300_000, " " * 300_000


def test_a_long_run_of_digits_is_no_number_and_no_size():
    assert to_number(f"{DIGITS}x") is None
    assert aperture(f"SAV {DIGITS}x") == "SAV"
    with pytest.raises(InputError, match="not a path length"):
        parse_length(f"{DIGITS}x")


def test_a_long_run_of_spaces_changes_nothing():
    assert cell_in(f"cell{SPACES}10 mm") == parse_length(f"10{SPACES}mm") == 10
    assert keywords_in(f"Operator: A{SPACES}!")[0][0] == "Operator"
    assert outcome(f"Report{SPACES[:30_000]}!\nL,a,b\n50,0,0\n") == "pass"


def test_a_long_run_of_brackets_is_no_keyword():
    assert role_of("(" * 30_000) is None


def test_a_number_beyond_any_decimal_is_refused():
    with pytest.raises(InputError, match="exponent that is far too large"):
        parse_toml(b"max = 1e" + b"9" * 30, "standard.toml")


@pytest.mark.filterwarnings("error")
def test_the_largest_numbers_do_not_overflow():
    assert "gives a difference" in outcome("name,L,a,b,dL\nP1,50,0,0,1e308\n")
    assert "not a possible value" in outcome(f"name,{BANDS}\nP1,{GREY.replace('18.42', '1e308', 1)}\n")
