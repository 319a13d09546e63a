"""Messages and the templates' own text, as words on a page."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal

from jinja2 import Environment, pass_context, pass_eval_context
from jinja2.filters import do_xmlattr
from jinja2.nodes import EvalContext
from jinja2.runtime import Context
from markupsafe import Markup, escape

from huegate.core.messages import Message, figures, verbatim
from huegate.core.messages.message import JOINED, VERBATIM
from huegate.core.messages.released import is_released
from huegate.core.messages.words import gettext, in_words, ngettext, readers_language
from huegate.core.readings.amounts import Addition, Amount

# A sentence can begin with one of these symbols and units. With a capital letter, each would mean something else.
_SYMBOLS = frozenset({"b", "c", "h", "l", "u", "v", "x", "y", "z", "xy", "uv", "cm", "mm", "nm", "kg"})


def page_words(value: object) -> object:
    """Return a message or an amount as words for a page, and any other value as it is."""
    if isinstance(value, Amount | Addition):
        value = value.shown
    return in_words(value, on_page=True) if isinstance(value, Message) else value


def _variable_words(value: object) -> object:
    """Return a variable of a translated text as words. There a number or a date is for people, never for a script."""
    if isinstance(value, float | Decimal | date):
        value = figures(str(value))
    return page_words(value)


def _first_word(text: str) -> str:
    return text.partition(" ")[0].rstrip(":,.;")


def _texts_of_others(value: object) -> Iterator[str]:
    """Yield the texts in a message that are not our words, such as a login, a file's name or a unit."""
    if isinstance(value, tuple):
        for part in value:
            yield from _texts_of_others(part)
    elif not isinstance(value, Message):
        yield str(value)
    elif is_released(value):
        return
    elif value.page_form:
        yield from _texts_of_others(value.page_form)
    elif value.code == VERBATIM:
        yield value.template
    else:
        yield from _texts_of_others(tuple(value.parameters.values()))


def sentence(said: str | None) -> str:
    """Return a message as words for a page, with a capital first letter.

    A user's text, a unit or a symbol that begins the message keeps its case. So does any text that is not a message.
    """
    if not isinstance(said, Message):
        return said or ""
    words = in_words(said, on_page=True)
    first = _first_word(words)
    is_plain_word = first.replace("-", "").replace("'", "").isalpha() and first.islower() and first not in _SYMBOLS
    if not is_plain_word or any(_first_word(text) == first for text in _texts_of_others(said)):
        return words
    return words[0].upper() + words[1:]


def lines(said: str) -> list[Message]:
    """Return a message of several lines as one message for each line."""
    said = verbatim(said)
    if said.code == JOINED and said.parameters["separator"] == "\n" and not (said.page_form or said.is_warning):
        return [line for part in said.parameters["parts"] for line in lines(part)]
    shown_lines = sentence(said).split("\n")  # The lines can lie inside another message, such as one with a place.
    return [said] if len(shown_lines) == 1 else [verbatim(line) for line in shown_lines]


@pass_eval_context
def _join(context: EvalContext, values: Iterable[object], d: str = "", attribute: str | None = None) -> str:
    """Jinja's filter `join`, for values that may be messages."""
    if attribute is not None:
        values = [context.environment.getitem(value, attribute) for value in values]
    parts = [page_words(value) for value in values]
    if context.autoescape and any(isinstance(part, Markup) for part in [d, *parts]):
        return escape(d).join(escape(part) for part in parts)
    return readers_language().notation.join(d, [str(part) for part in parts])


@pass_eval_context
def _xmlattr(context: EvalContext, attributes: Mapping[str, object]) -> str:
    """Jinja's filter `xmlattr`, for values that may be messages."""
    return do_xmlattr(context, {name: page_words(value) for name, value in attributes.items()})


def _with_messages_in_words(translate: Callable[..., str]) -> Callable[..., str]:
    """Return Jinja's `gettext` or `ngettext`, for variables that may be messages. Jinja escapes the variables."""

    @pass_context
    def translated(context: Context, /, *texts: object, **variables: object) -> str:
        return translate(context, *texts, **{name: _variable_words(value) for name, value in variables.items()})

    return translated


def _full_stop() -> str:
    """Return the end of a sentence that a template puts together from values."""
    return readers_language().notation.join("", ["", "."])


def install(templates: Environment) -> None:
    templates.add_extension("jinja2.ext.i18n")
    templates.policies["ext.i18n.trimmed"] = True
    templates.install_gettext_callables(gettext, ngettext, newstyle=True)  # type: ignore[attr-defined]
    for name in ("gettext", "ngettext"):
        templates.globals[name] = _with_messages_in_words(templates.globals[name])  # type: ignore[arg-type]
    templates.globals["full_stop"] = _full_stop
    templates.finalize = page_words
    templates.filters.update(sentence=sentence, lines=lines, join=_join, xmlattr=_xmlattr)
