from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

import pytest
from sqlalchemy import update
from sqlalchemy.exc import IntegrityError

from eegret_server.accounts import service, throttling
from eegret_server.accounts.models import CredentialRow, GuessRow
from eegret_server.database.columns import now
from eegret_server.errors import TooOftenError
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import follow_link, get, problem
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


@BOTH_DATABASES
def test_guesses_are_throttled_even_at_once_and_a_name_that_nobody_has_alike(browser, anonymous):
    browser.put("/account/password", json={"password": PASSWORD}).raise_for_status()
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: sign_in(anonymous, "wrong").status_code, range(8)))
    answers += [sign_in(anonymous, "wrong", " ADMIN").status_code for _ in range(5)]
    assert sorted(answers) == [401] * 5 + [429] * 8
    refusal = sign_in(anonymous, PASSWORD)
    assert "15 minutes" in problem(refusal, 429)
    assert 840 < int(refusal.headers["Retry-After"]) <= 900
    assert [sign_in(anonymous, "wrong", "nobody").status_code for _ in range(6)][4:] == [401, 429]


def test_throttling_ends_with_time_and_spares_other_addresses(store):
    def guess(name, address):
        with suppress(KeyError), throttling.guessing(store, name, address):
            raise KeyError

    for number in range(throttling.PER_NAME):
        guess("admin", f"address {number // throttling.PER_NAME_AND_ADDRESS}")
    for number in range(throttling.PER_ADDRESS):
        guess(f"name {number}", "busy")
    for name, address in (("admin", "new"), ("new", "busy")):
        with pytest.raises(TooOftenError):
            guess(name, address)
    guess("new", "address 0")
    with store.write() as session:
        session.execute(update(GuessRow).values(created_at=now() - throttling.WINDOW))
    guess("admin", "busy")


def test_a_token_is_revoked_by_its_owner_alone(api, url, new_user):
    secret = api.post("/account/tokens", json={"label": "Laptop"}).json()["token"]
    listed = get(api, "/account/tokens")["items"][-1]
    assert (listed["label"], secret in str(listed)) == ("Laptop", False)
    with api_client(url, secret) as laptop:
        problem(new_user("other").delete(f"/account/tokens/{listed['id']}"), 404)
        get(laptop, "/session")
        api.delete(f"/account/tokens/{listed['id']}").raise_for_status()
        problem(laptop.get("/session"), 401)


@pytest.fixture
def ada(api, anonymous):
    """The path of an account whose browser is `anonymous`, and whose password is set."""
    follow_link(anonymous, api.post("/users", json={"name": " Ada "}).json()["link"])
    anonymous.put("/account/password", json={"password": PASSWORD}).raise_for_status()
    return f"/users/{get(anonymous, '/session')['id']}"


def test_a_reset_ends_password_cookies_and_tokens_and_gives_a_link(api, anonymous, url, ada):
    token = anonymous.post("/account/tokens").json()["token"]
    link = api.post(f"{ada}/reset").json()["link"]
    assert link.startswith(f"{url}/sign-in#")
    problem(anonymous.get("/session"), 401)
    problem(anonymous.get("/session", headers={"Authorization": f"Bearer {token}"}), 401)
    problem(sign_in(anonymous, PASSWORD, "ada"), 401)
    assert follow_link(anonymous, link).json()["name"] == "ada"


@BOTH_DATABASES
def test_a_disabled_account_cannot_get_in_until_it_is_enabled(api, anonymous, ada):
    assert api.patch(ada, json={"disabled": True}).json()["state"] == "disabled"
    problem(anonymous.get("/session"), 401)
    assert "disabled" in problem(sign_in(anonymous, PASSWORD, "ada"), 403)
    problem(api.post(f"{ada}/reset"), 409)
    assert api.patch(ada, json={"disabled": False}).json()["state"] == "active"
    sign_in(anonymous, PASSWORD, "ada").raise_for_status()


@BOTH_DATABASES
def test_the_last_administrator_stays_one(api, anonymous, ada):
    own = f"/users/{get(api, '/session')['id']}"
    for change in ({"is_admin": False}, {"disabled": True}):
        assert "only administrator" in problem(api.patch(own, json=change), 409)
    api.patch(ada, json={"is_admin": True}).raise_for_status()
    anonymous.patch(own, json={"is_admin": False}).raise_for_status()
    problem(api.get("/users"), 403)


@pytest.mark.parametrize(
    ("name", "status"), [("ADMIN", 409), ("Machine", 422), ("=1+1", 422), (" ", 422), ("Zoë", 201)]
)
def test_a_new_name_must_be_free_and_plain(api, name, status):
    assert api.post("/users", json={"name": name}).status_code == status
