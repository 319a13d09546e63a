"""The parameters of a metric: how each is read from a file or a form, and written back."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from huegate.core.color.conditions import Conditions, parse_illuminant
from huegate.core.definitions.definition import KINDS, Definition
from huegate.core.errors import InputError, located
from huegate.core.fields import as_choice, as_flag, as_number, as_numbers
from huegate.core.formats.reference import parse_reference
from huegate.core.messages import Message, message, verbatim
from huegate.core.messages.controls import control
from huegate.core.readings.batch import Batch
from huegate.core.readings.document import reading_document
from huegate.core.readings.path_lengths import parse_length

REQUIRED: Any = object()


Lookup = Callable[[str], Definition | None]


@dataclass(frozen=True)
class Scope:
    """What the text of a specification can refer to.

    `load` gives the bytes of a file that it names, and `notes` collects what was assumed in reading one.
    `find` gives a lab's definition by name, and `used` collects those that were asked for.
    """

    conditions: Conditions
    load: Callable[[str], bytes] | None = None
    find: Lookup | None = None
    notes: dict[str, None] = field(default_factory=dict)
    used: dict[str, Definition] = field(default_factory=dict)

    def definition(self, name: str, kind: str) -> Definition | None:
        """Return the lab's definition of this name and kind, and record that it is used. None if there is none."""
        defined = self.find(name) if self.find else None
        if defined is None or defined.kind != kind:
            return None
        return self.used.setdefault(defined.name, defined)

    def light(self, name: str, observer: int) -> Conditions:
        """Return the conditions for a standard illuminant, or for a lamp that the lab has measured."""
        try:
            return Conditions(parse_illuminant(name), observer)
        except InputError:
            if lamp := self.definition(name.strip(), "lamp"):
                return Conditions(lamp.name, observer, lamp.lists["power"])
            raise


def _unchanged(value: object) -> object:
    return value


class Parameter(NamedTuple):
    """A setting of a metric. `default` is written as a user would write it; None makes the parameter optional.

    `label` stands over the field of a form. Where it holds a hint too, `without_hint` is the label alone.
    """

    name: str
    label: str
    parse: Callable[[object, Scope], object]
    default: object = REQUIRED
    choices: tuple[str, ...] = ()
    dump: Callable[[Any], object] = _unchanged
    defined: str | None = None  # The kind of definition that it names.
    without_hint: str | None = None

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def short_label(self) -> Message:
        """The parameter's name for people, in a sentence or beside its value."""
        return verbatim(self.without_hint or self.label)

    @property
    def control(self) -> Message:
        """The parameter in a message: its key at the command, and its quoted label on a page."""
        return control(self.name, self.short_label)


def number(
    name: str,
    label: str,
    default: object = REQUIRED,
    within: tuple[float, float] = (0.01, 1000),
    *,
    without_hint: str | None = None,
) -> Parameter:
    lowest, highest = within

    def parse(value: object, _: Scope) -> float:
        result = as_number(value, parameter.control)
        if not lowest <= result <= highest:
            raise InputError(
                message(
                    "parameter.out_of_range",
                    "{what} must be between {lowest:g} and {highest:g}, not {value:g}.",
                    what=parameter.control,
                    lowest=lowest,
                    highest=highest,
                    value=result,
                )
            )
        return result

    parameter = Parameter(name, label, parse, default, without_hint=without_hint)
    return parameter


def flag(name: str, label: str) -> Parameter:
    def parse(value: object, _: Scope) -> bool:
        return as_flag(value, parameter.control)

    parameter = Parameter(name, label, parse, False, ("false", "true"))
    return parameter


def choice(
    name: str, label: str, choices: tuple[str, ...], default: object = REQUIRED, *, without_hint: str | None = None
) -> Parameter:
    def parse(value: object, _: Scope) -> str:
        return as_choice(value, parameter.control, choices)

    parameter = Parameter(name, label, parse, default, choices, without_hint=without_hint)
    return parameter


