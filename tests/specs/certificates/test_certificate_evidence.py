"""What a certificate holds of a lot's life, and that it verifies. The readings are simulated."""

import json

import pytest
from forging import fault_with

from huegate.core.formats.options import ReadOptions
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import draft
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.moves import move
from huegate.specs.decisions.signing import MEANINGS, sign
from huegate.specs.decisions.voids import void
from huegate.specs.errors import Conflict
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.watch.folder import Watcher
from huegate.specs.standards.service import save_standards
from papers import certified
from records import ME, PASSWORD, certify, enter, lightness, person, release, standard
from support import spec

COLOR = 'metric = "de76"; max = 1'
VISCOSITY = 'metric = "test"; name = "Viscosity"; unit = "cP"; max = 1000; per = "lot"'


def test_earlier_rounds_and_other_columns_stay_in_the_lab(lab):
    standard(lab)
    enter(lab, lightness(57.25, name="Untinted"), customer="Buyer", order="PO-7")
    enter(lab, "name,L,a,b,Operator,Comment,Added\nP,50.2,20,10,Smithers,Lumpy,Umber=2 kg\nQ,55,20,10,,,Umber=2 kg\n")
    void(lab, ME, 3, "A hair on the panel")
    release(lab, 1, "accept")
    said, text, evidence = certified(lab, 1)
    assert (said["verdict"], said["samples"], said["voided"]) == ("pass", 2, 1)
    assert [word for word in ("Buyer", "PO-7", "A hair on the panel") if word not in text] == []
    secrets = ("untinted", "57.25", "smithers", "lumpy", "umber=", " umber", "operator", "added", "round")
    assert [word for word in secrets if word in (text + evidence).lower()] == []


def test_a_file_s_name_does_not_tell_what_was_added(lab, tmp_path):
    standard(lab)
    enter(lab, lightness(53))
    enter(lab, lightness(50.1), lot="L2")
    (folder := tmp_path / "drop").mkdir()
    (folder / "L1_Umber=2 g.csv").write_text(lightness(50.2, "x"))
    (folder / "L2_Umber=some.csv").write_text(lightness(50.3))
    watcher = Watcher(lab, ME, folder, Destination("T-1"), ReadOptions(skip_bad_rows=True), "{lot}_{added}", settle=0)
    assert [bool(handled.reason) for _ in range(2) for handled in watcher.look()] == [False, True]
    for lot_id, declared in ((1, "Skipped and not judged"), (2, "Rejected and not judged")):
        release(lab, lot_id, "accept")
        _, text, evidence = certified(lab, lot_id)
        assert (declared in text, "Umber" in text + evidence) == (True, False)


def test_moved_readings_are_declared_and_neither_lot_names_the_other(lab):
    standard(lab)
    enter(lab, lightness(50.1), lot="North")
    wrong = enter(lab, lightness(53, 50.3), lot="North").submissions[-1]
    move(lab, ME, 1, Destination(lot="South"), "These are of South", submission_id=wrong.id)
    release(lab, 1, "accept")
    release(lab, 2)
    said, text, evidence = certified(lab, 1)
    assert (said["moved"], "2 moved to another lot" in text, "South" in text + evidence) == (2, True, False)
    assert "North" not in "".join(certified(lab, 2)[1:])


def test_a_lot_entered_in_error_has_no_certificate_and_no_draft(lab):
    standard(lab)
    move(lab, ME, enter(lab, lightness(50.1)).id, Destination(lot="L2"), "Wrong lot")
    for attempt in (lambda: draft(lab, ME, 1, Details()), lambda: certify(lab, 1)):
        with pytest.raises(Conflict, match=r"entered in error.*lot L2"):
            attempt()


def test_grades_are_judged_again_with_their_cell(lab):
    save_standards(lab, ME, [spec('metric = "lovibond_red"; max = 3.0', reference="")])
    release(lab, enter(lab, "name,R,Y,Cell\nTank,2.5,25,5.25 in\n").id, "accept")
    evidence = certified(lab, 1)[2]
    assert "its reading gives fail" in fault_with(evidence.replace('"2.5"', '"3.5"'))
    cell = dict(json.loads(evidence)["samples"][0]["reading"]["others"])["lovibond_cell"]
    assert "its reading gives cannot judge" in fault_with(evidence.replace(f'"{cell}"', '"10 mm"'))


@pytest.mark.parametrize(("voided", "verdict", "forged"), [(False, "pass", "fail"), (True, "cannot_judge", "pass")])
def test_a_lot_needs_its_test_that_is_taken_once(lab, voided, verdict, forged):
    save_standards(lab, ME, [spec(COLOR, VISCOSITY)])
    enter(lab, lightness(50.2))
    enter(lab, "name,Viscosity (cP)\nCup,900\n")
    if voided:
        void(lab, ME, 2, "Too cold")
    release(lab, 1)
    said, text, evidence = certified(lab, 1)
    assert (said["verdict"], "Viscosity is missing" in text) == (verdict, voided)
    assert f"its samples give {verdict}" in fault_with(evidence, verdict=forged)


def test_the_approved_candidate_alone_is_certified(lab):
    standard(lab)
    enter(lab, lightness(50.2, 52, 55, name="Dip"), candidates=True)
    person(lab, "rita")
    decide(lab, ME, 1, "concession", "Liked best", sample="Dip2")
    sign(lab, "test", "rita", PASSWORD, 1, MEANINGS[0])
    said, text, evidence = certified(lab, 1)
    assert (said["verdict"], said["approved_sample"], said["samples"]) == ("fail", "Dip2", 1)
    assert [name for name in ("Dip1", "Dip2", "Dip3") if name in text + evidence] == ["Dip2"]
    assert "its samples give fail" in fault_with(evidence, verdict="pass")
    assert "not those of the approved" in fault_with(evidence, disposition={"decision": "accept", "sample": "Dip1"})
    assert "has not passed" in fault_with(evidence, disposition={"decision": "accept", "sample": "Dip2"})


def test_with_no_candidate_approved_the_best_counts(lab):
    standard(lab)
    release(lab, enter(lab, lightness(50.2, 55), candidates=True).id, "reject")
    said = certified(lab, 1)[0]
    assert (said["verdict"], said["disposition"], said["samples"]) == ("pass", "reject", 2)
