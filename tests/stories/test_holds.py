"""A reviewer releases the plain lots, and deals with a released lot that a late reading holds."""

import pytest
from gate import prepare
from playwright.sync_api import expect

from browsing import faults_of
from huegate.specs.certificates.issued import stored_pdf
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import change_settings
from papers import codes_on
from records import ME, PASSWORD, enter, lightness


def test_a_released_lot_is_held_accepted_again_and_withdrawn(lab, site, page, axe):
    def look():
        assert not faults_of(page, axe)

    def public_page_says(heading):
        page.goto(*codes_on(stored_pdf(lab, 1).pdf))
        expect(page.get_by_role("heading")).to_have_text(heading)
        expect(page.get_by_role("main")).not_to_contain_text("lot.csv")

    change_settings(prepare(lab), ME, {"public_page": True, "public_address": site})
    enter(lab, lightness(53), "Tinted")
    enter(lab, lightness(50.1), "Tinted", added=["Black=2 kg"])
    enter(lab, lightness(50.2), "A")
    enter(lab, lightness(50.3), "B")
    page.goto(f"{site}/release")
    page.get_by_label("Tick all 2").check()
    expect(page.get_by_label("Release lot Tinted")).not_to_be_checked()
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Release 2 lots").click(timeout=60_000)
    expect(page.get_by_role("link", name="Download the 2 certificates")).to_be_visible()

    with pytest.raises(Conflict):
        enter(lab, lightness(54), "B")
    public_page_says("This lot is held")
    page.goto(f"{site}/lots/held")
    look()
    page.get_by_role("link", name="B", exact=True).click()
    expect(page.get_by_text("This lot is held. Do not ship it.")).to_be_visible()
    look()
    page.get_by_role("link", name="Accept again").click()
    page.get_by_label("Reason").fill("That panel was of another lot")
    page.get_by_role("button", name="Record the disposition").click()

    page.get_by_text("More", exact=True).click()
    page.get_by_role("link", name="Withdraw the release").click()
    page.get_by_label("Reason").fill("Complaint")
    look()
    page.get_by_role("button", name="Withdraw the release").click()
    expect(page.get_by_role("region", name="Verdict")).to_contain_text("Withdrawn")
    public_page_says("This lot is withdrawn")
