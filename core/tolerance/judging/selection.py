"""Which of a file's readings are samples of a standard. Whatever is left out is named."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from huegate.core.color.differences import distance
from huegate.core.errors import InputError
from huegate.core.formats.parsing.text import findings
from huegate.core.names import name_key
from huegate.core.readings.collection import Label, Readings
from huegate.core.readings.setup import EITHER, SPELLINGS, Setup
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict
from huegate.core.vocabulary.lookup import meaning_of

_THE_SAME = 0.02  # ΔE*ab between a reference and the same numbers after rounding.


def listed(labels: Iterable[Label]) -> str:
    names = list(dict.fromkeys(label.name for label in labels))
    return ", ".join(f'"{name}"' for name in names[:5]) + ", …" * (len(names) > 5)


def _is_the_reference(spec: Specification, readings: Readings) -> bool:
    """Whether this is one reading, equal to the reference, of a standard that asks only for a match."""
    (_, batch), reference = readings.batches[0], spec.reference
    return bool(
        reference
        and len(readings) == 1
        and (batch.kind, batch.conditions, batch.path_length)
        == (reference.kind, reference.conditions, reference.path_length)
        and np.array_equal(batch.wavelengths, reference.wavelengths)
        and np.array_equal(batch.corrected, reference.corrected)
        and all(
            each.measure.metric.group == "Differences" and (each.min or 0) <= 0 <= (each.max or 0)
            for each in spec.criteria
        )
    )


def _standards(spec: Specification, readings: Readings) -> tuple[set[int], list[str]]:
    """The rows that are a standard and no sample, with notes.

    A name alone is no proof. A row called Standard must pass, and one called by the code must be the reference itself.
    """
    labels, code = readings.labels, name_key(spec.code)
    called = findings(readings.names, lambda name: meaning_of("types", name) == "standard" or name_key(name) == code)
    if not called and not any(map(attrgetter("is_standard"), labels)):
        return set(), []
    rows = [row for row, label in enumerate(labels) if label.is_standard or label.name in called]
    candidates = readings.only(rows)
    if labels[rows[0]].is_standard and _is_the_reference(spec, candidates):
        return set(rows), []
    judgement = judge(spec.on_any_instrument, replace(candidates, doubts=(), claimed=False, format=""))
    gaps = distance(judgement.lab, np.array(spec.reference_lab or (np.nan,) * 3))
    kept, notes = set(), []
    for row, verdict, gap in zip(rows, judgement.verdicts, gaps.tolist(), strict=True):
        label, by_code = labels[row], name_key(labels[row].name) == code
        if label.is_standard or (gap <= _THE_SAME if by_code else verdict.acceptable):
            kept.add(row)
        if verdict is Verdict.FAIL and row not in kept:
            notes.append(f'"{label.name}" is named like a standard, but is not {spec.code}: it was judged as a sample.')
        elif verdict is Verdict.FAIL and name_key(label.standard or spec.code) == code:
            notes.append(f'Warning: the file\'s own standard "{label.name}" would fail against {spec.code}.')
    return kept, list(dict.fromkeys(notes))[:5]


def _without_standards(spec: Specification, readings: Readings) -> Readings:
    """A file of standards alone can be checked, but makes no lot."""
    standard_rows, notes = _standards(spec, readings)
    if not standard_rows:
        return replace(readings, notes=(*readings.notes, *notes))
    names = listed(readings.labels[row] for row in sorted(standard_rows))
    if len(standard_rows) < len(readings):
        note = f"Left out: {len(standard_rows)} that the file gives as standards, not samples ({names})."
        return readings.only([row for row in range(len(readings)) if row not in standard_rows], note, *notes)
    objection = f"{readings.source} holds standards only ({names}), and no sample to record."
    if readings.skipped:
        raise InputError("\n".join([*(problem.at(readings.source) for problem in readings.skipped), objection]))
    labels = [label._replace(is_standard=True) for label in readings.labels]
    return replace(readings, labels=labels, objections=(*readings.objections, objection))


def _is_plain(setup: Setup) -> bool:
    """Whether a setup is known to be another one, and is not merely not understood."""
    stated = setup.stated()
    known = (SPELLINGS[field](stated[field]) for field in ("specular", "uv", "aperture") if field in stated)
    return all(known) and not any(EITHER in text for text in stated.values())


def _without_twins(spec: Specification, readings: Readings) -> Readings:
    """An instrument writes each sample once for each of its modes, and a report may do so for each illuminant."""
    fitting = [
        rows
        for rows, batch in readings.batches
        if batch.conditions in (None, spec.conditions) and not batch.setup.mismatch(spec.setup)
    ]
    if not 0 < len(fitting) < len(readings.batches):
        return readings
    identities = [(each.name, name_key(each.lot or ""), each.supplier, each.standard) for each in readings.labels]
    fits = set(np.concatenate(fitting).tolist())
    twins, spare = Counter(identities[row] for row in fits), Counter[object]()
    plain = {batch.setup: _is_plain(batch.setup) for _, batch in readings.batches}
    rows, gone = list[int](), list[int]()
    for row, (label, batch, _) in enumerate(readings.each()):
        spare[way := (batch.setup, batch.conditions, identities[row])] += 1
        count = twins[identities[row]]
        # A guessed name that several samples share may be that of a group.
        paired = spare[way] <= count and not (label.guessed and count > 1)
        (gone if row not in fits and paired and plain[batch.setup] else rows).append(row)
    if not gone:
        return readings
    names = listed(readings.labels[row] for row in gone)
    return readings.only(rows, f"Left out: {len(gone)} whose sample was also read in the standard's own way ({names}).")


def samples_for(spec: Specification, readings: Readings) -> Readings:
    """Leave out the file's own standards, and a sample's readings in other modes or lights than the standard's."""
    readings = _without_standards(spec, readings)
    known = {name_key(spec.code), name_key(spec.name), name_key(spec.code.removesuffix(f" {spec.setup.angle}"))}
    if others := sorted(
        name for name in {label.standard for label in readings.labels} if name and name_key(name) not in known
    ):
        note = f"Warning: the file names other standards ({', '.join(others[:5])}), but all was judged by {spec.code}."
        readings = replace(readings, notes=(*readings.notes, note))
    return _without_twins(spec, readings)
