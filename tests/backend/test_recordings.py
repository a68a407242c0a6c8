from eegret_server.jobs import service as jobs
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import events, get, problem, publish, upload_one


def test_a_recording_can_be_retried_only_once_its_job_has_ended(api, store, study):
    recording = f"/recordings/{upload_one(api, study)}"
    assert "queued" in problem(api.post(f"{recording}/retry"), 409)
    jobs.fail(store, jobs.claim(store, "test"), "Broken.")

    retried = api.post(f"{recording}/retry").json()
    assert (retried["status"], retried["message"]) == ("queued", None)
    assert jobs.count_queued(store) == 1


@BOTH_DATABASES
def test_the_event_stream_follows_one_studys_recordings(api, store, study, small_run):
    other = api.post("/studies", json={"name": "Other"}).json()["id"]
    with api.stream("GET", f"/studies/{study}/events") as response:
        heard = events(response)
        recording = upload_one(api, study)
        assert next(heard)["status"] == "queued"

        upload_one(api, other)
        attempt = jobs.claim(store, "test")
        assert next(heard).items() >= {"id": recording, "status": "running"}.items()
        jobs.report_progress(store, attempt, "Filtering", 0.25)
        assert next(heard).items() >= {"stage": "Filtering", "progress": 0.25}.items()

        publish(store, attempt, small_run)
        last = next(heard)
    assert last == get(api, f"/recordings/{recording}")
    assert last["status"] == "ready"
    assert last["counts"] == get(api, f"/runs/{last['run_id']}/measures")["counts"]


def test_a_stream_that_reconnects_gets_what_it_missed(api, study):
    upload_one(api, study, "before.edf")
    with api.stream("GET", f"/studies/{study}/events") as response:
        last_id = next(response.iter_lines()).removeprefix("id: ")
    upload_one(api, study, "missed.edf")
    with api.stream(
        "GET", f"/studies/{study}/events", headers={"Last-Event-ID": last_id}
    ) as response:
        assert next(events(response))["file"] == "missed.edf"


def test_signing_out_ends_the_stream(api, study):
    with api.stream("GET", f"/studies/{study}/events") as response:
        api.delete("/session").raise_for_status()
        assert list(events(response)) == []
