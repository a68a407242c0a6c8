"""These tests walk the OpenAPI schema, against the table in `permissions.py`."""

import pytest

from eegret_server.app import create_api, describe_api
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.furnishing import well_formed
from tests.backend.permissions import ADMINISTRATOR, OPEN, PERMISSIONS, SIGNED_IN
from tests.backend.steps import (
    get,
    problem,
)

ROLES = "coordinator", "reviewer", "viewer", "uploader"
# What ends something comes last, and signing out last of all.
ROUTES = sorted(PERMISSIONS, key=lambda route: (route[0] == "delete", route[1] == "/session"))
OF_A_STUDY = [r for r in ROUTES if "{" in r[1] and PERMISSIONS[r] not in (SIGNED_IN, ADMINISTRATOR)]
SITE_IDS = "site_id", "batch_id", "upload_id", "recording_id", "run_id"
NO_SITE_IDS = "tuning_id", "session_id", "release_id", "job_id"


def call(client, route, ids):
    """A well-formed request's status, and the text of a JSON answer."""
    with client.stream(**well_formed(route, ids)) as response:
        is_json = "json" in response.headers.get("Content-Type", "")
        return response.status_code, response.read().decode() if is_json else ""


def statuses(client, routes, ids):
    return {route: call(client, route, ids)[0] for route in routes}


def test_the_table_has_every_route_and_no_other():
    paths = describe_api(create_api())["paths"]
    routes = {(method, path.removeprefix("/api/v1")) for path in paths for method in paths[path]}
    assert routes == PERMISSIONS.keys()


def test_without_a_sign_in_only_the_open_routes_answer(anonymous, study, furnish):
    answers = statuses(anonymous, ROUTES, *furnish((study, "Lyon")))
    answered = {route for route, status in answers.items() if status != 401}
    assert answered == {route for route, who in PERMISSIONS.items() if who == OPEN}
    assert get(anonymous, "/health") == {"status": "ok"}


@pytest.mark.parametrize(
    ("role", "database"),
    [*((role, "sqlite") for role in ROLES), ("uploader", "postgres")],
    indirect=["database"],
)
def test_each_role_may_do_what_the_table_says_and_only_in_its_study_and_site(
    api, study, furnish, new_member, role
):
    elsewhere = api.post("/studies", json={"name": "Elsewhere"}).json()["id"]
    own, other_site, other_study = furnish((study, "Lyon"), (study, "Oslo"), (elsewhere, "Rome"))
    member = new_member("member", role, "Lyon" if role == "uploader" else None)
    assert statuses(member, OF_A_STUDY, other_study) == dict.fromkeys(OF_A_STUDY, 404)

    hidden = [other_study["study_id"], "Rome"]
    if role == "uploader":
        of_a_site = [route for route in ROUTES if any(name in route[1] for name in SITE_IDS)]
        of_a_site = [route for route in of_a_site if route in OF_A_STUDY]
        assert statuses(member, of_a_site, other_site) == dict.fromkeys(of_a_site, 404)
        hidden += [*(other_site[name] for name in SITE_IDS), "Oslo"]

    own["token_id"] = spare_token(member)
    wrong = {}
    for route in (route for route in ROUTES if PERMISSIONS[route] != OPEN):
        status, text = call(member, route, own)
        if PERMISSIONS[route] == SIGNED_IN or role[0].upper() in PERMISSIONS[route]:
            is_right = status not in (401, 403, 404, 422, 500)
        else:
            is_of_no_site = any(name in route[1] for name in NO_SITE_IDS)
            is_right = status == (404 if role == "uploader" and is_of_no_site else 403)
        if not is_right or any(secret in text for secret in hidden):
            wrong[route] = status, text[:200]
    assert wrong == {}


def spare_token(client):
    client.post("/account/tokens").raise_for_status()
    return get(client, "/account/tokens")["items"][-1]["id"]


def test_an_administrator_coordinates_every_study_and_manages_accounts(new_user, study, furnish):
    admin, [ids] = new_user("second", is_admin=True), furnish((study, "Lyon"))
    assert [one["role"] for one in get(admin, "/studies")["items"]] == ["coordinator"]
    routes = [route for route in ROUTES if PERMISSIONS[route] == ADMINISTRATOR]
    assert set(statuses(admin, routes, ids).values()) == {200, 201}
    assert get(admin, f"/studies/{study}/audit")["items"]


def test_someone_who_is_in_no_study_sees_none_and_makes_none(new_user, study, furnish):
    stranger = new_user("stranger")
    assert get(stranger, "/studies")["items"] == []
    assert set(statuses(stranger, OF_A_STUDY, *furnish((study, "Lyon"))).values()) == {404}
    assert "administrator" in problem(stranger.post("/studies", json={"name": "Mine"}), 403)


@pytest.mark.parametrize("path", ["/openapi.json", "/docs", "/redoc"])
def test_fastapis_own_pages_are_not_served(anonymous, path):
    problem(anonymous.get(anonymous.base_url.join(path)), 404)


def test_the_schema_is_served_to_those_signed_in(api):
    assert get(api, "/openapi.json") == describe_api(create_api())


@BOTH_DATABASES
def test_an_id_with_a_nul_character_is_refused(api, study, furnish):
    [ids] = furnish((study, "Lyon"))
    routes = [route for route in ROUTES if "{" in route[1] and route[0] != "options"]
    assert statuses(api, routes, dict.fromkeys(ids, "a%00b")) == dict.fromkeys(routes, 422)
