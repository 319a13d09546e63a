import pytest

from huegate.specs.people.tokens import create_token
from huegate.webui.app import create_app
from records import ME, PASSWORD, person


@pytest.fixture
def app(lab):
    app = create_app(lab)
    app.config.update(TESTING=True, WTF_CSRF_ENABLED=False)
    return app


@pytest.fixture
def signed_in(app, lab):
    """Make an account with these roles, and a client that is signed in to it."""

    def make(login, *roles):
        person(lab, login, *roles)
        client = app.test_client()
        assert client.post("/sign-in", data={"login": login, "password": PASSWORD}).status_code == 303
        return client

    return make


@pytest.fixture
def client(signed_in):
    return signed_in("ada")


@pytest.fixture
def caller(app, lab):
    """Make an account with these roles, and a function that calls the API with its token."""
    app.config["WTF_CSRF_ENABLED"] = True

    def make(login, *roles):
        person(lab, login, *roles)
        token = {"Authorization": f"Bearer {create_token(lab, ME, login, 'test')}"}

        def call(method, path, status=None, headers=None, **more):
            answer = app.test_client().open(f"/api/v1{path}", method=method, headers=token | (headers or {}), **more)
            assert status in (None, answer.status_code), answer.text
            return answer

        return call

    return make
