"""What a table itself claims of each row: that it failed, or how far it is from its standard."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.formats.layouts.answers import CLAIMS
from huegate.core.formats.parsing.text import findings, to_numbers
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import tells_of_failure
from huegate.core.formats.survey.number_sets import ValueSet
from huegate.core.formats.survey.statements import Said, values_of
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.patterns import compiled_on_use
from huegate.core.readings.collection import NOTICEABLE, Claim, Label
from huegate.core.vocabulary.lookup import meaning_of

_BESIDE_THE_NUMBER = compiled_on_use(r"^\s*(?:>=?|[≥≧＞~≈*!]|ca\.?|over|above|approx\.?)\s*|(?<=\d)[^\d.,]+$")
_LARGEST = 1e9  # A difference beyond this could overflow when it is squared.
_CROSSES = ("✗", "✘", "×", "❌")


def _says_fail(text: str, under_verdict_heading: bool) -> bool:
    """Return whether a cell says that its sample failed. Short forms and phrases count only in a column of verdicts."""
    verdict = meaning_of("verdicts", text)
    if verdict == "fail":
        return True
    if not under_verdict_heading:
        return False
    return verdict == "short_fail" or (not verdict and text.strip() in _CROSSES) or tells_of_failure(text)


def _failed_rows(texts: list[str], under_verdict_heading: bool) -> list[int]:
    failing = findings(texts, partial(_says_fail, under_verdict_heading=under_verdict_heading))
    if not failing:
        return []
    return [row for row, text in enumerate(texts) if text in failing]


def _differences(texts: list[str]) -> FloatArray:
    """Return a column's numbers, with 0 for a cell that has none. `>5` counts as 5, and `0.31 darker` as 0.31."""
    numbers = to_numbers(texts)
    worded = [row for row in np.flatnonzero(np.isnan(numbers)).tolist() if texts[row]]
    if worded:
        numbers[worded] = to_numbers([_BESIDE_THE_NUMBER.sub("", texts[row]) for row in worded])
    return np.nan_to_num(numbers).clip(-_LARGEST, _LARGEST)


def _delta_e(texts_by_role: Mapping[str, list[str]]) -> FloatArray:
    """Return each row's ΔE, from a column `dE` or from whichever of its components are given."""

    def squared(role: str) -> FloatArray:
        return _differences(texts_by_role[role]) ** 2 if role in texts_by_role else np.zeros(1)

    chromatic = np.maximum(squared("da") + squared("db"), squared("dC") + squared("dH"))
    return np.sqrt(squared("dE") + squared("dL") + chromatic)


def _may_be_under_expected_light(draft: Draft, said: Said) -> bool:
    lights, expected = values_of(said, "illuminant"), draft.expectation.conditions
    return not lights or not expected or expected.illuminant in lights


def with_own_claims(header: Header, value_set: ValueSet, labels: list[Label]) -> list[Label]:
    """Return the labels for one set of a row, without the claims that are headed with another angle or mode."""
    if len(header.choice.readings) == 1:
        return labels
    others = {
        header.name(index)
        for index, column in enumerate(header.meanings)
        if column.role in CLAIMS and not value_set.agrees(ValueSet("", (), said=column.said), "angle", "specular")
    }
    return [
        label._replace(claims=tuple(claim for claim in label.claims if claim.part not in others)) for label in labels
    ]


def claims_in(draft: Draft, header: Header, columns: Mapping[int, list[str]]) -> dict[int, tuple[Claim, ...]]:
    """Return the claims of each row that has any."""
    claims: dict[int, tuple[Claim, ...]] = {}
    differences: dict[object, dict[str, int]] = {}  # Each ΔE alone; components together if their headings say the same.
    for index, texts in columns.items():
        role, column = header.others.get(index), header.meanings[index]
        if role == "verdict" or (index in header.watched and column.role not in ("other", "limit")):
            for row in _failed_rows(texts, under_verdict_heading=role is not None):
                claims[row] = (*claims.get(row, ()), Claim(header.name(index)))
        elif role in CLAIMS and _may_be_under_expected_light(draft, column.said):
            differences.setdefault(index if role == "dE" else column.said, {})[role] = index
    for index_of_role in differences.values():
        name = header.name(min(index_of_role.values()))
        sizes = _delta_e({role: columns[index] for role, index in index_of_role.items()})
        for row, size in enumerate(sizes.tolist()):
            if size >= NOTICEABLE:
                claims[row] = (*claims.get(row, ()), Claim(name, delta_e=size))
    return claims
