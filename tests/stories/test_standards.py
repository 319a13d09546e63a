import re
from dataclasses import replace

from playwright.sync_api import expect

from browsing import faults_of
from huegate.specs.standards.queries import all_standards, get_version
from huegate.specs.standards.service import save_standards, share_tolerance
from records import ME, send
from support import spec, spectrum_reference

# A click or a field that is typed in is one action. They are counted in the browser, across pages.
COUNT = """
for (const kind of ["click", "input"]) addEventListener(kind, ({ target }) => {
  if (kind === "click" || target.type === "text") sessionStorage.actions = Number(sessionStorage.actions ?? 0) + 1;
}, true);
"""


def shades(lab, count, **options):
    criteria, reference = ('metric = "de76"; max = 2', 'metric = "dL"; min = -1; max = 1'), spectrum_reference()
    save_standards(lab, ME, [spec(*criteria, reference=reference, code=f"S-{n}") for n in range(count)], **options)


def press(page, name):
    page.get_by_role("button", name=name).click()


def test_forty_standards_are_given_one_tolerance_in_ten_actions(lab, site, page):
    shades(lab, 40)
    page.add_init_script(COUNT)
    page.goto(site)
    page.get_by_role("link", name="Standards", exact=True).click()
    page.get_by_label("Tick all 40").check()
    press(page, "Give a shared tolerance")
    page.get_by_label("Name of the set").fill("Shirting")
    press(page, "Textile")
    for row, limit in enumerate(("0.8", "1.0", "1.2")):
        page.get_by_label("Maximum").nth(row).fill(limit)
    page.get_by_label("Reason").fill("Agreed with the mill")
    press(page, "Revise the ticked standards")
    expect(page.get_by_role("status")).to_have_text("Standards revised: 40.")
    assert page.evaluate("sessionStorage.actions") == "10"
    stored = [get_version(lab, each.code).specification for each in all_standards(lab)]
    assert [[(c.measure.method, c.max) for c in each.criteria] for each in stored] == 40 * [
        [("l=2, c=1, D65/10°", 0.8), ("l=2, c=1, A/10°", 1.0), ("l=2, c=1, F11/10°", 1.2)]
    ]


def test_the_editor_is_short_and_stores_what_it_shows(lab, site, page):
    shades(lab, 1)
    page.goto(f"{site}/standards/1/revise")
    expect(page.locator("#boundary .plot")).to_be_visible()
    rows, plot = page.get_by_role("group", name="Criterion"), page.locator("#boundary").bounding_box()
    assert page.evaluate("document.documentElement.scrollHeight") < 1100
    assert plot["x"] > rows.first.bounding_box()["x"] + rows.first.bounding_box()["width"]

    press(page, "Textile")
    expect(rows.last).to_contain_text("TL84")
    assert [row.bounding_box()["height"] < 90 for row in rows.all()] == [True] * 3
    for row in (rows.last, rows.last):
        row.get_by_role("button", name="Remove").click()
    rows.get_by_label("Maximum").fill("1")
    rows.get_by_role("button", name="More").click()
    rows.get_by_label("Decimals").fill("1")
    rows.get_by_role("button", name="More").click()
    rows.get_by_label("Metric").select_option("de2000")
    expect(rows.get_by_label("Decimals")).to_be_visible()
    expect(rows.get_by_label("Minimum")).to_be_hidden()
    press(page, "Add a criterion")
    rows.last.get_by_label("Metric").select_option("test")
    rows.last.get_by_label("Name of the test").fill("Look")
    rows.last.get_by_label("Words that pass").fill("OK, Clean")
    page.get_by_text("How samples must be measured").click()
    page.get_by_label("Another illuminant").fill("daylight 5800K")
    expect(page.locator("[name=illuminant]")).to_have_value("daylight 5800K")
    page.locator("[name=illuminant]").select_option(label="CWF (F2)")
    page.get_by_label("Reason").fill("Agreed")
    press(page, "Save standard")
    expect(page.get_by_role("status")).to_contain_text("version 2")
    stored = get_version(lab, "S-0").specification
    assert stored.conditions.illuminant == "F2"
    assert [(stored.label(c), c.terms) for c in stored.criteria] == [
        ("ΔE2000 under D65", "at most 1.0"),
        ("Look", "OK or Clean"),
    ]

    page.goto(f"{site}/standards/new")
    page.get_by_label("Code").fill("OIL")
    expect(page.get_by_label("Estimates may decide")).to_be_hidden()
    press(page, "Oil")
    expect(page.get_by_text("a spectrum cannot be judged")).to_be_visible()
    page.get_by_label("Maximum").first.fill("3")
    press(page, "Save standard")
    expect(page.get_by_role("alert")).to_contain_text("Criterion 2: Lovibond yellow has no limit")
    page.get_by_label("Maximum").last.fill("30")
    press(page, "Save standard")
    expect(page).to_have_url(re.compile(r"/standards/2"))
    assert get_version(lab, "OIL").specification.reference is None


def base_on(page, site, base, code):
    page.goto(f"{site}/standards/new?based_on={base}")
    page.locator("[name=code]").fill(code)
    press(page, "Save standard")
    expect(page.get_by_role("status").first).to_contain_text("stored")


def test_a_standard_that_began_to_follow_meanwhile_is_named_before_saving(lab, site, page, axe):
    shades(lab, 1)
    base_on(page, site, "S-0", "S-0/Mill")
    page.goto(f"{site}/standards/1/revise")
    expect(page.locator(".followers").get_by_role("link")).to_have_text(["S-0/Mill"])
    assert not faults_of(page, axe)
    save_standards(lab, ME, [replace(get_version(lab, "S-0/Mill").specification, code="S-0/Late")])
    page.locator("[name=illuminant]").select_option("A")
    page.get_by_label("Reason").fill("Shop light")
    press(page, "Save standard")
    expect(page.get_by_role("alert")).to_contain_text("S-0/Late is based on S-0")
    press(page, "Save standard")
    expect(page.get_by_role("status").first).to_contain_text("S-0 version 2: stored")
    assert [get_version(lab, code).conditions for code in ("S-0/Mill", "S-0/Late")] == ["A/10°", "A/10°"]


def test_the_standards_pages_meet_wcag_aa_and_fit_every_screen(lab, site, page, axe):
    shades(lab, 2)
    share_tolerance(lab, ME, "S-1", "Shirting", "Agreed")
    send(lab, code="S-0")
    save_standards(lab, ME, [spec('metric = "test"; name = "Gloss"; min = 80', code="S-0")], "Wider", draft=True)
    many = [f"/many?task={task}&standard=1&standard=2" for task in ("tolerance", "review", "approve")]
    faults = []
    for path in ("/new", "/1/revise", "/2/revise", "/1/changes?version=2", "/import", *many):
        page.goto(f"{site}/standards{path}")
        folded = page.locator("main details:not(.menu), [data-more]")
        folded.evaluate_all("all => all.forEach(each => each.click() ?? (each.open = true))")
        faults += faults_of(page, axe)
    assert not faults
