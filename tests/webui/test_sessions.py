from records import PASSWORD


def test_signing_out_ends_that_session_on_the_server_and_no_other(app, client):
    name, thief, elsewhere = app.config["SESSION_COOKIE_NAME"], app.test_client(), app.test_client()
    elsewhere.post("/sign-in", data={"login": "ada", "password": PASSWORD})
    cookie = client.get_cookie(name).value
    thief.set_cookie(name, cookie)
    assert thief.get("/lots").status_code == 200
    client.post("/sign-out")
    client.post("/sign-in", data={"login": "ada", "password": PASSWORD})
    thief.set_cookie(name, cookie)
    assert [each.get("/lots").status_code for each in (thief, client, elsewhere)] == [302, 200, 200]
