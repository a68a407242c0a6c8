import pytest

from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    announce,
    column,
    events,
    follow_link,
    get,
    invite,
    override,
    problem,
    sign,
    upload_one,
)


def path_of(study, client):
    return f"/studies/{study}/members/{get(client, '/session')['id']}"


@BOTH_DATABASES
def test_an_invitation_makes_an_account_and_its_site(api, anonymous, study):
    invitation = invite(api, study, "Ada", "uploader", site="Lyon").json()
    assert invitation["member"].items() >= {"name": "ada", "state": "invited"}.items()
    follow_link(anonymous, invitation["link"]).raise_for_status()
    [seen] = get(anonymous, "/studies")["items"]
    assert (seen["role"], seen["site"]) == ("uploader", "Lyon")
    assert get(api, f"/studies/{study}/members")["items"][0]["state"] == "active"


def test_a_namesake_never_gets_in_by_chance_and_an_account_gives_no_link(api, study, new_user):
    ada = new_user("ada")
    assert "another name" in problem(invite(api, study, "Ada", "viewer"), 409)
    assert "Nobody" in problem(invite(api, study, "adda", "viewer", has_account=True), 422)
    assert get(ada, "/studies")["items"] == []
    assert invite(api, study, "Ada", "viewer", has_account=True).json()["link"] is None
    assert "already" in problem(invite(api, study, "Ada", "viewer", has_account=True), 409)


@pytest.mark.parametrize("since", ["signed in", "joined another study", "became administrator"])
def test_a_coordinator_renews_only_a_link_that_opens_nothing_else(api, anonymous, study, since):
    first = invite(api, study, "ada", "reviewer").json()
    user_id = first["member"]["user_id"]
    renewal = f"/studies/{study}/members/{user_id}/link"
    link = api.post(renewal).json()["link"]
    problem(follow_link(anonymous, first["link"]), 401)
    if since == "signed in":
        follow_link(anonymous, link).raise_for_status()
    elif since == "joined another study":
        other = api.post("/studies", json={"name": "Other"}).json()["id"]
        invite(api, other, "ada", "viewer", has_account=True).raise_for_status()
    else:
        api.patch(f"/users/{user_id}", json={"is_admin": True}).raise_for_status()
    assert "administrator" in problem(api.post(renewal), 403)


@pytest.mark.parametrize("duty", [{"role": "uploader"}, {"role": "viewer", "site": "Lyon"}])
def test_an_uploader_has_a_site_and_nobody_else(api, study, duty):
    assert "site" in problem(invite(api, study, "ada", **duty), 422)


def test_a_new_role_holds_at_once_and_a_removed_persons_signature_stays(api, study, run, colleague):
    sign(colleague, run).raise_for_status()
    api.put(path_of(study, colleague), json={"role": "viewer"}).raise_for_status()
    assert "viewer" in problem(override(colleague, run, "epoch", "1", "reject"), 403)
    api.delete(path_of(study, colleague)).raise_for_status()
    problem(colleague.get(f"{run}/decisions"), 404)
    assert column(api, study, "review")[0]["by"] == "colleague"


def test_a_study_keeps_a_coordinator(api, study, new_member):
    own = path_of(study, api)
    assert "only coordinator" in problem(api.delete(own), 409)
    problem(api.put(own, json={"role": "viewer"}), 409)
    new_member("ada", "coordinator").delete(own).raise_for_status()


def test_an_uploader_sends_for_their_own_site_and_cannot_rename_it(api, study, new_member):
    ada = new_member("ada", "uploader", "Lyon")
    upload_one(ada, study)
    upload_one(ada, study, "b.edf", site="LYON")
    assert "Lyon" in problem(announce(ada, study, {"c.edf": b"c"}, site="Oslo"), 403)
    other = upload_one(api, study, "d.edf", site="Oslo")
    problem(announce(ada, study, {"c.edf": b"c"}, replaces=other), 404)
    assert column(api, study, "site") == ["Lyon", "Lyon", "Oslo"]
    assert get(ada, f"/studies/{study}")["counts"]["queued"] == 2

    [site] = get(ada, f"/studies/{study}/sites")["items"]
    problem(ada.put(f"/sites/{site['id']}", json={"name": "Paris"}), 403)
    problem(api.put(f"/sites/{site['id']}", json={"name": None}), 409)


@BOTH_DATABASES
def test_live_updates_follow_the_site_and_end_with_the_membership(api, study, new_member):
    ada = new_member("ada", "uploader", "Lyon")
    with ada.stream("GET", f"/studies/{study}/events") as response:
        stream = events(response)
        for site in ("Oslo", "Lyon"):
            upload_one(api, study, f"{site}.edf", site=site)
        assert next(stream)["site"] == "Lyon"
        api.put(path_of(study, ada), json={"role": "uploader", "site": "Bern"}).raise_for_status()
        for site in ("Lyon", "Bern"):
            upload_one(api, study, f"{site} 2.edf", site=site)
        assert next(stream)["site"] == "Bern"
        api.delete(path_of(study, ada)).raise_for_status()
        upload_one(api, study, "last.edf", site="Bern")
        assert list(stream) == []
