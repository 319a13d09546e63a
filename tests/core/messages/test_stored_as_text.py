"""Words that a table or a column holds in English reach a reader in the reader's language."""

import json
from datetime import date

import pytest
from made_up_language import made_up_language

from huegate.core.color.iscc_nbs import block_name
from huegate.core.messages import message
from huegate.core.messages.released import version_reason
from huegate.core.messages.words import in_words, language
from huegate.core.readings.calibration import Calibration, Cover
from huegate.core.readings.others import as_read


def made_up(said):
    with language(made_up_language()):
        return in_words(said)


def test_every_iscc_nbs_name_can_be_translated():
    names = [block_name(number) for number in range(1, 268)]
    assert names[186 - 1] == "grayish blue"
    assert len({made_up(name) for name in names}) == 267
    assert [name for name in names if any(map(str.isascii, made_up(name).replace(" ", "")))] == []


def test_a_calibration_is_stored_with_its_messages_and_gives_evidence_in_english():
    problem, doubt = message("test.due", "due {day}", day=date(2027, 3, 31)), message("test.doubt", "no")
    calibration = Calibration({}, problem, check=Cover(1, "2027-03-30 10:00 UTC", True, 2.0, doubt))
    stored = Calibration.parse(json.loads(json.dumps(calibration.stored_document())))
    assert (made_up(stored.problem), made_up(stored.check.doubt)) == ("ｄｕｅ 31⁄03⁄2027", "ｎｏ")
    assert stored.document() == calibration.document()
    assert stored.document().keys() == {"uncertainty", "problem", "check"}


@pytest.mark.parametrize(
    ("reason", "words"),
    [
        ("Follows B-1.5 version 2", "Ｆｏｌｌｏｗｓ B-1.5 ｖｅｒｓｉｏｎ 2"),
        ("Tolerance set Trim: Tighter", "Ｔｏｌｅｒａｎｃｅ ｓｅｔ Trim: Tighter"),
        ("Imported from a.csv", "Ｉｍｐｏｒｔｅｄ ｆｒｏｍ a.csv"),
        ("Follows the new master", "Follows the new master"),
    ],
)
def test_a_version_s_reason_is_translated_only_if_huegate_wrote_it(reason, words):
    assert (version_reason(reason), made_up(version_reason(reason))) == (reason, words)


def test_a_decimal_comma_that_was_read_is_never_taken_for_a_group_mark():
    assert [made_up(as_read(text)) for text in ("85.2 KU", "85,2 KU")] == ["85‸2 KU", "85,2 KU"]
