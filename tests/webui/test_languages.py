"""Which language a person gets, and a lab's own translations."""

import io
import re

import pytest

from huegate.core.errors import InputError
from huegate.specs.actor import Role
from huegate.specs.errors import Forbidden
from huegate.specs.lab.own_catalogues import import_catalogue
from huegate.specs.lab.settings import change_settings, get_settings
from huegate.specs.people.language_choice import choose_language
from huegate.webui.pages.account import setup_code
from records import ME, PASSWORD, person, row_counts


def language_of(answer):
    return re.search(r'<html lang="(.*?)"', answer.text)[1]


def catalogue(code, english, translation):
    head = f'msgid ""\nmsgstr "Language: {code}\\nContent-Type: text/plain; charset=utf-8\\n"\n\n'
    return f'{head}msgid "{english}"\nmsgstr "{translation}"\n'.encode()


@pytest.mark.parametrize(("language", "stop"), [("zh", "。"), ("de", ".")])
def test_a_sentence_made_of_values_ends_as_the_language_ends_it(client, language, stop):
    client.post("/account/language", data={"language": language})
    assert re.search(rf"<footer>Huegate [\d.]+\d{re.escape(stop)} ", client.get("/").text)


def test_an_account_follows_the_lab_until_it_chooses(lab, client, signed_in):
    browser = {"Accept-Language": "de"}
    assert language_of(client.get("/", headers=browser)) == "en"
    change_settings(lab, ME, {"language": "ES"})
    assert language_of(client.get("/", headers=browser)) == "es"
    client.post("/account/language", data={"language": "zh"})
    assert language_of(client.get("/")) == "zh"
    assert language_of(signed_in("bo", "viewer").get("/")) == "es"
    client.post("/account/language", data={"language": ""})
    assert language_of(client.get("/")) == "es"


@pytest.mark.parametrize(
    ("asked", "given"),
    [("de-AT,en;q=0.8", "de-AT"), ("fr,zh-CN;q=0.5", "zh"), ("en-GB,de;q=0.9", "en"), ("zh-TW,de;q=0,../x,*", "es")],
)
def test_a_visitor_gets_the_browsers_language_or_else_the_labs(lab, app, asked, given):
    person(lab, "ada")
    change_settings(lab, ME, {"language": "es", "public_page": True})
    for path in ("/sign-in", "/verify", "/no-such-page"):
        assert language_of(app.test_client().get(path, headers={"Accept-Language": asked})) == given


def test_a_new_lab_takes_the_language_of_its_first_browser_and_the_settings_keep_its_region(lab, app):
    client, address = app.test_client(), f"/setup?code={setup_code(app)}"
    assert '<option value="de_AT" selected>' in client.get(address, headers={"Accept-Language": "de-AT"}).text
    form = {"lab_name": "Labor", "full_name": "Ada", "login": "ada", "new_password": PASSWORD, "again": PASSWORD}
    assert client.post(address, data=form | {"language": "de_AT"}).status_code == 303
    assert '<option value="de_AT" selected>' in client.get("/settings").text


def test_an_unknown_language_is_refused_with_the_known_ones(lab, huegate):
    assert "Choose one of en, de, es, es_MX, zh." in huegate("settings", "language=fr", status=2).output
    assert get_settings(lab).language == "en"


def test_only_an_administrator_sets_the_language_of_another(lab):
    person(lab, "ada")
    viewer = person(lab, "bo", "viewer")
    assert viewer.roles == {Role.VIEWER}
    with pytest.raises(Forbidden):
        choose_language(lab, viewer, "ada", "de")


def test_a_lab_adds_a_language_and_removes_it(lab, client, huegate, tmp_path):
    huegate("language", "export", "fr", "-o", tmp_path / "fr.po")
    exported = (tmp_path / "fr.po").read_text(encoding="utf-8")
    edited = exported.replace('\n\nmsgid "Today"\nmsgstr ""', '\n\nmsgid "Today"\nmsgstr "Aujourd’hui"')
    form = {"code": "fr", "file": (io.BytesIO(edited.encode()), "fr.po")}
    assert client.post("/settings/translations", data=form).status_code == 303
    huegate("user", "change", "ada", "--language", "fr")
    home = client.get("/")
    assert language_of(home) == "fr"
    assert "<h1>Aujourd’hui</h1>" in home.text
    assert "Sign out" in home.text
    huegate("language", "remove", "fr")
    assert "<h1>Today</h1>" in client.get("/").text


def test_a_correction_comes_before_the_built_in_translation(lab, client):
    change_settings(lab, ME, {"language": "de"})
    assert import_catalogue(lab, ME, "de", catalogue("de", "Today", "Dieser Tag"), "de.po") == 1
    assert "<h1>Dieser Tag</h1>" in client.get("/").text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (catalogue("de", "Today", "<b>Heute</b>"), "de.po, line 4: the HTML tags differ"),
        (catalogue("es", "Today", "Hoy"), "does not say that its language is de"),
        (catalogue("de", "No such text", "Nichts"), "no translation that is new"),
        (b"name,L,a,b\n", "is not a gettext catalogue"),
        (b"\xff\xfe\0", "is not a gettext catalogue"),
    ],
)
def test_a_faulty_catalogue_is_refused_whole(lab, content, words):
    before = row_counts(lab)
    with pytest.raises(InputError, match=words):
        import_catalogue(lab, ME, "de", content, "de.po")
    assert row_counts(lab) == before
