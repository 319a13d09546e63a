import random
import time

import pytest

from huegate.specs.audit.verify import verify
from huegate.specs.lots.views.listing import list_lots
from processes import submit_until_killed
from records import row_counts, standard
from warm_processes import FORKS, started

KILLS, SIZE = 25, 1500


def heard(pipe):
    try:
        while True:
            yield pipe.recv()
    except EOFError:
        return


@pytest.mark.slow
def test_submissions_killed_at_random_moments_are_whole_or_absent(db, url):
    standard(db)
    chance = random.Random(1)
    begun, acknowledged = set(), set()
    for kill in range(KILLS):
        ours, theirs = FORKS.Pipe(duplex=False)
        child = started(submit_until_killed, url, db.keys, f"K{kill}", SIZE, theirs)
        theirs.close()
        said = [ours.recv() for _ in range(1 if kill % 5 else 3)]  # One in five first gets a lot through.
        time.sleep(chance.uniform(0, 0.15))
        child.kill()
        child.join()
        for event, lot in [*said, *heard(ours)]:
            (begun if event == "writing" else acknowledged).add(lot)

    lots = {lot.name: sum(lot.counts.values()) for lot in list_lots(db, size=10_000).items}
    assert acknowledged <= set(lots) <= begun  # A kill between the commit and the word of it leaves a whole lot.
    assert len(begun - set(lots)) >= KILLS / 5, "too few kills came in the middle of a write"
    assert set(lots.values()) == {SIZE}
    counts = row_counts(db)
    assert {counts[table] for table in ("lots", "files", "submissions", "measurements")} == {len(lots)}
    assert counts["samples"] == counts["results"] == SIZE * len(lots)
    assert not verify(db).fault
