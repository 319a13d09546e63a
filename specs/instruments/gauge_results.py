"""The results of a gauge study, metric by metric, and the uncertainty that they give."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from huegate.core.messages import Message, counted, message, verbatim
from huegate.core.messages.stored import message_document, message_from
from huegate.core.readings.calibration import ANY_DELTA_E
from huegate.core.readings.setup import Setup
from huegate.core.statistics.gauge import COVERAGE, Gauge

AXES = ("dL", "da", "db")


@dataclass(frozen=True)
class Analysis:
    """The result for one metric. `metric` is None if no metric was named. `values` go by part, operator and trial."""

    metric: str | None
    label: str
    values: list[list[list[float]]]
    gauge: Gauge

    @property
    def sentence(self) -> Message:
        gauge = self.gauge
        figures = {"metric": self.label, "of_variation": gauge.percent_grr, "categories": gauge.ndc}
        if gauge.percent_tolerance is None:
            return message(
                "gauge.result",
                "{metric}: gauge R&R is {of_variation:.2f}% of the variation. Distinct categories: {categories}.",
                **figures,
            )
        return message(
            "gauge.result_with_tolerance",
            "{metric}: gauge R&R is {of_variation:.2f}% of the variation, and {of_tolerance:.2f}% of the tolerance. "
            "Distinct categories: {categories}.",
            of_tolerance=gauge.percent_tolerance,
            **figures,
        )

    def figures(self) -> dict[str, Any]:
        derived = ("percent_grr", "percent_tolerance", "ndc", "grr", "total")
        return {"metric": self.metric, **{key: getattr(self.gauge, key) for key in derived}, **asdict(self.gauge)}

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Analysis":
        return cls(document["metric"], document["label"], document["values"], Gauge(**document["gauge"]))


@dataclass(frozen=True)
class Study:
    """A gauge study. `source` is its file's name, and `standard` the code of the standard that gave a tolerance."""

    source: str
    standard: str | None
    parts: list[str]
    operators: list[str]
    analyses: list[Analysis]
    notes: list[Message]
    setup: Setup

    @property
    def worst(self) -> Analysis:
        return max(self.analyses, key=lambda analysis: analysis.gauge.percent_grr)

    @property
    def trials(self) -> int:
        """Return how often each operator read each part."""
        return len(self.analyses[0].values[0][0])

    @property
    def design(self) -> Message:
        return counted(
            "gauge.design",
            "{parts} parts, read {trials} times by one operator.",
            "{parts} parts, read {trials} times by each of {count} operators.",
            len(self.operators),
            parts=len(self.parts),
            trials=self.trials,
        )

    @property
    def uncertainty(self) -> dict[str, float]:
        """Return each metric's expanded uncertainty: twice its gauge R&R, rounded up to three figures.

        The gauge R&R of ΔE is the root sum of squares of those of ΔL*, Δa* and Δb*.
        """
        deviations = {analysis.metric: analysis.gauge.grr for analysis in self.analyses if analysis.metric}
        if all(axis in deviations for axis in AXES):
            deviations = {ANY_DELTA_E: math.hypot(*(deviations[axis] for axis in AXES))} | deviations
        return {metric: _rounded_up(COVERAGE * deviation) for metric, deviation in deviations.items()}

    def figures(self) -> dict[str, Any]:
        """Return the JSON for a program. The figures at its top are those of the worst metric."""
        return {
            **self.worst.figures(),
            "parts": len(self.parts),
            "operators": len(self.operators),
            "trials": self.trials,
            "standard": self.standard,
            "notes": self.notes,
            "coverage_factor": COVERAGE,
            "metrics": [analysis.figures() for analysis in self.analyses],
            "uncertainty": self.uncertainty,
        }

    def document(self) -> dict[str, Any]:
        """Return the JSON that is stored. It has each note in English, and as a message."""
        return asdict(self) | {"setup": self.setup.stated(), "messages": list(map(message_document, self.notes))}

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Study":
        if "messages" in document:
            notes = list(map(message_from, document["messages"]))
        else:  # Release 0.2.0 stored only the English.
            notes = list(map(verbatim, document["notes"]))
        return cls(
            source=document["source"],
            standard=document["standard"],
            parts=document["parts"],
            operators=document["operators"],
            analyses=list(map(Analysis.parse, document["analyses"])),
            notes=notes,
            setup=Setup(**document["setup"]),
        )


def _rounded_up(number: float) -> float:
    """Return the number rounded up to three significant figures."""
    decimals = 2 - math.floor(math.log10(number))
    return round(math.ceil(number * 10.0**decimals - 1e-9) / 10.0**decimals, decimals)
