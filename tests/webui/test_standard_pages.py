import re

from forms import words
from sqlalchemy import event

from huegate.core.color.srgb import swatch
from huegate.specs.actor import Role
from huegate.specs.insight.swatches import sample_colors
from huegate.specs.standards.service import save_standards
from records import ME, enter, lightness, standard
from support import spec


def absolute(lab, code):
    return save_standards(lab, ME, [spec('metric = "L"; max = 60', reference="", code=code)])[0].version.standard_id


def test_a_standards_page_leads_with_its_lots(client, lab):
    standard(lab)
    enter(lab, lightness(50.4), "Right")
    enter(lab, lightness(53), "Tinted")
    enter(lab, lightness(50), "Tinted", adjusted="More black")
    page = client.get("/standards/1").text
    assert re.findall(r"<h2.*?>(.*?)</h2>", page)[0] == "How its lots are doing"
    for figure in ("Right first time50%", "Passed in the end100%", "Rounds per lot1.5", "ΔL* +1.70", "(ISCC-NBS)"):
        assert figure in words(page)


def test_each_page_has_one_main_action(client, signed_in, lab):
    assert client.get("/standards").text.count("primary") == 1
    standard(lab)
    save_standards(lab, ME, [spec('metric = "de76"; max = 1', code="Draft")], draft=True)
    manager = signed_in("max", Role.MANAGER)
    for path in ("", "/1", "/2", "/new", "/1/revise", "/2/changes", "/import", "/many?task=review&standard=1"):
        assert [each.get(f"/standards{path}").text.count("primary") for each in (client, manager)] == [1, 1], path
    assert "Tick all" not in signed_in("olga", Role.OPERATOR).get("/standards").text


def test_a_standard_with_no_reference_shows_the_color_of_samples_that_passed(client, lab):
    absolute(lab, "T-1")
    enter(lab, lightness(40, 50), "Good")
    enter(lab, lightness(90), "Bad")
    for path in ("/standards", "/standards/1"):
        assert f'fill="{swatch((45, 20, 10)).hex}"' in client.get(path).text


def test_swatches_take_as_many_queries_for_many_standards_as_for_one(lab):
    ids = [absolute(lab, code) for code in "ABC"]
    for code in "ABC":
        enter(lab, lightness(40), lot=f"Lot of {code}", code=code)  # A lot's namesakes would be loaded too.
    asked, counts = [], []
    event.listen(lab.engine, "before_cursor_execute", lambda *call: asked.append(call[2]))
    for some in (ids[:1], ids):
        asked.clear()
        assert set(sample_colors(lab, some)) == set(some)
        counts.append(len(asked))
    assert counts[0] == counts[1]
