"""Where a message becomes words: in the reader's language, and for the reader's tool."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from huegate.core.messages.message import JOINED, VERBATIM, Message, message

if TYPE_CHECKING:
    from gettext import NullTranslations

_CATALOGUE: "ContextVar[NullTranslations | None]" = ContextVar("catalogue", default=None)


@contextmanager
def language(catalogue: "NullTranslations | None") -> Iterator[None]:
    """Use this gettext catalogue for all words that are made inside. Without a catalogue, they are English."""
    token = _CATALOGUE.set(catalogue)
    try:
        yield
    finally:
        _CATALOGUE.reset(token)


def gettext(text: str) -> str:
    """Translate a heading or label of a page, plot or PDF, at the moment when it is drawn. Import it as `_`."""
    catalogue = _CATALOGUE.get()
    return catalogue.gettext(text) if catalogue else text


def ngettext(singular: str, plural: str, count: int) -> str:
    if catalogue := _CATALOGUE.get():
        return catalogue.ngettext(singular, plural, count)
    return singular if count == 1 else plural


def _template(said: Message) -> str:
    """Return the message's template in the reader's language. Its code is its context in the catalogue."""
    catalogue = _CATALOGUE.get()
    if said.plural is None:
        return catalogue.pgettext(said.code, said.template) if catalogue else said.template
    count = said.parameters["count"]
    if catalogue:
        return catalogue.npgettext(said.code, said.template, said.plural, count)
    return said.template if count == 1 else said.plural


def _sentence(said: Message, on_page: bool) -> str:
    if on_page and said.page_form:
        return in_words(said.page_form, on_page=True)
    if said.code == VERBATIM:
        return said.template
    if said.code == JOINED:
        separator: str = said.parameters["separator"]
        return separator.join(in_words(part, on_page=on_page) for part in said.parameters["parts"])
    parameters = {
        name: in_words(value, on_page=on_page) if isinstance(value, Message) else value
        for name, value in said.parameters.items()
    }
    return _template(said).format(**parameters)


def in_words(said: str, *, on_page: bool = False) -> str:
    """Return a message in the reader's language. Any other text, such as a user's, is returned as it is."""
    if not isinstance(said, Message):
        return str(said)
    try:
        sentence = _sentence(said, on_page)
    except (LookupError, ValueError):  # A translation's placeholders do not fit. English is better than no page.
        return str(said)
    return in_words(message("warning", "Warning: {text}", text=sentence)) if said.is_warning else sentence
