"""A certificate's sentences: how the lot was measured and judged, and what was left out."""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import shorten

from huegate.core.messages.released import is_released, refusal_on_certificate
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.judging.results import Outcome
from huegate.core.tolerance.reporting.direction import listed
from huegate.core.tolerance.reporting.documents import count_text
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.certificates.content import Content, Part
from huegate.specs.lab.zone import time_text
from huegate.specs.lots.views.samples import SampleView
from huegate.specs.pdf.direction import isolated

SIGNS = {Verdict.PASS: "✓", Verdict.MARGINAL: "▲", Verdict.FAIL: "✗", Verdict.CANNOT_JUDGE: "?"}
_EXPLAINED, _MOST_NAMED = 30, 20
Facts = list[tuple[str, str]]


def verdict_text(verdict: Verdict, conditional: bool) -> str:
    return f"{SIGNS[verdict]} {verdict.word}{' (conditional)' * conditional}"


def _joined(texts: Iterable[str], between: str = "; ") -> str:
    return between.join(filter(None, dict.fromkeys(texts)))


def _span(texts: Sequence[str]) -> str:
    return min(texts) if len(set(texts)) == 1 else f"{min(texts)} to {max(texts)}"


def item_facts(content: Content) -> tuple[Facts, Facts]:
    """What was tested, and for whom and when. ISO/IEC 17025 asks for the customer and the date of receipt."""
    lot, details, zone = content.lot, content.details, content.settings.zone
    versions = [part.submission.version for part in content.parts if part.samples]
    spec, numbers = versions[-1].specification, [str(number) for number in sorted({v.number for v in versions})]
    tested = [
        (sample.measured_at or f"{submission.measured_at.astimezone(zone):%F}")[:10]
        for submission, samples in content.parts
        for sample in samples
    ]
    recorded = min(submission.measured_at for submission in lot.submissions).astimezone(zone)
    standard = f"{isolated(spec.code)} version{'s' * (len(numbers) > 1)} {listed(numbers)}"
    what = [
        ("Item", isolated(details.item)),
        ("Lot", isolated(lot.name)),
        ("Standard", _joined([standard, isolated(spec.name) * (spec.name not in (spec.code, details.item))], ", ")),
        ("Supplier", isolated(lot.supplier or "")),
    ]
    return what, [
        ("Customer", isolated(details.customer) or "Not stated"),
        ("Order", isolated(details.order)),
        ("Received", details.received or f"Not stated; recorded on {recorded:%F}"),
        ("Tested", _span(tested)),
        ("Issued" if content.number else "Drafted", time_text(content.issued_at)),
    ]


def coverage_text(content: Content) -> str:
    """What the verdict is of."""
    lot = content.lot
    if not lot.approved:
        return f"{'The best of these candidates' if lot.facts.candidates else 'Samples'}: {lot.sample_tally}."
    voided = sum(bool(sample.void) for part in content.parts for sample in part.samples)
    return f"Only the approved sample, {isolated(lot.approved.name)}, is certified." + f" {voided} voided." * bool(
        voided
    )


def _outcomes(parts: Sequence[Part]) -> Iterator[Outcome]:
    return (outcome for _, samples in parts for sample in samples for outcome in sample.result.outcomes)


def origin_notes(parts: Sequence[Part]) -> Iterator[str]:
    """Which color values were read on a scale, and which are estimates."""
    read: dict[str, dict[str, None]] = {}
    estimated: dict[str, None] = {}
    for outcome in _outcomes(parts):
        if outcome.text and not outcome.criterion.measure.is_test:
            read.setdefault(outcome.method, {})[outcome.criterion.measure.name] = None
        elif outcome.estimate and outcome.value is not None:
            estimated[outcome.criterion.measure.name] = None
    for method, names in read.items():
        yield f"{listed(list(names))}: these values were read, not computed. They are given {method}."
    if estimated:
        mixed = any(name in names for names in read.values() for name in estimated)
        which = "the values marked ≈" if mixed else "these values"
        yield f"{listed(list(estimated))}: {which} are estimates from the measured color, and were not read."


def explanations(ranked: Sequence[SampleView]) -> Iterator[str]:
    """Of the worst samples that are no plain pass."""
    notable = [s for s in ranked if not s.void and (s.result.verdict is not Verdict.PASS or s.result.conditional)]
    for sample in sorted(notable[:_EXPLAINED], key=lambda sample: sample.id):
        yield f"{isolated(sample.name)}: {sample.words}"


