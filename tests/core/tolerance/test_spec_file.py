import re

import pytest

from huegate.core.errors import InputError
from huegate.core.tolerance.files.spec_file import load_specification, specification_document, specification_toml
from support import EXAMPLES, curve, spec, spec_text, table

DE = 'metric = "de76"; max = 1'


@pytest.mark.parametrize(
    ("criterion", "message"),
    [
        ('metric = "de200"; max = 1', 'unknown metric "de200". Did you mean "de2000"?'),
        ('metric = "de76"; maxx = 1', 'criterion 1: unknown key "maxx". Did you mean "max"?'),
        ('metric = "cmc"; max = 1', "cmc has no default for l: state l and c"),
        ('metric = "cmc"; l = 0; c = 1; max = 1', "l must be between"),
        ('metric = "de76"', "has no limit"),
        ('metric = "de76"; max = 1; critical = false', "nothing passes by default"),
        ('metric = "de76"; max = nan', "max must be a number"),
        ('metric = "de76"; max = inf', "max must be a number"),
        ('metric = "de76"; max = true', "max must be a number"),
        ('metric = "dL"; min = 1; max = -1', "min (1) is above max (-1)"),
        ('metric = "de76"; max = 1; warn = 2', "warn_max (2) is above max (1)"),
        ('metric = "dL"; min = -1; max = 2; warn = 0.5', "give warn_min and warn_max"),
        ('metric = "dL"; max = 2; warn_min = -1', "needs its limit, min"),
        ('metric = "de76"; max = 1; illuminant = "D56"', 'unknown illuminant "D56"'),
        ('metric = "lovibond_35y_red"; max = 1; illuminant = "A"', "defined only for the illuminant C"),
    ],
)
def test_a_faulty_criterion_is_refused(criterion, message):
    with pytest.raises(InputError, match=re.escape(message)):
        spec(criterion)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"head": "observer = 10"}, "illuminant is missing"),
        ({"head": 'illuminant = "D65"'}, "observer is missing"),
        ({"head": 'illuminant = "D65"\nobserver = 5'}, "must be 2 or 10"),
        ({"head": 'format = 2\nilluminant = "D65"\nobserver = 2'}, "Upgrade Huegate"),
        ({"reference": None}, "compares with a reference"),
        ({"reference": "lab = [50, 1]"}, "list of 3 numbers"),
        ({"reference": "lab = [500, 1, 1]"}, "not a possible value"),
        ({"reference": "lab = [50, 1, 1]\nxyz = [1, 1, 1]"}, "exactly one of"),
        ({"reference": 'spectrum = { start = 400, step = 10, quantity = "reflectance", percent = [1, 2] }'}, "400–700"),
        ({"reference": 'file = "master.csv"'}, "cannot be reached"),
        ({"code": " "}, "code is missing"),
    ],
)
def test_a_faulty_specification_is_refused(parts, message):
    with pytest.raises(InputError, match=message):
        spec(DE, **parts)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_an_export_stands_alone_and_reads_back_the_same(path, write):
    original = load_specification(path)
    again = load_specification(write("export.toml", specification_toml(original)))
    assert specification_document(again) == specification_document(original)
    assert again.reference_lab == original.reference_lab


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_line_ends_and_letter_case_do_not_matter(write, encoding, line_end):
    text = spec_text('METRIC = "DE2000"; KL = 2; Max = 1', head='Name = "Café"\nILLUMINANT = "d65"\nobserver = "10°"')
    loaded = load_specification(write("a.toml", text.replace("\n", line_end).encode(encoding)))
    assert specification_document(loaded) == specification_document(
        spec('metric = "de2000"; kL = 2; max = 1', head='name = "Café"\nilluminant = "D65"\nobserver = 10')
    )


def test_a_reference_file_with_several_readings_needs_the_name_of_one(write):
    write("m.csv", table({"one": curve(), "two": curve(height=0.2)}))
    with pytest.raises(InputError, match=r"2 readings \(one, two\)"):
        load_specification(write("a.toml", spec_text(DE, reference='file = "m.csv"')))
    loaded = load_specification(write("a.toml", spec_text(DE, reference='file = "m.csv"\nsample = "two"')))
    assert loaded.reference.values.max() == pytest.approx(0.3)
    assert any("percent was assumed" in warning for warning in loaded.warnings())


def test_broken_toml_names_its_line(write):
    with pytest.raises(InputError, match=r"a\.toml.*line 2"):
        load_specification(write("a.toml", 'code = "A"\nname = unquoted\n'))
