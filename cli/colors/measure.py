"""`huegate measure`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import isnan
from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.output import note, print_csv, print_json, print_table, progress_bar
from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.color.munsell import notation
from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import load_bytes, survey_bytes
from huegate.core.metrics.bounds import bound_word, cell_of
from huegate.core.metrics.measure import Measure, parse_measure, quantity_for
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.batch import Kind
from huegate.core.readings.collection import Readings
from huegate.core.tolerance.criterion import value_text
from huegate.core.tolerance.judging.measurements import Measurements, measure_all

_USUAL = ("L", "a", "b", "C", "h", "X", "Y", "Z", "x", "y")
_OF_LAMPS = ("x", "y", "cct", "duv", "cri")
Measured = Sequence[tuple[Readings, Measurements]]


def _keys(texts: Sequence[str], measures: Sequence[Measure]) -> list[str]:
    """A metric's name; where it is asked for twice, the whole text that asked."""
    names = [measure.metric.name for measure in measures]
    return [name if names.count(name) == 1 else text for name, text in zip(names, texts, strict=True)]


def _notes(readings: Readings, measurements: Measurements) -> list[str]:
    missing: dict[tuple[str, str], Counter[str]] = {}
    for cell, reason in measurements.reasons.items():
        lack = "Only a bound on" if cell in measurements.bounds else "No"
        missing.setdefault((lack, reason), Counter())[measurements.measures[cell[1]].metric.name] += 1
    gaps = [
        f"{lack} {', '.join(names)} for {max(names.values())} of {len(readings)}: {why}."
        for (lack, why), names in missing.items()
    ]
    notes = [f"{readings.source}: {sentence}" for sentence in (*readings.notes, *measurements.notes, *gaps)]
    return [
        *notes,
        *readings.warnings,
        *readings.objections,
        *(f"Skipped {problem.at(readings.source)}" for problem in readings.skipped),
    ]


def _munsell(measures: Sequence[Measure], numbers: FloatArray) -> str | None:
    """The notation, where its three parts were asked for."""
    parts = {m.metric.name: number for m, number in zip(measures, numbers, strict=True) if m.metric.group == "Munsell"}
    if len(parts) < 3 or isnan(parts["munsell_value"]):
        return None
    return notation(parts["munsell_hue"], parts["munsell_value"], parts["munsell_chroma"])


def _rows(measured: Measured) -> Iterator[tuple[dict[str, object], list[float | None]]]:
    for readings, measurements in measured:
        for row, ((label, batch, _), numbers) in enumerate(zip(readings.each(), measurements.values, strict=True)):
            stated = {
                "measured_at": label.measured_at,
                "lot": label.lot,
                "standard": label.standard,
            } | batch.setup.stated()
            about = {"name": label.name, "file": readings.source, **{key: text for key, text in stated.items() if text}}
            if (munsell := _munsell(measurements.measures, numbers)) is not None:
                about["munsell"] = munsell
            yield (
                dict(about),
                [
                    measurements.bounds.get((row, column)) if isnan(n) else n
                    for column, n in enumerate(numbers.tolist())
                ],
            )


def _values(keys: list[str], row: list[float | None]) -> dict[str, object]:
    """A bound is kept out of `values`, where a script would take it for a reading."""
    pairs = list(zip(keys, row, strict=True))
    return {
        "values": {key: None if bound_word(value) else value for key, value in pairs},
        "bounds": {key: {"value": value, "bound": word} for key, value in pairs if (word := bound_word(value))},
    }


