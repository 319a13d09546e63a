"""Where a color is."""

from collections.abc import Callable

from huegate.core.arrays import FloatArray
from huegate.core.color import spaces
from huegate.core.messages import message
from huegate.core.metrics.registry import COORDINATES, Group, Values, values
from huegate.core.readings.colors import Colors

metric = Group(COORDINATES, source="CIE 15")
NO_HUE = message("reason.neutral_has_no_hue", "a neutral has no hue")


def axes(group: Group, labels: dict[str, str], coordinates: Callable[..., FloatArray], **declared: object) -> None:
    """Declare one metric for each column that `coordinates` returns."""

    def column(index: int) -> Callable[..., FloatArray]:
        return lambda *colors, **parameters: coordinates(*colors, **parameters)[:, index]

    for index, (name, label) in enumerate(labels.items()):
        group(name, label, **declared)(column(index))


def hunter_lab(colors: Colors) -> FloatArray:
    return spaces.xyz_to_hunter_lab(colors.xyz, colors.white)


axes(metric, {"L": "L*", "a": "a*", "b": "b*"}, lambda sample: sample.lab)


@metric("C", "C*")
def _chroma(sample: Colors) -> FloatArray:
    return spaces.chroma(sample.lab)


@metric(
    "h",
    message("metric.h", "Hue angle h"),
    unit="°",
    period=360,
    valid=message("metric.h_valid", "Not for an exact neutral."),
)
def _hue(sample: Colors) -> Values:
    return values(spaces.hue_angle(sample.lab)).unless(spaces.chroma(sample.lab) < 1e-6, NO_HUE)


axes(metric, {"X": "X", "Y": "Y", "Z": "Z"}, lambda sample: sample.xyz, unit="0–100")
axes(metric, {"x": "x", "y": "y", "z": "z"}, lambda sample: spaces.chromaticity(sample.xyz), decimals=4)
axes(
    metric,
    {"hunter_L": "Hunter L", "hunter_a": "Hunter a", "hunter_b": "Hunter b"},
    hunter_lab,
    source="Hunter's L, a, b scale",
    valid=message("metric.hunter_lab_valid", "Not for Y = 0."),
)
