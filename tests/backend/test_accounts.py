from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import update
from sqlalchemy.exc import IntegrityError

from eegret_server.accounts import service
from eegret_server.accounts.models import CredentialRow
from eegret_server.database.columns import now
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import get, problem
from tests.processes import api_client

CSRF = {"X-Requested-With": "eegret"}
PASSWORD = "correct horse"


def new_link(store):
    return service.create_link(store, service.find_user(store), "").partition("#")[2]


@pytest.fixture
def browser(url, store):
    with api_client(url) as client:
        client.post("/session", json={"link": new_link(store)}).raise_for_status()
        client.headers.update(CSRF)
        yield client


def sign_in(client, password, name="admin"):
    return client.post("/session", json={"name": name, "password": password})


def test_a_link_signs_in_with_a_cookie_that_scripts_cannot_read(anonymous, store):
    response = anonymous.post("/session", json={"link": new_link(store)})
    assert response.json() == get(anonymous, "/session")
    assert response.json().keys() == {"id", "name", "is_admin", "has_password"}
    assert {"HttpOnly", "SameSite=lax"} <= set(response.headers["Set-Cookie"].split("; "))


@BOTH_DATABASES
def test_a_link_works_once_even_for_simultaneous_requests(anonymous, store):
    link = {"link": new_link(store)}
    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda _: anonymous.post("/session", json=link).status_code, range(6))
    assert sorted(answers) == [200, 401, 401, 401, 401, 401]


def test_a_new_link_replaces_the_old_one(anonymous, store):
    old, _ = new_link(store), new_link(store)
    assert "reset-password" in problem(anonymous.post("/session", json={"link": old}), 401)


def test_one_kind_of_secret_cannot_stand_in_for_another(url, anonymous, store, token):
    problem(anonymous.post("/session", json={"link": token}), 401)
    with api_client(url, new_link(store)) as client:
        problem(client.get("/session"), 401)


def test_a_password_signs_in_whatever_the_case_of_the_name(browser, anonymous):
    problem(sign_in(anonymous, ""), 401)
    browser.put("/account/password", json={"password": PASSWORD}).raise_for_status()
    wrong_password = problem(sign_in(anonymous, "wrong"), 401)
    assert problem(sign_in(anonymous, PASSWORD, name="nobody"), 401) == wrong_password
    assert sign_in(anonymous, PASSWORD, name=" Admin").json()["has_password"]


def test_changing_a_password_needs_the_old_one_and_signs_other_browsers_out(browser, anonymous):
    browser.put("/account/password", json={"password": PASSWORD}).raise_for_status()
    sign_in(anonymous, PASSWORD).raise_for_status()
    change = {"password": "battery staple"}
    assert "current" in problem(browser.put("/account/password", json=change), 403)

    change["current_password"] = PASSWORD
    browser.put("/account/password", json=change).raise_for_status()
    assert get(browser, "/session")["name"] == "admin"
    problem(anonymous.get("/session"), 401)
    problem(sign_in(anonymous, PASSWORD), 401)


def test_a_short_password_is_refused_without_being_repeated(browser):
    response = browser.put("/account/password", json={"password": "hunter2"})
    assert "8 characters" in problem(response, 422)
    assert "hunter2" not in response.text


def test_the_cookie_alone_changes_nothing(browser):
    del browser.headers["X-Requested-With"]
    assert "X-Requested-With" in problem(browser.post("/studies", json={"name": "A"}), 403)
    assert get(browser, "/studies")["items"] == []


def test_signing_out_ends_the_cookie_on_the_server(browser):
    cookies = dict(browser.cookies)
    browser.delete("/session").raise_for_status()
    browser.cookies.update(cookies)
    problem(browser.get("/session"), 401)


@BOTH_DATABASES
def test_cookies_and_links_expire_and_tokens_do_not(browser, api, store):
    link = new_link(store)
    with store.write() as session:
        session.execute(
            update(CredentialRow)
            .where(CredentialRow.expires_at < now() + timedelta(days=15))
            .values(expires_at=now())
        )
    problem(browser.get("/session"), 401)
    problem(browser.post("/session", json={"link": link}), 401)
    assert get(api, "/session")["name"] == "admin"


def test_no_secret_is_stored_as_it_is(browser, store, url):
    browser.put("/account/password", json={"password": PASSWORD}).raise_for_status()
    token = browser.post("/account/tokens").json()["token"]
    with api_client(url, token) as client:
        assert get(client, "/session")["name"] == "admin"

    secrets = [PASSWORD, token, new_link(store), *browser.cookies.values()]
    stored = b"".join(path.read_bytes() for path in store.settings.data.glob("eegret.sqlite*"))
    assert b"$argon2id$" in stored
    assert [secret for secret in secrets if secret.encode() in stored] == []


@BOTH_DATABASES
def test_nobody_can_be_named_machine(new_user):
    with pytest.raises(IntegrityError, match="not_machine"):
        new_user("Machine")
