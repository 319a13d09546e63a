import io

import pytest

from records import GOOD, row_counts, standard, token


@pytest.mark.parametrize("path", ["/check", "/api/v1/submissions"])
def test_too_many_files_get_the_true_cause(lab, client, path):
    standard(lab)
    headers, before = {"Authorization": f"Bearer {token(lab)}"}, row_counts(lab)
    files = [(io.BytesIO(GOOD.encode()), f"{number}.csv") for number in range(1001)]
    answer = client.post(path, data={"standard": "T-1", "lot": "L1", "file": files}, headers=headers)
    assert (answer.status_code, "too many files. Send up to 1,000" in answer.text) == (413, True)
    assert row_counts(lab) == before


def test_too_many_fields_and_too_many_bytes_are_told_apart(app, client):
    def refusal(**form):
        return client.post("/check", data=form, content_type="multipart/form-data").text

    app.config["MAX_FORM_PARTS"] = 5
    assert "fields. Send the readings as a file" in refusal(typed_name=["P"] * 6)
    app.config["MAX_CONTENT_LENGTH"] = 1000
    assert "too much to send at once" in refusal(pasted="x" * 2000)
