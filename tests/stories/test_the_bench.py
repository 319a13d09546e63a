"""A shift at the bench, with the actions counted."""

import json
import re
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from browsing import Hands, set_up
from huegate.specs.lots.views.listing import list_lots
from huegate.specs.lots.views.queries import get_submission, original_file
from huegate.specs.standards.service import save_standards
from records import ME, lightness
from support import spec

GLOSS = 'metric = "test"; name = "Gloss 60"; unit = "GU"; min = 80'


@pytest.fixture
def bench(lab, server, page):
    named = 'illuminant = "D65"\nobserver = 10\nname = "{}"'
    rose = spec('metric = "de76"; max = 1', code="R-17", head=named.format("Dusty rose enamel"))
    pale = spec(
        'metric = "de76"; max = 1',
        GLOSS,
        code="R-18",
        head=named.format("Pale rose enamel"),
        reference="lab = [70, 20, 10]",
    )
    save_standards(lab, ME, [rose, pale])
    set_up(page, server)
    page.goto(urljoin(server, "/check?source=typed"))
    return Hands(page)


def verdict(page):
    return page.get_by_label("Verdict", exact=True)


def test_ten_typed_batches_take_the_keyboard_alone_and_one_load_each(bench, page, lab):
    bench.enter("B-1", "enamel dusty")
    expect(page.get_by_role("textbox", name="L*")).to_be_focused()
    bench.enter("50.1", "20", "10")
    for number in range(2, 11):
        expect(verdict(page)).to_contain_text(f"Lot B-{number - 1}")
        expect(page.get_by_role("link", name="Next batch")).to_be_focused()
        page.wait_for_load_state()
        bench.enter(f"B-{number}", f"50.{number}" if number < 10 else "53", "20", "10")  # As a scanner types it.
    expect(verdict(page)).to_contain_text("Fail")
    assert (bench.actions, bench.loads) == (41, 10)
    assert [(lot.code, lot.verdict) for lot in list_lots(lab).items] == [("R-17", "fail")] + [("R-17", "pass")] * 9
    stored = get_submission(lab, 10)
    assert (stored.format, stored.notes) == ("typed values", ())
    assert json.loads(original_file(lab, 10).content)["samples"][0]["illuminant"] == "D65"


def test_a_failed_batch_goes_through_two_rounds(bench, page):
    bench.enter("B-1", "R-17")
    expect(page.get_by_role("textbox", name="L*")).to_be_focused()
    bench.enter("53", "20", "10")
    bench.actions = 0
    for amount, value in (("40 g", "51.5"), ("30 g", "50.3")):
        expect(verdict(page)).to_contain_text("Fail")
        bench.click(page.get_by_role("link", name="Record an adjustment"))
        expect(page.get_by_label("Addition", exact=True)).to_be_focused()
        bench.enter("Black", amount, value, "20", "10")
    expect(verdict(page)).to_contain_text(re.compile("Pass.*round 3", re.S))
    expect(page.get_by_role("row", name="Round 2")).to_contain_text(re.compile("Fail.*added Black 40 g", re.S))
    expect(page.locator(".plot").first).to_contain_text("Rounds")
    assert bench.actions == 12


def test_the_wrong_standard_is_questioned_before_it_is_recorded_and_can_be_put_right(bench, page, lab):
    bench.enter("B-1", "rose")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(2)
    page.get_by_role("option", name="Dusty").click()
    page.get_by_role("textbox", name="L*").focus()
    bench.enter("70", "20", "10")
    expect(page.get_by_role("alert")).to_contain_text("look like R-18")
    assert not list_lots(lab).items
    page.get_by_label("It is the right standard").check()
    page.get_by_role("button", name="Judge and record").click()
    page.get_by_text("More", exact=True).click()
    page.get_by_role("link", name="Wrong lot or standard").click()
    page.get_by_label("Right standard").fill("R-18")
    page.get_by_label("Reason").fill("Wrong standard")
    page.get_by_role("button", name="Move and judge again").click()
    expect(verdict(page)).to_contain_text(re.compile("Cannot judge.*R-18", re.S))
    expect(page.get_by_role("row", name="Sample 1")).to_contain_text("Gloss 60 cannot be judged")


def test_the_bench_screen_shows_what_arrives_and_says_when_it_cannot(bench, page, server, lab, huegate, tmp_path):
    page.goto(urljoin(server, "/bench"))
    (folder := tmp_path / "drop").mkdir()
    for name, content, words in (("B-7", lightness(53), "Fail"), ("B-8", "name,L,a,b\nP,x,20,10\n", "Not read")):
        (folder / f"{name}.csv").write_text(content)
        huegate("watch", folder, "--standard", "R-17", "--pattern", "{lot}", "--once", "--settle", 0)
        expect(page.locator(".newest")).to_contain_text(re.compile(f"{words}.*{name}", re.S))
    assert page.locator(".newest .word").bounding_box()["height"] > 90
    page.context.clear_cookies()
    expect(page.get_by_role("alert")).to_contain_text("New readings are not shown")
