"""The study is simulated."""

import json

from tiles import study_table

from huegate.core.formats.options import ReadOptions
from huegate.specs.instruments.gauge_analysis import study_of
from huegate.specs.instruments.gauge_results import Study
from huegate.specs.storage.base import to_json


def test_a_stored_study_keeps_its_notes_with_or_without_their_codes():
    study = study_of(study_table(colors=True).encode(), "study.csv", ReadOptions())
    stored = json.loads(to_json(study.document()))
    assert [note.code for note in Study.parse(stored).notes] == ["gauge.from_first_reading"]
    del stored["messages"]  # As release 0.2.0 stored it.
    assert Study.parse(stored) == study
