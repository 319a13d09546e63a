"""Printing verdicts, for `check` and `submit` alike."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
_LONGEST_TABLE = 2000  # Of more samples than this, a table shows only an extract.
_EXTRACT = 50
_SIGNS = {Verdict.FAIL: " x", Verdict.MARGINAL: " !", Verdict.CANNOT_JUDGE: " ?"}


class LotLine(NamedTuple):
    """A whole lot's verdict, and a sentence that gives it."""

    verdict: Verdict
    sentence: str


@dataclass(frozen=True)
class Part:
    """One file's results against one specification.

    `samples` gives each sample's name, result and explanation. Given a verdict, it gives only samples with that.
    Results that were stored have a `record`, which says where, and their `lot`'s verdict.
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


def in_capitals(verdict: Verdict) -> str:
    """Return a verdict as the command's tables give it, such as CANNOT JUDGE."""
    return verdict.name.replace("_", " ")


def _cell(outcome: Outcome) -> str:
    """Return a value with two characters after it, which hold a sign if the value keeps the sample from a pass."""
    if outcome.criterion.critical and outcome.verdict in _SIGNS:
        return outcome.shown + _SIGNS[outcome.verdict]
    return outcome.shown + "  "


def print_criteria(spec: Specification) -> None:
    for criterion in spec.criteria:
        click.echo(f"  {criterion.measure.label} ({criterion.measure.method_shown}): {criterion.terms}")
    if spec.decision_rule != "simple":
        click.echo(f"  {spec.decision_rule.words}")


def _table_row(name: str, result: SampleResult, explanation: str) -> list[str]:
    verdict = in_capitals(result.verdict)
    if result.conditional:
        verdict += " (conditional)"
    return [name, verdict, *map(_cell, result.outcomes), explanation]


def _worst_of(counts: Mapping[Verdict, int]) -> Verdict:
    return worst(verdict for verdict, count in counts.items() if count)


def _print_part(part: Part) -> None:
    spec, total = part.spec, sum(part.counts.values())
    is_extract = total > _LONGEST_TABLE
    samples = islice(part.samples(_worst_of(part.counts)), _EXTRACT) if is_extract else part.samples(None)
    click.echo(f"{part.source} against {spec.code}, {spec.name} ({spec.conditions})")
    print_criteria(spec)
    click.echo()
    print_table(
        ["Sample", "Verdict", *(spec.label(criterion) for criterion in spec.criteria), "Why"],
        (_table_row(*sample) for sample in samples),
        right=range(2, 2 + len(spec.criteria)),
    )
    if is_extract:
        click.echo(f"Of {total:,} samples, these are the first with the worst verdict. --format csv lists them all.")
    click.echo()


class _Totals(NamedTuple):
    """What all the parts come to."""

    verdict: Verdict
    counts: dict[Verdict, int]
    missing: list[str]
    skipped_rows: int
    lots: list[LotLine]

    @classmethod
    def of(cls, parts: Sequence[Part]) -> "_Totals":
        counts = Counter[Verdict]()
        for part in parts:
            counts.update(part.counts)
        missing = list(dict.fromkeys(name for part in parts for name in part.missing))
        # A file with several lots is several parts, and each of them lists the file's skipped rows.
        skipped = {(part.source, problem) for part in parts for problem in part.skipped}
        lots = list(dict.fromkeys(part.lot for part in parts if part.lot))
        return cls(lacking(_worst_of(counts), missing), counts, missing, len(skipped), lots)


def _print_tables(parts: Sequence[Part], totals: _Totals) -> None:
    for part in parts:
        _print_part(part)
    tally = f"{in_capitals(totals.verdict)}: {count_text(totals.counts) or 'no sample counts'}"
    click.echo("; ".join([tally, *missing_text(totals.missing), *left_out_text(totals.skipped_rows)]))
    for lot in totals.lots:
        click.echo(lot.sentence)


def _file_document(part: Part) -> dict[str, object]:
    skipped = [problem._asdict() for problem in part.skipped]
    return {"file": part.source, "standard": part.spec.code, "notes": part.notes, "skipped": skipped, **part.record}


def _print_json(parts: Sequence[Part], totals: _Totals) -> None:
    head: dict[str, object] = {"verdict": totals.verdict}
    if totals.lots:
        head["lot_verdict"] = worst(lot.verdict for lot in totals.lots)
        head["lot_releasable"] = all(part.record["lot_releasable"] for part in parts)
    head["skipped_rows"] = totals.skipped_rows
    head["missing"] = totals.missing
    head["files"] = [_file_document(part) for part in parts]
    samples = (
        result_document(*sample) | {"file": part.source, "standard": part.spec.code}
        for part in parts
        for sample in part.samples(None)
    )
    print_json(head, "samples", samples)


def _csv_headings(*, with_lots: bool) -> list[str]:
    of_outcome = ["metric", "method", "value", "min", "max", "critical", "estimate", "criterion_verdict"]
    of_lot = ["lot", "lot_verdict"] if with_lots else []
    return ["name", "verdict", *of_outcome, "summary", "standard", "file", "bound", *of_lot, "label", "as_read"]


def _csv_rows(parts: Sequence[Part]) -> Iterator[Sequence[object]]:
    """Yield a row for each criterion of each sample, in the order of `_csv_headings`."""
    for part in parts:
        of_lot = (part.record["lot"], part.lot.verdict) if part.lot else ()
        for name, result, explanation in part.samples(None):
            for outcome in result.outcomes:
                criterion = outcome.criterion
                yield (
                    name,
                    result.verdict,
                    criterion.measure.metric.name,
                    outcome.method,
                    outcome.value,
                    criterion.min,
                    criterion.max,
                    criterion.critical,
                    outcome.estimate,
                    outcome.verdict,
                    explanation,
                    part.spec.code,
                    part.source,
                    bound_word(outcome.value),
                    *of_lot,
                    criterion.measure.name,
                    outcome.text,
                )


def report(parts: Sequence[Part], form: str) -> None:
    """Print the results, and exit with the status of the worst. Earlier samples of their lots do not change it."""
    for part in parts:
        note(*(f"{part.source}: {sentence}" for sentence in part.notes))
        note(*(f"Skipped {problem.at(part.source)}" for problem in part.skipped))
    totals = _Totals.of(parts)
    if form == "table":
        _print_tables(parts, totals)
    else:
        note(*(f"The lot cannot be judged while {lack}." for lack in missing_text(totals.missing)))
        if form == "json":
            _print_json(parts, totals)
        else:
            print_csv(_csv_headings(with_lots=bool(totals.lots)), _csv_rows(parts))
    click.get_current_context().exit(_EXIT_STATUS.get(totals.verdict, 0))
