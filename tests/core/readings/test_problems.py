"""Bad rows and doubts keep their messages, in a record and on a page."""

import json

from huegate.core.messages import message
from huegate.core.messages.words import in_words
from huegate.core.readings.collection import Doubt, Problem

CAUSE = message("test.missing", "the value under {heading} is missing", heading="L*")


def stored(problem):
    return Problem.from_document(json.loads(json.dumps(problem.document())))


def test_a_stored_bad_row_keeps_its_message():
    sentence = stored(Problem(3, CAUSE)).at("lot.csv")
    assert sentence == "lot.csv, line 3: the value under L* is missing."
    assert sentence.parameters["cause"].code == "test.missing"


def test_a_bad_row_of_an_older_release_is_plain_text():
    assert in_words(Problem.from_document([0, "{x} is no number"]).at("lot.csv")) == "lot.csv: {x} is no number."


def test_a_cause_of_whole_sentences_gets_no_second_stop():
    question = message("test.question", 'Did you mean "{name}"?', name="BLUE")
    assert stored(Problem.of_sentences(2, question)).at("lot.csv") == 'lot.csv, line 2: Did you mean "BLUE"?'


def test_a_doubt_names_the_flag_at_the_command_and_the_tick_on_a_page():
    sentences = Doubt(3, CAUSE, "", "Retest").at("lot.csv")
    assert sentences.endswith('is missing. If it does not matter, use --ignore "Retest".')
    assert in_words(sentences, on_page=True).endswith("If it does not matter, tick “Set aside Retest” by the grid.")
