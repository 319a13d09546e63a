"""Saying once what holds under several lights."""

from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache

from huegate.core.color.conditions import Conditions, illuminant_label
from huegate.core.messages import Message, counted, message
from huegate.core.messages.message import JOINED, VERBATIM
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.results import Outcome
from huegate.core.tolerance.reporting.direction import listed
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict


@lru_cache(maxsize=256)
def measure_key(criterion: Criterion) -> Hashable:
    """Return a key that is equal for criteria that measure the same thing, under whatever light."""
    return criterion.measure.metric.name, repr(criterion.measure.written_parameters())


def light_name(spec: Specification, light: Conditions) -> Message:
    """Return a light's name. It has the observer too, where only the observer differs from the standard's."""
    if light != spec.conditions and light.illuminant == spec.conditions.illuminant:
        return light.label
    return illuminant_label(light.illuminant)


def _lights(spec: Specification, criteria: Iterable[Criterion]) -> tuple[Message, ...]:
    return tuple(dict.fromkeys(light_name(spec, criterion.measure.conditions) for criterion in criteria))


def under_several_lights(spec: Specification, verdict: Verdict, faults: Iterable[Sequence[Criterion]]) -> list[Message]:
    """Return sentences such as "ΔE CMC and ΔL* fail under D65, A and F11."

    Each fault is given by the criteria that have it. A fault under only one light needs no such sentence.
    """
    labels_by_lights: dict[tuple[Message, ...], list[str]] = {}
    for criteria in faults:
        lights = _lights(spec, criteria)
        if len(lights) > 1:
            labels_by_lights.setdefault(lights, []).append(criteria[0].measure.label)
    return [_sentence(verdict, labels, lights) for lights, labels in labels_by_lights.items()]


def _sentence(verdict: Verdict, labels: Sequence[str], lights: Sequence[Message]) -> Message:
    labels = list(dict.fromkeys(labels))
    about = {"labels": listed(labels), "lights": listed(lights)}
    if verdict is Verdict.FAIL:
        return counted(
            "lights.fail", "{labels} fails under {lights}.", "{labels} fail under {lights}.", len(labels), **about
        )
    return counted(
        "lights.marginal",
        "{labels} is marginal under {lights}.",
        "{labels} are marginal under {lights}.",
        len(labels),
        **about,
    )


def _kind_of(reason: str | None) -> str | None:
    """Return what two reasons share if they differ only in a parameter, such as the light that is needed."""
    if isinstance(reason, Message) and reason.code not in (JOINED, VERBATIM):
        return reason.code
    return reason


def cannot_be_judged(spec: Specification, outcomes: Iterable[Outcome]) -> list[Message]:
    """Return one sentence for each reason why some criteria cannot be judged."""
    by_fault: dict[Hashable, list[Outcome]] = {}
    for outcome in outcomes:
        by_fault.setdefault((measure_key(outcome.criterion), _kind_of(outcome.reason)), []).append(outcome)
    labels_by_cause: dict[tuple[str | None, tuple[Message, ...]], list[str]] = {}
    for alike in by_fault.values():
        lights = _lights(spec, (outcome.criterion for outcome in alike))
        if len(lights) > 1:
            labels_by_cause.setdefault((alike[0].reason, lights), []).append(alike[0].criterion.measure.label)
        else:
            for outcome in alike:
                labels_by_cause.setdefault((outcome.reason, ()), []).append(spec.label(outcome.criterion))
    return [_unjudged(labels, lights, reason) for (reason, lights), labels in labels_by_cause.items()]


def _unjudged(labels: Sequence[str], lights: Sequence[Message], reason: str | None) -> Message:
    about = {"labels": listed(labels), "reason": reason}
    if lights:
        return message(
            "words.unjudged_under_lights",
            "{labels} cannot be judged under {lights}: {reason}.",
            lights=listed(lights),
            **about,
        )
    return message("words.unjudged", "{labels} cannot be judged: {reason}.", **about)
