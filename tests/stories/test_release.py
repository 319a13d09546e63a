"""A reviewer releases a day's lots, and a customer checks one."""

from zipfile import ZipFile

from playwright.sync_api import expect

from browsing import faults_of
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.decisions.voids import void
from huegate.specs.lab.settings import change_settings
from papers import codes_on
from records import ME, PASSWORD, enter, lightness, person, standard
from warm_processes import serving


def test_fifteen_lots_are_released_in_five_actions_and_fit_a_phone(lab, page, axe, tmp_path):
    def look():
        assert not faults_of(page, axe)

    standard(lab)
    person(lab, "rita")
    enter(lab, lightness(53, 54), lot="Failed" * 12)
    void(lab, ME, 2, "A hair")
    for number in range(15):
        enter(lab, lightness(50 + number / 20), lot=f"B-{number}")
    with serving("serve") as address:
        site = address.rstrip("/")
        change_settings(lab, ME, {"lab_name": "Test lab", "public_page": True, "public_address": site})
        page.goto(address)
        page.get_by_label("Login").fill("rita")
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()

        page.get_by_role("navigation").get_by_role("link", name="Release").click()
        page.set_viewport_size({"width": 390, "height": 800})
        page.get_by_label("Tick all").check()
        page.get_by_label("Password").fill(PASSWORD)
        look()
        page.get_by_role("button", name="Release 15 lots").click(timeout=120_000)
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the 15 certificates").click()

        look()
        with ZipFile(download.value.path()) as packed:
            pdfs = [packed.read(name) for name in packed.namelist()]
        assert {verify_certificate(pdf).said["lot"] for pdf in pdfs} == {f"B-{number}" for number in range(15)}
        page.goto(f"{site}/settings/signing")
        look()

        page.context.clear_cookies()
        page.goto(*codes_on(pdfs[0]))
        expect(page.get_by_role("heading")).to_have_text("This lab issued this certificate")
        look()
        (tmp_path / "c.pdf").write_bytes(pdfs[0])
        page.get_by_label("The certificate's PDF").set_input_files(tmp_path / "c.pdf")
        page.get_by_role("button", name="Check the file").click()
        expect(page.get_by_role("heading")).to_have_text("This lab issued this file")
        page.close()  # Before the server stops, or a fetch that is under way would count as a fault.
