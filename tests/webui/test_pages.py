import io
import re

import pytest

from huegate.specs.standards.queries import get_version
from huegate.webui.app import create_app
from records import LOT, many, row_counts, send, standard
from support import EXAMPLES, curve, table

NEW = {"code": "N-1", "illuminant": "D65", "observer": "10", "c0-metric": "de76", "c0-max": "1", "c0-critical": "on"}
TYPED = {"reference": "typed", "typed_1": "50", "typed_2": "20,5", "typed_3": "10"}


def file(content, name="lot.csv"):
    return io.BytesIO(content.encode() if isinstance(content, str) else content), name


def test_empty_pages_say_what_to_do_next(client):
    for page in ("/", "/check", "/standards"):
        assert "Create the first standard" in client.get(page).text


@pytest.mark.parametrize(
    "readings",
    [
        lambda: {"file": file(LOT)},
        lambda: {"source": "paste", "pasted": LOT.replace(",", "\t")},
        lambda: {
            "source": "typed",
            "typed_name": ["Good", "Bad", ""],
            "typed_1": ["50,2", "53", ""],
            "typed_2": ["20", "20", ""],
            "typed_3": ["10", "10", ""],
        },
    ],
)
def test_a_file_pasted_cells_or_typed_values_become_a_verdict(client, lab, readings):
    standard(lab)
    page = client.post("/check", data={"standard": "T-1", "lot": "7", **readings()}, follow_redirects=True).text
    assert "1 fail, 1 pass" in page
    assert "too light (ΔL* +3.00)" in page


def test_a_refused_form_keeps_what_was_typed_and_stores_nothing(client, lab):
    standard(lab)
    before = row_counts(lab)
    answer = client.post(
        "/check", data={"standard": "T-1", "lot": "Seven", "source": "paste", "pasted": "L,a,b\n1,2,oops"}
    )
    assert answer.status_code == 422
    assert all(text in answer.text for text in ('value="Seven"', "1,2,oops", "line 2"))
    answer = client.post("/standards/new", data=NEW | TYPED | {"name": "Kept", "c0-max": "wide"})
    assert all(text in answer.text for text in ('value="Kept"', 'value="wide"', "“Maximum” must be a number"))
    assert row_counts(lab) == before


def test_a_standard_from_typed_values_a_file_or_a_stored_sample(client, lab):
    client.post("/standards/new", data=NEW | TYPED)
    assert get_version(lab, "N-1").lab == (50, 20.5, 10)
    client.post("/standards/new", data=NEW | {"code": "N-2", "reference": "file", "file": file(table({"M": curve()}))})
    assert get_version(lab, "N-2").specification.reference.kind == "reflectance"
    send(lab, code="N-1")
    client.post(
        "/standards/1/revise",
        data=NEW | {"revising": "1", "reference": "sample", "sample_id": "2", "reason": "New master"},
    )
    assert (get_version(lab, "N-1").number, get_version(lab, "N-1").lab) == (2, (53, 20, 10))
    assert client.post("/standards/new", data=NEW | TYPED).status_code == 409
    assert client.post("/standards/1/revise", data=NEW | TYPED | {"revising": "1", "reason": "Late"}).status_code == 409


def test_an_uploaded_specification_cannot_read_the_servers_files(client, lab):
    text = (EXAMPLES / "blue.toml").read_text()
    answer = client.post(
        "/standards/import",
        data={"file": file(text.replace("blue-master.csv", str(EXAMPLES / "blue-master.csv")), "b.toml")},
    )
    assert "Choose that file too" in answer.text
    client.post(
        "/standards/import",
        data={"file": [file(text, "b.toml"), file((EXAMPLES / "blue-master.csv").read_bytes(), "blue-master.csv")]},
    )
    assert get_version(lab, "BLUE-204").number == 1


def test_users_text_stays_text(client, lab):
    text = "<script>alert(1)</script>"
    standard(lab, code=text)
    client.post(
        "/check", data={"standard": text, "lot": text, "file": file(f"name,L,a,b\n{text},50.1,20,10\n", f"{text}.html")}
    )
    for page in (
        "/",
        "/lots",
        "/lots/1",
        "/samples/1",
        "/standards",
        "/standards/1",
        "/standards/1/revise",
        "/check",
        "/audit",
    ):
        body = client.get(page).text
        assert (text in body, "&lt;script&gt;" in body) == (False, True), page
    original = client.get("/submissions/1/file")
    assert (original.mimetype, original.headers["Content-Disposition"][:10]) == (
        "application/octet-stream",
        "attachment",
    )


