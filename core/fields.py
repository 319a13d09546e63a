"""Checked access to the tables of a specification, whether they come from TOML, a form or the command."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal, InvalidOperation

from huegate.core.errors import InputError, unknown

Document = dict[str, object]
LONGEST_NAME = 200


def clean(text: str) -> str:
    """Text on one line, without the control characters that databases, terminals and XML choke on."""
    if text.isprintable():
        return text.strip()
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+", " ", text.replace("\ufeff", "")).strip()


def checked_name(text: str, what: str) -> str:
    if not (name := clean(text)):
        raise InputError(f"{what} is missing.")
    if len(name) > LONGEST_NAME:
        raise InputError(f"{what} is longer than {LONGEST_NAME} characters.")
    return name


def as_decimal(value: object, key: str) -> Decimal:
    """A finite number, with its decimals as they were written."""
    try:
        number = Decimal(str(value).strip().replace(",", ".").replace("−", "-"))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or not math.isfinite(number) or "_" in str(value):
        raise InputError(f'{key} must be a number, not "{value}".')
    return number


def as_number(value: object, key: str) -> float:
    return float(as_decimal(value, key))


def as_numbers(value: object, key: str, count: int | None = None) -> tuple[float, ...]:
    """A list of numbers, or text with spaces, semicolons or commas between them."""
    if isinstance(value, str):
        parts = [part.strip(",") for part in re.split(r"[\s;]+", value.strip(" []"))]
        value = [part for part in (parts if len(parts) > 1 else parts[0].split(",")) if part]
    if not isinstance(value, list | tuple) or not value or count not in (None, len(value)):
        raise InputError(f"{key} must be a list of {f'{count} ' if count else ''}numbers.")
    return tuple(
        item if type(item) is float and math.isfinite(item) else as_number(item, f"every entry of {key}")
        for item in value
    )


def as_flag(value: object, key: str) -> bool:
    flag = {"true": True, "yes": True, "false": False, "no": False}.get(str(value).strip().lower())
    if flag is None:
        raise InputError(f'{key} must be true or false, not "{value}".')
    return flag


def as_date(value: object, key: str) -> date:
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        raise InputError(f'{key} must be a date written like 2027-03-31, not "{value}".') from None


def as_choice(value: object, key: str, choices: Collection[str]) -> str:
    for choice in choices:
        if choice.casefold() == str(value).strip().casefold():
            return choice
    raise InputError(f'{key} must be one of {", ".join(choices)}; not "{value}".')


class Fields:
    """One table. Keys match in any letter case; a key that is not expected is an error, never ignored."""

    def __init__(self, table: object, expected: Iterable[str]) -> None:
        if not isinstance(table, Mapping):
            raise InputError("this must be a table of keys and values.")
        spelling = {key.casefold(): key for key in expected}
        self._values: Document = {}
        for given, value in table.items():
            key = spelling.get(str(given).strip().casefold())
            if key is None:
                raise unknown("key", str(given), spelling.values())
            if key in self._values:
                raise InputError(f"{key} is given twice.")
            if value is not None and value != "":
                self._values[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __getitem__(self, key: str) -> object:
        if key not in self._values:
            raise InputError(f"{key} is missing.")
        return self._values[key]

    def get(self, key: str, default: object = None) -> object:
        return self._values.get(key, default)

    def text(self, key: str) -> str:
        value = self._values.get(key, "")
        if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
            raise InputError(f"{key} must be text in quotes.")
        return clean(str(value))

    def flag(self, key: str, default: bool = False) -> bool:
        return as_flag(self._values.get(key, default), key)

    def one_of(self, keys: Collection[str]) -> str:
        """Which of these keys is present, where exactly one must be."""
        present = [key for key in keys if key in self]
        if len(present) != 1:
            raise InputError(f"give exactly one of {', '.join(keys)}.")
        return present[0]


def entry(table: object, key: str) -> object:
    """One value of a table whose other keys depend on it."""
    items = table.items() if isinstance(table, Mapping) else ()
    return next((value for given, value in items if str(given).strip().casefold() == key), None)
