"""A file that is not understood is answered once, in the grid; and a spreadsheet becomes standards."""

from urllib.parse import urljoin

from playwright.sync_api import expect

from browsing import set_up

WCAG_AA = "{runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa']}"
SHEET = "Code,Name,Kunde,L,a,b,Abstand\nG-1,Mid grey,Alder Ltd,50,0,0,0.8\nY-2,Sun yellow,Birch Ltd,80,8,75,1.5\n"
ODD = "Schicht 2\nProbe,Hell,Rot,Gelb,Prüfer\n{}\n".format


def drop(page, name, text):
    page.locator("[name=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def choose(page, control, value):
    with page.expect_response("**/preview"):
        control.select_option(value)
    expect(page.locator("[name=grid_answered]")).to_have_value("1")


def test_from_a_spreadsheet_and_an_odd_file_to_a_verdict(server, page, axe, huegate):
    set_up(page, server)
    expect(page.get_by_role("link", name="Create the first standard")).to_be_visible()
    page.goto(urljoin(server, "/standards/import"))
    with page.expect_download() as download:
        page.get_by_role("link", name="Download a spreadsheet").click()
    assert download.value.suggested_filename == "standards.xlsx"
    drop(page, "shades.csv", SHEET)
    expect(page.locator("#preview-problem")).to_contain_text("gives it no limit")
    choose(page, page.get_by_label("Role of column 7"), "tolerance")
    expect(page.get_by_role("row", name="Y-2 Sun yellow Birch Ltd D65")).to_contain_text("at most 1.50")
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("status").first).to_contain_text("Standards stored: 2")

    page.get_by_role("link", name="Check samples").first.click()
    page.locator("[name=standard]").fill("G-1")
    page.locator("[name=lot]").fill("L-7")
    drop(page, "bench.csv", ODD("P1,50.2,0,0,AB\nP2,58,6,-9,AB"))
    expect(page.locator("#preview-problem")).to_contain_text("name them in the grid")
    page.get_by_role("button", name="Judge and record").click()
    expect(page.locator("#problem")).to_contain_text("no readings were found")
    expect(page.get_by_label("Role of column 2")).to_be_visible()
    expect(page.locator("[name=lot]")).to_have_value("L-7")
    for column, role in ((2, "L"), (3, "a"), (4, "b")):
        choose(page, page.get_by_label(f"Role of column {column}"), role)
        page.wait_for_load_state("networkidle")
    expect(page.locator(".preview")).to_contain_text("1 fail, 1 pass")
    choose(page, page.locator("[name=fact_observer]"), "2")
    expect(page.locator(".preview")).to_contain_text("2 cannot judge")
    choose(page, page.locator("[name=fact_observer]"), "10")
    expect(page.locator(".preview")).to_contain_text("1 fail, 1 pass")
    page.locator("[name=layout_name]").fill("Bench 2")
    page.keyboard.press("Enter")
    expect(page.locator("[data-save-layout]")).to_contain_text('Saved as the layout "Bench 2" version 1')
    page.evaluate(axe)
    assert page.evaluate(f"axe.run({WCAG_AA})")["violations"] == []
    page.get_by_role("button", name="Judge and record").click()
    expect(page.get_by_label("Verdict", exact=True)).to_contain_text("1 fail, 1 pass")

    # The next such file needs no answer. One with a doubt needs a tick.
    page.get_by_role("link", name="Check samples").first.click()
    page.locator("[name=standard]").fill("G-1")
    drop(page, "next.csv", ODD("P3,50.1,0,0,AB").replace("Schicht 2", "Weißfliese,96,0,1"))
    expect(page.locator("#preview-problem")).to_contain_text("tick “Set aside Weißfliese”")
    page.get_by_label("Set aside Weißfliese").check()
    expect(page.locator(".preview")).to_contain_text("1 pass")
    page.get_by_role("button", name="Judge and record").click()
    expect(page.get_by_label("Verdict", exact=True)).to_contain_text("1 pass")
    expect(page.locator("main")).to_contain_text('Ignored, as asked: "Weißfliese"')
    assert "Bench 2" in huegate("layout", "list").stdout
    page.goto(urljoin(server, "/layouts"))
    page.get_by_role("button", name="Retire").click()
    expect(page.locator("main")).to_contain_text("No layout is saved")


def test_every_control_that_a_refusal_names_is_in_view(server, page):
    set_up(page, server)
    page.goto(urljoin(server, "/standards/import"))
    drop(page, "shades.csv", "Code,L,a,b,dE limit\nG-1,50,0,0,0.8\n")
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("status").first).to_contain_text("Standards stored: 1")
    page.goto(urljoin(server, "/check"))
    page.locator("[name=standard]").fill("G-1")
    page.locator("[name=lot]").fill("L-7")
    rows = "name,date,L,a,b\nP1,03/04/2020,50,0,0\nP2,03/04/2020,5x,0,0\n"
    drop(page, "lot.csv", f"Illuminant: shop lights\nBlank,58,6,-9\n{rows}")
    ticks = ("Set aside illuminant shop lights", "Set aside Blank", "Skip bad rows")
    for label in (*ticks, "Date order"):
        expect(page.locator("#preview-problem")).to_contain_text(f"“{label}”")
        expect(page.get_by_label(label)).to_be_visible()
    for label in ticks:
        with page.expect_response("**/preview"):
            page.get_by_label(label).check()
        expect(page.locator("#preview-problem")).not_to_contain_text(f"“{label}”")
    expect(page.locator(".preview")).to_contain_text("1 pass")