def _print(measured: Measured, keys: list[str], conditions: Conditions, form: str, notes: list[str]) -> None:
    measures = measured[0][1].measures
    if form == "json":
        head = {
            "illuminant": conditions.illuminant,
            "observer": conditions.observer,
            "methods": {key: measure.method for key, measure in zip(keys, measures, strict=True)},
            "estimates": [key for key, measure in zip(keys, measures, strict=True) if measure.estimate],
            "notes": notes,
        }
        print_json(head, "samples", (about | _values(keys, row) for about, row in _rows(measured)))
        return
    keys = [f"{key} (estimate)" if measure.estimate else key for key, measure in zip(keys, measures, strict=True)]
    # A sample read in two modes would otherwise be two rows that look alike.
    setups = [batch.setup for readings, _ in measured for _, batch in readings.batches]
    extra = [field for field in ("specular", "uv", "angle") if len({getattr(setup, field) for setup in setups}) > 1]
    extra += ["munsell"] * (sum(m.metric.group == "Munsell" for m in measures) >= 3)
    labelled = (([str(about.get(key, "")) for key in ("name", *extra)], row) for about, row in _rows(measured))
    if form == "csv":
        print_csv(["name", *extra, *keys], ([*labels, *map(cell_of, row)] for labels, row in labelled))
        return
    texts = (
        [*labels, *(value_text(each.metric, value, plus=False) for value, each in zip(row, measures, strict=True))]
        for labels, row in labelled
    )
    print_table(["name", *extra, *keys], texts, right=range(1 + len(extra), 1 + len(extra) + len(keys)))


@click.command()
@shared.files
@click.option("--illuminant", help="D65 unless a standard is given.")
@click.option("--observer", metavar="2|10", help="10 unless a standard is given.")
@click.option("--metric", "metrics", multiple=True, metavar="NAME", help="Repeatable. With parameters: cmc:l=2,c=1.")
@shared.standard_source
@shared.instrument
@shared.reading
@shared.output_format
def measure(
    files: tuple[Path, ...],
    illuminant: str | None,
    observer: str | None,
    metrics: tuple[str, ...],
    spec: Path | None,
    code: str | None,
    instrument: str | None,
    options: ReadOptions,
    form: str,
) -> None:
    """Compute color values from instrument files. A standard is needed only for differences."""
    standard = shared.specification(spec, code) if spec or code else None
    usual = standard.conditions if standard else Conditions("D65", 10)
    conditions = shared.conditions(illuminant, observer, usual)
    scope = Scope(
        conditions, find=lambda name: (standard and standard.find_definition(name)) or shared.find_definition(name)
    )
    texts = list(dict.fromkeys(metrics or (_OF_LAMPS if options.quantity is Kind.EMISSION else _USUAL)))
    measures = [parse_measure(text, scope) for text in texts]
    if (comparing := [m.metric.name for m in measures if m.needs_reference]) and not (standard and standard.reference):
        raise InputError(f"{comparing[0]} compares with a standard's reference. Give --spec FILE or --standard CODE.")
    plain = Expectation(conditions, Kind.TRANSMITTANCE if options.path_length else quantity_for(measures))
    expectation = standard.expectation._replace(conditions=conditions) if standard else plain
    options = shared.with_layouts(options)
    with progress_bar() as progress:
        read = [survey_bytes(load_bytes(path), path.name, options, expectation, progress).doubtful() for path in files]
    if code or instrument:
        from huegate.specs.instruments.calibrations import as_registered

        hours = standard.policy.checked_within_hours if standard else None
        read = as_registered(shared.database(), read, instrument, hours)
    if not metrics and all(batch.kind is Kind.EMISSION for readings in read for _, batch in readings.batches):
        texts, measures = list(_OF_LAMPS), [parse_measure(text, scope) for text in _OF_LAMPS]
    measured = [(readings, measure_all(readings, measures, standard)) for readings in read]
    default = "" if standard or (illuminant and observer) else " (D65 and 10° are the defaults)"
    methods = [f"{m.metric.name}: {m.method}." for m in measures if m.method != str(conditions)]
    notes = [sentence for pair in measured for sentence in _notes(*pair)]
    note(f"Conditions: {conditions}{default}.", *methods, *notes)
    _print(measured, _keys(texts, measures), conditions, form, notes)
