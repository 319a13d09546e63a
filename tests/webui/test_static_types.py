import mimetypes

from records import send, standard
from support import ROOT

KINDS = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def test_types_do_not_come_from_the_registry(lab, client, monkeypatch):
    standard(lab)
    send(lab)
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    for file in (ROOT / "webui/static").iterdir():
        with client.get(f"/static/{file.name}") as answer:
            assert answer.mimetype == KINDS[file.suffix]
    assert client.get("/audit/report?form=pdf").mimetype == "application/pdf"
