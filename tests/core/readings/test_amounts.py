import pytest

from huegate.core.errors import InputError
from huegate.core.readings.amounts import Addition, Amount, converted, is_share, parse_addition, parse_amount


@pytest.mark.parametrize(
    ("text", "number", "unit"),
    [
        ("2.5", 2.5, ""),
        ("2,5 kg", 2.5, "kg"),
        ("250g", 250, "g"),
        ("0.3 %", 0.3, "%"),
        ("0,125 Litres", 0.125, "L"),
        ("3 m3", 3, "m³"),
        ("0.00002 shots", 0.00002, "shots"),
        ("4 g/100kg", 4, "g/100kg"),
    ],
)
def test_an_amount_is_read_as_written_and_reads_back(text, number, unit):
    assert parse_amount(text, "Size") == parse_amount(str(Amount(number, unit)), "Size") == (number, unit)


@pytest.mark.parametrize(
    "text", ["", "0", "-1 kg", "nan", "inf", "1e3", "1 000 kg", "1/2 kg", "2 kg 500 g", "1.000,5", "9" * 400, "2-3"]
)
def test_what_is_not_one_amount_is_refused(text):
    with pytest.raises(InputError, match="Size"):
        parse_amount(text, "Size")


def test_a_comma_that_could_mark_thousands_is_refused():
    with pytest.raises(InputError, match=r"could mean 1250 or 1\.25"):
        parse_amount("1,250 kg", "Size")


def test_an_addition_has_a_name_and_an_amount():
    assert parse_addition(" Blue 15:3 = 2.5 KG") == Addition("Blue 15:3", Amount(2.5, "kg"))
    for text in ("Blue", "=2", "Blue=", "\u200b=2"):
        with pytest.raises(InputError):
            parse_addition(text)


def test_units_convert_only_within_their_kind():
    assert converted(Amount(1, "lb"), "g").number == pytest.approx(453.59237)
    assert converted(Amount(2, "L"), "mL").number == pytest.approx(2000)
    assert converted(Amount(2, "Shots"), "shots") == (2, "shots")
    assert converted(Amount(2, "L"), "kg") is converted(Amount(2, ""), "kg") is None
    assert [is_share(unit) for unit in ("%", "g/L", "kg", "")] == [True, True, False, False]
