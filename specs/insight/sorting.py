"""Shade sorting of a stored lot."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from huegate.core.statistics.shades import MOST_SAMPLES, Shade, sort_shades
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import SampleView, all_samples
from huegate.specs.storage.database import Database

USUAL_BOX = (0.5, 0.5, 0.5)  # The sides of a 555 box, in ΔL*, ΔC* and ΔH*.
USUAL_GROUP = 0.5  # The largest color difference within a group.


def _samples_with_color(db: Database, lot: LotView) -> Iterator[SampleView]:
    """Yield the samples of the final round that have a color and are not void."""
    for submission in lot.submissions:
        for sample in all_samples(db, get_submission(db, submission.id)):
            if sample.result.lab and not sample.void:
                yield sample


def sort_lot(db: Database, lot: LotView, sizes: tuple[float, ...], within: float) -> list[tuple[SampleView, Shade]]:
    """Return each sample with its shade. The 555 boxes lie around the standard's color, or else the lot's mean."""
    samples = list(islice(_samples_with_color(db, lot), MOST_SAMPLES + 1))  # `sort_shades` refuses one too many.
    lab = np.array([sample.result.lab for sample in samples], dtype=np.float64).reshape(-1, 3)
    center = np.array(lot.lab) if lot.lab else lab.sum(axis=0) / max(len(lab), 1)
    return [(samples[shade.row], shade) for shade in sort_shades(center, lab, sizes, within)]
