from playwright.sync_api import expect

from browsing import new_password, set_up, sign_in
from records import PASSWORD
from support import EXAMPLES


def test_from_a_draft_standard_to_a_verified_certificate(server, page, huegate, tmp_path, monkeypatch):
    def press(name):
        page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name, exact=True)).first.click()

    set_up(page, server)
    site = server.partition("/setup")[0]
    page.goto(f"{site}/settings")
    page.get_by_label("Require a second person").check()
    press("Save")
    expect(page.get_by_role("status")).to_contain_text("saved")
    fingerprint = page.locator("code").inner_text()

    page.goto(f"{site}/people")
    page.get_by_label("Full name").fill("Second Tester")
    page.get_by_label("Login").fill("second")
    new_password(page, "a temporary one")
    page.get_by_label("Reviewer").check()
    page.get_by_label("Manager").check()
    press("Add")

    page.goto(f"{site}/standards/import")
    page.get_by_label("Drop the files").set_input_files([EXAMPLES / "blue.toml", EXAMPLES / "blue-master.csv"])
    page.get_by_role("button", name="Import").click()
    press("BLUE-204")
    press("Review the draft")
    press("Approve version 1")
    expect(page.get_by_role("alert")).to_contain_text("requires a second person")

    sign_in(page, "second", "a temporary one")
    page.get_by_label("Present password").fill("a temporary one")
    new_password(page)
    press("Change the password")
    page.goto(f"{site}/standards/1/changes")
    press("Approve version 1")

    sign_in(page, "first")
    page.goto(f"{site}/check")
    page.get_by_role("combobox", name="Standard").fill("BLUE-204")
    page.get_by_label("Drop the instrument").set_input_files(EXAMPLES / "blue-lot.csv")
    press("Judge and record")
    press("Panel 5")
    press("Measure again")
    page.get_by_label("Reason").fill("A thumbprint on the panel")
    page.get_by_label("Type values").check()
    for name, text in (("name", "Panel 5"), ("1", "44.3"), ("2", "-1.4"), ("3", "-25.8")):
        page.locator(f"[name=typed_{name}]").fill(text)
    press("Judge and record")
    expect(page.get_by_label("Verdict", exact=True)).to_contain_text("6 pass; 1 voided")

    sign_in(page, "second")
    page.goto(f"{site}/lots?unsigned=1")
    press("blue-lot")
    press("Decide")
    press("Record the disposition")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.get_by_label("Disposition")).to_contain_text("Signed by Second Tester")
    press("Issue a certificate")
    page.get_by_label("Customer").fill("A customer")
    press("Issue the certificate")
    with page.expect_download() as download:
        page.get_by_role("link", name="Certificate 20").click()
    download.value.save_as(tmp_path / "certificate.pdf")

    assert "Intact" in huegate("audit", "verify", "--recompute", "--key", fingerprint).stdout
    monkeypatch.setenv("HUEGATE_DATA_DIR", str(tmp_path / "customer"))
    said = huegate("verify", tmp_path / "certificate.pdf", "--key", fingerprint).stdout
    assert all(text in said for text in ("VALID", "verdict: pass", "voided: 1", "Second Tester"))
    assert not (tmp_path / "customer").exists()
