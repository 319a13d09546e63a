"""From a draft to readings. The steps here are the same for every format."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color.weights import coverage_problem, white_point
from huegate.core.errors import InputError
from huegate.core.formats.interpret.block_facts import conditions_of, facts_for
from huegate.core.formats.interpret.cross_checks import cross_check, facts_of, proofs
from huegate.core.formats.interpret.other_results import add_cells, add_keywords
from huegate.core.formats.interpret.statement_scope import statements_by_block
from huegate.core.formats.interpret.summary_rows import leave_out_summaries
from huegate.core.formats.interpret.units import settle_quantities, settle_scales
from huegate.core.formats.options import Scale
from huegate.core.formats.parsing.dates import read_times
from huegate.core.formats.survey.color_spaces import Space, converted
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.facts import Facts
from huegate.core.formats.survey.margins import doubt_strays
from huegate.core.formats.survey.statements import CONDITIONS, Statement
from huegate.core.readings.batch import Batch, Kind, from_percent
from huegate.core.readings.collection import Label, Placed, Problem, Readings

_MOST_NAMED = 12


class BadRows(InputError):
    """Every row that cannot be read, each on a line of the message."""

    def __init__(self, source: str, problems: list[Problem], any_good: bool) -> None:
        way_out = f"Fix {'it' if len(problems) == 1 else 'them'}" + (", or use --skip-bad-rows." if any_good else ".")
        joint = " " if len(problems) == 1 else "\n"
        super().__init__("\n".join(problem.at(source) for problem in problems) + joint + way_out)


def _covered(draft: Draft, block: Block, statements: list[Statement]) -> bool:
    """Whether a block can be read. Spectra that are too short give way to the file's own values under known light."""
    if block.space or not (problem := coverage_problem(block.wavelengths)):
        return True
    for index, check in enumerate(block.checks):
        facts = facts_of(check, block, statements)
        if facts.sure("illuminant") and facts.sure("observer") and np.isfinite(numbers := block.checked(index)).all():
            draft.notes.append(
                f"The spectra cannot be used: {problem}. The file's own {check.space.label} "
                f"({facts['illuminant'].value}/{facts['observer'].value}°) were read in their place."
            )
            block.space, block.wavelengths, block.checks, block.pieces = check.space, np.empty(0), (), [numbers]
            own = {"scale", *(statement.fact for statement in check.said if statement.fact in CONDITIONS)}
            statements[:] = [*check.said, *(statement for statement in statements if statement.fact not in own)]
            return True
    if len(draft.blocks) == 1:
        raise draft.error(draft.labels[block.rows[0]].line, problem)
    for row in block.rows:
        draft.bad_row(draft.labels[row].line, f'"{draft.labels[row].name}": {problem}')
    return False


def _scaled(values: FloatArray, kind: Kind, scale: Scale | None) -> FloatArray:
    if kind in (Kind.XYZ, Kind.XYY):
        return values * ([1, 1, 100] if kind is Kind.XYY else 100) if scale is Scale.FRACTION else values
    return from_percent(values) if scale is Scale.PERCENT else values


def _batch(draft: Draft, block: Block, facts: Facts, kind: Kind, scale: Scale | None) -> Batch:
    conditions, values = conditions_of(draft, block, facts), _scaled(block.values, kind, scale)
    if block.space and conditions and not block.space.scaled:
        hunter = facts.value("lab_scale") == "Hunter"
        values = converted(block.space, values, white_point(conditions) if kind is Kind.XYZ else None, hunter)
        if hunter or block.space is not Space.LAB:
            written = "Hunter's L, a, b" if hunter else block.space.label
            draft.notes.append(f"The values are {written}, and were converted to {kind.label}.")
    add_cells(draft, block, facts)
    if kind is Kind.NONE:
        return Batch(kind, values, setup=facts.setup)
    length = draft.options.path_length or float(facts.value("path_length") or 0) or None
    return Batch(kind, np.ascontiguousarray(values), block.wavelengths, conditions, length, facts.setup)


def _possible(draft: Draft, block: Block, batch: Batch, scale: Scale | None) -> Batch:
    """The batch without the rows that no real sample gives. Each of those becomes a bad row."""
    if block.space is Space.XYZ and np.allclose(block.values.sum(axis=1), 1, atol=2e-3):
        line = draft.labels[block.rows[0]].line
        raise draft.error(line, "x, y and z sum to 1, so they carry no lightness. Give x, y and Y")
    if block.space is not Space.LCH and batch.first_impossible() is None:
        return batch
    wrong = batch.impossible()
    if block.space is Space.LCH:
        wrong[:, 1:] |= np.column_stack([block.values[:, 1] < 0, np.abs(block.values[:, 2]) > 360])
    for row in np.flatnonzero(wrong.any(axis=1)).tolist():
        column, label = int(wrong[row].argmax()), draft.labels[block.rows[row]]
        what = block.space.label if block.space else batch.kind.label + f" ({scale})" * bool(scale)
        value = (
            f"{block.values[row, column]:g} at {what.split(', ')[column] if block.space else batch.column_name(column)}"
        )
        draft.bad_row(label.line, f'"{label.name}": {value} is not a possible value of {what}')
    block.keep(good := np.asarray(~wrong.any(axis=1)))
    return batch.take(np.flatnonzero(good))


