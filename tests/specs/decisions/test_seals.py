"""A lot whose records were edited is neither signed nor certified."""

import json

import pytest
from sqlalchemy import select

from huegate.specs.actor import Role
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.signing import MEANINGS, record_signature
from huegate.specs.decisions.voids import void
from huegate.specs.errors import Conflict
from huegate.specs.lots.tables.models import Submission
from huegate.specs.people.accounts import list_people
from huegate.specs.storage.checkpoints import Checkpoint, append, checkpoints_since
from huegate.specs.storage.digest import columns_of, entry_hash, record_digest
from huegate.specs.storage.models import AuditEntry
from records import GOOD, ME, certify, person, row_counts, send, standard, tamper

PASSED = "UPDATE submissions SET passed = 2, failed = 0, verdict = 'pass' WHERE id = 2"
DELETED = "DELETE FROM submissions WHERE id = 2"
ITS_ENTRY = "action = 'lot.submit' AND summary LIKE '%: fail'"
EDITS = {
    "the counts": [PASSED],
    "a result": ["UPDATE results SET verdict = 'pass'"],
    "a sample's name": ["UPDATE samples SET name = 'Other'"],
    "the instrument": ["UPDATE measurements SET serial = 'A1'"],
    "the skipped rows": ["UPDATE submissions SET skipped = '[]'"],
    "the lot's name": ["UPDATE lots SET name = 'L9' WHERE id = 1"],
    "the standard's code": ["UPDATE standards SET code = 'T-9'"],
    "the limit": ["UPDATE tolerances SET max = 9"],
    "a criterion deleted": ["DELETE FROM tolerances"],
    "the disposition": ["UPDATE dispositions SET decision = 'accept'"],
    "a void deleted": ["DELETE FROM voids"],
    "a void added": [
        "INSERT INTO voids SELECT 2, created_at, created_by, 3, 2, 'fail', conditional, reason, NULL, NULL FROM voids"
    ],
    "a submission deleted": [DELETED],
    "with its entry": [DELETED, f"DELETE FROM audit_entries WHERE {ITS_ENTRY}"],
    "both moved": [
        "UPDATE submissions SET lot_id = 2 WHERE id = 2",
        f"UPDATE audit_entries SET lot_id = 2 WHERE {ITS_ENTRY}",
    ],
    "every entry moved": ["UPDATE audit_entries SET lot_id = NULL"],
}


@pytest.fixture
def decided(db):
    """Lot 1 has failed, and is accepted by concession. Lot 2 is another."""
    standard(db)
    person(db, "rita", Role.REVIEWER)
    send(db, GOOD + "Torn,1\n", skip_bad_rows=True)
    send(db)
    send(db, GOOD, lot="L2")
    void(db, ME, 1, "Dirty port")
    decide(db, ME, 1, "concession", "The customer agrees")
    return db


def sign(db, lot_id=1):
    record_signature(db, "test", list_people(db)[0], lot_id, MEANINGS[0], None)


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_lot_is_not_signed(decided, edit):
    tamper(decided, *EDITS[edit])
    with pytest.raises(Conflict, match="is not as it was recorded"):
        sign(decided)
    assert row_counts(decided)["signatures"] == 0


@pytest.mark.parametrize("edit", [PASSED, "UPDATE signatures SET full_name = 'Someone else'"])
def test_a_lot_edited_after_it_was_signed_gets_no_certificate(decided, edit):
    sign(decided)
    tamper(decided, edit)
    with pytest.raises(Conflict, match="is not as it was signed"):
        certify(decided, 1)


def test_a_rebuilt_chain_is_caught_by_the_checkpoints(decided):
    tamper(decided, PASSED)
    statements, previous = [], "0" * 64
    with decided.read() as session:
        digest = record_digest("submissions", columns_of(session.get_one(Submission, 2)))
        for entry in map(columns_of, session.scalars(select(AuditEntry).order_by(AuditEntry.id))):
            seals = [[*s[:2], digest] if s[:2] == ["submissions", 2] else s for s in json.loads(entry["seals"])]
            if seals != json.loads(entry["seals"]):
                entry["seals"] = json.dumps(seals)
            new = entry_hash(entry | {"previous": previous})
            changes = f"seals = '{entry['seals']}', previous = '{previous}', hash = '{new}'"
            statements.append(f"UPDATE audit_entries SET {changes} WHERE id = {entry['id']}")
            previous = new
    tamper(decided, *statements)
    decide(decided, ME, 1, "accept", "")
    with pytest.raises(Conflict, match="not the one signed at"):
        sign(decided)


def test_another_lots_fault_does_not_hold_up_this_one(decided):
    tamper(decided, PASSED)
    decide(decided, ME, 2, "accept", "")
    sign(decided, 2)
    assert row_counts(decided)["signatures"] == 1


@pytest.mark.parametrize(("entry", "first"), [(1, 2), (3, 2), (1500, 1500), (3999, 3998), (5000, 4000)])
def test_the_checkpoints_of_a_lot_begin_with_the_last_before_it(tmp_path, entry, first):
    for number in range(2, 4001, 2):
        append(tmp_path / "log.txt", Checkpoint(number, "0" * 64, "2026-01-01", "0" * 64, "0" * 128))
    assert [each.entry for each in checkpoints_since(tmp_path / "log.txt", entry)] == list(range(first, 4001, 2))