def declarations(content: Content) -> Iterator[str]:
    """The readings that do not count. A move's reason and file may name the other lot, and are left out."""
    lot = content.lot
    if any(hold.code == "failed_tile_check" for hold in lot.holds):
        yield f"After this lot was measured, {isolated(lot.failed_checks[-1].instrument.name)} failed a tile check."
    for sample in (sample for part in content.parts for sample in part.samples):
        if void := sample.void:
            by = f"{isolated(void.created_by)} on {time_text(void.created_at)}"
            yield f"{isolated(sample.name)} ({void.verdict.word.lower()}) was voided by {by}: {isolated(void.reason)}"
    for moved in lot.moved_from_final:
        by = f"{isolated(moved.created_by)} on {time_text(moved.created_at)}"
        yield f"Entered in error, and moved to another lot by {by}: {count_text(moved.submission.recorded)}."
    skipped = [problem.at(isolated(part.file_name)) for part in content.parts for problem in part.submission.skipped]
    yield from (f"Skipped and not judged: {problem}" for problem in skipped[:_MOST_NAMED])
    if len(skipped) > _MOST_NAMED:
        yield f"In all, {len(skipped):,} rows were skipped."
    plain = not any(each.round_id or each.facts.origin for each in lot.submissions)
    for file in lot.rejected[-_MOST_NAMED:]:
        what = "a file."  # Its name and the refusal may tell the lot's history.
        if plain and file.change is None and not is_released(file.reason):
            what = f"{isolated(file.file_name)}."
        elif plain and refusal_on_certificate(file.reason):
            what = f"{isolated(file.file_name)}. {shorten(file.reason, 400, placeholder='…')}"
        yield f"Rejected and not judged, {time_text(file.rejected_at)}: {what}"
    if len(lot.rejected) > _MOST_NAMED:
        yield f"In all, {len(lot.rejected):,} files were rejected."


def _criteria(parts: Sequence[Part]) -> Iterator[str]:
    """Each with the ways in which its values were found, and its limits."""
    several = len({submission.version.number for submission, _ in parts}) > 1
    for submission, samples in parts:
        for column, criterion in enumerate(submission.version.specification.criteria):
            outcomes = (sample.result.outcomes[column] for sample in samples)
            given = (each.method + ", estimate" * each.estimate for each in outcomes if each.value is not None)
            measure, methods = criterion.measure, _joined(given, " or ") or criterion.measure.method
            version = f"Version {submission.version.number}: " * several
            unit = f", {isolated(measure.unit)}" * bool(measure.unit)
            yield f"{version}{isolated(measure.name)}{unit} ({methods}): {criterion.terms}"


def _method(spec: Specification, reading: Batch) -> str:
    weights = f"; tristimulus values by the weights of ASTM E308, {spec.conditions}" * reading.kind.spectral
    return f"{reading.summary}{weights}."


def _instrument(reading: Batch) -> str:
    labels = {"serial": "serial {}", "aperture": "aperture {}", "uv": "UV {}", "backing": "backing {}"}
    return ", ".join(labels.get(field, "{}").format(isolated(text)) for field, text in reading.setup.stated().items())


def _rule(rule: DecisionRule) -> str:
    return rule.words + " Its width is U, unless a criterion states it." * (rule is not DecisionRule.SIMPLE)


def method_facts(content: Content) -> Facts:
    parts = [part for part in content.parts if part.samples]
    submissions = [part.submission for part in parts]
    readings = [(each.version.specification, sample.reading) for each, samples in parts for sample in samples]
    calibrations = [reading.calibration for _, reading in readings if reading.calibration]
    uncertainties = (
        f"{'ΔE' if metric == 'de' else metric} ±{u:g}"
        for each in calibrations
        for metric, u in each.uncertainty.items()
    )
    recorded = _span([time_text(each.measured_at) for each in submissions])
    people = _joined((isolated(each.measured_by) for each in submissions), ", ")
    return [
        ("Method", _joined((_method(spec, reading) for spec, reading in readings), " ")),
        ("Instrument", _joined(_instrument(reading) for _, reading in readings)),
        ("Calibration", _joined((line for each in calibrations for line in each.lines), " ")),
        ("Uncertainty U", _joined(uncertainties, ", ")),
        ("Criteria", _joined(_criteria(parts), "\n")),
        ("Decision rule", _joined((_rule(each.version.specification.decision_rule) for each in submissions), " ")),
        ("Recorded", f"{recorded} by {people}, with Huegate {_joined((each.software for each in submissions), ', ')}"),
    ]
