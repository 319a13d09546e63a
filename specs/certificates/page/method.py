"""What a certificate says of how the lot was measured and judged."""

from collections.abc import Iterator, Sequence

from huegate.core.messages import message
from huegate.core.messages.words import filled, in_words
from huegate.core.messages.words import gettext as _
from huegate.core.metrics.registry import METRICS
from huegate.core.readings.batch import Batch
from huegate.core.readings.calibration import ANY_DELTA_E
from huegate.core.readings.views import View
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.results import Outcome
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Specification
from huegate.specs.certificates.content import Content, Part
from huegate.specs.certificates.omissions import Uncertainty
from huegate.specs.certificates.page.wording import Facts, each_once, span_text
from huegate.specs.lab.zone import time_text
from huegate.specs.pdf.direction import isolated

_MOST_NAMED = 20


def _how_found(criterion: Criterion, outcomes: Sequence[Outcome]) -> str:
    """Return the ways in which a criterion's values were found. The words are a page's, which have no keys."""
    measure = criterion.measure
    computed = in_words(measure.method_shown, on_page=True)
    with_value = [outcome for outcome in outcomes if outcome.value is not None]
    ways = []
    if any(outcome.was_read for outcome in with_value):
        ways.append(in_words(measure.reading_method))
    if not all(outcome.was_read for outcome in with_value):
        is_estimate = any(outcome.estimate for outcome in with_value)
        ways.append(_("{method}, estimate").format(method=computed) if is_estimate else computed)
    if len(set(ways)) == 2:
        return filled(_("{first} or {second}"), first=ways[0], second=ways[1])
    return ways[0] if ways else computed


def _criteria(content: Content, parts: Sequence[Part]) -> Iterator[str]:
    """Yield a line for each criterion, with its method and its limits."""
    versions = {part.submission.version.number: part.spec for part in parts}
    for number, spec in versions.items():
        results = [sample.result for sample in content.whole_samples if content.version_of(sample) == number]
        for column, criterion in enumerate(spec.criteria):
            measure = criterion.measure
            name = each_once([isolated(measure.name), isolated(measure.unit)], ", ")
            method = _how_found(criterion, [result.outcomes[column] for result in results])
            if measure.view and measure.is_test:  # Any other method names its view.
                method = f"{method}, {measure.view}"
            line = f"{name} ({method}): {in_words(criterion.terms)}"
            yield (
                _("Version {number}: {criterion}").format(number=number, criterion=line) if len(versions) > 1 else line
            )


def _method(spec: Specification, reading: Batch) -> str:
    if not reading.kind.spectral:
        return f"{in_words(reading.summary)}."
    return filled(
        _("{readings}; tristimulus values by the weights of ASTM E308, {conditions}."),
        readings=in_words(reading.summary),
        conditions=spec.conditions,
    )


def _instrument(spec: Specification, reading: Batch) -> str:
    """Return the instrument and its settings. The table of results has the views."""
    templates = {
        "serial": _("serial {value}"),
        "aperture": _("aperture {value}"),
        "uv": _("UV {value}"),
        "backing": _("backing {value}"),
    }
    view = spec.view_of(reading) or View()
    settings = [(field, value) for field, value in reading.setup.stated().items() if field not in view.stated()]
    return ", ".join(templates.get(field, "{value}").format(value=isolated(value)) for field, value in settings)


def _metric_label(name: str) -> str:
    if name == ANY_DELTA_E:
        return "ΔE"
    return in_words(METRICS[name].label) if name in METRICS else name


def _uncertainty(uncertainty: Uncertainty) -> str:
    values = ", ".join(
        filled("{metric} ±{value:g}", metric=_metric_label(name), value=value)
        for name, value in uncertainty.by_metric.items()
    )
    if uncertainty.coverage_factor is None:
        return values
    return filled(_("{values} (coverage factor k = {factor:g})"), values=values, factor=uncertainty.coverage_factor)


def _rule(rule: DecisionRule) -> str:
    if rule is DecisionRule.SIMPLE:
        return rule.words
    return message("certificate.guard_band", "{rule} Its width is U, unless a criterion states it.", rule=rule.words)


def _recorded(content: Content, parts: Sequence[Part]) -> str:
    submissions = [part.submission for part in parts]
    return filled(
        _("{time} by {people}, with Huegate {releases}"),
        time=span_text([time_text(submission.measured_at, content.settings.zone) for submission in submissions]),
        people=each_once((isolated(submission.measured_by) for submission in submissions), ", "),
        releases=each_once((submission.software for submission in submissions), ", "),
    )


def _source(parts: Sequence[Part]) -> str:
    """Return which readings a supplier sent, or "" if the lab took them all."""
    sent = [sample for part in parts if part.submission.facts.sender for sample in part.samples]
    if not sent:
        return ""
    if all(part.submission.facts.sender for part in parts):
        return _("The supplier measured the samples and sent the readings. The lab judged them, and took none itself.")
    names = list(dict.fromkeys(isolated(sample.name) for sample in sent))
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = ["…"]
    return _("The supplier sent readings of these samples, and the lab did not take them: {names}.").format(
        names=", ".join(names)
    )


def method_facts(content: Content) -> Facts:
    parts = [part for part in content.parts if part.samples]
    readings = [sample.reading for sample in content.samples]
    methods = (_method(part.spec, sample.reading) for part in parts for sample in part.samples)
    instruments = (_instrument(part.spec, sample.reading) for part in parts for sample in part.samples)
    calibration_lines = (line for reading in readings if reading.calibration for line in reading.calibration.lines)
    return [
        (_("Supplier's readings"), _source(parts)),
        (_("Method"), each_once(methods, " ")),
        (_("Instrument"), each_once(instruments, "; ")),
        (_("Calibration"), each_once(calibration_lines, " ")),
        (_("Uncertainty U"), each_once(map(_uncertainty, content.uncertainties), "; ")),
        (_("Criteria"), each_once(_criteria(content, parts), "\n")),
        (_("Decision rule"), each_once((_rule(part.spec.decision_rule) for part in parts), " ")),
        (_("Recorded"), _recorded(content, parts)),
    ]
