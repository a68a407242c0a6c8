"""Cancelling and retrying. The test stands in for the worker."""

import pytest
from sqlalchemy import select

import eegret
from eegret.inspection import describe
from eegret_server.jobs import service as jobs
from eegret_server.jobs.listing import in_state
from eegret_server.jobs.models import JobRow
from eegret_server.jobs.service import AttemptOverError
from eegret_server.recordings.models import RecordingRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    LONGER,
    apply,
    column,
    correct,
    current_run,
    get,
    hold,
    override,
    problem,
    publish,
    rejected,
    save_recipe,
    sign,
    start_session,
    try_recipe,
    upload_one,
)


def listed(api, state):
    return get(api, "/jobs", state=state)["items"]


def steer(api, job_id, verb):
    return api.post(f"/jobs/{job_id}/{verb}")


def fail_next(store, message="Broken."):
    attempt = jobs.claim(store, "test")
    jobs.fail(store, attempt, message)
    return attempt.job_id


@BOTH_DATABASES
def test_every_kind_of_job_is_cancelled_waiting_or_running_and_retried(api, store, study, run):
    base, [recording] = f"/studies/{study}", column(api, study, "id")
    sign(api, run).raise_for_status()
    save_recipe(api, study, "longer", LONGER).raise_for_status()
    # How each kind is started, and where people see its status.
    kinds = {
        "try": (lambda: try_recipe(api, f"{base}/recipes/longer"), f"{base}/recipes/longer/tries"),
        "rerun": (lambda: api.post(f"{run}/rerun"), f"{run}/review"),
        "tune": (lambda: api.post(f"/recordings/{recording}/tunings", json={}), f"{base}/tunings"),
        "summarise": (lambda: api.post(f"{base}/results"), f"{base}/results"),
        "release": (lambda: api.post(f"{base}/releases", json={"name": "A"}), f"{base}/releases"),
        "clean": (lambda: upload_one(api, study), f"{base}/recordings"),
    }
    once_cancelled = {"try": None, "rerun": None, "clean": "failed"}

    def status(path):
        found = get(api, path)
        found = [None, *found["items"]][-1] if "items" in found else found.get("rerun", found)
        return found and found["status"]

    for kind, (start, path) in kinds.items():
        start()
        [job] = listed(api, "queued")
        assert job["kind"] == kind
        assert "Only a failed or cancelled" in problem(steer(api, job["id"], "retry"), 409)
        steer(api, job["id"], "cancel").raise_for_status()
        assert jobs.claim(store, "test") is None
        assert status(path) == once_cancelled.get(kind, "cancelled")

        steer(api, job["id"], "retry").raise_for_status()
        failed = fail_next(store)
        assert [(one["id"], one["message"]) for one in listed(api, "failed")] == [
            (failed, "Broken.")
        ]
        steer(api, failed, "retry").raise_for_status()
        assert (status(path), listed(api, "failed")) == ("queued", [])

        attempt = jobs.claim(store, "test")
        steer(api, attempt.job_id, "cancel").raise_for_status()
        with pytest.raises(AttemptOverError):
            jobs.renew(store, attempt)
        assert "ended already" in problem(steer(api, attempt.job_id, "cancel"), 409)

    assert [job["kind"] for job in listed(api, "cancelled")] == [*reversed(kinds)]
    for event in ("job_cancelled", "job_retried"):
        entries = reversed(get(api, f"{base}/audit", event=event)["items"])
        assert [one["detail"] for one in entries] == [kind for kind in kinds for _ in range(2)]


def test_a_cancelled_change_of_recipe_leaves_the_earlier_run_and_its_review(
    api, store, study, run, small_fif, small_run
):
    [recording] = column(api, study, "id")
    found = describe(eegret.read(small_fif)).model_dump(mode="json")
    with store.write() as session:  # As a real job would have left it.
        session.get_one(RecordingRow, recording).description = found
    override(api, run, "channel", "Cz", "reject").raise_for_status()
    sign(api, run).raise_for_status()
    save_recipe(api, study, "longer", LONGER).raise_for_status()
    apply(api, f"/studies/{study}/recipes/longer")
    attempt = jobs.claim(store, "test")

    after = api.post(f"/recordings/{recording}/cancel").raise_for_status().json()
    assert (after["status"], after["outdated"], after["review"]["state"]) == (
        "ready",
        True,
        "signed",
    )
    assert "was cancelled" in after["message"]
    with pytest.raises(AttemptOverError):
        publish(store, attempt, small_run)
    assert current_run(api, recording) == run
    assert ("channel", "Cz") in rejected(api, run)
    problem(api.post(f"/recordings/{recording}/cancel"), 409)


