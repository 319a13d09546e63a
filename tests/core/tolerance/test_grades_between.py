"""Grades between two standards. What each means is from the reporting rules of ASTM D1500 and D1544."""

import pickle

import numpy as np
import pytest

from huegate.core.metrics.as_read import grade_value
from huegate.core.metrics.bounds import cell_of
from huegate.core.readings.grades import grade
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.reporting.documents import result_document
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.verdict import mark_of
from support import read, spec

HEADINGS = {"astm_color": "ASTM color", "gardner": "Gardner"}


def judged(metric, grades, limits, rule="simple"):
    head = f'illuminant = "C"\nobserver = 2\ndecision_rule = "{rule}"'
    standard = spec(f'metric = "{metric}"; {limits}', reference=None, head=head)
    rows = "".join(f"Drum {number}\t{text}\n" for number, text in enumerate(grades))
    return judge(standard, read(f"name\t{HEADINGS[metric]}\n{rows}", standard.expectation))


def marked(result):
    return f"conditional {result.verdict}" if result.conditional else result.verdict


@pytest.mark.parametrize(
    ("text", "limits", "verdict"),
    [
        ("L7.0", "max = 3.0", "fail"),
        ("L2.5", "min = 1.0; max = 3.0", "pass"),
        ("L3.0", "max = 3.0", "pass"),
        ("L3.0", "min = 3.0", "fail"),
        ("L3.0", "min = 2.5", "pass"),
        ("L3.0", "max = 2.5", "fail"),
        ("L3.0", "max = 2.8", "cannot_judge"),
        ("L3.0", "max = 2.50000001", "cannot_judge"),
        ("L3.0", "min = 2.6; max = 2.9", "cannot_judge"),
        ("l 3,0", "min = 2.5", "pass"),
        ("3.0L", "min = 2.5", "pass"),
        ("L1.0", "min = 0.5", "pass"),
        ("L8.0", "max = 7.5", "fail"),
        ("L3.0", "max = 3.0; warn = 2.5", "marginal"),
        ("L3.0", "max = 3.0; warn = 2.8", "marginal"),
        ("L2.5", "min = 1.0; warn_min = 2.0; warn_max = 2.5; max = 3.0", "pass"),
        ("L0.5", "max = 0.5", "pass"),
        ("L0.5", "min = 0.5", "fail"),
        ("L0.5", "min = 0.1", "cannot_judge"),
        ("L0.5", "max = 0", "cannot_judge"),
        ("D8.0", "max = 8.0", "fail"),
        ("D8.0", "min = 8.0", "pass"),
        ("D8.0", "max = 8.5", "cannot_judge"),
        ("D3.0", "max = 4.0", "cannot_judge"),
        ("<3.0", "min = 1.0", "cannot_judge"),
        ("L3.2", "min = 1.0", "cannot_judge"),
        ("2.5-3.0", "min = 2.5; max = 3.0", "pass"),
        ("L7.5 Dil", "max = 7.0", "fail"),
        ("L7.5 Dil", "max = 8.0", "cannot_judge"),
        ("L7.5 Dil", "min = 7.0", "pass"),
        ("L7.5 Dil", "min = 7.5", "cannot_judge"),
        ("2.0 DIL", "max = 3.0", "cannot_judge"),
        ("2.0 dil.", "max = 2.0", "fail"),
        ("L0.5 Dil", "min = 0.5", "cannot_judge"),
        ("D8.0 Dil", "max = 8.0", "fail"),
    ],
)
def test_an_astm_grade_is_judged_as_its_interval(text, limits, verdict):
    assert judged("astm_color", [text], limits).verdict == verdict


@pytest.mark.parametrize(
    ("limits", "verdicts"),
    [
        ("max = 6", "fail pass pass fail cannot_judge pass pass fail"),
        ("min = 6", "pass fail fail pass pass cannot_judge fail pass"),
        ("max = 7", "fail pass pass pass pass pass pass fail"),
        ("max = 5", "fail pass fail fail fail cannot_judge pass fail"),
        ("min = 0.5; max = 19", "pass pass pass pass pass pass cannot_judge cannot_judge"),
    ],
)
def test_a_gardner_grade_is_judged_as_its_interval(limits, verdicts):
    grades = ["12-", "2+", "6-", "6+", "6-7", "5 – 6", "1-", "18+"]
    assert judged("gardner", grades, limits).verdicts == verdicts.split()


def test_a_bound_and_an_interval_with_the_same_end_are_kept_apart():
    assert judged("gardner", ["<7", "7-", "6-7"], "max = 6").verdicts == ["cannot_judge", "fail", "cannot_judge"]


