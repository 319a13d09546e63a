"""The lots that a reviewer has ticked in a list."""

from flask import request

from huegate.core.errors import InputError
from huegate.core.messages import message
from huegate.specs.decisions.acting import SeenLot
from huegate.specs.storage.paging import numeric_cursor


def parse_id(text: str) -> int:
    number = numeric_cursor(text)
    if number is None:
        raise InputError(message("form.damaged_id", "that address or form is damaged. Open the list of lots again."))
    return number


def ticked_lots() -> list[SeenLot]:
    """Each tick holds the lot's id, and its state as it was shown."""
    ticks = (tick.partition(":") for tick in request.form.getlist("lot"))
    return [SeenLot(parse_id(number), state) for number, _, state in ticks]
