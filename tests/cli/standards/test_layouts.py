"""A layout is answered once, and found again at every way in."""

import json
import tomllib

import pytest

from huegate.specs.lots.views.listing import list_lots
from huegate.specs.lots.views.queries import get_submission
from records import standard
from support import spec_text

ODD = "Probe,Hell,Rot,Gelb,Prüfer\n{},20,10,AB\n".format
ROLES = {"Hell": "L", "Rot": "a", "Gelb": "b"}


def edited(text, facts="", **roles):
    for heading, role in roles.items():
        assert f'"{heading}", role = ' in text
        text = text.replace(f'"{heading}", role = "unused"', f'"{heading}", role = "{role}"')
    return text + facts


@pytest.fixture
def saved(huegate, write, lab):
    standard(lab)
    file = write("odd.csv", ODD("P1,50"))
    assert "--column or a layout" in huegate("check", file, "--standard", "T-1", status=2).stderr
    huegate("layout", "save", "Bench 2", write("odd.toml", edited(huegate("layout", "show", file).stdout, **ROLES)))


@pytest.mark.usefixtures("saved")
def test_a_saved_layout_is_found_by_the_headings(huegate, write, lab, tmp_path):
    spec = write("t.toml", spec_text('metric = "de76"; max = 1'))
    assert 'the layout "Bench 2" version 1' in huegate("check", write("a.csv", ODD("P2,50")), "--spec", spec).stderr
    assert "58.00" in huegate("measure", write("b.csv", ODD("P3,58"))).stdout
    huegate("submit", tmp_path / "b.csv", "--standard", "T-1", "--lot", "1", status=1)
    assert 'Read by the layout "Bench 2" version 1.' in get_submission(lab, 1).notes
    (tmp_path / "in").mkdir()
    write("in/T-1_2.csv", ODD("P4,50.2"))
    huegate("watch", tmp_path / "in", "--pattern", "{standard}_{lot}", "--once", "--settle", "0")
    assert {(lot.name, lot.verdict) for lot in list_lots(lab).items} == {("1", "fail"), ("2", "pass")}
    huegate("audit", "verify")


@pytest.mark.usefixtures("saved")
def test_a_layout_answers_only_what_it_was_asked(huegate, write):
    huegate("check", write("a.csv", ODD("P1,50").replace("AB", "D50/2°")), "--standard", "T-1", status=3)
    huegate("check", write("a.csv", ODD("P1,50") + "\nname,L,a,b\nP2,58,0,0\n"), "--standard", "T-1", status=1)
    other = write("a.csv", ODD("P1,50").replace("Rot,Gelb", "Gelb,Rot"))
    assert "no readings" in huegate("check", other, "--standard", "T-1", status=2).stderr
    plain = write("b.csv", "name,L,a,b\nP1,50,20,10\n")
    assert "headings of" in huegate("check", plain, "--standard", "T-1", "--layout", "bench 2", status=2).stderr


@pytest.mark.usefixtures("saved")
def test_layouts_have_versions_and_can_be_retired(huegate, write):
    file, text = write("a.csv", ODD("P1,50")), huegate("layout", "export", "Bench 2").stdout
    assert "version 1" in huegate("layout", "save", "Bench 2", write("same.toml", text)).stdout
    assert "version 2" in huegate("layout", "save", "bench 2", write("a.toml", text + 'illuminant = "A"\n')).stdout
    huegate("check", file, "--standard", "T-1", status=3)
    huegate("check", file, "--standard", "T-1", "--layout", write("own.toml", text))
    said = huegate("check", write("b.csv", "Illuminant: D65\n" + ODD("P1,50")), "--standard", "T-1", status=2).stderr
    assert "version 2 says A, but line 1 says D65" in said
    huegate("layout", "save", "Twin", write("a.toml", text))
    assert "Choose one with --layout" in huegate("check", file, "--standard", "T-1", status=2).stderr
    huegate("layout", "retire", "Bench 2")
    assert [each["name"] for each in json.loads(huegate("layout", "list", "--format", "json").stdout)["layouts"]] == [
        "Twin"
    ]
    huegate("check", file, "--standard", "T-1")


def test_saving_what_was_shown_settles_nothing_and_fixes_no_fact(huegate, write, lab):
    standard(lab)
    file = write("a.csv", "Illuminant: D65\nname,L,a,b,L,a,b\nP1,50,20,10,58,6,-9\n")
    shown = huegate("layout", "show", file).stdout
    assert ("# Doubt: " in shown, tomllib.loads(shown)["facts"]) == (True, {})
    huegate("layout", "save", "As shown", write("a.toml", shown))
    assert "second set" in huegate("check", file, "--standard", "T-1", status=2).stderr
    for axis in "Lab":
        shown = shown.replace(f'role = "{axis}"', f'role = "standard {axis}"')
    huegate("layout", "save", "As shown", write("a.toml", shown))
    huegate("check", file, "--standard", "T-1", status=1)


def test_a_file_without_headings_is_read_by_a_chosen_layout(huegate, write, lab):
    standard(lab)
    file = write("a.csv", "P1,50,20,10\nP2,58,20,10\n")
    shown = huegate("layout", "show", file).stdout
    for role in ("name", "L", "a", "b"):
        shown = shown.replace('"unused"', f'"{role}"', 1)
    huegate("layout", "save", "Bare", write("a.toml", shown))
    huegate("check", file, "--standard", "T-1", status=2)
    assert "1 fail, 1 pass" in huegate("check", file, "--standard", "T-1", "--layout", "Bare", status=1).stdout


def test_a_layout_can_name_the_wavelengths_and_the_result(huegate, write):
    file = write("a.csv", "Kanal,Ort,Wert,Roh\n" + "".join(f"{n},{400 + 10 * n},18.42,9000\n" for n in range(31)))
    layout = write("a.toml", edited(huegate("layout", "show", file).stdout, Ort="wavelength", Wert="values", Roh="raw"))
    (sample,) = json.loads(huegate("measure", file, "--layout", layout, "--format", "json").stdout)["samples"]
    assert sample["values"]["L"] == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('columns = [{heading = "x", role = "Lightness"}]', "unknown column role"),
        ('[facts]\nspecular = "sometimes"', '"sometimes" is not understood'),
        ('[facts]\nilluminat = "A"', 'Did you mean "illuminant"'),
        ("format = 1", "says nothing"),
        ("columns = [", "not valid TOML"),
    ],
)
def test_a_faulty_layout_is_refused(huegate, write, text, words):
    assert words in huegate("layout", "save", "X", write("a.toml", text), status=2).stderr


def test_a_file_is_checked_while_the_lab_cannot_be_opened(huegate, write, monkeypatch):
    monkeypatch.setenv("HUEGATE_DATABASE_URL", f"sqlite:///{write('lab.db', 'This is no database. ' * 20)}")
    spec = write("t.toml", spec_text('metric = "de76"; max = 1'))
    done = huegate("check", write("a.csv", "name,L,a,b\nP1,58,20,10\n"), "--spec", spec, status=1)
    assert "no saved layout was looked for" in done.stderr
