from playwright.sync_api import expect

from browsing import set_up
from support import EXAMPLES


def test_from_an_empty_database_to_a_verdict(server, page, huegate):
    set_up(page, server)
    page.get_by_role("link", name="Create the first standard").click()
    page.get_by_label("Code").fill("BLUE-204")
    page.get_by_label("Drop the reading").set_input_files(EXAMPLES / "blue-master.csv")
    page.get_by_label("Metric", exact=False).select_option("cmc")
    page.get_by_label("Maximum").fill("1.0")
    page.get_by_role("button", name="Save standard").click()
    expect(page.get_by_role("alert")).to_contain_text("no default for “Lightness weight l”")

    # The refused form still has its file.
    page.get_by_label("Lightness weight").fill("2")
    page.get_by_label("Chroma weight").fill("1")
    page.get_by_role("button", name="Add a criterion").click()
    page.get_by_label("Metric").last.select_option("dL")
    page.get_by_label("Minimum").last.fill("-0.7")
    page.get_by_role("button", name="Save standard").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("BLUE-204")

    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'lot.csv')); return d; }",
        (EXAMPLES / "blue-lot.csv").read_text(),
    )
    page.dispatch_event("main", "drop", {"dataTransfer": dropped})
    expect(page.locator(".preview")).to_contain_text("Reflectance, 400–700 nm, 31 values")
    page.locator("[name=lot]").fill("2026-117")
    page.get_by_role("button", name="Judge and record").click()
    expect(page.get_by_label("Verdict", exact=True)).to_contain_text("1 fail, 5 pass")
    expect(page.get_by_role("row", name="Panel 5")).to_contain_text("too dark (ΔL* -1.1")
    expect(page.locator(".plot")).to_have_count(2)
    assert "6 samples" in huegate("audit", "verify").stdout
