import csv
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from eegret_server.jobs import service as jobs
from eegret_server.sessions.dealing import Seats, deal
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.permissions import PERMISSIONS
from tests.backend.steps import (
    as_listed,
    change,
    current_run,
    decisions,
    get,
    override,
    problem,
    publish,
    ready_run,
    recordings_of,
    rejected,
    sign,
    start_session,
)

CZ, OZ, EPOCH = ("channel", "Cz"), ("channel", "Oz"), ("epoch", "3")


@pytest.fixture
def ana(new_member):
    return new_member("ana", "reviewer")


@pytest.fixture
def ben(new_member):
    return new_member("ben", "reviewer")


@pytest.fixture
def recording(api, study, run):
    return recordings_of(api, study)[0]["id"]


@pytest.fixture
def double(api, study, recording, ana, ben):
    """The path of a session in which Ana and Ben review the recording."""
    return f"/review-sessions/{start_session(api, study, ['ana', 'ben']).json()['id']}"


def review(client, run, verdict, *rejections):
    if rejections:
        change(client, run, *((*one, "reject") for one in rejections)).raise_for_status()
    return sign(client, run, verdict).raise_for_status().json()


def status(client, recording):
    return as_listed(client, recording)["review"]


def adjudicate(client, recording):
    return client.post(f"/recordings/{recording}/adjudication")


def differences(client, run):
    listed = get(client, f"{run}/review")["adjudication"]["differences"]
    return {(one["kind"], one["target"]): one["settled"] for one in listed}


def final(client, recording):
    """What people have made the final review reject."""
    exported = get(client, f"/recordings/{recording}/overrides.json")
    return {(one["kind"], one["target"]) for one in exported if one["verdict"] == "reject"}


def clean_again(api, store, recording, run):
    api.post(f"/recordings/{recording}/retry").raise_for_status()
    publish(store, jobs.claim(store, "test"), run)


@given(st.lists(st.integers(1, 3), min_size=1, max_size=40), st.integers(2, 12), st.integers(1, 2))
def test_work_is_dealt_evenly_and_a_participant_stays_with_their_reviewers(sizes, n, per):
    reviewers = [str(number) for number in range(n)]
    seats = [Seats(person) for person, size in enumerate(sizes) for _ in range(size)]
    teams = deal(seats, reviewers, per)
    assert {len(set(team)) for team in teams} == {per}
    assert len({(one, frozenset(team)) for one, team in zip(seats, teams, strict=True)}) == len(
        sizes
    )
    work = Counter(dict.fromkeys(reviewers, 0))
    work.update(user for team in teams for user in team)
    assert max(work.values()) - min(work.values()) <= max(sizes)


def test_three_reviewers_are_paired_in_every_way_alike():
    teams = deal([Seats(person) for person in range(30)], ["a", "b", "c"], 2)
    assert list(Counter(map(frozenset, teams)).values()) == [10, 10, 10]


def test_nothing_that_a_blind_reviewer_can_fetch_tells_of_the_other_review(
    api, study, run, recording, ana, new_member
):
    """A coordinator can fetch the most, the audit log too."""
    boss = new_member("boss", "coordinator")
    session = start_session(api, study, ["ana", "boss"]).json()
    ids = {"study_id": study, "recording_id": recording, "session_id": session["id"]}
    ids |= {"run_id": run.rpartition("/")[2]}
    paths = [
        path.format(**ids)
        for method, path in PERMISSIONS
        if method == "get" and path.count("{") == 1 and any(name in path for name in ids)
        if path.rpartition("/")[2] not in ("events", "clean-epo.fif", "report.html", "audit.csv")
        if not path.endswith("cleaned.zip")  # Like those, it holds the time of its making.
        if path.rpartition("/")[2] not in ("artefacts", "sketches", "peeks", "statistics")
    ]

    def seen():
        answers = {path: boss.get(path).text for path in paths if not path.endswith("audit")}
        # Like the id of an event, the cursor tells only that something has happened.
        updates = f"/studies/{study}/updates"
        answers[updates] = get(boss, updates) | {"cursor": None}
        entries = get(boss, f"/studies/{study}/audit")["items"]
        return answers | {"audit": [one for one in entries if one["by"] != "boss"]}

    review(ana, run, "good")
    before = seen()
    override(ana, run, *CZ, "reject", note="Noisy").raise_for_status()
    signature = review(ana, run, "bad", EPOCH)
    assert seen() == before
    problem(boss.get(f"/runs/{signature['id']}/decisions"), 404)
    assert "adjudicator" in problem(ana.post(f"{run}/rerun"), 409)
    assert "no final review" in problem(api.get(f"/recordings/{recording}/overrides.json"), 409)

    review(boss, run, "good")
    assert seen()["audit"] != before["audit"]
    assert {CZ, EPOCH} <= rejected(boss, f"/runs/{signature['id']}")


