"""Tanks that have both a Tintometer reading and a spectrum, from which the lab's own glasses can be fitted."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sqlalchemy import select

from huegate.core.color.conditions import C2
from huegate.core.definitions.build import MOST_READINGS, Named
from huegate.core.errors import Unavailable
from huegate.core.names import name_key
from huegate.core.readings.colors import Colors, assume_path_length
from huegate.core.readings.grades import CELL, GLASSES, cell_in, stack_text
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.tables.models import ITS_SAMPLES, Sample, Submission
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.lots.views.samples import SampleView, sample_views
from huegate.specs.standards.models import Tolerance
from huegate.specs.storage.database import Database

_MOST_LOTS, _PER_FILE = 300, 100


def _pairs(samples: Sequence[SampleView], spec: Specification) -> Iterator[tuple[str, Colors]]:
    """Of one round: a reading goes with its own spectrum, or with the only one of its name or of the round."""
    spectra = [each for each in samples if each.reading.kind.transparent]
    readings = [(each, text) for each in samples if (text := stack_text(each.reading.others_of()))]
    usual = next((c.measure.cell for c in spec.criteria if c.measure.metric.name in GLASSES), None)
    for sample, text in readings:
        partners = [each for each in spectra if each is sample]
        partners = partners or [each for each in spectra if name_key(each.name) == name_key(sample.name)]
        partners = partners or (spectra if len(readings) == 1 else [])
        cells = {cell_in(cell) for heading, cell in sample.reading.others_of() if heading == CELL} or {usual}
        if len(partners) == len(cells) == 1 and (cell := cells.pop()):
            with suppress(Unavailable):
                yield text, Colors(assume_path_length(partners[0].reading, spec.assumed_cell), C2, {}).in_cell(cell)


def recorded_pairs(db: Database) -> Named:
    """Of the latest lots of standards that limit Lovibond glasses. Each spectrum is brought to its reading's cell."""
    limited = select(Tolerance.version_id).where(Tolerance.metric.in_(GLASSES))
    query = select(Submission.lot_id).join(Sample, ITS_SAMPLES).where(Submission.version_id.in_(limited))
    query = query.where(Sample.others.contains(GLASSES[0])).distinct().order_by(Submission.lot_id.desc())
    pairs: Named = []
    with db.one_view(), db.read() as session:
        for lot in lot_views(session, session.scalars(query.limit(_MOST_LOTS)).all()):
            for view in lot.rounds:
                stored = [submission_view(session, each.id) for each in view.submissions[-20:]]
                samples = [s for each in stored for s in sample_views(session, each, limit=_PER_FILE) if not s.void]
                pairs += _pairs(samples, stored[-1].version.specification)
    return pairs[:MOST_READINGS]
