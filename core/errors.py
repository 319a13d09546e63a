"""Errors whose message is written for the user."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from huegate.core.messages import Message, joined, message, verbatim


class ErrorWithMessage(Exception):
    """An error that a person reads. `str(error)` is its English sentence."""

    @property
    def message(self) -> Message:
        return verbatim(self.args[0])


class InputError(ErrorWithMessage):
    """Bad input. The message names the place, the cause and the way out."""


class Unavailable(ErrorWithMessage):
    """These readings cannot give the value asked for. The message becomes the reason for `cannot_judge`."""


def at_place(place: str, cause: str) -> Message:
    """Return a message that names the place, such as a file and its line, before the cause."""
    return message("error.at_place", "{place}: {cause}", place=place, cause=cause)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(at_place(place, error.message)) from None


def unknown(what: str, given: str, known: Iterable[str]) -> InputError:
    """Return an error for a name that is not in `known`. It offers the nearest name that is."""
    from difflib import get_close_matches

    names = list(known)
    folded = {name.casefold(): name for name in names}
    sentences = [message("error.unknown", 'unknown {what} "{given}".', what=what, given=given)]
    if close := get_close_matches(given.casefold(), folded, n=1, cutoff=0.5):
        sentences.append(message("error.did_you_mean", 'Did you mean "{name}"?', name=folded[close[0]]))
    elif 0 < len(names) <= 40:
        sentences.append(message("error.known_names", "Known: {names}.", names=", ".join(names)))
    return InputError(joined(sentences))
