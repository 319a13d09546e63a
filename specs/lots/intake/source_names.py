"""Checking the names of the lots that a lot is said to be made from."""

from collections.abc import Sequence

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.messages import message

_MOST_SOURCES = 200  # That are named at once.


def source_names(given: Sequence[str]) -> list[str]:
    """Return each name once. An empty name is refused, since a script may have lost a source by it."""
    names = list(dict.fromkeys(map(clean, given)))
    if "" in names:
        raise InputError(message("link.no_name", "name the lot that this lot was made from."))
    if len(names) > _MOST_SOURCES:
        raise InputError(message("link.too_many", "name at most {most} sources at once.", most=_MOST_SOURCES))
    return names
