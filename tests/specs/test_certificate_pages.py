"""What a certificate's pages say. The readings are simulated."""

import io
import re

import pytest
from fpdf.bidi import BidiParagraph
from pypdf import PdfReader

from huegate.core.formats.options import ReadOptions
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.ranking import worst_first
from huegate.specs.certificates.service import draft
from huegate.specs.lots.intake import Intake
from huegate.specs.lots.queries import get_submission
from huegate.specs.lots.samples import all_samples
from huegate.specs.lots.shares import Destination
from huegate.specs.reports.direction import arranged, isolated
from huegate.specs.standards.service import save_standards
from records import GOOD, ME, certify, release, send, standard
from support import spec


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def test_the_300_worst_are_the_worst_by_value(lab):
    standard(lab)
    send(lab, "name,L,a,b\n" + "".join(f"S{n},{52 + n / 100},20,10\n" for n in range(320)))
    text = text_of(draft(lab, ME, 1, Details()).pdf)
    assert {int(number) for number in re.findall(r"\bS(\d+)\b", text)} == set(range(20, 320))
    assert "S319: " in text


def test_the_worst_is_furthest_out_for_the_width_of_its_limits(lab):
    criteria = 'metric = "dL"; min = -2; max = 2', 'metric = "h"; min = 355; max = 5', 'metric = "C"; critical = false'
    save_standards(lab, ME, [spec(*criteria, reference="lab = [50, 20, 0]")])
    rows = "fine,50,90,0\nlight,53,20,0\ndark,45,20,0\nbluer,50,20,-3.5\n"  # Out by 0.5, 1.5 and 1 half-widths.
    submission = get_submission(lab, send(lab, f"name,L,a,b\n{rows}").submission_id)
    ranked = worst_first(submission.version.specification.criteria, list(all_samples(lab, submission)))
    assert [sample.name for sample in ranked] == ["dark", "bluer", "light", "fine"]


def test_what_was_not_judged_stands_beside_the_verdict(lab):
    standard(lab)
    send(lab, GOOD + "Torn,1\nTorn,2\n", skip_bad_rows=True)
    Intake(lab, ME, "drop", "late.csv", Destination("T-1", "L1"), ReadOptions(), {}).take(
        b"L,a,b\n58,x,0\n", finished=True
    )
    release(lab, 1, "accept")
    text = text_of(certify(lab, 1).pdf)
    assert "Pass Samples: 1 pass; 2 rows skipped; 1 file rejected." in text
    assert "late.csv, line 2" in text


def seen(text):
    """From left to right, by the Unicode bidirectional algorithm."""
    return re.sub("[\u200e\u200f]", "", BidiParagraph(text).get_reordered_string())


@pytest.mark.parametrize("name", ["אב", "אב 12", "אב 12 גד", "عينة 7", "אב X5", "X5 אב"])
def test_a_right_to_left_name_stays_in_its_place(name):
    assert seen(arranged(f"{isolated(name)}: 1.5 too light.")) == f"{seen(name)}: 1.5 too light."
    assert seen(arranged(f"By {isolated(name)}, 3 May")) == f"By {seen(name)}, 3 May"


def test_so_does_one_in_a_stored_sentence_and_one_that_would_turn_it():
    assert seen(arranged("אב 12: 1.5 too light.")) == "12 בא: 1.5 too light."
    assert seen(arranged(isolated("P1\u202e") + ": 1.5 too light.")) == "P1: 1.5 too light."
