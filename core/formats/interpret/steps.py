"""From a draft to readings. The steps here are the same for every format."""

from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from huegate.core.errors import InputError
from huegate.core.formats.interpret.account import account_for_file, unmatched_parts
from huegate.core.formats.interpret.batches import batches_of
from huegate.core.formats.interpret.not_measured import as_one_problem, as_skipped_rows, doubt_not_measured
from huegate.core.formats.interpret.not_samples import leave_out_other_curves
from huegate.core.formats.interpret.other_results import add_keywords
from huegate.core.formats.interpret.refusal import BadRows, ambiguous_date, with_all_that_is_open
from huegate.core.formats.interpret.summary_rows import leave_out_summaries
from huegate.core.formats.parsing.dates import is_order_open, read_times
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.margins import doubt_strays
from huegate.core.messages import Message, message
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Label, Placed, Readings


def _no_readings(draft: Draft) -> InputError:
    if draft.empty_table:
        cause = message("reading.only_headings", "there are headings, but no readings under them")
        return draft.error(draft.empty_table, cause)
    if draft.layout.doubts:
        doubt = draft.layout.doubts[0]
        return draft.error(doubt.line, doubt.cause)
    return draft.error(1, message("reading.none_in_file", "the file holds no readings"))


def _note_usual_order(draft: Draft, spelled: list[str]) -> None:
    """Say so if the lab's usual order of day and month decided a date."""
    options = draft.options
    if options.date_order or not options.usual_date_order or not is_order_open(spelled):
        return
    if options.usual_date_order == "dmy":
        draft.notes.append(message("reading.usual_day_first", "Dates were read day first, as the lab's settings say."))
    else:
        draft.notes.append(
            message("reading.usual_month_first", "Dates were read month first, as the lab's settings say.")
        )


def _read_dates(draft: Draft) -> tuple[Message, ...]:
    """Put the labels' times into ISO 8601. Return the objections to recording them."""
    spelled = [label.measured_at for label in draft.labels if label.measured_at]
    if not spelled:
        return ()
    times = read_times(spelled, draft.options.date_order, draft.options.usual_date_order)
    _note_usual_order(draft, spelled)
    objections = (ambiguous_date(draft, times.ambiguous[0]),) if times.ambiguous else ()
    if times.unreadable:
        draft.notes.append(
            message(
                "reading.dates_not_understood",
                'Dates such as "{date}" were not understood, and are left out.',
                date=times.unreadable[0][:40],
            )
        )
    # This replaces each label's third field, `measured_at`. Label's own way of doing so takes three times as long.
    iso = times.iso.get
    draft.labels = [tuple.__new__(Label, (*label[:2], iso(label[2] or ""), *label[3:])) for label in draft.labels]
    return objections


def _as_one(parts: list[Placed]) -> Placed:
    """Return one batch for batches that were read alike, with its rows in the file's order."""
    rows, batch = parts[0]
    if len(parts) > 1:
        rows = np.concatenate([part.rows for part in parts])
        batch = replace(batch, values=np.concatenate([part.batch.values for part in parts]))
    if (np.diff(rows) < 0).any():
        order = np.argsort(rows, kind="stable")
        return Placed(rows[order], batch.take(order))
    return Placed(rows, batch)


def merged(batches: Iterable[Placed]) -> list[Placed]:
    """Return one batch for each way of reading."""
    alike: dict[object, list[Placed]] = {}
    for rows, batch in batches:
        key = (batch.kind, batch.wavelengths.tobytes(), batch.conditions, batch.path_length, batch.setup)
        alike.setdefault(key, []).append(Placed(rows, batch))
    return [_as_one(parts) for parts in alike.values()]


def _in_file_order(draft: Draft, batches: dict[Block, Batch]) -> tuple[list[Label], list[Placed]]:
    """Return the labels and batches of the good rows. Readers add rows block by block, not line by line."""
    kept = np.sort(np.concatenate([block.rows for block in batches]))
    lines = np.fromiter(map(attrgetter("line"), draft.labels), np.intp)
    order = kept[np.argsort(lines[kept], kind="stable")]
    positions = np.empty(len(draft.labels), np.intp)
    positions[order] = np.arange(len(order))
    placed = (Placed(positions[block.rows], batch) for block, batch in batches.items())
    return [draft.labels[row] for row in order.tolist()], merged(placed)


def _readings(draft: Draft) -> Readings:
    leave_out_other_curves(draft)
    leave_out_summaries(draft)
    batches, scales = batches_of(draft)
    in_cielab = all(block.space is None or batch.kind in (Kind.LAB, Kind.NONE) for block, batch in batches.items())
    doubt_strays(draft, in_cielab)
    problems = sorted(set(draft.problems))
    if batches and draft.options.skip_bad_rows:
        problems = sorted([*problems, *as_skipped_rows(draft)])
    elif problems or (draft.not_measured and not batches):
        not_measured = [as_one_problem(draft)] if draft.not_measured else []
        raise BadRows(draft.source, problems + not_measured, any_good=bool(batches))
    elif draft.not_measured:
        doubt_not_measured(draft)
    if not batches:
        raise _no_readings(draft)
    claims_of_file = tuple(claim for claim in draft.claims if not draft.ignores(claim.part))
    objections = _read_dates(draft)
    add_keywords(draft)
    account_for_file(draft)
    labels, placed = _in_file_order(draft, batches)
    if claims_of_file:
        labels = [label._replace(claims=label.claims + claims_of_file) for label in labels]
    return Readings(
        source=draft.source,
        format=draft.layout.format,
        labels=labels,
        batches=placed,
        scale=", ".join(sorted(set(scales.values()))),
        notes=tuple(dict.fromkeys(draft.notes)),
        objections=objections,
        skipped=tuple(problems),
        columns=draft.layout.headings,
        doubts=tuple(dict.fromkeys(draft.layout.doubts)),
        claimed=draft.claimed or bool(claims_of_file),
        also_open=(*objections, *unmatched_parts(draft)),
    )


def interpret(draft: Draft) -> Readings:
    try:
        readings = _readings(draft)
    except InputError as refusal:
        raise with_all_that_is_open(draft, refusal) from None
    return readings.sure() if draft.unsettled else readings
