"""Bodies, lists, rates and host names: what is refused, and how early."""

import http.client
import json
from threading import Event
from urllib.parse import quote

import httpx
import pytest

from eegret_server.accounts import rates
from eegret_server.accounts.service import create_link, find_user
from eegret_server.app import create_api, create_app, describe_api
from eegret_server.client import connection
from eegret_server.errors import TooOftenError, UsageError
from eegret_server.middleware.admission import MAX_BODY_BYTES, MAX_SIGN_IN_BYTES
from eegret_server.settings import load_settings
from eegret_server.uploads.schemas import NewBatch
from tests.backend.fixtures import serve_in_thread
from tests.backend.steps import get, problem, save_recipe, upload_one

JSON = {"Content-Type": "application/json"}
PUBLIC = "https://eeg.example.org"


def unbounded(schema, where, named):
    """The places in a JSON schema that take a string, a list or a mapping of any size."""
    if "$ref" in schema:
        where = schema["$ref"].rpartition("/")[2]
        schema = named[where]
    bounds = {
        "string": {"maxLength", "enum", "const"},
        "array": {"maxItems"},
        "object": {"maxProperties", "properties"},
    }
    if (needed := bounds.get(schema.get("type"))) and not needed & schema.keys():
        yield where
    for name, field in schema.get("properties", {}).items():
        yield from unbounded(field, f"{where}.{name}", named)
    parts = [part for key in ("anyOf", "oneOf", "prefixItems") for part in schema.get(key, [])]
    parts += [schema.get("items"), schema.get("additionalProperties")]
    for part in (*parts, *schema.get("patternProperties", {}).values()):
        if isinstance(part, dict):
            yield from unbounded(part, where, named)


def test_every_string_and_list_that_a_route_takes_has_a_limit():
    schema, found = describe_api(create_api()), set()
    for path, operations in schema["paths"].items():
        for operation in operations.values():
            body = operation.get("requestBody", {}).get("content", {}).get("application/json")
            for part in filter(None, [body, *operation.get("parameters", [])]):
                where = f"{path} {part.get('name', 'body')}"
                found.update(unbounded(part["schema"], where, schema["components"]["schemas"]))
    assert found == set()


@pytest.mark.parametrize(
    ("path", "length", "is_signed_in", "status"),
    [
        ("/studies", MAX_BODY_BYTES + 1, True, 413),
        ("/session", MAX_SIGN_IN_BYTES + 1, False, 413),
        ("/studies", 1000, False, 401),
    ],
)
def test_the_refusal_comes_before_the_body_is_sent(url, token, path, length, is_signed_in, status):
    headers = {"Content-Length": str(length), **JSON}
    headers |= {"Authorization": f"Bearer {token if is_signed_in else 'wrong'}"}
    client = http.client.HTTPConnection(url.removeprefix("http://"), timeout=60)
    client.request("POST", f"/api/v1{path}", headers=headers)
    response = client.getresponse()
    assert (response.status, json.load(response)["status"]) == (status, status)
    client.close()


def test_a_body_that_states_no_length_is_cut_off(api):
    chunks = (b" " * 10**6 for _ in range(9))
    assert "8 MB" in problem(api.post("/studies", content=chunks, headers=JSON), 413)


def test_what_no_field_may_hold_is_refused_even_where_any_value_goes(api, study):
    for value, cause in {
        "[" * 30 + "]" * 30: "nested",
        "[" * 100_000: "nested",
        "9" * 20: "digits",
        "9" * 5000: "huge number",
        "-Infinity": "finite",
        r'{"a\u0000": 1}': "NUL",
        r'["\udfff"]': "Unicode",
        str([0] * 200_000): "200,000 values",
    }.items():
        body = f'{{"recipe": {{"epochs": {{"events": {value}}}}}}}'
        response = api.post(f"/studies/{study}/recipe-checks", content=body, headers=JSON)
        assert cause in problem(response, 422), value[:30]


def test_text_that_would_hang_its_parser_is_refused(api, study):
    n = 49_000
    for toml in (" " * n + "x", "\n" * n + "x", "a=" + "[" * n, "a." * n + "a=1", "a=" + "9" * n):
        assert "TOML" in problem(save_recipe(api, study, "hostile", toml), 422)
    wide = "id,group," + ",".join(f"c{i}" for i in range(1000)) + "\n1,2" * n
    for text, cause in {wide: "cells", "a\n" * 2 * n: "50,000 lines"}.items():
        assert cause in problem(api.put(f"/studies/{study}/groups", json={"text": text}), 422)
    for text in ("a" + "\n" * n + "b", "a b c " + "1" * 2 * n + "x"):
        problem(api.post("/positions", json={"file_name": "a.elc", "text": text}), 422)


def test_a_rate_allows_its_burst_and_then_its_pace(monkeypatch):
    rate, clock = rates.Rate(per_s=0.25, burst=3), [0]
    monkeypatch.setattr(rates, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))
    for clock[0] in (0, 0, 0, 4, 100, 100, 100):
        rate.count("one")
    with pytest.raises(TooOftenError) as refusal:
        rate.count("one")
    assert refusal.value.headers == {"Retry-After": "4"}
    rate.count("another")


