"""What holds for every kind of paper. The readings are simulated."""

import json
import re
from datetime import UTC, date, datetime
from gettext import NullTranslations

import pytest

from huegate.core.messages.words import Language, language
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import draft
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.decisions.dispositions import decide, withdraw
from huegate.specs.decisions.voids import void
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import change_settings
from huegate.specs.papers.audit_report import audit_report, report_file
from huegate.specs.papers.comments import comments_on
from huegate.specs.papers.lot_record import lot_record
from huegate.specs.release.labels import label
from papers import drop, text_of
from records import GOOD, ME, certify, enter, lightness, release, send, standard

UNDER_A = "name,illuminant,observer,L,a,b\nP,A,10,50,20,10\n"


def report(db, form):
    return report_file(audit_report(db, date(2000, 1, 1), date(2999, 1, 1)), form)


@pytest.fixture
def busy(lab):
    """Lot 1 cannot be judged, and is released by concession. Lot 2 holds candidates."""
    lab.clock = lambda: datetime(2031, 3, 4, 20, 30, tzinfo=UTC)
    change_settings(lab, ME, {"time_zone": "Asia/Tokyo"})
    standard(lab)
    enter(lab, lightness(55))
    enter(lab, lightness(52), adjusted="Tinted")
    send(lab, UNDER_A + "Torn,1\n", skip_bad_rows=True)
    void(lab, ME, 2, "Dust")
    drop(lab, "late.csv", "L,a,b\n58,x,0\n")
    release(lab, 1)
    enter(lab, UNDER_A.replace("50", "51"), lot="L2", candidates=True)
    decide(lab, ME, 2, "reject", "Wrong light")
    return lab


def test_no_paper_prints_a_key_and_each_has_the_labs_time(busy):
    papers = {
        "draft": draft(busy, ME, 2, Details()).pdf,
        "certificate": certify(busy, 1).pdf,
        "record": lot_record(busy, 1),
        "comments": comments_on(busy, 2),
        "report": report(busy, "pdf"),
        "label": label(busy, 1).pdf,
    }
    for kind, pdf in papers.items():
        text = text_of(pdf)
        assert re.findall(r"\b[a-z]+_[a-z_]+\b|(?<![Bb]y )concession", text) == [], kind
        assert ("2031-03-05 05:30 JST" in text, re.findall("UTC|20:30|2031-03-04", text)) == (True, []), kind
        assert "Cannot judge" in text or kind == "label"


def test_the_audit_reports_json_keeps_its_keys_and_utc(busy):
    document = json.loads(report(busy, "json"))
    lot, voided, rates = document["lots"][0], document["voids"][0], document["pass_rates"][0]
    assert (lot["verdict"], lot["disposition"]) == ("cannot_judge", "concession")
    assert (voided["time_utc"], voided["action"], document["made"]) == (
        "2031-03-04 20:30",
        "void",
        "2031-03-04 20:30 UTC",
    )
    assert (rates["cannot_judge"], rates["first_round_percent"]) == (2, 0)
    assert {exception["holds"] for exception in document["exceptions"]} == {"yes", "no"}  # A rejection holds.


def test_the_audit_report_lists_a_concession_that_replaces_another(lab):
    standard(lab)
    enter(lab, lightness(52, 53, name="Dip"), candidates=True)
    decide(lab, ME, 1, "concession", "Close enough", sample="Dip1")
    decide(lab, ME, 1, "concession", "The buyer likes it", sample="Dip2")
    decide(lab, ME, 1, "reject", "The buyer has withdrawn")
    concessions = json.loads(report(lab, "json"))["concessions"]
    assert [row["reason"] for row in concessions] == ["Close enough", "The buyer likes it"]


def test_a_record_has_the_reviews_after_release_and_no_empty_tables_of_exceptions(lab):
    standard(lab)
    release(lab, send(lab, GOOD).lot_id, "accept")
    assert re.findall("Exception|incidents|rejected|Reviews after", text_of(lot_record(lab, 1))) == []
    with pytest.raises(Conflict):
        enter(lab, lightness(55))
    assert "Release Held after its release" in text_of(lot_record(lab, 1))
    decide(lab, ME, 1, "accept", "Another drum")
    withdraw(lab, ME, 1, "A complaint")
    text = text_of(lot_record(lab, 1))
    assert re.search("Reviews after the release .* Accepted again Another drum .* Withdrawn A complaint", text)
    assert "Release Withdrawn" in text


class Marked(NullTranslations):
    """A catalogue that marks all that it translates."""

    def gettext(self, text):
        return f"«{text}»"

    def pgettext(self, code, text):
        return f"«{text}»"


def test_papers_are_drawn_in_the_readers_language_and_a_draft_is_still_known(busy, monkeypatch):
    monkeypatch.setattr("huegate.specs.lab.languages.ENGLISH", Language(catalogue=Marked()))  # A draft has the lab's.
    with language(Language(catalogue=Marked())):
        drafted = draft(busy, ME, 1, Details()).pdf
        papers = [drafted, lot_record(busy, 1), comments_on(busy, 2), report(busy, "pdf")]
        assert "«" not in report(busy, "json").decode()
    for pdf in papers:
        assert re.findall("(?<!«)(?:Cannot judge|Verdict|Standard|Reviewed|End of)", text_of(pdf)) == []
    assert verify_certificate(drafted).draft
