import numpy as np
import pytest

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions, Scale
from huegate.core.tolerance.files.spec_file import load_specification, specification_document
from huegate.core.version import VERSION
from huegate.specs.audit.trail import trail
from huegate.specs.audit.verify import verify
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.listing import list_lots
from huegate.specs.lots.views.queries import get_lot, get_submission, original_file
from huegate.specs.lots.views.samples import all_samples
from huegate.specs.standards.queries import get_version, history, list_standards
from huegate.specs.standards.service import save_standards
from huegate.specs.storage.journal import Journal
from records import GOOD, LOT, ME, row_counts, send, standard
from support import EXAMPLES, curve, numbers, read, spec, table


def samples(db, receipt):
    return list(all_samples(db, get_submission(db, receipt.submission_id)))


def test_a_submission_keeps_its_readings_results_file_and_audit_entry(db):
    standard(db)
    content = table({"A": curve(), "B": np.zeros(31)})
    receipt = send(db, content)
    stored = get_submission(db, receipt.submission_id)
    assert np.array_equal([sample.reading.values[0] for sample in samples(db, receipt)], numbers(read(content)))
    assert (stored.software, stored.version_number, stored.verdict) == (VERSION, 1, "fail")
    assert any("percent was assumed" in note for note in stored.notes)
    assert original_file(db, stored.id).content == content.encode()
    entry = trail(db).items[0]
    assert (entry.action, entry.actor, entry.lot_id) == ("lot.submit", ME.name, receipt.lot_id)


def test_the_reason_for_cannot_judge_is_stored(db):
    standard(db)
    (sample,) = samples(db, send(db, "L,a,b,illuminant\n50,20,10,A\n"))
    assert (sample.result.verdict, sample.result.lab) == ("cannot_judge", None)
    assert "under A/10°" in sample.words


def test_a_lot_takes_the_worst_of_all_its_submissions(db):
    standard(db)
    send(db)
    lot = get_lot(db, send(db, GOOD, lot=" l1 ").lot_id)
    assert (lot.verdict, [submission.verdict for submission in lot.submissions]) == ("fail", ["fail", "pass"])


def test_the_same_file_is_not_doubled_in_one_lot(db):
    standard(db)
    first = send(db)
    before = row_counts(db)
    again = send(db, skip_bad_rows=True)
    assert (again.duplicate, again.submission_id, row_counts(db)) == (True, first.submission_id, before)
    assert not send(db, lot="L2").duplicate
    assert row_counts(db)["files"] == 1


def test_the_same_file_read_another_way_is_not_passed_off_as_recorded(db):
    standard(db)
    content = table({"A": curve() / 100})
    send(db, content)
    with pytest.raises(Conflict, match="read in another way"):
        send(db, content, scale=Scale.PERCENT)


def test_one_bad_file_stores_none_of_them(db):
    standard(db)
    before = row_counts(db)
    with pytest.raises(InputError, match=r"bad\.csv"):
        submit(
            db,
            ME,
            [Upload("good.csv", LOT.encode()), Upload("bad.csv", b"L,a,b\nx,1,1\n")],
            Destination("T-1", "L1"),
            ReadOptions(),
        )
    with pytest.raises(InputError, match="--date-order"):
        send(db, "date,L,a,b\n03/04/2026,50,20,10\n")
    assert row_counts(db) == before


def test_a_fault_at_the_last_step_leaves_no_trace(db, monkeypatch):
    standard(db)
    before = row_counts(db)
    monkeypatch.setattr(Journal, "log", lambda *_, **__: None)
    with pytest.raises(RuntimeError, match="without an audit entry"):
        send(db)
    assert row_counts(db) == before


def test_skipped_rows_are_recorded(db):
    standard(db)
    stored = get_submission(db, send(db, LOT + "Torn,50\n", skip_bad_rows=True).submission_id)
    assert [problem.line for problem in stored.skipped] == [4]


def test_many_rows_keep_their_order_across_blocks_and_setups(db):
    standard(db)
    rows = "".join(f"S{n},{40 + n / 1000},20,10,{('SCI', 'SCE')[n % 2]}\n" for n in range(9000))
    stored = samples(db, send(db, "name,L,a,b,specular\n" + rows))
    assert [sample.reading.values[0, 0] for sample in stored] == [40 + n / 1000 for n in range(9000)]
    assert (stored[-1].name, stored[-1].reading.setup.specular) == ("S8999", "SCE")
    assert stored[-1].result.outcomes[0].value == pytest.approx(1.001)
    assert verify(db).fault is None


def test_a_revision_makes_a_new_version_and_leaves_old_results(db):
    standard(db, limit=1)
    old = send(db)
    assert standard(db, limit=1).number == 1
    assert standard(db, limit=5, code="t-1").number == 2
    assert [sample.result.verdict for sample in samples(db, old)] == ["pass", "fail"]
    assert [sample.result.verdict for sample in samples(db, send(db, lot="L2"))] == ["pass", "pass"]
    assert [version.number for version in history(db, "T-1")] == [2, 1]


def test_the_second_of_two_people_revising_is_told(db):
    standard(db)
    save_standards(db, ME, [spec('metric = "de76"; max = 2')], "First", based_on=1)
    with pytest.raises(Conflict, match="saved version 2 of T-1 while you were editing version 1"):
        save_standards(db, ME, [spec('metric = "de76"; max = 3')], "Second", based_on=1)
    assert get_version(db, "T-1").specification.criteria[0].max == 2


def test_a_stored_specification_is_the_one_that_was_given(db):
    given = [load_specification(path) for path in EXAMPLES.glob("*.toml")]
    given.append(spec('metric = "dL"; min = -0.125; max = 1e1', 'metric = "L"; max = 60; decimals = 0'))
    save_standards(db, ME, given)
    for original in given:
        assert specification_document(get_version(db, original.code).specification) == specification_document(original)


def test_an_unknown_standard_suggests_the_nearest(db):
    standard(db, code="BLUE-204")
    with pytest.raises(NotFound, match='Did you mean "BLUE-204"'):
        send(db, code="BLUE-240")


def test_lists_are_paged_and_searched_literally(db):
    for code in ("A", "B 100%", "C"):
        standard(db, code=code)
        send(db, code=code, lot=f"Lot {code}")
    first = list_standards(db, size=2)
    assert [s.code for s in (*first.items, *list_standards(db, after=first.after).items)] == ["A", "B 100%", "C"]
    assert [s.code for s in list_standards(db, "%").items] == ["B 100%"]
    newest = list_lots(db, size=2)
    assert [lot.code for lot in (*newest.items, *list_lots(db, after=newest.after).items)] == ["C", "B 100%", "A"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("name,backing,L,a,b\nA,white,80,0,0\nA,white,81,0,0\nA,black,78,0,0\n", {"average": True}),
        ((EXAMPLES / "white-paint-lot.csv").read_text(), {}),
        (table({"A": curve()}), {"bandpass": True}),
    ],
)
def test_repeats_and_corrections_are_stored_with_the_reading_as_measured(db, content, options):
    standard(db)
    stored, given = (
        samples(db, send(db, content, **options))[0].reading,
        read(content, **options).batches[-1].batch.row(0),
    )
    for part in ("values", "corrected", "over_black"):
        assert np.array_equal(getattr(stored, part), getattr(given, part))
    assert given.repeats is None or np.array_equal(stored.repeats.values, given.repeats.values)
