"""Printing verdicts, for `check` and `submit` alike."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import click

from huegate.cli.output import note, print_csv, print_json, print_table
from huegate.core.metrics.bounds import bound_word
from huegate.core.readings.collection import Problem
from huegate.core.tolerance.judging.lot_tests import lacking, missing_text
from huegate.core.tolerance.judging.results import Outcome, SampleResult
from huegate.core.tolerance.reporting.documents import count_text, result_document
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict, worst
from huegate.specs.left_out import left_out_text

_EXIT_STATUS = {Verdict.FAIL: 1, Verdict.CANNOT_JUDGE: 3}
_LONGEST_TABLE, _EXTRACT = 2000, 50
_SIGNS = {Verdict.FAIL: " x", Verdict.MARGINAL: " !", Verdict.CANNOT_JUDGE: " ?"}


class LotLine(NamedTuple):
    """A whole lot's verdict, and a sentence that gives it."""

    verdict: Verdict
    sentence: str


@dataclass(frozen=True)
class Part:
    """One file's results against one specification.

    `samples` gives each name, result and plain words; if it is given a verdict, only those that have it.
    `record` says where they are recorded, if they are, and how their `lot` stands.
    `missing` are the tests that are taken once for a lot, and are still to come.
    """

    source: str
    spec: Specification
    counts: dict[Verdict, int]
    notes: Sequence[str]
    skipped: Sequence[Problem]
    samples: Callable[[Verdict | None], Iterable[tuple[str, SampleResult, str]]]
    record: dict[str, object] = field(default_factory=dict)
    lot: LotLine | None = None
    missing: Sequence[str] = ()


def _cell(outcome: Outcome) -> str:
    sign = _SIGNS.get(outcome.verdict) if outcome.verdict and outcome.criterion.critical else None
    return outcome.shown + (sign or "  ")


def print_criteria(spec: Specification) -> None:
    for criterion in spec.criteria:
        click.echo(f"  {criterion.measure.label} ({criterion.measure.method}): {criterion.terms}")
    if spec.decision_rule != "simple":
        click.echo(f"  {spec.decision_rule.words}")


def _table(part: Part) -> None:
    spec, total = part.spec, sum(part.counts.values())
    only = worst(+Counter(part.counts)) if total > _LONGEST_TABLE else None
    click.echo(f"{part.source} against {spec.code}, {spec.name} ({spec.conditions})")
    print_criteria(spec)
    click.echo()
    print_table(
        ["Sample", "Verdict", *(spec.label(criterion) for criterion in spec.criteria), "Why"],
        (
            [name, r.verdict.word.upper() + " (conditional)" * r.conditional, *map(_cell, r.outcomes), words]
            for name, r, words in islice(part.samples(only), _EXTRACT if only else None)
        ),
        right=range(2, 2 + len(spec.criteria)),
    )
    if only:
        click.echo(f"Of {total:,} samples, these are the first with the worst verdict. --format csv lists them all.")
    click.echo()


def _csv_rows(parts: Sequence[Part]) -> Iterator[Sequence[object]]:
    for part in parts:
        for name, result, words in part.samples(None):
            for outcome in result.outcomes:
                criterion, value, verdict, *_ = outcome
                held = (criterion.measure.metric.name, outcome.method, value, criterion.min, criterion.max)
                yield (
                    name,
                    result.verdict,
                    *held,
                    criterion.critical,
                    outcome.estimate,
                    verdict,
                    words,
                    part.spec.code,
                    part.source,
                    bound_word(value),
                    *((part.record["lot"], part.lot.verdict) if part.lot else ()),
                    criterion.measure.name,
                    outcome.text,
                )


def report(parts: Sequence[Part], form: str) -> None:
    """Print the results, and exit with the status of the worst of them, whatever else their lots hold."""
    counts = Counter[Verdict]()
    for part in parts:
        counts.update(part.counts)
        note(*(f"{part.source}: {sentence}" for sentence in part.notes))
        note(*(f"Skipped {problem.at(part.source)}" for problem in part.skipped))
    missing = list(dict.fromkeys(name for part in parts for name in part.missing))
    note(*(f"It cannot be judged while {words}." for words in missing_text(missing) if form != "table"))
    verdict, lots = lacking(worst(+counts), missing), [part.lot for part in parts if part.lot]
    skipped = len({(part.source, problem) for part in parts for problem in part.skipped})
    if form == "json":
        files = [
            {"file": p.source, "standard": p.spec.code, "notes": p.notes, "skipped": [s._asdict() for s in p.skipped]}
            | p.record
            for p in parts
        ]
        samples = (
            result_document(*sample) | {"file": p.source, "standard": p.spec.code}
            for p in parts
            for sample in p.samples(None)
        )
        whole = {"lot_verdict": worst(lot.verdict for lot in lots)} if lots else {}
        print_json(
            {"verdict": verdict, **whole, "skipped_rows": skipped, "missing": missing, "files": files},
            "samples",
            samples,
        )
    elif form == "csv":
        headings = "name verdict metric method value min max critical estimate criterion_verdict summary standard file"
        print_csv(
            [*headings.split(), "bound"] + ["lot", "lot_verdict"] * bool(lots) + ["label", "as_read"], _csv_rows(parts)
        )
    else:
        for part in parts:
            _table(part)
        click.echo(
            "; ".join(
                [
                    f"{verdict.word.upper()}: {count_text(counts) or 'no sample counts'}",
                    *missing_text(missing),
                    *left_out_text(skipped),
                ]
            )
        )
        for lot in dict.fromkeys(lots):
            click.echo(lot.sentence)
    click.get_current_context().exit(_EXIT_STATUS.get(verdict, 0))
