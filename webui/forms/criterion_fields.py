"""The fields of one criterion in the editor: those that its metric needs in its row, and the others under "More"."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from huegate.core.color.conditions import ALIASES, illuminant_names, trade_name
from huegate.core.definitions.definition import Definition
from huegate.core.metrics.parameters import Parameter
from huegate.core.metrics.registry import METRICS, Metric, Needs
from huegate.webui.presentation.form_terms import CRITERION_LABELS

Choices = Sequence[tuple[str, str]]
OBSERVERS = (("2", "2°"), ("10", "10°"))
_ALWAYS_IN_ROW = ("cell", "against", "unit", "accept", "per", "minutes", "width")
_AFTER_THE_LIMITS = ("accept", "per")
_FROM_BELOW = ("saybolt", "lovibond_brightness", "srm", "ebc", "brewers_lovibond")  # Scales that need a minimum too.
_SIZES = {"corners": "wide"} | dict.fromkeys(
    ("name", "accept", "semi_axes", "center", "angles", "limit", "one", "other", "cell", "k1", "temperature", "width"),
    "text",
)


@dataclass(frozen=True)
class Control:
    """It is a list if it has `choices`. Holding anything but its `usual` text, it always stands in the row.

    One that is `common` to many metrics keeps its value when another is chosen.
    """

    key: str
    label: str
    in_row: bool = False
    common: bool = False
    usual: str = ""
    hint: str = ""
    choices: Choices = ()
    size: str = "number"
    value: str = ""

    def holding(self, value: str) -> "Control":
        """A list gains the value if it lacks it, or else the browser would send its first choice instead."""
        lacking = [(value, value)] if self.choices and value not in dict(self.choices) else []
        choices = [*self.choices, *lacking]
        return replace(self, value=value, in_row=self.in_row or value not in ("", self.usual), choices=choices)


def _limits_needed(metric: Metric) -> tuple[str, ...]:
    if metric.half_steps:
        return ("min", "warn_min")
    if metric.name == "test":
        return ("min", "max")
    distance = Needs.REFERENCE in metric.needs and not metric.signed and not metric.match
    darkness = metric.group in ("Liquids", "Lovibond") and not metric.signed and metric.name not in _FROM_BELOW
    if distance or darkness or metric.usual_max or metric.name in ("inconstancy", "spread"):
        return ("max", "warn_max")
    return ("min", "max", "warn_min", "warn_max")


class Palette:
    """The fields, with the lamps, glasses and series that this lab can choose from."""

    def __init__(self, definitions: Sequence[Definition]) -> None:
        self._definitions = {found.name: found.kind for found in definitions}
        everyday = ["D65", "A", *ALIASES.values(), "D50", "C"]
        names = dict.fromkeys([*everyday, *illuminant_names(), *self._defined("lamp")])
        self.lights: Choices = [(name, trade_name(name)) for name in names]
        lists = {"illuminant": self.lights, "observer": OBSERVERS}
        self.common = {
            key: Control(
                key=key,
                label=label,
                common=True,
                choices=[("", "The standard's"), *lists[key]] if key in lists else (),
                size="list" if key in lists else "number",
            )
            for key, label in CRITERION_LABELS.items()
        }

    def _defined(self, kind: str) -> list[str]:
        return [name for name, own in self._definitions.items() if own == kind]

    def _choices(self, parameter: Parameter) -> Choices:
        blank = [("", "Choose…")] if parameter.required else []
        if parameter.defined:
            return [*(blank or [("", "Built in")]), *((name, name) for name in self._defined(parameter.defined))]
        if parameter.name == "against":
            return self.lights
        if isinstance(parameter.default, bool):
            return [("false", "no"), ("true", "yes")]
        words = [(each, METRICS[each].label if each in METRICS else each) for each in parameter.choices]
        return [*blank, *words] if words else ()

    def _parameter(self, parameter: Parameter) -> Control:
        default, choices = parameter.default, self._choices(parameter)
        usual = "" if parameter.required or default is None else str(default)
        return Control(
            key=parameter.name,
            label=parameter.label,
            in_row=parameter.required or parameter.name in _ALWAYS_IN_ROW,
            usual=usual.lower() if isinstance(default, bool) else usual,
            choices=choices,
            size="list" if choices else _SIZES.get(parameter.name, "number"),
        )

    def _offered(self, metric: Metric) -> Iterator[Control]:
        yield from map(self._parameter, metric.parameters)
        unused = {key for key in ("illuminant", "observer") if getattr(metric, key)}
        unused |= {"illuminant", "observer", "decimals", "refractive_index"} if metric.name == "test" else set()
        needed = _limits_needed(metric)
        hints = {"max": metric.usual_max or "", "min": "like 4-5" if metric.half_steps else ""}
        for key, control in self.common.items():
            if key not in unused:
                yield replace(control, in_row=key in needed, hint=hints.get(key, ""))

    def controls(self, metric: Metric, row: str = "", form: Mapping[str, str] = {}) -> list[Control]:
        """With what the form has in this row. No value that would be stored is left without its field."""
        offered = {control.key: control for control in self._offered(metric)}
        offered |= {key: each for key, each in self.common.items() if key not in offered and form.get(f"{row}-{key}")}
        ordered = sorted(offered.values(), key=lambda control: control.key in _AFTER_THE_LIMITS)
        return [control.holding(form.get(f"{row}-{control.key}", control.usual)) for control in ordered]
