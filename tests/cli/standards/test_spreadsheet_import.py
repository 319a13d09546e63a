"""Standards from a spreadsheet, and which rows of a file make a lot."""

import tomllib

import pytest

from huegate.specs.lots.views.listing import list_lots
from huegate.specs.standards.queries import all_standards, get_version
from records import row_counts, standard

SHEET = "Code,Name,Customer,L,a,b,dE limit\nP-101,Moss green,Alder Ltd,38,-16,12,0.8\n"
SHEET += "P-102,Sun yellow,Birch Ltd,80,8,75,1.5\n"


def limits(lab, code):
    return {
        (c.measure.metric.name, c.measure.method, c.min, c.max, c.warn_max)
        for c in get_version(lab, code).specification.criteria
    }


def lots(lab):
    return {(lot.code, lot.name, lot.verdict) for lot in list_lots(lab).items}


def test_each_row_has_its_own_code_and_limit(huegate, write, lab):
    listed = huegate("import", write("a.csv", SHEET), "--dry-run", "--limit", "9").stdout
    assert ("P-102  Sun yellow  Birch Ltd" in listed, row_counts(lab)["standards"]) == (True, 0)
    huegate("import", write("a.csv", SHEET), "--limit", "9")
    specs = [get_version(lab, code).specification for code in ("P-101", "P-102")]
    assert [(s.name, s.customer, s.criteria[0].max) for s in specs] == [
        ("Moss green", "Alder Ltd", 0.8),
        ("Sun yellow", "Birch Ltd", 1.5),
    ]


def test_the_template_holds_every_usual_field(huegate, write, lab, tmp_path):
    headings = huegate("standard", "template").stdout.strip()
    row = 'R-1,Red,Alder,Gloss paint,Front doors,"red, outdoor",31.03.2027,A,2,SCE,45,60,35,CMC 2:1,1.2,0.9,±0.5,,'
    huegate("standard", "import", write("a.csv", f"{headings}\n{row}\n"))
    stored = tomllib.loads(huegate("standard", "export", "R-1").stdout)
    said = [
        stored[key] for key in ("product", "description", "tags", "review_by", "illuminant", "observer", "measurement")
    ]
    assert said == ["Gloss paint", "Front doors", ["red", "outdoor"], "2027-03-31", "A", 2, {"specular": "SCE"}]
    assert limits(lab, "R-1") == {("cmc", "l=2, c=1, A/2°", None, 1.2, 0.9), ("dL", "A/2°", -0.5, 0.5, None)}
    huegate("standard", "template", "-o", tmp_path / "t.xlsx")
    assert "no readings under them" in huegate("standard", "import", tmp_path / "t.xlsx", status=2).stderr


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Max ΔE*ab", "2", {("de76", None, 2)}),
        ("Toleranz", "1", {("de2000", None, 1)}),
        ("dE00 tolerance,dL min,dL max", "1,-0.2,0.6", {("de2000", None, 1), ("dL", -0.2, 0.6)}),
        ("L* min,L* max,Tol a*", "49,51,0.3", {("L", 49, 51), ("da", -0.3, 0.3)}),
    ],
)
def test_limits_under_their_usual_headings(huegate, write, lab, headings, cells, expected):
    huegate("import", write("a.csv", f"Code,L,a,b,{headings}\nX,50,0,0,{cells}\n"))
    assert {(name, low, high) for name, _, low, high, _ in limits(lab, "X")} == expected


def test_a_row_can_use_a_shared_tolerance(huegate, write, lab):
    standard(lab)
    huegate("standard", "share", "T-1", "House", "--reason", "One for all")
    huegate("import", write("a.csv", "Code,L,a,b,Tolerance set,Decision rule\nX,60,0,0,House,\n"))
    assert (limits(lab, "X"), get_version(lab, "X").specification.tolerance_set) == (limits(lab, "T-1"), "House")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SHEET.replace("P-102", ""), '"Sun yellow" has no code'),
        (SHEET.replace("P-102", "p-101"), "2 rows have this code"),
        (SHEET.replace("1.5", ""), 'line 3, standard "P-102": the file gives it no limit'),
        (SHEET.replace("1.5", "tight"), 'not "tight"'),
        (SHEET.replace("dE limit", "Sheen max"), '"Sheen max" looks like a limit'),
    ],
)
def test_a_faulty_sheet_stores_nothing(huegate, write, lab, content, words):
    assert words in huegate("import", write("a.csv", content), status=2).stderr
    assert row_counts(lab)["standards"] == 0


def test_a_standard_read_at_several_angles_is_one_for_each(huegate, write, lab):
    head = "name,standard,type,lot,angle,L,a,b\n"
    rows = "M,M,standard,,15,90,0,0\nM,M,standard,,110,30,0,0\nP1,M,,7,15,90,0,0\nP1,M,,7,110,35,0,0\n"
    huegate("import", write("a.csv", head + rows), "--limit", "1")
    assert [each.code for each in all_standards(lab)] == ["M 110°", "M 15°"]
    assert lots(lab) == {("M 15°", "7", "pass"), ("M 110°", "7", "fail")}
    huegate("audit", "verify", "--recompute")


def test_a_row_named_like_its_standard_is_a_sample_unless_it_is_the_standard(huegate, write, lab):
    standard(lab)
    file = write(
        "a.csv",
        "name,standard,lot,L,a,b\nT-1,T-1,1,58,6,-9\nP2,T-1,1,50,20,10\nT-1,T-1,2,50,20,10\nP3,T-1,2,50.1,20,10\n",
    )
    assert 'not samples ("T-1")' in huegate("submit", file, status=1).stderr
    assert lots(lab) == {("T-1", "1", "fail"), ("T-1", "2", "pass")}


def test_a_file_with_no_sample_makes_no_lot(huegate, write, lab):
    standard(lab)
    for rows in ("name,type,L,a,b\nM,Standard,50,20,10\n", "name,L,a,b\nStandard,50,20,10\n"):
        huegate("check", write("a.csv", rows), "--standard", "T-1")
        assert (
            "standards only"
            in huegate("submit", write("a.csv", rows), "--standard", "T-1", "--lot", "1", status=2).stderr
        )
    file = write("a.csv", "name,type,L,a,b\nM,Standard,50,20,10\nP1,,58,#N/A,0\n")
    assert "#N/A" in huegate("check", file, "--standard", "T-1", "--skip-bad-rows", status=2).stderr
    assert lots(lab) == set()


def test_a_row_without_a_lot_is_not_given_one_of_its_own(huegate, write, lab):
    standard(lab)
    file = write("a.csv", "name,standard,lot,L,a,b\nP1,T-1,7,50,20,10\nP2,T-1,,58,20,10\n")
    assert "line 3: no lot is named" in huegate("import", file, status=2).stderr


def test_measure_warns_where_check_refuses(huegate, write, lab):
    standard(lab)
    file = write("a.csv", "name,L,a,b,L,a,b\nP1,50,20,10,58,6,-9\n")
    assert "Warning: a.csv, line 2: the L*, a*, b* in columns 5-7" in huegate("measure", file).stderr
    for command in (["convert"], ["import", "--limit", "1"], ["submit", "--standard", "T-1", "--lot", "1"]):
        assert "second set" in huegate(*command, file, status=2).stderr


def test_a_row_can_ask_for_a_tile_check(huegate, write, lab):
    huegate("import", write("a.csv", "Code,L,a,b,dE limit,Checked within hours,On unchecked\nP,38,-16,12,1,8,flag\n"))
    policy = get_version(lab, "P").specification.policy
    assert (policy.checked_within_hours, policy.on_unchecked) == (8, "flag")