def _read_dates(draft: Draft) -> tuple[str, ...]:
    """Put the labels' times into ISO 8601. Returns the objections to recording them."""
    spelled = [label.measured_at for label in draft.labels if label.measured_at]
    if not spelled:
        return ()
    times = read_times(spelled, draft.options.date_order)
    objections = []
    if times.ambiguous:
        line = next(label.line for label in draft.labels if label.measured_at == times.ambiguous[0])
        cause = f'the date "{times.ambiguous[0]}" may have the day or the month first'
        objections.append(f"{Problem(line, cause).at(draft.source)} Use --date-order dmy or --date-order mdy.")
    if times.unreadable:
        draft.notes.append(f'Dates such as "{times.unreadable[0][:40]}" were not understood, and are left out.')
    # Label's own way of replacing a field takes three times as long.
    iso = times.iso.get
    draft.labels = [tuple.__new__(Label, (*label[:2], iso(label[2] or ""), *label[3:])) for label in draft.labels]
    return tuple(objections)


def _listed(parts: list[str]) -> str:
    return ", ".join(parts[:_MOST_NAMED]) + f", and {len(parts) - _MOST_NAMED} more" * (len(parts) > _MOST_NAMED)


def _account(draft: Draft) -> None:
    """Say what was not needed, what was set aside, and by whose word the file was read."""
    layout, numbers = draft.layout, sorted(set(draft.unused_lines))
    runs = [[line for _, line in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    parts = list(layout.unused)
    if spans:
        draft.unused(lines := f"line{'s' * (len(numbers) > 1)} {_listed(spans)}")
    if layout.unused:
        draft.notes.append(f"Not used: {'; '.join(filter(None, [_listed(parts), lines if spans else '']))}.")
    if layout.ignored:
        draft.notes.append(f"Ignored, as asked: {_listed([f'{chr(34)}{part}{chr(34)}' for part in layout.ignored])}.")
    if layout.followed:
        given = ", ".join(f"{fact.replace('_', ' ')} {text}" for fact, text in layout.followed.facts.items())
        draft.notes.append(f"Read by {layout.followed}{f' ({given})' * bool(given)}.")


def _joined(parts: list[tuple[IntArray, Batch]]) -> list[Placed]:
    """One batch for all that were read alike, with its rows in the file's order."""
    alike: dict[object, list[tuple[IntArray, Batch]]] = {}
    for rows, batch in parts:
        key = (batch.kind, batch.wavelengths.tobytes(), batch.conditions, batch.path_length, batch.setup)
        alike.setdefault(key, []).append((rows, batch))
    placed = []
    for (rows, batch), *more in alike.values():
        if more:
            rows = np.concatenate([rows, *(each for each, _ in more)])
            batch = replace(batch, values=np.concatenate([batch.values, *(each.values for _, each in more)]))
        order = np.argsort(rows, kind="stable") if (np.diff(rows) < 0).any() else None
        placed.append(Placed(rows, batch) if order is None else Placed(rows[order], batch.take(order)))
    return placed


def _batches(draft: Draft) -> tuple[dict[Block, Batch], dict[Block, Scale]]:
    said = {block: each for block, each in statements_by_block(draft).items() if _covered(draft, block, each)}
    for block, statements in said.items():
        statements += proofs(draft, block, statements) if block.checks else ()
    known = {block: facts_for(draft, block, statements) for block, statements in said.items()}
    kinds = settle_quantities(draft, known)
    scales, batches = settle_scales(draft, known, kinds), {}
    for block, facts in known.items():
        batch = _possible(draft, block, _batch(draft, block, facts, kinds[block], scales.get(block)), scales.get(block))
        if len(batch):
            cross_check(draft, block, batch, said[block])
            batches[block] = batch
    return batches, scales


def interpret(draft: Draft) -> Readings:
    leave_out_summaries(draft)
    batches, scales = _batches(draft)
    doubt_strays(
        draft, all(block.space is None or batch.kind in (Kind.LAB, Kind.NONE) for block, batch in batches.items())
    )
    problems = sorted(set(draft.problems))
    if problems and not (batches and draft.options.skip_bad_rows):
        raise BadRows(draft.source, problems, bool(batches))
    if not batches:
        if draft.empty_table:
            raise draft.error(draft.empty_table, "there are headings, but no readings under them")
        raise (
            draft.error(*draft.layout.doubts[0][:2])
            if draft.layout.doubts
            else draft.error(1, "the file holds no readings")
        )
    objections = _read_dates(draft)
    add_keywords(draft)
    _account(draft)
    # Readers add rows block by block; the lines restore the file's order.
    kept = np.sort(np.concatenate([block.rows for block in batches]))
    order = kept[np.argsort(np.array([label.line for label in draft.labels])[kept], kind="stable")]
    position = np.empty(len(draft.labels), np.intp)
    position[order] = np.arange(len(order))
    labels = [draft.labels[row] for row in order.tolist()]
    if claims := tuple(claim for claim in draft.claims if not draft.ignores(claim.part)):
        labels = [label._replace(claims=label.claims + claims) for label in labels]
    return Readings(
        source=draft.source,
        format=draft.layout.format,
        labels=labels,
        batches=_joined([(position[block.rows], batch) for block, batch in batches.items()]),
        scale=", ".join(sorted(set(scales.values()))),
        notes=tuple(dict.fromkeys(draft.notes)),
        objections=objections,
        skipped=tuple(problems),
        columns=draft.layout.headings,
        doubts=tuple(dict.fromkeys(draft.layout.doubts)),
        claimed=draft.claimed or bool(claims),
    )
