"""What a certificate's pages say. The readings are simulated."""

import io
import re

import numpy as np
import pytest
from fpdf.bidi import BidiParagraph
from pypdf import PdfReader

from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import draft, warnings_before_issue
from huegate.specs.certificates.page.ranking import worst_first
from huegate.specs.decisions.voids import void
from huegate.specs.instruments.register import parse_instrument, save_instrument
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.views.queries import get_submission
from huegate.specs.lots.views.samples import all_samples
from huegate.specs.pdf.direction import arranged, isolated
from huegate.specs.standards.service import save_standards
from papers import drop, pages_of, text_of
from records import GOOD, ME, certify, enter, lightness, release, send, standard
from support import GRID, spec, table

CRITERIA = (
    'metric = "de2000"; max = 1; warn = 0.8',
    'metric = "cmc"; l = 2; c = 1; max = 1.2',
    'metric = "de76"; max = 1.5',
    'metric = "test"; name = "Gloss 60"; unit = "GU"; min = 80; max = 90',
    'metric = "test"; name = "Appearance"; accept = ["OK"]',
)


@pytest.mark.parametrize(("paper", "size"), [("A4", [595, 842]), ("Letter", [612, 792])])
def test_an_ordinary_lot_is_one_table_on_one_page(lab, paper, size):
    save_standards(lab, ME, [spec(*CRITERIA)])
    save_instrument(lab, ME, parse_instrument("A1", "Bench", "2020-01-02", "2999-01-01", "0.15", True))
    public = {"public_page": True, "public_address": "https://lab.example"}
    change_settings(lab, ME, {"paper": paper, "lab_address": "1 Test Street", **public})
    for numbers in (range(5), range(5, 10)):
        rows = "".join(f"Panel {n},A1,50.{n // 2},20.3,9.6,85.5,OK\n" for n in numbers)
        enter(lab, f"name,Serial,L,a,b,Gloss 60,Appearance\n{rows}", customer="Buyer", order="PO-7", supplier="Acme")
    void(lab, ME, 10, "A fingerprint")
    release(lab, 1, "accept")
    pdf = certify(lab, 1, received="2026-01-02", remarks="Drawdowns").pdf
    (text,) = pages_of(pdf)
    assert list(map(round, PdfReader(io.BytesIO(pdf)).pages[0].mediabox[2:])) == size
    assert re.search(r"Panel 0 50.00 20.30 9.60 0.00 \+0.30 -0.40 .{9,25} 0.50 85.5 OK ✓ Pass", text)
    wanted = ("Standard 50.00 20.00 10.00", "≤ 1.50 80 to 90 OK", "calibrated on 2020-01-02", "ΔE ±0.15", "yellower")
    assert [
        words for words in (*wanted, "A fingerprint", "authorised by Rita", "Page 1 of 1") if words not in text
    ] == []
    assert (text.count("Verdict"), "Not stated" in text) == (1, False)


def test_the_issuer_is_warned_of_a_missing_coverage_factor_and_address_and_the_customer_is_not(lab):
    def codes(warnings):
        return [warning.code for warning in warnings]

    standard(lab)
    bench = "A1", "Bench", "2020-01-02", "2999-01-01", "0.15; lovibond_red=0.1", True
    save_instrument(lab, ME, parse_instrument(*bench))
    release(lab, enter(lab, "name,Serial,L,a,b\nP,A1,50.2,20,10\n").id, "accept")
    enter(lab, lightness(50.3), lot="L2")
    both = ["certificate.no_coverage_factor", "certificate.no_address"]
    assert (codes(warnings_before_issue(lab, [1, 2])), codes(warnings_before_issue(lab, [2]))) == (both, both[1:])
    for printed in (draft(lab, ME, 1, Details()), certify(lab, 1)):
        assert (codes(printed.warnings), "Bench" in printed.warnings[0]) == (both, True)
        assert re.findall("coverage factor|address|Warning", text_of(printed.pdf)) == []

    save_instrument(lab, ME, parse_instrument(*bench, coverage_factor="2"))
    change_settings(lab, ME, {"lab_address": "1 Test Street"})
    amended = certify(lab, 1, reason="With the factor")
    assert (amended.warnings, warnings_before_issue(lab, [1, 2])) == ((), [])
    assert "ΔE ±0.15, Lovibond red ±0.1 (coverage factor k = 2)" in text_of(amended.pdf)