def test_a_run_that_a_correction_has_overtaken_is_kept_but_not_put_back_in_use(api, study, run):
    [recording] = column(api, study, "id")
    override(api, run, "channel", "Cz", "reject").raise_for_status()
    correct(api, recording, bad_channels=["Fz"]).raise_for_status()
    after = api.post(f"/recordings/{recording}/cancel").raise_for_status().json()
    assert (after["status"], f"/runs/{after['run_id']}") == ("failed", run)
    assert "was cancelled" in after["message"]
    assert ("channel", "Cz") in rejected(api, run)


def test_a_job_is_not_retried_once_it_is_replaced_retired_or_waits_for_an_answer(api, store, study):
    recording = upload_one(api, study)
    first = fail_next(store)
    steer(api, first, "retry").raise_for_status()
    second = fail_next(store)
    assert "taken this job's place" in problem(steer(api, first, "retry"), 409)
    api.post(f"/recordings/{recording}/retire").raise_for_status()
    assert "retired" in problem(steer(api, second, "retry"), 409)

    upload_one(api, study)
    hold(store, attempt := jobs.claim(store, "test"))
    assert "needs input" in problem(steer(api, attempt.job_id, "retry"), 409)
    assert listed(api, "failed") == listed(api, "queued") == []


def test_a_withdrawn_participants_release_is_not_built_by_a_retry(api, store, study, run):
    sign(api, run).raise_for_status()
    failed, cancelled = (
        api.post(f"/studies/{study}/releases", json={"name": name}).json()["job_id"]
        for name in "AB"
    )
    assert fail_next(store) == failed
    steer(api, cancelled, "cancel").raise_for_status()
    withdrawal = f"/recordings/{column(api, study, 'id')[0]}/withdrawal"
    confirmation = get(api, withdrawal)["confirmation"]
    api.post(withdrawal, json={"confirmation": confirmation}).raise_for_status()
    assert "withdrawn" in problem(steer(api, failed, "retry"), 409)
    assert "revoked" in problem(steer(api, cancelled, "retry"), 409)


def test_a_rerun_is_its_reviewers_and_hidden_from_a_blind_administrator(
    api, store, study, run, colleague
):
    colleague.post(f"{run}/rerun").raise_for_status()
    problem(api.delete(f"{run}/rerun"), 409)
    colleague.delete(f"{run}/rerun").raise_for_status()
    assert listed(api, "queued") == []

    colleague.post(f"{run}/rerun").raise_for_status()
    job_id = fail_next(store, "Too few channels are left.")
    assert "only colleague" in problem(steer(api, job_id, "retry"), 409)
    assert len(listed(api, "failed")) == 1
    start_session(api, study, ["admin", "colleague"]).raise_for_status()
    assert listed(api, "failed") == []


def test_jobs_are_paged(api, store, study):
    for _ in range(3):
        upload_one(api, study)
    for state, codes in (("queued", "123"), ("failed", "321")):
        first = get(api, "/jobs", state=state, limit=2)
        second = get(api, "/jobs", state=state, limit=2, cursor=first["next"])
        assert "".join(job["recording"][-1] for job in first["items"] + second["items"]) == codes
        assert second["next"] is None
        while attempt := jobs.claim(store, "test"):
            jobs.fail(store, attempt, "Broken.")


def test_a_failures_successor_is_sought_only_among_its_recordings_jobs(store):
    """Any other plan takes minutes with 10,000 failures."""
    query = select(JobRow.id).where(in_state("failed"))
    sql = query.compile(store.engine, compile_kwargs={"literal_binds": True})
    with store.engine.connect() as connection:
        plan = connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}")
        searches = [row.detail for row in plan if "jobs_1" in row.detail]
    assert searches
    assert all("(recording_id=?" in search for search in searches)
