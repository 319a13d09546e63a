"""How much was added to a batch, and how large the batch is."""

import re
from decimal import Decimal
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import checked_name, clean
from huegate.core.names import name_key, new_key

MASS, VOLUME, SHARE = "kg", "L", "%"
# Each unit's base, its size in that base, and its other spellings. A gallon, a ton and a fluid ounce differ from
# country to country, so they are left to match only themselves.
_UNITS = {
    "mg": (MASS, 1e-6, "milligram"),
    "g": (MASS, 1e-3, "gram gramme gm"),
    "kg": (MASS, 1.0, "kilogram kilogramme kilo"),
    "t": (MASS, 1e3, "tonne"),
    "oz": (MASS, 0.028349523125, "ounce"),
    "lb": (MASS, 0.45359237, "pound"),
    "µL": (VOLUME, 1e-6, "ul microlitre microliter"),
    "mL": (VOLUME, 1e-3, "millilitre milliliter cc cm3 cm³"),
    "cL": (VOLUME, 1e-2, ""),
    "dL": (VOLUME, 1e-1, ""),
    "L": (VOLUME, 1.0, "litre liter ltr"),
    "hL": (VOLUME, 1e2, ""),
    "m³": (VOLUME, 1e3, "m3"),
    "%": (SHARE, 1.0, "percent"),
}
_SPELLINGS = {
    name_key(word) + plural: unit
    for unit, (_, _, others) in _UNITS.items()
    for word in (unit, *others.split())
    for plural in (("", "s") if len(word) > 1 else ("",))
}
_WRITTEN = re.compile(r"([0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)\s*((?:[^\W\d_]|[%‰])[^=,;]*)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_SECOND_NUMBER = re.compile(r"(?<![/0-9])[0-9]")
_SMALLEST, _LARGEST, _LONGEST_UNIT = 1e-9, 1e12, 20


class Amount(NamedTuple):
    """A number above zero. The unit is empty where none was given."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{Decimal(f'{self.number:.12g}'):f} {self.unit}".strip()


class Addition(NamedTuple):
    name: str
    amount: Amount

    def __str__(self) -> str:
        return f"{self.name} {self.amount}"

    def document(self) -> dict[str, object]:
        return {"name": self.name, "amount": self.amount.number, "unit": self.amount.unit}


def parse_amount(text: str, what: str) -> Amount:
    """Read "2.5", "2,5 kg", "250g" or "0.3 %". `what` starts the message of an error."""
    if not (text := clean(text)):
        raise InputError(f"{what} is missing.")
    written = _WRITTEN.fullmatch(text)
    digits, unit = (written[1], written[2] or "") if written else ("", "")
    unit = _SPELLINGS.get(name_key(unit).rstrip("."), " ".join(unit.split()))
    if not written or _SECOND_NUMBER.search(unit) or len(unit) > _LONGEST_UNIT:
        raise InputError(f'{what} must be one number above zero and its unit, like 2.5 kg; not "{text}".')
    if _THOUSANDS.fullmatch(digits):
        whole, fraction = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f'{what}: "{digits}" could mean {whole} or {float(fraction):g}. Write the one that you mean.')
    number = float(digits.replace(",", "."))
    if number == 0:
        raise InputError(f"{what} must be above zero.")
    if not _SMALLEST <= number <= _LARGEST:
        raise InputError(f"{what} is too {'small' if number < 1 else 'large'} a number. Use another unit.")
    return Amount(number, unit)


def parse_addition(text: str) -> Addition:
    """Read "Blue=2.5 kg"."""
    name, equals, amount = text.rpartition("=")
    if not equals:
        raise InputError(f'An addition is written as its name and amount, like "Blue=2.5 kg"; not "{clean(text)}".')
    name = checked_name(name, "The name of the addition")
    new_key(name, "The name of the addition")
    return Addition(name, parse_amount(amount, f"The amount of {name}"))


def in_base_unit(amount: Amount) -> Amount:
    """A mass in kg, and a volume in L. Any other unit is its own base, in a spelling that can be compared."""
    key = name_key(amount.unit)
    base, size, _ = _UNITS.get(_SPELLINGS.get(key, ""), (key, 1.0, ""))
    return Amount(amount.number * size, base)


def converted(amount: Amount, unit: str) -> Amount | None:
    """The same amount in another unit, or None if the two are not of one kind."""
    own, one = in_base_unit(amount), in_base_unit(Amount(1.0, unit))
    return Amount(own.number / one.number, unit) if own.unit == one.unit else None


def is_share(unit: str) -> bool:
    """Whether an amount in this unit is already per unit of batch, as %, ppm and g/L are."""
    key = name_key(unit)
    return key.startswith(("%", "‰", "percent")) or "/" in key or key in ("ppm", "ppb", "phr", "owf", "wt%", "vol%")
