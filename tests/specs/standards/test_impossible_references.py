"""A new standard must have a color that a material can have. One that is stored already goes on working."""

from dataclasses import replace

import pytest

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.core.tolerance.files.library import Defaults
from huegate.core.tolerance.files.spec_file import load_specification
from huegate.core.tolerance.judging.judge import judge
from huegate.specs.lots.intake.library import import_library
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.standards import service
from huegate.specs.standards.service import save_standards
from records import ME
from support import D65, read, spec, spec_text

DE = 'metric = "de76"; max = 1'
AT_15 = 'illuminant = "D65"\nobserver = 10\n[measurement]\nangle = "15"'


@pytest.mark.parametrize("reference", ["lab = [119, -8, 87]", "lab = [141, 138, 150]", "xyY = [0.05, 0.05, 20]"])
def test_an_impossible_reference_is_neither_stored_nor_loaded(lab, tmp_path, reference):
    with pytest.raises(InputError, match="not a possible color"):
        save_standards(lab, ME, [spec(DE, reference=reference)])
    path = tmp_path / "t.toml"
    path.write_text(spec_text(DE, reference=reference))
    with pytest.raises(InputError, match="not a possible color"):
        load_specification(path)


def test_a_metallic_is_stored_with_its_angle(lab):
    (saved,) = save_standards(lab, ME, [spec(DE, reference="lab = [175, 0, 0]", head=AT_15)])
    assert saved.changed


def test_a_standard_from_an_earlier_release_still_judges_and_takes_a_new_tolerance(lab, monkeypatch):
    silver = spec(DE, reference="lab = [130, 0, 0]")
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(service, "check_reference", lambda spec, earlier: None)
        save_standards(lab, ME, [silver])
    assert judge(silver, read("name,L,a,b\nP1,130.5,0,0\n", silver.expectation)).verdict == "pass"
    (saved,) = save_standards(lab, ME, [replace(silver, description="Silver")], "Described")
    assert saved.version.number == 2
    with pytest.raises(InputError, match="state that angle"):
        save_standards(lab, ME, [spec(DE, reference="lab = [131, 0, 0]")], "Read again")


def test_a_total_under_the_codes_is_no_standard(lab):
    sheet = b"Code,L,a,b,dE limit\nP-1,38.5,-16.2,12.1,0.8\nP-2,40.2,8.4,5.3,1.5\nTotal,78.7,-7.8,17.4,2.3\n"
    done = import_library(lab, ME, [Upload("list.csv", sheet)], Defaults(D65), ReadOptions(), batches=False)
    assert [saved.version.code for saved in done.standards] == ["P-1", "P-2"]
