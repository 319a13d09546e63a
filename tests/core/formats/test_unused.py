"""A note names the unused parts of a file that may matter. The layout accounts for the others."""

import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.formats.layouts.layout_file import layout_toml
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import survey_bytes
from huegate.core.messages import Audience, verbatim

LAB = "name,L,a,b\nP1,50,0,0\n"


def surveyed(content, **options):
    return survey_bytes(content.encode(), "lot.csv", ReadOptions(**options), Expectation(Conditions("D65", 10)))


def further_notes(content):
    """The notes that a bare table does not get."""
    usual = surveyed(LAB).doubtful().notes
    return [note for note in surveyed(content).doubtful().sure().notes if note not in usual]


@pytest.mark.parametrize(
    "content",
    [
        "# Simulated data\n" + LAB,
        "Shift report for B-204\n" + LAB + "\nEnd of report\n",
        "Operator: AB\nDate: 2026-03-04\nComment: looks fine\n" + LAB,
        "Lot: 4711\nSupplier: Acme\n" + LAB,
        "name,Operator,L,a,b,Gloss,Comment\nP1,AB,50,0,0,85,fine\n",
        '{"title": "Shift 2", "samples": [{"name": "P1", "lab": [50, 0, 0]}]}',
    ],
)
def test_titles_labels_and_kept_columns_get_no_note(content):
    assert further_notes(content) == []


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("Shift report\nTemperature: 23 C\n" + LAB, "line 2"),
        ("Shift report\n# Diluted 1:10\n" + LAB, "line 2"),
        ("Shift report\nPreparation: wet\n" + LAB, "line 2"),
        ("Shift report\n# Read over another backing\n" + LAB, "line 2"),
        ("Shift report\n# The second panel of this set failed\n" + LAB, "line 2"),
        ("Lot: A\nLot: B\n" + LAB, "line 2"),
        (LAB + "\nLot: B\n", "line 4"),
        ("name,L Std,a Std,b Std,L,a,b\nP1,50,0,0,50,0,0\n", '"L Std"'),
        ('{"dilution": 10, "samples": [{"name": "P1", "lab": [50, 0, 0]}]}', '"dilution"'),
    ],
)
def test_what_may_matter_is_named_to_the_lab_alone(content, named):
    (note,) = further_notes(content)
    assert named.casefold() in note.casefold()
    assert verbatim(note).audience is Audience.LAB


def test_the_layout_accounts_for_what_no_note_names():
    layout = surveyed("Shift report\nLot: 4711\nname,Operator,L,a,b\nP1,AB,50,0,0\n\nEnd of report\n").layout
    assert [(line, taken) for (line, _), taken in layout.lines] == [(1, ""), (2, "lot"), (6, "")]
    assert '# Kept with each sample: "Operator".\n# Not needed: line 1, line 6.\n' in layout_toml(layout, "lot.csv")
