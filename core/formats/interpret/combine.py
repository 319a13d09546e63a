"""Readings that belong together: repeats, a working standard, and a sample over black and over white."""

from dataclasses import replace
from operator import attrgetter

import numpy as np

from huegate.core.color.weights import even_step
from huegate.core.errors import InputError, unknown
from huegate.core.formats.interpret.other_results import with_others
from huegate.core.formats.interpret.two_forms import without_second_forms
from huegate.core.formats.options import ReadOptions
from huegate.core.readings.batch import Batch, Kind, Repeats
from huegate.core.readings.collection import Label, Placed, Readings
from huegate.core.readings.others import of_repeats


def _identity(label: Label) -> tuple[object, ...]:
    return label.name, label.lot, label.supplier, label.standard, label.is_standard


def _rebuilt(readings: Readings, batches: list[Placed], note: str) -> Readings:
    """The samples that these batches still hold."""
    kept = np.sort(np.concatenate([rows for rows, _ in batches])).tolist()
    return replace(readings, batches=[placed for placed in batches if len(placed.rows)]).only(kept, note)


def _of_mean(source: str, repeats: list[Label]) -> Label:
    """The first repeat's label. That one repeat failed says nothing against the mean."""
    if (first := repeats[0]).guessed:
        raise InputError(
            f'{source}: {len(repeats)} readings would be averaged as "{first.name}", but the file does not say that '
            "this is their name. Say which column has the names, with --column name=HEADING."
        )
    failed = all(any(claim.delta_e is None and claim.lab is None for claim in label.claims) for label in repeats)
    claims = tuple(c for c in first.claims if c.delta_e is not None or (failed and c.lab is None))
    return first._replace(claims=claims, others=of_repeats([label.others for label in repeats]))


def averaged(readings: Readings) -> Readings:
    """One sample for each name in each setup. The single readings stay with it."""
    batches, labels = [], list(readings.labels)
    for rows, batch in readings.batches:
        groups: dict[object, list[int]] = {}
        for index in np.argsort(rows).tolist():
            groups.setdefault(_identity(readings.labels[rows[index]]), []).append(index)
        members = list(groups.values())
        for first, *rest in ([int(rows[index]) for index in group] for group in members if len(group) > 1):
            labels[first] = _of_mean(readings.source, [labels[row] for row in (first, *rest)])
        firsts = np.array([group[0] for group in members])
        repeats = Repeats(batch.values[np.concatenate(members)], np.array([len(group) for group in members]))
        means = replace(batch, values=repeats.means(), repeats=None if batch.kind is Kind.NONE else repeats)
        batches.append(Placed(rows[firsts], means))
    count = sum(len(rows) for rows, _ in batches)
    if count == len(readings):
        return replace(readings, notes=(*readings.notes, "No two readings share a name, so nothing was averaged."))
    return _rebuilt(
        replace(readings, labels=labels),
        batches,
        f"{len(readings)} readings were averaged by name into {count} samples.",
    )


def _working_standard(readings: Readings, given: tuple[str, tuple[float, ...]] | None) -> Readings:
    """Hunter's substitution: the mean of each sample's repeats, times assigned ÷ read for the working standard."""
    marked = [(label.name, tuple(batch.values[row])) for label, batch, row in readings.each() if label.assigned]
    if len(marked) + bool(given) > 1:
        raise InputError(f"{readings.source}: give the assigned values of one working standard, once.")
    name, assigned = given or marked[0]
    if len(readings.batches) > 1 or readings.batches[0].batch.kind is not Kind.AGB:
        raise InputError(f"{readings.source}: a working standard corrects A, G, B readings from one setup.")
    measured = [row for row, label in enumerate(readings.labels) if not label.assigned]
    if name not in (names := [readings.labels[row].name for row in measured]):
        raise InputError(
            f"{readings.source}: no reading of the working standard: {unknown('name', name, names[:1000])}"
        )
    readings = averaged(readings.only(measured))
    if len(samples := [row for row, label in enumerate(readings.labels) if label.name != name]) != len(readings) - 1:
        raise InputError(f'{readings.source}: the readings of "{name}" differ in their lot or standard.')
    with np.errstate(all="ignore"):
        factors = assigned / readings.pick(name).values[0]
    if not samples or not (np.abs(np.log(np.clip(factors, 1e-9, 1e9))) < np.log(1.5)).all():
        raise InputError(
            f'{readings.source}: "{name}" must read close to its assigned values on 0–1, beside at least one sample.'
        )
    corrected = [Placed(rows, replace(batch, correction=factors)) for rows, batch in readings.batches]
    note = f'Corrected by the working standard "{name}": A, G, B times {", ".join(f"{f:.4f}" for f in factors)}.'
    return replace(readings, batches=corrected).only(samples, note)