def test_a_long_lot_is_paged_and_filtered(client, lab):
    standard(lab)
    send(lab, "name,L,a,b\n" + "".join(f"S{n},{50 + 3 * (n == 70)},20,10\n" for n in range(80)))
    first = client.get("/lots/1").text
    assert (">S49<" in first, ">S50<" in first) == (True, False)
    assert ">S79<" in client.get(re.search(r'rel="next" href="([^"]+)', first)[1]).text
    assert re.findall(r">(S\d+)<", client.get("/lots/1?only=fail").text) == ["S70"]


@pytest.mark.parametrize(
    "page", ["/lots/9", "/samples/9", "/standards/9", "/lots/" + "9" * 30, "/standards/1?version=9"]
)
def test_what_does_not_exist_is_not_found(client, lab, page):
    standard(lab)
    assert client.get(page).status_code == 404


def test_forged_requests_and_foreign_hosts_are_refused(app, client, lab):
    app.config["WTF_CSRF_ENABLED"] = True
    assert client.post("/standards/new", data=NEW | TYPED).status_code == 400
    assert client.get("/", headers={"Host": "rebound.invalid"}).status_code == 400
    assert row_counts(lab)["standards"] == 0


def test_the_secret_key_is_generated_once_and_kept_private(app, lab):
    assert len(app.secret_key) == 64
    assert create_app(lab).secret_key == app.secret_key
    assert (lab.keys / "session.key").stat().st_mode & 0o077 == 0


def test_the_preview_shows_what_was_understood_and_records_nothing(client, lab):
    standard(lab)
    before, content = row_counts(lab), table({"A": curve(), "B": curve()}).replace("name", "roll")
    page = client.post("/check/preview", data={"standard": "T-1", "file": file(content, "May.csv")}).text
    assert all(
        text in page
        for text in (
            "Lot May of T-1",
            "2: 2 fail",
            "400–700 nm",
            "percent was assumed",
            "taken from the column",
            "Plot: Spectral curves",
        )
    )
    corrected = {"standard": "T-1", "file": file(content), "quantity": "transmittance", "column_lot": "roll"}
    assert all(
        text in client.post("/check/preview", data=corrected | {"file": file(content)}).text
        for text in ("Transmittance", "Lot B of")
    )
    assert row_counts(lab) == before


def test_a_library_is_imported_and_exported_in_the_browser(client, lab):
    rows = "name,standard,L,a,b\nRed,Red,50,40,20\nr1,Red,51,40,20\n"
    assert "“Limit”" in client.post("/standards/import", data={"file": file(rows)}).text
    page = client.post(
        "/standards/import", data={"file": file(rows), "limit": "1", "batches": "on"}, follow_redirects=True
    )
    assert "Standards stored: 1. Lots recorded: 1." in page.text
    for address in ("/standards/export/cxf", "/standards/1/export/toml", "/lots/1/export/csv"):
        assert b"Red" in client.get(address).data


def test_a_crowded_trend_is_thinned_and_keeps_its_one_outlier(client, lab):
    standard(lab)
    send(lab, many(15_000, "A") + "Outlier,58,20,10\n" + many(14_999, "B").partition("\n")[2])
    drawing = client.get("/standards/1/trend?most=30000").text.partition("on-desk")[2].partition("on-phone")[0]
    assert ("/samples/15001" in drawing, 900 < drawing.count("/samples/") < 1100) == (True, True)


def test_the_nearest_form_shows_the_conditions_that_were_used(client, lab):
    standard(lab)
    page = client.get("/nearest?L=50&a=20&b=10").text
    assert ("T-1" in page, re.findall(r'value="(\w+)" selected', page)) == (True, ["D65", "10"])


def test_a_banner_that_says_cannot_judge_says_why(client, lab):
    standard(lab)
    send(lab, "name,L,a,b,illuminant,observer\nLamp,50,20,10,A,2\n")
    for path in ("/lots/1", "/samples/1"):
        banner = client.get(path).text.partition('class="banner cannot_judge"')[2].partition("</section>")[0]
        assert banner.count("it needs D65/10°") + banner.count("It needs D65/10°") == 1, banner
