import json
import sqlite3
from contextlib import closing
from threading import Event

import httpx
import psycopg
import pytest
from sqlalchemy import QueuePool, event, func, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from eegret_server import app
from tests.backend.fixtures import BOTH_DATABASES, serve_in_thread
from tests.backend.steps import LONGER, get, problem, save_recipe

JSON = {"Content-Type": "application/json"}

BAD_STUDIES = {
    r'{"name": "a\u0000b"}': "NUL",
    r'{"name": "A", "events": ["\u0000"]}': "NUL",
    r'{"name": "\ud800"}': "name",
    r'{"name": "A", "\ud800": 1}': "",
    '{"name": "A", "events": ["x"], "tmin": NaN}': "tmin",
    '{"name": "A", "events": ["x"], "tmax": 1e999}': "tmax",
    '{"name": "   "}': "name",
    '{"name": "A", "t_min": 0}': "t_min",
    '{"name": ': "JSON",
    "[]": "body",
    "": "body",
}


@BOTH_DATABASES
def test_a_bad_body_is_refused_with_its_cause_and_stores_nothing(api):
    for body, cause in BAD_STUDIES.items():
        assert cause in problem(api.post("/studies", content=body, headers=JSON), 422), body
    assert get(api, "/studies")["items"] == []


@BOTH_DATABASES
def test_text_that_cannot_be_stored_is_refused_inside_tasks_and_profiles(api, study):
    for text in ("a\0b", "\ud800"):
        for route, fields in [
            ("tasks", {"part": {"start": text}}),
            ("tasks", {"conditions": [{"name": text, "events": ["x"]}]}),
            ("sites", {"profile": {"channel_names": {text: "Cz"}}}),
        ]:
            body = json.dumps({"name": "A", **fields})
            problem(api.post(f"/studies/{study}/{route}", content=body, headers=JSON), 422)


@BOTH_DATABASES
def test_a_bad_query_or_name_is_refused(api, anonymous, study):
    problem(api.get("/studies?cursor=%00"), 422)
    problem(api.get("/studies?limit=0"), 422)
    problem(api.get(f"/studies/{study}/recordings?cursor={10**30}"), 422)
    problem(anonymous.post("/session", json={"name": "a\0", "password": "b"}), 422)


def test_unknown_routes_and_methods_get_problem_documents(api):
    problem(api.get("/nothing"), 404)
    problem(api.delete("/health"), 405)


def test_the_frontends_page_never_answers_for_an_unknown_route(store, tmp_path, monkeypatch):
    (tmp_path / "index.html").write_text("The page")
    monkeypatch.setattr(app, "FRONTEND", tmp_path)
    with (
        serve_in_thread(app.create_app(store, Event())) as url,
        httpx.Client(base_url=url, headers={"Accept": "text/html"}) as browser,
    ):
        for path in ("/api", "/api/", "/api/v2/health", "/api/v1/nothing"):
            problem(browser.get(path), 404)
            problem(browser.post(path), 404)
        problem(browser.delete("/api/v1/health"), 405)
        assert browser.get("/apiary").text == "The page"


@pytest.mark.parametrize(
    ("error", "status"),
    [(OperationalError("COMMIT", None, OSError("secret")), 503), (RuntimeError("secret"), 500)],
)
def test_a_failed_commit_is_never_answered_with_success(api, error, status):
    def fail(session):
        raise error

    event.listen(Session, "before_commit", fail)
    try:
        response = api.post("/studies", json={"name": "Lost"}, headers={"Connection": "close"})
    finally:
        event.remove(Session, "before_commit", fail)
    assert "secret" not in problem(response, status)
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert get(api, "/studies")["items"] == []


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_connection_lost_in_a_request_gets_503_and_the_next_request_works(api, database):
    def cut(session):
        pid = session.scalar(select(func.pg_backend_pid()))
        with psycopg.connect(database) as other:
            other.execute("SELECT pg_terminate_backend(%s, 60000)", [pid])

    event.listen(Session, "before_commit", cut, once=True)
    response = api.post("/studies", json={"name": "Lost"})
    assert "Try again" in problem(response, 503)
    assert response.headers["Retry-After"]
    assert get(api, "/studies")["items"] == []


def test_a_pool_without_a_free_connection_gets_503(api, store, monkeypatch):
    pool = QueuePool(lambda: sqlite3.connect(":memory:"), pool_size=1, max_overflow=0, timeout=0)
    with closing(pool.connect()):
        monkeypatch.setattr(store.engine, "pool", pool)
        problem(api.get("/studies"), 503)
        problem(api.post("/studies", json={"name": "Late"}), 503)


def test_a_database_that_cannot_grow_gets_507(api, store, study):
    @event.listens_for(store.engine, "checkout")
    def stop_growing(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    response = save_recipe(api, study, "long", LONGER + "# ...\n" * 15_000)
    assert "disk is full" in problem(response, 507)


def test_answers_are_never_cached(api):
    assert api.get("/studies").headers["Cache-Control"] == "no-store"
