"""A study's size adds no queries, and the copies of its recordings stay true."""

from contextlib import contextmanager

import pytest
from sqlalchemy import event

from benchmarks.load.cloning import grow
from eegret_server.recordings import briefs
from eegret_server.studies.models import StudyRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import correct, get, override, recordings_of, sign, upload_one
from tests.processes import wait_for

LISTS = (
    *("recordings", "updates", "dashboard", "review-sessions", "overrulings", "audit"),
    *("sites", "event-names", "groups", "results", "comparison/recipes"),
)


@pytest.fixture
def team(new_member):
    roles = {"ann": "reviewer", "bob": "reviewer", "vi": "viewer"}
    return [new_member(name, role) for name, role in roles.items()]


@pytest.fixture
def grow_to(api, store, study, run, team):
    """Clones a signed recording. The clones are in sessions, and in every state of review."""
    override(api, run, "epoch", "0", "reject").raise_for_status()
    sign(api, run).raise_for_status()
    members = get(api, f"/studies/{study}/members")["items"]
    reviewers = {one["user_id"]: one["name"] for one in members if one["role"] == "reviewer"}
    return lambda size: grow(store, study, size, reviewers)


@contextmanager
def statements(store):
    sent = []

    def note(connection, cursor, statement, *_):
        sent.append(statement)

    event.listen(store.engine, "before_cursor_execute", note)
    yield sent
    event.remove(store.engine, "before_cursor_execute", note)


def follow(client, study, copy, cursor=""):
    """Bring the copy up to date, as the browser does, and return the next cursor."""
    while True:
        updates = get(client, f"/studies/{study}/updates", cursor=cursor, limit=7)
        if updates["from_start"]:
            copy.clear()
        copy |= {one["id"]: one for one in updates["recordings"]}
        for recording_id in updates["withdrawn"]:
            copy.pop(recording_id, None)
        cursor = updates["cursor"]
        if not updates["more"]:
            return cursor


def listed(client, study):
    """Each is checked against a reading of it alone, which no copy has a part in."""
    both = (recordings_of(client, study, retired=retired) for retired in (False, True))
    kept = {one["id"]: one for some in both for one in some}
    assert kept == {one: get(client, f"/recordings/{one}") for one in kept}
    return kept


def withdraw(api, recording_id):
    route = f"/recordings/{recording_id}/withdrawal"
    api.post(route, json={"confirmation": get(api, route)["confirmation"]}).raise_for_status()


def test_no_list_makes_a_query_for_each_recording(api, store, study, grow_to):
    counts = []
    for size in (30, 90):
        grow_to(size)
        counts.append({})
        for route in LISTS:
            with statements(store) as sent:
                get(api, f"/studies/{study}/{route}")
            counts[-1][route] = len(sent)
    assert counts[0] == counts[1]


@BOTH_DATABASES
def test_copies_that_follow_the_changes_equal_a_fresh_reading(
    api, store, study, grow_to, monkeypatch
):
    def check():
        nonlocal cursor
        cursor = follow(api, study, copy, cursor)
        assert copy == listed(api, study)
        with store.read() as session:
            fresh = briefs.load_briefs(session, session.get_one(StudyRow, study))
        assert kept.read() == fresh
        for site_id in (None, fresh[2].site_id):
            own = [one for one in fresh if site_id in (None, one.site_id)]
            assert dict(*kept.tally(site_id, [whole])) == dict.fromkeys(own, 1)

    def whole(brief):
        yield brief

    monkeypatch.setattr(briefs, "_AT_ONCE", 7)
    # Its own, since a withdrawal makes the server forget those that it shares.
    copy, cursor, kept = {}, "", briefs._Kept(store, study)
    grow_to(20)
    check()
    ids = list(copy)
    correct(api, ids[1], participant="another").raise_for_status()
    api.post(f"/recordings/{ids[3]}/retire").raise_for_status()
    api.post(f"/recordings/{ids[5]}/retry").raise_for_status()
    withdraw(api, ids[9])
    upload_one(api, study, "new.edf")
    check()
    assert ids[9] not in copy
    api.patch(f"/studies/{study}", json={"supervision": {"mode": "automatic"}}).raise_for_status()
    check()
    assert get(api, f"/studies/{study}/updates", cursor=cursor)["recordings"] == []


def test_people_who_share_a_role_each_get_their_own_view(api, study, grow_to, team):
    grow_to(40)
    copies = []
    for client in (*team, api):
        follow(client, study, copy := {})
        assert copy == listed(client, study)
        assert copy not in copies
        copies.append(copy)


def test_a_second_tab_loads_nothing_until_a_withdrawal_empties_what_is_kept(
    api, store, study, grow_to, team
):
    def loads(client):
        with statements(store) as sent:
            follow(client, study, {})
        return sum("FROM assignments" in one for one in sent)

    grow_to(20)
    assert loads(team[0]) > loads(team[1]) == 0
    withdraw(api, recordings_of(api, study)[9]["id"])
    assert loads(team[1]) > 1


def test_a_dashboard_says_which_few_it_lacks_and_never_shows_one_that_has_gone(api, study, grow_to):
    def dashboard():
        answer = get(api, f"/studies/{study}/dashboard")
        traces = answer["charts"]["course"]["figure"]["data"]
        drawn = {one for trace in traces for one in trace.get("customdata", ())}
        assert sum(answer["study"]["counts"].values()) == len(drawn) + answer["n_to_come"]
        return drawn, answer["n_to_come"]

    grow_to(120)
    drawn, _ = dashboard()
    first, second, third = sorted(drawn)[-3:]
    for one in (first, second, third):
        api.post(f"/recordings/{one}/retire").raise_for_status()
    assert dashboard() == (drawn - {first, second, third}, 0)

    api.post(f"/recordings/{first}/restore").raise_for_status()
    assert dashboard() == (drawn - {first, second, third}, 1)
    wait_for(lambda: dashboard() == (drawn - {second, third}, 0), "the renewed comparison")

    for one in (second, third):
        api.post(f"/recordings/{one}/restore").raise_for_status()
    assert dashboard() == (drawn, 0)


def test_a_copy_begins_again_in_a_new_role_or_on_a_restored_server(api, study, new_member):
    for site in ("Lyon", "Oslo"):
        upload_one(api, study, f"{site}.edf", site=site)
    member, copy = new_member("member", "coordinator"), {}
    cursor = follow(member, study, copy)
    assert [one["file"] for one in copy.values()] == ["Lyon.edf", "Oslo.edf"]

    user_id = get(member, "/session")["id"]
    duty = {"role": "uploader", "site": "Oslo"}
    api.put(f"/studies/{study}/members/{user_id}", json=duty).raise_for_status()
    cursor = follow(member, study, copy, cursor)
    assert [one["file"] for one in copy.values()] == ["Oslo.edf"]
    assert get(member, f"/studies/{study}/updates", cursor=f"9{cursor}")["from_start"]
