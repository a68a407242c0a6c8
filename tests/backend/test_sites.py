import pytest

from eegret.sites import SiteProfile
from eegret_server.jobs import service as jobs
from eegret_server.recordings.intake import read_order
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    add_task,
    answer,
    column,
    get,
    hold,
    problem,
    publish,
    upload,
    upload_one,
)

CAP = {"cap": "biosemi32"}


def sites_of(api, study):
    return get(api, f"/studies/{study}/sites")["items"]


def claim(store, count):
    """In the order of their uploads, though sites take turns."""
    return sorted((jobs.claim(store, "test") for _ in range(count)), key=lambda one: one.job_id)


def next_profile(store):
    """The profile that the next job gets. Its recording is then held again."""
    attempt = jobs.claim(store, "test")
    profile = read_order(store, attempt).profile
    hold(store, attempt)
    return profile


@BOTH_DATABASES
def test_uploads_that_name_no_site_share_one_with_a_profile(api, store, study):
    [site] = sites_of(api, study)
    api.put(f"/sites/{site['id']}", json={"name": None, "profile": {"line_freq": 60}})
    upload_one(api, study)
    assert next_profile(store) == SiteProfile(line_freq=60)
    assert [(s["name"], s["held"]) for s in sites_of(api, study)] == [(None, 1)]

    api.put(f"/sites/{site['id']}", json={"name": "Lyon"}).raise_for_status()
    upload_one(api, study)
    assert column(api, study, "site") == ["Lyon", None]


def test_a_profile_made_beforehand_serves_the_sites_first_upload(api, store, study):
    api.post(f"/studies/{study}/sites", json={"name": "Lyon", "profile": CAP}).raise_for_status()
    upload(api, study, {"a.edf": b"x"}, site="LYON")
    assert next_profile(store) == SiteProfile(**CAP)


@BOTH_DATABASES
def test_a_bad_site_is_refused_with_its_cause(api, study, tmp_path):
    sites = f"/studies/{study}/sites"
    api.post(sites, json={"name": "Lyon"})
    assert "lyon" in problem(api.post(sites, json={"name": "lyon"}), 409)
    problem(api.post(sites, json={"name": None}), 409)
    (tmp_path / "cap.sfp").write_text("Cz 0 0 9")
    for profile, cause in [
        ({"cap": "biosemi33"}, "Did you mean"),
        ({"cap": str(tmp_path / "cap.sfp")}, "no cap"),
        ({"mains": 50}, "mains"),
        ({"event_names": {"a": "\0"}}, "event_names"),
    ]:
        assert cause in problem(api.post(sites, json={"name": "Oslo", "profile": profile}), 422)
    assert len(sites_of(api, study)) == 2


@BOTH_DATABASES
def test_a_new_profile_restarts_all_but_the_sites_ready_recordings(api, store, study, small_run):
    upload(api, study, {f"{n}.edf": bytes([n]) for n in range(4)}, site="Lyon")
    upload_one(api, study)
    ready, failed, held, running, elsewhere = claim(store, 5)
    publish(store, ready, small_run)
    jobs.fail(store, failed, "Broken.")
    hold(store, held)
    hold(store, elsewhere)

    site = sites_of(api, study)[1]
    api.put(f"/sites/{site['id']}", json={"name": "Lyon", "profile": CAP}).raise_for_status()
    assert column(api, study, "status") == ["ready", *["queued"] * 3, "needs_input"]
    assert jobs.count_queued(store) == 3
    with pytest.raises(jobs.AttemptOverError):
        hold(store, running)


@BOTH_DATABASES
def test_a_saved_answer_releases_all_of_the_site_that_had_the_same_question(api, store, study):
    upload(api, study, {f"{n}.edf": bytes([n]) for n in range(4)}, site="Lyon")
    upload_one(api, study)
    asked, same, other, running, elsewhere = claim(store, 5)
    for attempt in (asked, same, elsewhere):
        hold(store, attempt)
    hold(store, other, "implausible_scale")
    first = column(api, study, "id")[0]
    assert get(api, f"/recordings/{first}/intake")["preview"] is not None

    assert answer(api, first, CAP, save_to_site=True).json() == {"released": 2}
    assert column(api, study, "question") == [None, None, "implausible_scale", None, "no_positions"]
    assert get(api, f"/recordings/{first}/intake")["preview"] is None
    with pytest.raises(jobs.AttemptOverError):
        hold(store, running)
    assert jobs.count_queued(store) == 3
    assert [next_profile(store).cap for _ in range(3)] == ["biosemi32"] * 3


@BOTH_DATABASES
def test_an_unsaved_answer_serves_every_task_of_its_file_and_no_other_file(api, store, study):
    add_task(api, study, "rest")
    upload(api, study, {"a.edf": b"x", "b.edf": b"y"})
    for attempt in claim(store, 4):
        hold(store, attempt)

    assert answer(api, column(api, study, "id")[0], CAP).json() == {"released": 2}
    assert column(api, study, "status") == ["queued"] * 2 + ["needs_input"] * 2
    assert [next_profile(store).cap for _ in range(2)] == ["biosemi32"] * 2
    assert sites_of(api, study)[0]["profile"]["cap"] is None


def test_a_saved_answer_adds_to_the_profile_and_outranks_an_earlier_answer(api, store, study):
    recording = upload_one(api, study)
    answer(api, recording, {"line_freq": 60, "event_names": {"1": "go"}}, save_to_site=True)
    answer(api, recording, {"cap": "biosemi64", "unit": "mV", "event_names": {"S2": "wrong"}})
    answer(api, recording, CAP | {"event_names": {"s2": "stop"}}, save_to_site=True)

    assert jobs.count_queued(store) == 1
    site = SiteProfile(**CAP, line_freq=60, event_names={"1": "go", "s2": "stop"})
    assert SiteProfile(**sites_of(api, study)[0]["profile"]) == site
    assert next_profile(store) == site.under(SiteProfile(unit="mV"))


def test_an_empty_answer_is_refused(api, study, run):
    [recording] = column(api, study, "id")
    assert "empty" in problem(answer(api, recording, {}), 422)
    assert column(api, study, "status") == ["ready"]


def test_positions_are_parsed_into_what_a_profile_takes(api, study):
    rows = ["Cz 0 0 9", "T7 -9 0 0", "T8 9 0 0", "Fpz 0 9 0", "Oz 0 -9 0", "Fz 0 6,4 6,4"]
    rows += ["Pz 0 -6,4 6,4", "C3 -6,4 0 6,4", "C4 6,4 0 6,4"]
    file = {"file_name": "cap.sfp", "text": "\ufeff" + "\r\n".join(rows)}
    profile = api.post("/positions", json=file).raise_for_status().json()
    assert profile["positions"]["T8"] == pytest.approx([0.09, 0, 0], abs=0.005)
    api.post(f"/studies/{study}/sites", json={"name": "A", "profile": profile}).raise_for_status()
    assert "cap.sfp" in problem(api.post("/positions", json=file | {"text": "Dear all"}), 422)


def test_caps_are_listed_with_their_titles(api):
    titles = {cap["name"]: cap["title"] for cap in get(api, "/caps")["items"]}
    assert "64" in titles["biosemi64"]
