"""An instrument's uncertainty in its form, such as `0.15; Lovibond red = 0.1`, in the reader's words and notation."""

import re
from collections import Counter
from collections.abc import Mapping

from huegate.core.messages.words import in_words
from huegate.core.metrics.registry import METRICS
from huegate.core.names import name_key
from huegate.core.readings.calibration import ANY_DELTA_E
from huegate.webui.forms.numbers import as_typed, small_in_english


def _labels() -> dict[str, str]:
    """Return the reader's label for each metric, but for labels that several metrics share."""
    labels = {name: in_words(metric.label) for name, metric in METRICS.items()}
    uses = Counter(map(name_key, labels.values()))
    return {name: label for name, label in labels.items() if uses[name_key(label)] == 1}


def uncertainty_as_typed(by_metric: Mapping[str, float]) -> str:
    labels, parts = _labels(), []
    for metric, value in by_metric.items():
        number = as_typed(f"{value:g}")
        parts.append(number if metric == ANY_DELTA_E else f"{labels.get(metric, metric)} = {number}")
    return "; ".join(parts)


def uncertainty_in_english(text: str) -> str:
    name_of = {name_key(label): name for name, label in _labels().items()}
    parts = []
    for part in re.split("[;；]", text.replace("＝", "=")):
        metric, equals, number = part.rpartition("=")
        if metric.strip() not in METRICS:
            metric = name_of.get(name_key(metric), metric)
        parts.append(metric + equals + small_in_english(number))
    return ";".join(parts)
