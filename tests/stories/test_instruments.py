"""A morning's tile check that fails, and the instruments' other pages. The readings are simulated."""

from playwright.sync_api import expect
from tiles import baseline, check, profile, register, study_table, tiles

from browsing import faults_of
from records import enter, standard


def drop(page, text):
    page.locator("[name=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode()})
    page.locator("main button.primary").click()


def test_a_failed_check_names_the_lots_since_the_last_good_one(lab, site, page, axe):
    standard(lab)
    register(lab)
    baseline(lab)
    check(lab)
    enter(lab, "name,serial,L,a,b\nP,S1,50.2,20,10\n", "B-77")
    profile(lab)
    page.goto(f"{site}/instruments/check?serial=S1")
    drop(page, tiles(green=2))
    expect(page.get_by_role("link", name="B-77")).to_be_visible()
    faults = faults_of(page, axe)
    page.goto(f"{site}/instruments/studies/new")
    drop(page, study_table())
    expect(page.locator(".plot").first).to_be_visible()
    faults += faults_of(page, axe)
    for path in ("", "/edit", "/show?serial=S1", "/profiles/1", "/profiles/1/retire", "/profiles/1/retire?alone=1"):
        assert page.goto(f"{site}/instruments{path}").status == 200
        faults += faults_of(page, axe)
    assert not faults
