"""An instrument is judged as it stood on the day of each reading. The readings are simulated."""

from datetime import UTC, date, datetime

import pytest

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.specs.audit.recompute import recompute
from huegate.specs.audit.verify import verify
from huegate.specs.instruments.register import list_instruments, parse_instrument, save_instrument
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import all_samples
from records import ME, standard


def set_day(db, day):
    db.clock = lambda: datetime.combine(date.fromisoformat(day), datetime.min.time().replace(hour=12), UTC)


def register(db, calibrated, due, serial="A1", name="Bench", uncertainty="", in_service=True):
    save_instrument(db, ME, parse_instrument(serial, name, calibrated, due, uncertainty, in_service))


def samples(db, content, instrument=None):
    to = Destination("T-1", "L1", instrument=instrument)
    (receipt,) = submit(db, ME, [Upload("lot.csv", content.encode())], to, ReadOptions())
    return list(all_samples(db, get_submission(db, receipt.submission_id)))


def read_on(db, *days):
    return samples(db, "name,serial,date,L,a,b\n" + "".join(f"P{n},A1,{day},50,20,10\n" for n, day in enumerate(days)))


@pytest.fixture
def lab(lab):
    set_day(lab, "2026-07-01")
    standard(lab)
    return lab


def test_each_reading_has_the_calibration_of_its_own_day(lab):
    register(lab, "2024-01-01", "2025-01-01", uncertainty="0.4")
    register(lab, "2026-06-01", "2027-06-01", uncertainty="0.1")
    found = read_on(lab, "2023-12-31", "2024-01-01", "2026-06-01", "2025-01-01", "2025-01-02", "2026-05-31")
    assert [s.result.verdict == "pass" for s in found] == [False, True, True, True, False, False]
    assert [s.reading.calibration.uncertainty["de"] for s in found[1:4]] == [0.4, 0.1, 0.4]
    assert "no calibration on record before 2024-01-01" in found[0].words
    assert "was due on 2025-01-01" in found[4].words
    assert (verify(lab).fault, recompute(lab).fault) == (None, None)


def test_a_calibration_that_is_still_to_come_covers_nothing(lab):
    register(lab, "2024-01-01", "2025-01-01")
    register(lab, "2026-08-01", "2027-08-01")
    found = [*read_on(lab, "2026-09-01"), *samples(lab, "L,a,b\n50,20,10\n", "A1")]
    assert [s.result.verdict for s in found] == ["cannot_judge"] * 2


def test_a_corrected_entry_replaces_the_mistaken_one(lab):
    register(lab, "2026-06-01", "2099-01-01")
    register(lab, "2026-01-06", "2026-06-10")
    assert [s.result.verdict for s in read_on(lab, "2026-06-10", "2026-06-11")] == ["pass", "cannot_judge"]


def test_coming_back_into_service_does_not_excuse_the_days_out_of_it(lab):
    for day, in_service in (("2026-03-01", True), ("2026-04-01", False), ("2026-05-01", True)):
        set_day(lab, day)
        register(lab, "2026-01-01", "2027-01-01", in_service=in_service)
    found = read_on(lab, "2026-03-15", "2026-04-15", "2026-05-01")
    assert [s.result.verdict for s in found] == ["pass", "cannot_judge", "pass"]


@pytest.mark.parametrize("named", ["serial,LOANER-99", "serial,B2", "instrument,B2", "instrument,old bench"])
def test_the_chosen_instrument_never_replaces_the_files(lab, named):
    register(lab, "2026-01-01", "2027-01-01")
    register(lab, "2020-01-01", "2021-01-01", serial="B2", name="Old bench")
    heading, value = named.split(",")
    with pytest.raises(InputError, match=r"was measured on .*, not on Bench \(A1\)"):
        samples(lab, f"name,{heading},L,a,b\nP1,{value},50,20,10\n", "A1")


def test_the_chosen_instrument_serves_a_file_that_names_only_a_model(lab):
    register(lab, "2026-01-01", "2027-01-01")
    (sample,) = samples(lab, "name,instrument,L,a,b\nP1,Model 800,50,20,10\n", "a1")
    assert (sample.reading.setup.instrument, sample.reading.setup.serial) == ("Model 800", "A1")


def test_serial_numbers_that_look_the_same_are_one_instrument(lab):
    register(lab, "2020-01-01", "2021-01-01", serial="Ａ\u200b1")
    assert read_on(lab, "2026-06-01")[0].result.verdict == "cannot_judge"
    register(lab, "2026-01-01", "2027-01-01")
    assert len(list_instruments(lab)) == 1