def cell(default: object = REQUIRED) -> Parameter:
    """Return the parameter for the layer in which a scale grades a liquid. Its value is in millimetres."""
    return Parameter(
        "cell",
        message("parameter.cell_with_hint", "Cell (mm, or 1 in, 5.25 in)"),
        lambda value, _: parse_length(value),
        default,
        without_hint=message("parameter.cell", "Cell"),
    )


def triple(name: str, label: str, default: object = REQUIRED, *, positive: bool = False) -> Parameter:
    def parse(value: object, _: Scope) -> tuple[float, ...]:
        numbers = as_numbers(value, parameter.control, 3)
        if positive and min(numbers) <= 0:
            raise InputError(
                message("parameter.not_positive", "each of {what} must be above zero.", what=parameter.control)
            )
        return numbers

    parameter = Parameter(name, label, parse, default, dump=list)
    return parameter


def illuminant(name: str, default: str) -> Parameter:
    def parse(value: object, scope: Scope) -> Conditions:
        return scope.light(str(value), scope.conditions.observer)

    label = message("parameter.other_illuminant", "The other illuminant")
    return Parameter(name, label, parse, default, dump=lambda light: light.illuminant)


def own_definition(name: str, kind: str, scope: Scope) -> Definition:
    """Return the lab's definition of this name and kind, which must exist."""
    if defined := scope.definition(name.strip(), kind):
        return defined
    way_out = message("definition.define_first", "Define it first (huegate define).").on_page(
        message("definition.define_first_on_page", "Add it first, under “Glasses, scales and lamps”.")
    )
    raise InputError(
        message(
            "definition.not_defined",
            'there is no {kind} called "{name}". {way_out}',
            kind=KINDS[kind],
            name=name,
            way_out=way_out,
        )
    )


def definition(name: str, kind: str, *, required: bool = True) -> Parameter:
    """Return a parameter that names one of the lab's own definitions."""
    return Parameter(
        name,
        message("parameter.own_definition", "The lab's {kind}", kind=KINDS[kind]),
        lambda value, scope: own_definition(str(value), kind, scope),
        REQUIRED if required else None,
        dump=lambda defined: defined.name,
        defined=kind,
    )


def _reading_table(value: object) -> object:
    """Return a reading as a table, from a table, a table's JSON as a form holds it, or L*, a* and b*."""
    if isinstance(value, str) and value.lstrip().startswith("{"):
        try:
            value = json.loads(value)
        except ValueError:
            raise InputError(message("parameter.not_a_reading", "give L*, a* and b*.")) from None
    return value if isinstance(value, Mapping) else {"lab": value}


def reading(name: str, label: Message) -> Parameter:
    """Return a parameter for a physical sample: its L*, a*, b*, or a table like that of a reference."""

    def parse(value: object, scope: Scope) -> Batch:
        with located(parameter.control):
            return parse_reference(_reading_table(value), scope.conditions, scope.load, scope.notes)

    with_hint = message("parameter.reading_with_hint", "{label}: L* a* b*", label=label)
    parameter = Parameter(name, with_hint, parse, dump=reading_document, without_hint=label)
    return parameter


WORDS_OF_CHOICES = {
    "sample": message("editor.choice_sample", "sample"),
    "lot": message("editor.choice_lot", "lot"),
    "modern": message("editor.choice_modern", "modern"),
    "mgo": message("editor.choice_mgo", "magnesium oxide"),
    "natural": message("editor.choice_natural", "natural"),
    "multiplicative": message("editor.choice_multiplicative", "multiplicative"),
    "additive": message("editor.choice_additive", "additive"),
    "weighted": message("editor.choice_weighted", "weighted"),
    "sum": message("editor.choice_sum", "sum"),
    "peak": message("editor.choice_peak", "peak"),
    "sphere": message("editor.choice_sphere", "sphere"),
    "ellipsoid": message("editor.choice_ellipsoid", "ellipsoid"),
    "segment": message("editor.choice_segment", "segment"),
}


def choice_words(choice: str) -> str:
    """Return a parameter's choice as a message, if its key is the very word for it."""
    words = WORDS_OF_CHOICES.get(choice, choice)
    return words if words == choice else choice