@BOTH_DATABASES
def test_an_adjudicator_settles_just_the_differences_and_that_review_is_final(
    api, study, run, recording, double, ana, ben, new_member
):
    viewer, machine = new_member("vi", "viewer"), rejected(api, run)
    override(api, run, "channel", "Pz", "reject").raise_for_status()  # Of no account, later.
    change(api, run, (*CZ, "reject"), (*CZ, "reset")).raise_for_status()
    problem(adjudicate(api, recording), 409)
    review(ana, run, "ok", CZ, OZ)
    assert (status(ana, recording)["assignment"]["duty"], rejected(viewer, run)) == (None, machine)
    assert status(ben, recording)["assignment"]["duty"] == "review"
    review(ben, run, "good", OZ, EPOCH)
    assert status(api, recording)["state"] == "to_adjudicate"
    assert status(api, recording)["assignment"]["duty"] == "adjudicate"
    for refused in (
        override(ana, run, *CZ, "keep"),
        sign(ana, run),
        ana.delete(f"{run}/signature"),
    ):
        assert "closed" in problem(refused, 409)
    problem(adjudicate(ana, recording), 403)
    problem(api.delete(f"/recordings/{recording}/assignment"), 409)

    adjudicate(api, recording).raise_for_status()
    assert rejected(api, run) == machine | {OZ}
    assert decisions(api, run)[OZ]["by"] == "ana"
    assert differences(api, run) == {CZ: False, EPOCH: False}
    problem(api.post(f"{run}/undo"), 409)
    change(api, run, (*CZ, "reject"))
    change(api, run, (*EPOCH, "keep"))
    api.post(f"{run}/undo").raise_for_status()
    adjudicate(api, recording).raise_for_status()  # A second click loses nothing.
    assert "1 difference" in problem(sign(api, run), 409)
    assert "1 difference" in problem(api.post(f"{run}/rerun"), 409)
    api.post(f"{run}/redo").raise_for_status()
    signature = review(api, run, "ok")

    now = status(viewer, recording)
    assert (now["state"], now["by"], now["final_id"]) == ("signed", "admin", signature["id"])
    assert final(ben, recording) == rejected(viewer, run) - machine == {CZ, OZ}
    assert "signature" in problem(override(api, f"/runs/{signature['id']}", *CZ, "keep"), 409)
    [progress] = get(viewer, f"/studies/{study}/review-sessions")["items"]
    assert (progress["n_final"], [one["signed"] for one in progress["reviewers"]]) == (1, [1, 1])


def test_reviews_that_agree_are_final_and_outlast_a_new_run_until_that_is_signed(
    api, store, small_run, run, recording, double, ana, ben
):
    review(ana, run, "good", CZ)
    review(ben, run, "good", CZ)
    assert (status(api, recording)["by"], final(api, recording)) == ("ana and ben", {CZ})
    review(api, run, "bad", OZ)  # A third person's review does not count.
    clean_again(api, store, recording, small_run)
    assert (status(api, recording)["state"], final(api, recording)) == ("changed", {CZ})
    assert current_run(ana, recording) == run

    adjudicate(api, recording).raise_for_status()
    review(api, current_run(api, recording), "good")
    new = current_run(api, recording)
    assert new != run
    review(api, new, "ok", EPOCH)
    assert (status(api, recording)["state"], final(api, recording)) == ("signed", {CZ, EPOCH})


def test_two_must_sign_the_same_run(api, store, small_run, run, recording, double, ana, ben):
    review(ana, run, "good", CZ)
    clean_again(api, store, recording, small_run)
    new = current_run(ben, recording)
    review(ben, new, "good", CZ)
    assert status(ana, recording)["assignment"]["duty"] == "review"
    assert get(api, f"{double}/agreement")["items"] == []
    review(ana, new, "good")
    assert (status(api, recording)["state"], final(api, recording)) == ("signed", {CZ})


def test_one_of_the_two_can_adjudicate_and_rerun_without_changing_their_agreement(
    api, store, study, small_run, run, recording, ana, ben
):
    session = start_session(api, study, ["ana", "ben"], adjudicator="ana").json()
    blind = review(ana, run, "ok", CZ)
    review(ben, run, "good")
    agreement = get(api, f"/review-sessions/{session['id']}/agreement")
    adjudicate(ana, recording).raise_for_status()
    assert CZ not in rejected(ana, run)
    change(ana, run, (*CZ, "keep"), (*OZ, "reject")).raise_for_status()
    ana.post(f"{run}/rerun").raise_for_status()
    publish(store, jobs.claim(store, "test"), small_run)
    assert current_run(ana, recording) != run
    review(ana, current_run(ana, recording), "good")
    assert final(ben, recording) == {OZ}
    assert CZ in rejected(ben, f"/runs/{blind['id']}")
    assert get(api, f"/review-sessions/{session['id']}/agreement") == agreement


