"""A pass that no longer counts is not shown as one, and "Cannot judge" says why."""

import re
from datetime import UTC, datetime, timedelta

from tiles import baseline, check, register, tiles

from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.moves import move
from huegate.specs.decisions.voids import void
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.standards.service import save_standards
from records import ME, enter, lightness, send, standard
from support import spec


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
    assert not re.search("<input[^>]* checked", client.get("/lots/1/decide").text)
    decide(lab, ME, 1, "accept", "Read again on the other bench")
    assert (words(client, "/lots/1"), "/release?lot=1" in client.get("/lots/1").text) == (["Pass"], True)


def banner(client, path):
    return re.search(r'<section class="banner.*?</section>', client.get(path).text, re.DOTALL)[0]


def test_a_lot_with_no_sample_left_says_why_it_cannot_be_judged(client, lab):
    standard(lab)
    enter(lab, lightness(50.1), "Voided")
    void(lab, ME, 1, "A hair")
    enter(lab, lightness(53), "Tinted")
    tinted = enter(lab, lightness(50.2), "Tinted", adjusted="More black")
    move(lab, ME, tinted.id, Destination(lot="Other"), "Wrong lot", submission_id=3)
    assert "all samples are void" in banner(client, "/lots/1")
    assert "Round 2 has no readings." in banner(client, "/lots/2")


def test_a_banner_gives_the_missing_test_and_the_commonest_reason_of_the_samples(client, lab):
    gloss, moisture = 'metric = "test"; name = "Gloss"; min = 80', 'metric = "test"; name = "Moisture"; max = 1'
    save_standards(lab, ME, [spec(gloss, f'{moisture}; per = "lot"')], "Agreed")
    enter(lab, "name,L,a,b,Gloss\nA,50,20,10,85\n", "Waiting")
    enter(lab, "name,L,a,b,Gloss,Moisture\nA,50,20,10,dull,0.5\nB,50,20,10,,0.5\nC,50,20,10,,0.5\n", "Matt")
    assert "The lot still needs Moisture." in banner(client, "/lots/1")
    assert re.search("Gloss.*no value was given", banner(client, "/lots/2"))
    assert "dull" not in banner(client, "/lots/2")
    assert "dull" in banner(client, "/samples/2")
    assert "3 samples cannot be judged." in banner(client, "/bench?all=1")
