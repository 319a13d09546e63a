"""Shade sorting of a stored lot."""

from itertools import islice

import numpy as np

from huegate.core.statistics.shades import MOST_SAMPLES, Shade, sort_shades
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import SampleView, all_samples
from huegate.specs.storage.database import Database

USUAL_BOX, USUAL_GROUP = (0.5, 0.5, 0.5), 0.5


def sort_lot(db: Database, lot: LotView, sizes: tuple[float, ...], within: float) -> list[tuple[SampleView, Shade]]:
    """Samples that are not void. The 555 boxes are round the standard, or round the lot's mean if it has no color."""
    stored = (sample for listed in lot.submissions for sample in all_samples(db, get_submission(db, listed.id)))
    samples = list(islice((sample for sample in stored if sample.result.lab and not sample.void), MOST_SAMPLES + 1))
    lab = np.array([sample.result.lab for sample in samples], dtype=np.float64).reshape(-1, 3)
    center = np.array(lot.lab) if lot.lab else lab.sum(axis=0) / max(len(lab), 1)
    return [(samples[shade.row], shade) for shade in sort_shades(center, lab, sizes, within)]
