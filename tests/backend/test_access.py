"""These tests walk the OpenAPI schema, so they cover a new route as soon as it exists."""

import pytest

from eegret_server.app import create_api, describe_api
from eegret_server.studies.models import MemberRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import LONGER, TUS, announce, get, problem, ready_run, upload_one

OPEN = {("get", "/api/v1/health"), ("post", "/api/v1/session")}
ROUTES = [
    (method, path) for path, item in describe_api(create_api())["paths"].items() for method in item
]
ITEMS = {"channel": "Cz", "component": "ica1:0", "kind": "epoch", "target": "0"}
WITH_BODY = ("post", "put", "patch")
BODIES = {
    "tasks": {"name": "other"},
    "{task_id}": {"name": "renamed"},
    "batches": {"files": [{"path": "b.edf", "size": 1}]},
    "{study_id}": {"name": "renamed"},
    "sites": {"name": "Lyon"},
    "{site_id}": {"name": "Oslo"},
    "{recording_id}": {"note": "Tired."},
    "answer": {"profile": {"line_freq": 50}},
    "recipes": {"name": "other", "toml": LONGER},
    "recipe-checks": {"recipe": LONGER},
    "{name}": {"name": "longer", "toml": LONGER},
    "tries": {},
    "apply": {},
    "tunings": {},
    "overrides": {"kind": "epoch", "target": "0", "verdict": "reject"},
    "changes": {"overrides": [{"kind": "epoch", "target": "1", "verdict": "reject"}]},
    "signature": {"verdict": "good"},
}


@pytest.fixture
def ids(api, store, study, small_run):
    run = ready_run(api, store, study, small_run)
    batch = announce(api, study, {"b.edf": b"bytes"}).json()
    recording_id = get(api, f"/studies/{study}/recordings")["items"][0]["id"]
    return {
        "study_id": study,
        "task_id": get(api, f"/studies/{study}/tasks")["items"][0]["id"],
        "site_id": get(api, f"/studies/{study}/sites")["items"][0]["id"],
        "recording_id": recording_id,
        "tuning_id": api.post(f"/recordings/{recording_id}/tunings", json={}).json()["id"],
        "other_id": upload_one(api, study),
        "name": "app",
        "number": 0,
        "run_id": run.rpartition("/")[2],
        "batch_id": batch["id"],
        "upload_id": batch["uploads"][0]["url"].rpartition("/")[2],
    }


def statuses(client, routes, ids):
    """Each route's answer to a well-formed request."""
    answers = {}
    bodies = BODIES | {"joins": {"recording_ids": [ids["recording_id"], ids["other_id"]]}}
    for method, path in routes:
        with client.stream(
            method,
            client.base_url.join(path.format(**ids)),
            params={"start": 0, "stop": 1, "a": ids["run_id"], "b": ids["run_id"]} | ITEMS,
            json=bodies.get(path.rpartition("/")[2]) if method in WITH_BODY else None,
            headers=TUS | {"Upload-Offset": "0"},
        ) as response:
            answers[method, path] = response.status_code
    return answers


def with_ids(routes):
    # OPTIONS describes the protocol, and looks nothing up.
    return [(method, path) for method, path in routes if "{" in path and method != "options"]


def test_only_the_health_check_and_the_sign_in_are_open(anonymous, ids):
    answers = statuses(anonymous, ROUTES, ids)
    assert {route for route, status in answers.items() if status != 401} == OPEN
    assert get(anonymous, "/health") == {"status": "ok"}


@pytest.mark.parametrize("path", ["/openapi.json", "/docs", "/redoc"])
def test_fastapis_own_pages_are_not_served(anonymous, path):
    problem(anonymous.get(anonymous.base_url.join(path)), 404)


def test_the_schema_is_served_to_those_signed_in(api):
    assert get(api, "/openapi.json") == describe_api(create_api())


@BOTH_DATABASES
def test_a_study_is_seen_by_its_members_and_nobody_else(new_user, store, ids):
    colleague = new_user("colleague")
    assert get(colleague, "/studies")["items"] == []
    answers = statuses(colleague, with_ids(ROUTES), ids)
    assert answers == dict.fromkeys(answers, 404)

    user_id = get(colleague, "/session")["id"]
    with store.write() as session:
        session.add(MemberRow(user_id=user_id, study_id=ids["study_id"]))
    answers = statuses(colleague, with_ids(ROUTES), ids)
    assert [route for route, status in answers.items() if status in (401, 404, 422, 500)] == []


def test_a_study_is_seen_by_its_maker_and_by_administrators(new_user, api):
    maker = new_user("maker")
    made = maker.post("/studies", json={"name": "Mine"}).json()
    assert get(maker, "/studies")["items"] == get(api, "/studies")["items"] == [made]


@BOTH_DATABASES
def test_an_id_with_a_nul_character_is_refused(api, ids):
    answers = statuses(api, with_ids(ROUTES), dict.fromkeys(ids, "a%00b"))
    assert answers == dict.fromkeys(answers, 422)