def _same_but_for_backing(one: Batch, other: Batch) -> bool:
    alike = (one.kind, one.conditions, one.path_length) == (other.kind, other.conditions, other.path_length)
    return (
        alike
        and one.kind is not Kind.NONE
        and one.setup._replace(backing="black") == other.setup
        and np.array_equal(one.wavelengths, other.wavelengths)
    )


def _paired(readings: Readings) -> Readings:
    """A sample read over white and over black becomes one sample, whose color is that over white."""
    batches, labels, paired = list(readings.batches), list(readings.labels), 0
    whites = [number for number, placed in enumerate(batches) if placed.batch.setup.backing == "white"]
    blacks = [number for number, placed in enumerate(batches) if placed.batch.setup.backing == "black"]
    for w, b in ((w, b) for w in whites for b in blacks if _same_but_for_backing(batches[w].batch, batches[b].batch)):
        (white_rows, white), (black_rows, black) = batches[w], batches[b]
        waiting: dict[object, list[int]] = {}
        for index, row in reversed(list(enumerate(black_rows))):
            waiting.setdefault(_identity(readings.labels[row]), []).append(index)
        pairs = [
            (i, twins.pop())
            for i, row in enumerate(white_rows)
            if (twins := waiting.get(_identity(readings.labels[row])))
        ]
        if pairs:
            in_white, in_black = np.array(pairs).T
            for row, twin in zip(white_rows[in_white].tolist(), black_rows[in_black].tolist(), strict=True):
                labels[row] = labels[row]._replace(
                    others=tuple(dict.fromkeys(labels[row].others + labels[twin].others))
                )
            batches.append(
                Placed(white_rows[in_white], replace(white.take(in_white), over_black=black.values[in_black]))
            )
            for number, used in ((w, in_white), (b, in_black)):
                rest = np.setdiff1d(np.arange(len(batches[number].rows)), used)
                batches[number] = Placed(batches[number].rows[rest], batches[number].batch.take(rest))
            paired += len(pairs)
    note = f"{paired} samples were read over white and over black. Their color is that over white."
    return _rebuilt(replace(readings, labels=labels), batches, note) if paired else readings


def _with_bandpass(readings: Readings) -> Readings:
    if not all(batch.kind.factor and even_step(batch.wavelengths) for _, batch in readings.batches):
        raise InputError(f"{readings.source}: --bandpass corrects reflectance or transmittance at even steps only.")
    batches = [Placed(rows, replace(batch, bandpass=True)) for rows, batch in readings.batches]
    return replace(
        readings,
        batches=batches,
        notes=(*readings.notes, "The bandpass was corrected (Stearns and Stearns), as asked."),
    )


def combine(readings: Readings, options: ReadOptions) -> Readings:
    readings = without_second_forms(readings)
    if options.working_standard or any(map(attrgetter("assigned"), readings.labels)):
        readings = _working_standard(readings, options.working_standard)
    elif options.average:
        readings = averaged(readings)
    readings = with_others(_paired(readings))
    return _with_bandpass(readings) if options.bandpass else readings
