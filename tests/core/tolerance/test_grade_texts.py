"""Cells, stacks of glasses and headings, as labs write them. An inch is 25.4 mm."""

import pytest

from huegate.core.readings.grades import cell_in, cell_mentioned, headed, mentions_glasses, stack_in, stack_text, title

RED, YELLOW, BLUE, CELL = "lovibond_red", "lovibond_yellow", "lovibond_blue", "lovibond_cell"


@pytest.mark.parametrize(
    ("text", "millimetres"),
    [
        ('5¼"', 133.35),
        ("5-1/4 inch cell", 133.35),
        ("1/2 in", 12.7),
        ("1 in", 25.4),
        ('1"', 25.4),
        ("1 Zoll", 25.4),
        ("1 cm", 10),
        ("5.25", 133.35),
        ("25.4", 25.4),
        ("1", None),
        ("1/0 in", None),
        ("2 tanks", None),
        ("1 in, or so", None),
    ],
)
def test_a_cell_is_read_in_millimetres(text, millimetres):
    assert cell_in(text) == millimetres


@pytest.mark.parametrize(
    ("text", "millimetres"),
    [("read in a 1 in cell", 25.4), ("cell 133 mm", 133), ("sieve 50 mm", None), ("Batch 1 in tank 4", None)],
)
def test_a_remark_gives_only_a_usual_cell(text, millimetres):
    assert cell_mentioned(text) == millimetres


def test_running_text_gives_a_reading_unless_it_is_a_limit():
    assert list(map(mentions_glasses, ["recheck 3.5R 35Y", "max 3R 30Y", "recheck"])) == [True, False, False]


@pytest.mark.parametrize(
    ("text", "others"),
    [
        ("2.5R", ((RED, "2.5"),)),
        ("R-2.5 Y-25", ((RED, "2.5"), (YELLOW, "25"))),
        ("R-2.5 Y-25 B-0", ((RED, "2.5"), (YELLOW, "25"), (BLUE, "0"))),
        ('2.5R 25Y (1")', ((RED, "2.5"), (YELLOW, "25"), (CELL, "25.4 mm"))),
        ("2.5R 3 Gardner", ()),
        ("2.5R 3 drums", ()),
        ("2.5R" + "," * 76, ()),
    ],
)
def test_a_stack_is_its_glasses_and_its_cell(text, others):
    assert stack_in(text) == others


@pytest.mark.parametrize(
    ("others", "text"),
    [
        (((RED, "2.50"), (YELLOW, "25"), (CELL, "1 in"), ("Gloss", "85")), "2.5R 25Y"),
        (((RED, "2.5"), (YELLOW, "25"), (BLUE, "0.1")), "2.5R 25Y 0.1B"),
        (((RED, "2.5"),), ""),
        (((RED, "<2.5"), (YELLOW, "25")), ""),
        (((RED, "2.5"), (RED, "2.6"), (YELLOW, "25")), ""),
        (((RED, "dark"), (YELLOW, "25")), ""),
    ],
)
def test_a_stack_is_written_only_if_it_is_whole_and_plain(others, text):
    assert stack_text(others) == text


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("Lovibond", ("lovibond", None, None)),
        ("Lovibond red 5.25", (RED, None, 133.35)),
        ("Lovibond red 1 in 25.4", (None, None, 25.4)),
        ("Lovibond cell", (CELL, None, None)),
        ("Lovibond red yellow", (None, None, None)),
        ("Lovibond Gardner", (None, None, None)),
        ("Red", (None, RED, None)),
        ("Red yellow", (None, None, None)),
        ("Red number", (None, None, None)),
        ("Gardner number", ("gardner", None, None)),
        ("Gardner Saybolt", (None, None, None)),
        ("Color D1500", ("astm_color", None, None)),
    ],
)
def test_a_heading_names_one_grade_or_none(heading, meaning):
    assert headed(heading) == meaning


def test_a_heading_is_given_in_words():
    assert list(map(title, [RED, CELL, "Gloss"])) == ["Lovibond red", "Lovibond cell", "Gloss"]