@pytest.mark.parametrize(
    ("rule", "limits", "verdict"),
    [
        ("guarded", "max = 7; guard = 1", "pass"),
        ("guarded", "max = 6.5; guard = 1", "cannot_judge"),
        ("guarded", "max = 6; guard = 1", "fail"),
        ("guarded", "min = 4; guard = 1", "pass"),
        ("guarded", "min = 5; guard = 1", "fail"),
        ("guarded", "min = 4.4; max = 6.6; guard = 1", "cannot_judge"),
        ("guarded", "min = 5; max = 6; guard = 0.6", "fail"),
        ("guarded", "max = 9", "cannot_judge"),
        ("four_way", "max = 7; guard = 1", "pass"),
        ("four_way", "max = 6.5; guard = 1", "conditional pass"),
        ("four_way", "max = 5.5; guard = 1", "cannot_judge"),
        ("four_way", "max = 4.5; guard = 1", "conditional fail"),
        ("four_way", "max = 4; guard = 1", "fail"),
        ("four_way", "min = 7; guard = 1", "fail"),
    ],
)
def test_an_interval_heeds_the_decision_rule(rule, limits, verdict):
    assert marked(judged("gardner", ["6-"], limits, rule).result(0)) == verdict


@pytest.mark.parametrize("rule", DecisionRule)
@pytest.mark.parametrize(("text", "steps"), [("6-", range(101, 120)), ("5-6", range(100, 121))])
def test_an_interval_gets_the_verdict_of_the_numbers_in_it(rule, text, steps):
    numbers, interval = np.array(steps) / 20, grade_value(grade("gardner", text))
    for low in (4, 4.7, 5, 5.3, 6, 6.2):
        for high in (low, low + 0.4, low + 1, low + 2):
            (criterion,) = spec(f'metric = "gardner"; min = {low}; max = {high:.1f}', reference=None).criteria
            verdicts = {mark_of(rank).verdict for rank in criterion.as_read.ranks(numbers, rule, 0.3).tolist()}
            expected = verdicts.pop() if len(verdicts) == 1 else "cannot_judge"
            assert mark_of(criterion.bound_rank(interval, rule, 0.3)).verdict == expected


@pytest.mark.parametrize(
    ("text", "limits", "words"),
    [
        ("L2.5", "max = 3.0", "Within tolerance: ASTM color is L2.5."),
        ("L7.0", "min = 1.0; max = 3.0", "ASTM color is L7.0, so past its limit of 3.0 (too dark)."),
        ("L1.0", "min = 1.0; max = 3.0", "ASTM color is L1.0, so past its limit of 1.0 (too pale)."),
        ("L3.0", "max = 3.0; warn = 2.5", "ASTM color is L3.0, so past its warning level of 2.5."),
        ("L3.0", "max = 3.0; warn = 2.8", "ASTM color is L3.0, which may be past its warning level of 2.8."),
        (
            "L3.0",
            "max = 2.8",
            'ASTM color cannot be judged: the grade "L3.0" lies between 2.5 and 3, '
            "which leaves open whether it is at most 2.8.",
        ),
        (
            "L2.5 Dil",
            "max = 3.0",
            'ASTM color cannot be judged: "L2.5 Dil" is the grade of a diluted sample, so the oil itself is darker '
            "than 2, which leaves open whether it is at most 3.0.",
        ),
    ],
)
def test_the_words_give_the_grade_as_it_was_written(text, limits, words):
    assert judged("astm_color", [text], limits).summaries == [words]


def test_the_words_name_the_guard_band_and_the_right_limit():
    limits = "min = 1.0; max = 3.0; guard = {}".format
    assert judged("astm_color", ["L3.0"], limits(0.5), "guarded").summaries == [
        "ASTM color is L3.0, so not clear of its limit of 3.0 by the guard band (too dark)."
    ]
    assert "1.0 to 3.0 by the guard band of 0.2" in judged("astm_color", ["L3.0"], limits(0.2), "guarded").summaries[0]


@pytest.mark.parametrize(("text", "end", "side"), [("6-7", 7, "under"), ("6+", 6, "over"), ("6-", 6, "under")])
def test_json_gives_one_end_of_the_interval(text, end, side):
    (document,) = result_document("", judged("gardner", [text], "max = 9").result(0), "")["criteria"]
    assert (document["value"], document["bound"], document["as_read"]) == (end, side, text)


def test_tables_give_the_grade_as_it_was_written_and_json_as_a_bound():
    result = judged("astm_color", ["L7.0"], "max = 3.0").result(0)
    (outcome,), (document,) = result.outcomes, result_document("", result, "")["criteria"]
    assert {outcome.shown, outcome.criterion.show(outcome.value), cell_of(outcome.value)} == {"L7.0"}
    assert (document["value"], document["bound"], document["as_read"], document["reason"]) == (7, "under", "L7.0", None)
    assert pickle.loads(pickle.dumps(outcome.value)).interval == outcome.value.interval
