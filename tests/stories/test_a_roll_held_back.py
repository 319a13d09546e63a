"""A reviewer releases nineteen rolls of twenty, and the warehouse scans their labels."""

from gate import prepare
from playwright.sync_api import expect
from rolls import REASON, rolls

from browsing import faults_of
from huegate.specs.certificates.issued import stored_pdf
from huegate.specs.lab.settings import change_settings
from papers import codes_on, pages_of
from records import ME, PASSWORD, enter


def test_a_roll_is_held_back(lab, site, page, axe):
    def scan(piece):
        (code,) = codes_on(page.request.get(f"{site}/lots/1/piece-labels.pdf?piece={piece}").body())
        page.goto(f"{site}/search?q={code}")
        expect(page.get_by_role("heading", level=1)).to_have_text(f"{piece} of lot L1")
        return page.get_by_role("region", name="Verdict")

    change_settings(prepare(lab), ME, {"public_page": True, "public_address": site})
    page.goto(f"{site}/standards/1/revise")
    page.get_by_label("Part of a lot may be released").check()
    page.get_by_label("Reason for the change").fill("Sold by the roll")
    page.get_by_role("button", name="Save standard").click()
    expect(page.get_by_role("main")).to_contain_text("Part of a lot may be released yes")
    enter(lab, rolls(20, R14=53))

    page.goto(f"{site}/lots/1/decide")
    expect(page.get_by_role("checkbox", name="R14")).to_be_hidden()
    page.get_by_label("Accept in part").check()
    expect(page.get_by_role("checkbox", name="R14")).to_be_checked()
    assert not faults_of(page, axe)
    page.get_by_label("Reason").fill(REASON)
    page.get_by_role("button", name="Record the disposition").click()
    expect(page.get_by_role("main")).to_contain_text('held back "R14"')
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Release").click(timeout=60_000)

    address = page.get_by_role("link", name="Labels for the pieces").get_attribute("href")
    labels = pages_of(page.request.get(site + address).body())
    assert [number for number, text in enumerate(labels, 1) if "RELEASED" not in text] == [14]
    assert len(labels) == 20
    expect(scan("R13")).to_contain_text("This piece may be shipped.")
    expect(scan("R14")).to_contain_text("Do not ship this piece.")
    assert not faults_of(page, axe)

    page.goto(*codes_on(stored_pdf(lab, 1).pdf))
    expect(page.get_by_role("main")).to_contain_text("This certificate is for part of the lot.")
    expect(page.get_by_role("main")).not_to_contain_text("Fail")