def test_agreement_is_pooled_over_recordings_as_scikit_learn_would(
    api, store, study, small_run, run, ana, ben
):
    runs = [run, *(ready_run(api, store, study, small_run, content=b"%d" % n) for n in range(3))]
    session = f"/review-sessions/{start_session(api, study, ['ana', 'ben']).json()['id']}"
    machine = decisions(api, run)
    removed = next(key for key in rejected(api, run) if key[0] == "component")
    override(ana, runs[0], *removed, "keep").raise_for_status()
    said = {
        "ana": (ana, [("good", CZ), ("ok", CZ, OZ), ("bad", ("span", "5-9")), ("bad", OZ)]),
        "ben": (ben, [("good", CZ), ("good", OZ), ("bad", EPOCH)]),
    }
    rating = recordings_of(api, study)[0]["rating"]
    labels = {None: {"verdict": [rating] * 3}}
    for name, (client, reviews) in said.items():
        for path, one in zip(runs, reviews, strict=False):
            review(client, path, *one)
        labels[name] = {"verdict": [one[0] for one in reviews[:3]]}
    for name in labels:
        effective = [decisions(said[name][0], one) if name else machine for one in runs[:3]]
        for key in (key for key in machine if key[0] in ("channel", "epoch", "component")):
            labels[name].setdefault(key[0], []).extend(one[key]["verdict"] for one in effective)

    rows = get(ben, f"{session}/agreement")["items"]
    assert [(r["first"], r["second"]) for r in rows] == [
        ("ana", "ben"),
        ("ana", None),
        ("ben", None),
    ]
    for row in rows:
        for on, agreement in row["agreement"].items():
            first, second = labels[row["first"]][on], labels[row["second"]][on]
            assert agreement["n"] == len(first)
            assert agreement["kappa"] == pytest.approx(cohen_kappa_score(first, second), abs=1e-12)
    table = list(csv.DictReader(api.get(f"{session}/agreement.csv").text[1:].splitlines()))
    assert float(table[0]["kappa"]) == rows[0]["agreement"]["channel"]["kappa"]

    overruled = get(api, f"/studies/{study}/overrulings")
    assert (overruled["n_reviews"], overruled["added"]) == (
        6,
        {"channel": 5, "span": 1, "epoch": 1},
    )
    assert (overruled["criteria"][0]["kind"], overruled["criteria"][0]["restored"]) == (
        "component",
        1,
    )


def test_an_earlier_signature_stays_final_and_counts_as_one_of_the_two(
    api, study, run, recording, ana, ben, new_member
):
    new_member("cem", "reviewer")
    review(ben, run, "good", CZ)
    start_session(api, study, ["ana", "cem", "ben"]).raise_for_status()
    assert status(api, recording)["assignment"]["signed"] == ["ben"]
    assert final(api, recording) == {CZ}
    assert (status(ana, recording)["verdict"], status(ana, recording)["final_id"]) == (None, None)
    problem(ana.get(f"/recordings/{recording}/overrides.json"), 409)


def test_a_leavers_unsigned_work_is_dealt_again_and_ending_keeps_what_is_finished(
    api, store, study, small_run, run, recording, ana, ben
):
    session = start_session(api, study, ["ana"], per_recording=1).json()
    path, [ana_id] = f"/review-sessions/{session['id']}", session["reviewer_ids"]
    ready_run(api, store, study, small_run, content=b"more")
    later = recordings_of(api, study)[1]["id"]
    api.post(f"{path}/recordings", json={"recording_ids": [later]}).raise_for_status()
    review(ana, run, "ok", CZ)
    review(ben, run, "good")
    assert final(api, recording) == {CZ}

    api.delete(f"/studies/{study}/members/{ana_id}").raise_for_status()
    [listed] = get(api, f"/studies/{study}/review-sessions")["items"]
    assert not listed["reviewers"][0]["may_review"]
    assert "cannot review" in problem(
        api.put(path, json={"name": "A", "reviewer_ids": [ana_id]}), 422
    )
    changed = api.put(path, json={"name": "A", "reviewer_ids": [get(ben, "/session")["id"]]}).json()
    work = [(one["name"], one["signed"], one["assigned"]) for one in changed["reviewers"]]
    assert work == [("ana", 1, 1), ("ben", 0, 1)]

    api.delete(path).raise_for_status()
    assert (status(api, later)["assignment"], final(api, recording)) == (None, {CZ})
    api.delete(f"/recordings/{recording}/assignment").raise_for_status()
    assert final(api, recording) == set()
    api.delete(path).raise_for_status()
    assert get(api, f"/studies/{study}/review-sessions")["items"] == []


def test_a_session_that_cannot_work_is_refused(api, study, recording, ana, ben, new_member):
    new_member("vi", "viewer")
    assert "two reviewers" in problem(start_session(api, study, ["ana", "ana"]), 422)
    assert "cannot review" in problem(start_session(api, study, ["ana", "vi"]), 422)
    problem(start_session(api, study, ["ana", "ben"], recording_ids=["elsewhere"]), 404)
    start_session(api, study, ["ana", "ben"]).raise_for_status()
    assert "R-0001" in problem(start_session(api, study, ["ana", "ben"]), 409)
    assert len(get(api, f"/studies/{study}/review-sessions")["items"]) == 1