def test_only_what_a_clause_asks_for_is_not_stated(lab):
    standard(lab)
    text = text_of(draft(lab, ME, send(lab).lot_id, Details()).pdf)
    assert re.findall(r"(\w+) Not stated", text) == ["Customer", "Received"]
    assert [label for label in ("Order", "Supplier", "Remarks", "Instrument", "Uncertainty") if label in text] == []


def test_a_table_too_wide_for_the_page_loses_no_result(lab):
    names = "Hardness Adhesion Viscosity Density Moisture Fineness Elongation Flexibility Solids Sagging Drying".split()  # noqa: SIM905
    save_standards(lab, ME, [spec(CRITERIA[2], *(f'metric = "test"; name = "{name}"; max = 999' for name in names))])
    values = [str(701 + number) for number in range(len(names))]
    enter(lab, f"name,L,a,b,{','.join(names)}\nP,50.25,20,10,{','.join(values)}\n")
    text = text_of(draft(lab, ME, 1, Details()).pdf)
    assert [value for value in (*values, "50.25", "+0.25") if value not in text.split()] == []


def test_each_version_that_judged_a_lot_keeps_its_own_limit(lab):
    for limit, value in ((1, 50.5), (2, 51.5)):
        standard(lab, limit)
        enter(lab, lightness(value))
    text = text_of(draft(lab, ME, 1, Details()).pdf)
    assert [words for words in ("versions 1 and 2", "≤ 1.00 ≤ 2.00", "0.50 – ✓", "– 1.50 ✓") if words not in text] == []


def test_a_tintometer_lot_says_that_it_was_read_and_an_estimate_that_it_was_not(lab):
    glasses = 'metric = "lovibond_red"; max = 3.0', 'metric = "lovibond_yellow"; max = 30'
    head = 'illuminant = "C"\nobserver = 2\naccept_estimates = true'
    save_standards(lab, ME, [spec(*glasses, reference="", head=head)])
    enter(lab, "name,R,Y,Cell\nTank,2.5,25,5.25 in\n")
    read = text_of(draft(lab, ME, 1, Details()).pdf)
    wanted = ("Tank 2.5 25 ✓", "read, not computed. They are given as read in a cell of 5¼ in", "yellow, 5¼ in")
    assert ([words for words in wanted if words not in read], "estimate" in read) == ([], False)
    enter(lab, table({"Oil": np.linspace(0.6, 0.9, len(GRID))}), lot="L2")
    estimated = text_of(draft(lab, ME, 2, Details()).pdf)
    assert ("are estimates from the measured color" in estimated, "not computed" in estimated) == (True, False)


def test_the_figures_after_a_name_in_another_font_are_drawn_in_their_own(lab):
    standard(lab)
    send(lab, "name,L,a,b\nBad,53,20,10\n青色,50.25,20.37,9.68\n")
    printed = draft(lab, ME, 1, Details())
    assert "50.25 20.37 9.68 +0.25" in text_of(printed.pdf)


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
    ranked = worst_first(list(all_samples(lab, submission)))
    assert [sample.name for sample in ranked] == ["dark", "bluer", "light", "fine"]


def test_a_rejected_file_is_declared_without_a_name_or_reason_that_speaks_of_rounds(lab):
    standard(lab)
    send(lab, GOOD)
    assert drop(lab, "late.csv", "L,a,b\n50,x,10\n", adjusted="Tinted")
    text = text_of(draft(lab, ME, 1, Details()).pdf)
    assert ("Rejected and not judged" in text, "late.csv" in text, "Tinted" in text) == (True, False, False)
    assert "round" not in text


def test_what_was_not_judged_stands_beside_the_verdict(lab):
    standard(lab)
    send(lab, GOOD + "Torn,1\nTorn,2\n", skip_bad_rows=True)
    drop(lab, "late.csv", "L,a,b\n58,x,0\n")
    release(lab, 1, "accept")
    text = text_of(certify(lab, 1).pdf)
    assert "Pass Samples: 1 pass; 2 rows skipped; 1 file rejected." in text
    assert re.search(r"Rejected and not judged, [^:]+:\d\d \S+: late\.csv\.", text)
    assert "Skipped and not judged: lot.csv, line 3" in text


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
