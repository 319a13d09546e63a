"""Tintometer readings are paired with spectra, to fit the lab's own glasses."""

from huegate.specs.decisions.moves import move
from huegate.specs.insight.lovibond_pairs import recorded_pairs
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.standards.service import save_standards
from records import ME, enter
from support import spec


def test_a_round_whose_readings_were_moved_away_gives_no_pair(lab):
    save_standards(lab, ME, [spec('metric = "lovibond_red"; cell = "1 in"; max = 3')], "Agreed")
    enter(lab, "name,Lovibond red\nA,3.5\n")
    bleached = enter(lab, "name,Lovibond red\nA,2.5\n", adjusted="Bleached")
    move(lab, ME, bleached.id, Destination(lot="Other"), "Wrong tank", submission_id=2)
    assert recorded_pairs(lab) == []
