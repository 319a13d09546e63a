"""The mean color of a round, and how it differs from another's. Nothing is compared across cells, lights or views."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from sqlalchemy.orm import Session

from huegate.core.fields import Document
from huegate.core.messages import Message, figures, joined, message
from huegate.core.names import name_key
from huegate.core.readings.grades import GLASSES, grade, stack_text
from huegate.core.readings.others import Others
from huegate.core.readings.path_lengths import in_cell_label
from huegate.specs.insight.lovibond_pairs import tintometer_cell
from huegate.specs.lots.record.rounds import RoundView
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.lots.views.samples import SampleView, reading_views

_FILES_PER_ROUND = 20
_READINGS_PER_FILE = 200


class Basis(NamedTuple):
    """How a color was taken. Two colors can be compared only if their bases are equal, and are `known`."""

    words: Message
    components: tuple[str, ...]
    decimals: int
    known: bool


class StageColor(NamedTuple):
    """The mean of some readings, or the change from one such mean to another."""

    basis: Basis
    values: tuple[float, ...]

    def text(self, *, signed: bool = False) -> str:
        form = f"{'+' if signed else ''}z.{self.basis.decimals}f"
        pairs = zip(self.basis.components, self.values, strict=True)
        return joined((joined([component, figures(f"{value:{form}}")]) for component, value in pairs), ", ")

    def document(self) -> Document:
        return {"basis": self.basis.words, "values": dict(zip(self.basis.components, self.values, strict=True))}


def _cell_words(cell: float | None) -> Message:
    return in_cell_label(cell) if cell else message("stage.unknown_cell", "in a cell that is not stated")


def _measured(reading: SampleView) -> StageColor | None:
    """Return a reading's L*, a*, b*. A liquid's are for its standard's cell, if the standard has one."""
    spec, batch = reading.spec, reading.reading
    if reading.result.lab is None:
        return None
    cell = (spec.cell or batch.path_length) if spec.is_liquid(batch) else None
    words = [spec.conditions.label, batch.setup.angle or "", batch.setup.specular or ""]
    if spec.is_liquid(batch):
        words.append(_cell_words(cell))
    known = cell is not None or not spec.is_liquid(batch)
    return StageColor(Basis(joined(filter(None, words), ", "), ("L*", "a*", "b*"), 2, known), reading.result.lab)


def _stacks(readings: Sequence[SampleView]) -> Iterator[tuple[float | None, Others]]:
    """Yield the cell and the glasses of each Tintometer reading. A sample's red and yellow may be in separate rows."""
    in_parts: dict[tuple[str, float | None], Others] = defaultdict(tuple)
    for reading in readings:
        cell, others = tintometer_cell(reading, reading.spec), reading.reading.others_of()
        if stack_text(others):
            yield cell, others
        else:
            in_parts[name_key(reading.name), cell] += others
    for (_, cell), others in in_parts.items():
        if stack_text(others):
            yield cell, others


def _read_by_eye(cell: float | None, glasses: Others) -> StageColor:
    """Return the red and the yellow of a Tintometer reading."""
    words, texts = message("stage.lovibond", "Lovibond, read {cell}", cell=_cell_words(cell)), dict(glasses)
    red_and_yellow = tuple(grade(glass, texts[glass]).number for glass in GLASSES[:2])
    return StageColor(Basis(words, ("R", "Y"), 1, cell is not None), red_and_yellow)


def _readings(session: Session, lot_round: RoundView) -> Iterator[SampleView]:
    for listed in lot_round.submissions[-_FILES_PER_ROUND:]:
        readings = reading_views(session, submission_view(session, listed.id), limit=_READINGS_PER_FILE)
        yield from (reading for reading in readings if not reading.void)


def stage_colors(session: Session, lot_round: RoundView) -> list[StageColor]:
    """Return a mean for each way in which the round was read. Candidates are different colors, and have no mean."""
    if lot_round.candidates is not None:
        return []
    readings, by_basis = list(_readings(session, lot_round)), defaultdict(list)
    measured = filter(None, map(_measured, readings))
    read_by_eye = (_read_by_eye(cell, glasses) for cell, glasses in _stacks(readings))
    for color in (*measured, *read_by_eye):
        by_basis[color.basis].append(color.values)
    return [StageColor(basis, tuple(map(fmean, zip(*rows, strict=True)))) for basis, rows in by_basis.items()]


def changes_between(before: Sequence[StageColor], after: Sequence[StageColor]) -> list[StageColor]:
    """Return `after` less `before`, for each way in which both were read."""
    earlier = {color.basis: color.values for color in before if color.basis.known}
    return [
        StageColor(basis, tuple(new - old for old, new in zip(earlier[basis], values, strict=True)))
        for basis, values in after
        if basis in earlier
    ]