@pytest.fixture
def set_rates(running_app):
    def set_rates(**given):
        running_app[0].state.rates = rates.Rates(**given)

    yield set_rates
    set_rates()


def test_one_persons_flood_is_refused_and_troubles_nobody_at_that_address(
    api, anonymous, colleague, set_rates
):
    set_rates(**{name: rates.Rate(per_s=0.01, burst=2) for name in ("of_person", "of_sign_ins")})
    for name in ("One", "Two"):
        api.post("/studies", json={"name": name}).raise_for_status()
        problem(anonymous.post("/session", json={"link": name}), 401)
    for refused in (api.get("/studies"), anonymous.post("/session", json={"link": "x"})):
        assert "too many requests" in problem(refused, 429)
        assert 0 < int(refused.headers["Retry-After"]) <= 100
    assert get(colleague, "/studies")["items"]


def test_the_upload_command_waits_as_long_as_it_is_told(url, token, study, set_rates, monkeypatch):
    waits = []

    def sleep(seconds):
        waits.append(seconds)
        set_rates(of_person=rates.Rate(per_s=0.01, burst=1))

    sleep(0)
    monkeypatch.setattr(connection, "time", type("Clock", (), {"sleep": sleep}))
    for _ in range(2):
        with connection.Connection(url, token, study, remark=print, patient=False) as server:
            assert server.announce(NewBatch(files=[{"path": "a.edf", "size": 1}])).uploads
    assert [wait > 30 for wait in waits[1:]] == [True] * 3


def test_on_loopback_only_its_own_names_are_answered(anonymous, store, monkeypatch):
    def status(host, /, **settings):
        with monkeypatch.context() as patch:
            patch.setattr(store, "settings", store.settings.model_copy(update=settings))
            return anonymous.get("/health", headers={"Host": host}).status_code

    for host in ("localhost", "LOCALHOST.:8000", "eegret.localhost", "127.0.0.2:1", "[::1]:8000"):
        assert status(host) == 200, host
    for host in ("eeg.example.org", "localhost.example.org", "127.0.0.1.example.org", "[", ""):
        assert status(host) == 400, host
    assert status("EEG.example.org:443", public_url=PUBLIC) == 200
    assert status("other.example.org", public_url=PUBLIC) == 400
    assert status("other.example.org", host="0.0.0.0") == 200
    refusal = anonymous.get("/health", headers={"Host": "eeg.example.org"})
    assert "EEGRET_PUBLIC_URL" in problem(refusal, 400)


@pytest.mark.parametrize("typed", ["eeg.example.org", f"{PUBLIC}/eegret", "https://"])
def test_a_public_url_must_be_a_hosts_root(typed):
    with pytest.raises(UsageError, match=r"EEGRET_PUBLIC_URL.*no path"):
        load_settings(public_url=typed)


def test_the_cookie_is_secure_behind_a_proxy_with_tls(anonymous, store, monkeypatch):
    def is_secure(**headers):
        link = create_link(store, find_user(store), "").partition("#")[2]
        response = anonymous.post("/session", json={"link": link}, headers=headers)
        return "; Secure" in response.raise_for_status().headers["Set-Cookie"]

    assert not is_secure()
    assert is_secure(**{"X-Forwarded-Proto": "https"})
    assert is_secure(Origin=PUBLIC)
    monkeypatch.setattr(store, "settings", store.settings.model_copy(update={"public_url": PUBLIC}))
    assert is_secure(Host="eeg.example.org")
    assert not is_secure(Origin="http://localhost:8000")


def test_another_sites_page_can_neither_sign_in_nor_add_a_header(anonymous, store):
    link = create_link(store, find_user(store), "").partition("#")[2]
    as_a_form = {"Content-Type": "text/plain", "Origin": PUBLIC}
    problem(anonymous.post("/session", content=json.dumps({"link": link}), headers=as_a_form), 422)
    asking = {"Origin": PUBLIC, "Access-Control-Request-Method": "POST"}
    assert (
        "Access-Control-Allow-Origin" not in anonymous.options("/studies", headers=asking).headers
    )


def test_pages_run_only_their_own_scripts_and_answers_none(store, tmp_path, monkeypatch):
    (tmp_path / "index.html").write_text("The page")
    monkeypatch.setattr("eegret_server.app.FRONTEND", tmp_path)
    with (
        serve_in_thread(create_app(store, Event())) as url,
        httpx.Client(base_url=url, headers={"Accept": "text/html"}) as browser,
    ):
        page, answer = (
            browser.get(path).headers["Content-Security-Policy"].split("; ")
            for path in ("/studies/1", "/api/v1/health")
        )
        for path in ("/%00", "/" + "a" * 5000, "/%ED%A0%80", "/..%2f..%2fx"):
            assert browser.get(path).status_code in (200, 404), path
    assert {"default-src 'none'", "script-src 'self' 'wasm-unsafe-eval'"} <= set(page)
    assert all(part.endswith(" 'none'") for part in answer)


def test_a_files_name_stays_inside_its_header(api, study):
    name = 'a"; b=c\r\nSet-Cookie: d=%41é.edf'
    response = api.get(f"/recordings/{upload_one(api, study, name)}/source").raise_for_status()
    assert "Set-Cookie" not in response.headers
    assert response.headers["Content-Disposition"] == f"attachment; filename*=utf-8''{quote(name)}"
