"""All instruments here are simulated."""

from datetime import UTC, datetime

import numpy as np
import pytest
from tiles import baseline, check, misread, paints, profile, register, spectra_table, tile_file, tiles

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.core.messages import Audience
from huegate.core.readings.document import reading_document
from huegate.specs.actor import Role
from huegate.specs.audit.recompute import recompute
from huegate.specs.audit.verify import verify
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.exports import export_lot
from huegate.specs.instruments.profiles import approve_profile, list_profiles, retire_profiles, save_profile
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import plan
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.standards.service import save_standards
from records import ME, certify, person, release, row_counts, send, standard
from support import GRID, spec, spectra, spectrum_reference, values

TRUE, READ = paints(GRID)[9], misread()[9]


def lot(rows=READ, nm=GRID, **more):
    return spectra_table(rows, nm, **{"serial": "S1"} | more)


def prepared(db):
    register(db)
    standard(db, 0.3, reference=spectrum_reference(TRUE))
    return db


@pytest.fixture
def bench(lab):
    return prepared(lab)


def judged(db, text=None, **options):
    upload = Upload("lot.csv", (text or lot()).encode())
    return plan(db, [upload], Destination("T-1", "L1"), ReadOptions(**options))[0].judgement


def test_a_reading_is_stored_as_measured_and_its_certificate_repeats_the_profile(db):
    assert judged(prepared(db)).verdict == "fail"
    profile(db)
    baseline(db)
    check(db)
    receipt = send(db, lot())
    sample = get_sample(db, 1)[-1]
    assert (sample.result.verdict, sample.reading.values[0]) == ("pass", pytest.approx(READ, abs=1e-6))
    assert reading_document(sample.reading)["spectrum"]["percent"] == pytest.approx(100 * TRUE, abs=0.1)
    calibrated, checked, corrected = sample.reading.calibration.lines
    assert ("2020-01-01" in calibrated, "passed tile check 1" in checked, "profile 1" in corrected) == (True,) * 3
    release(db, receipt.lot_id, "accept")
    retire_profiles(db, ME, "S1", "Serviced")
    found = verify_certificate(certify(db, receipt.lot_id).pdf)
    assert (found.fault, found.said["verdict"], recompute(db).fault, judged(db).verdict) == (None, "pass", None, "fail")


def test_a_bad_lot_that_the_instrument_flatters_fails(bench):
    assert judged(bench, lot(TRUE)).verdict == "pass"
    profile(bench)
    assert judged(bench, lot(TRUE)).verdict == "fail"
    assert "If they are from Bench S1" in judged(bench, spectra_table(TRUE)).notes[-1]


def test_repeats_and_readings_over_black_are_corrected_too(bench):
    profile(bench)
    save_standards(bench, ME, [spec('metric = "spread"; max = 9', reference="")], "Repeats")
    found = judged(bench, lot(misread()[2:4], names=["A", "A"]), average=True)
    grays = paints(GRID)[2:4]
    assert found.values[0, 0] == pytest.approx(
        values("de76", spectra(grays), spectra(grays.mean(axis=0))).max(), abs=0.02
    )
    save_standards(bench, ME, [spec('metric = "opacity"; min = 9', reference="")], "Hiding")
    pair = lot(misread()[2], backing="white") + lot(misread()[3], backing="black").split("\n", 1)[1]
    assert judged(bench, pair).values[0, 0] == pytest.approx(100 * 0.1 / 0.6, abs=0.02)


def test_a_reading_that_the_profile_does_not_fit_is_never_passed_in_silence(bench):
    profile(bench, specular="SCI")
    nm, lab = np.arange(400.0, 701, 5), ",".join(f"{values(axis, spectra(TRUE))[0]:.2f}" for axis in "Lab")
    misfits = [lot(paints(nm)[9], nm), lot(TRUE, specular="SCE"), f"name,serial,L,a,b\nA,S1,{lab}\n"]
    for found in (judged(bench, text) for text in misfits):
        assert (found.verdict, "profile 1 of its instrument corrects" in found.summaries[0]) == ("cannot_judge", True)
    head = 'illuminant = "D65"\nobserver = 10\n[measurement]\non_mismatch = "flag"'
    standard(bench, 0.3, reference=spectrum_reference(TRUE), head=head)
    assert [(found.verdict, len(found.flags[0])) for found in (judged(bench, text) for text in misfits)] == [
        ("pass", 1)
    ] * 3
    assert any("before its profile" in note for note in judged(bench, lot(date="2021-01-01")).notes)


def test_notes_on_profiles_and_failed_checks_are_for_the_customer_too(bench):
    profile(bench, specular="SCI")
    baseline(bench)
    check(bench, tiles(green=2))
    files = lot(), lot(specular="SCE"), lot(date="2021-01-01"), spectra_table(TRUE)
    notes = [note for text in files for note in judged(bench, text).readings.notes]
    shown = {note.code: note.is_warning for note in notes if getattr(note, "audience", None) is Audience.CUSTOMER}
    assert shown.items() >= {
        ("profile.note_corrected", False),
        ("profile.note_not_corrected", True),
        ("profile.note_too_early", True),
        ("profile.note_no_instrument", True),
        ("tile_check.note_failed", True),
    }


def test_each_setup_has_its_own_newest_profile(bench):
    for mode in ("SCI", "SCE", "SCI"):
        profile(bench, specular=mode)
    assert [each.status for each in list_profiles(bench, "S1")] == ["approved", "approved", "superseded"]
    used = [judged(bench, lot(specular=mode)).readings.batches[0].batch.calibration.profile for mode in ("SCI", "SCE")]
    assert ([each.version for each in used], judged(bench).verdict) == ([3, 2], "cannot_judge")


