"""A pass that no longer counts is not shown as one."""

import re
from datetime import UTC, datetime, timedelta

from tiles import baseline, check, register, tiles

from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.voids import void
from records import ME, enter, lightness, send, standard


def words(client, path):
    return re.findall(r'<p class="word[^>]*>.*?</svg>([^<]+)', client.get(path).text)


def test_lots_and_samples_that_passed_and_must_not_ship(client, lab):
    standard(lab)
    decide(lab, ME, enter(lab, lightness(50.1), "Lumpy").id, "reject", "Lumps")
    enter(lab, lightness(50.2, 55), "Dips", candidates=True)
    enter(lab, lightness(50.3, 50.4), "Tinted")
    void(lab, ME, 4, "A hair")
    enter(lab, lightness(50.5), "Tinted", adjusted="More black")
    assert words(client, "/bench?all=1") == ["Pass", "To choose", "Rejected"]
    assert [words(client, f"/samples/{number}") for number in (4, 5, 6)] == [["Void"], ["Round 1"], ["Pass"]]
    assert (words(client, "/lots/1"), "To choose" in client.get("/lots").text) == (["Rejected"], True)


def test_a_failed_tile_check_holds_a_lot_until_it_is_decided_on_again(client, lab):
    standard(lab)
    register(lab)
    baseline(lab)
    send(lab, "name,serial,L,a,b\nA,S1,50,20,10\n")
    decide(lab, ME, 1, "accept", "")
    lab.clock = lambda: datetime.now(UTC) + timedelta(seconds=2)
    check(lab, tiles(1))
    assert words(client, "/lots/1") == words(client, "/bench?all=1") == ["Held"]
    assert "/release?lot=1" not in client.get("/lots/1").text
    assert "checked" not in client.get("/lots/1/decide").text
    decide(lab, ME, 1, "accept", "Read again on the other bench")
    assert (words(client, "/lots/1"), "/release?lot=1" in client.get("/lots/1").text) == (["Pass"], True)