def faulty_versions(db):
    return [view.number for view in list_profiles(db, "S1") if view.document()["faulty"]]


def version_used(db, **columns):
    used = judged(db, lot(**columns)).readings.batches[0].batch.calibration.profile
    return used.version if used else None


@pytest.mark.parametrize("retired_before", [False, True])
def test_the_versions_last_in_force_are_declared_faulty(db, retired_before):
    prepared(db)
    for mode in ("SCI", "SCE", "SCI"):
        profile(db, specular=mode)
    if retired_before:
        retire_profiles(db, ME, "S1", "Serviced")
        assert faulty_versions(db) == []
    retired = retire_profiles(db, ME, "S1", "Dirty tiles", faulty=True)
    assert (retired.status, retired.fault.reason, faulty_versions(db)) == ("retired", "Dirty tiles", [3, 2])
    assert (version_used(db, specular="SCI"), verify(db).fault) == (None, None)
    with pytest.raises(InputError, match="faulty already"):
        retire_profiles(db, ME, "S1", "Again", faulty=True)


def test_a_faulty_version_corrects_no_reading_of_its_own_days_and_leaves_a_later_one_in_force(bench):
    bench.clock = lambda: datetime(2026, 7, 1, tzinfo=UTC)
    for day in ("2026-01-10", "2026-02-10", "2026-03-10"):
        profile(bench, date=day)
    days = ("2026-01-20", "2026-02-20", "2026-03-20")
    assert [version_used(bench, date=day) for day in days] == [1, 2, 3]
    assert retire_profiles(bench, ME, "S1", "Dirty tiles", faulty=True, version=2).number == 2
    assert [version_used(bench, date=day) for day in days] == [1, None, 3]
    assert [view.status for view in list_profiles(bench, "S1")] == ["approved", "retired", "superseded"]
    assert any("not corrected" in note for note in judged(bench, lot(date=days[1])).notes)


def test_a_faulty_version_does_not_bring_back_the_one_that_it_replaced(bench):
    profile(bench)
    profile(bench)
    retire_profiles(bench, ME, "S1", "Dirty tiles", faulty=True, version=2)
    assert version_used(bench) is None
    for text in (lot(), spectra_table(TRUE)):
        assert not any("corrected" in note for note in judged(bench, text).notes)
    profile(bench)
    assert version_used(bench) == 3


def test_another_setups_profile_can_be_retired_after_the_newest_was_declared_faulty(bench):
    profile(bench, specular="SCI")
    profile(bench, specular="SCE")
    retire_profiles(bench, ME, "S1", "Dirty tiles", faulty=True, version=2)
    assert (version_used(bench, specular="SCI"), judged(bench, lot(specular="SCE")).verdict) == (1, "cannot_judge")
    retire_profiles(bench, ME, "S1", "Serviced")
    assert (version_used(bench, specular="SCI"), faulty_versions(bench)) == (None, [2])


def test_a_refused_fault_stores_nothing(bench):
    profile(bench, draft=True)
    operator = person(bench, "ann", Role.OPERATOR)
    before = row_counts(bench)
    for actor, options, cause in [
        (ME, {"faulty": True}, "never approved"),
        (ME, {"faulty": True, "version": 1}, "never approved"),
        (ME, {"faulty": True, "version": 0}, "has no profile 0"),
        (ME, {"version": 1}, "only as faulty"),
        (operator, {"faulty": True}, "manager"),
    ]:
        with pytest.raises(InputError, match=cause):
            retire_profiles(bench, actor, "S1", "Dirty tiles", **options)
    assert row_counts(bench) == before


def test_a_second_person_approves(bench):
    change_settings(bench, ME, {"second_person": True})
    ann, bo = (person(bench, login, Role.MANAGER) for login in ("ann", "bo"))
    assert (profile(bench, ann).status, judged(bench).verdict) == ("draft", "fail")
    for actor, number, cause in ((ann, 1, "second person"), (ME, 1, "second person"), (bo, 2, "newest profile")):
        with pytest.raises(InputError, match=cause):
            approve_profile(bench, actor, "S1", number)
    assert (approve_profile(bench, bo, "S1").approved_by, judged(bench).verdict) == ("bo", "pass")
    profile(bench, ann)
    assert [each.status for each in list_profiles(bench, "S1")] == ["draft", "approved"]
    retire_profiles(bench, ann, "S1", "Serviced")
    with pytest.raises(InputError, match="is retired, not a draft"):
        approve_profile(bench, bo, "S1")


def test_a_refused_profile_stores_nothing(bench):
    register(bench, "S2")
    profile(bench, serial="S2")
    before = row_counts(bench)
    for own, master, cause in [
        (spectra_table(paints(GRID)), spectra_table(paints(GRID)), "does not help"),
        (spectra_table(misread()), spectra_table(paints(GRID), serial="S1"), "itself. Give the master's"),
        (spectra_table(misread()), spectra_table(paints(GRID), serial="S2"), "is itself corrected"),
        (spectra_table(misread(), serial="S2"), spectra_table(paints(GRID)), "not on Bench S1"),
    ]:
        with pytest.raises(InputError, match=cause):
            save_profile(bench, ME, "S1", tile_file(own), tile_file(master))
    assert row_counts(bench) == before


def test_an_export_that_is_read_back_is_not_corrected_twice(bench):
    profile(bench)
    exported = export_lot(bench, send(bench, lot()).lot_id, "cgats").content
    assert judged(bench, exported.decode()).values[0, 0] < 0.1
