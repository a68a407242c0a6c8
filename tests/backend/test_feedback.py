"""Feedback and protocol deviations, as the API gives them."""

import eegret
from eegret.inspection import describe
from eegret_server.jobs import service as jobs
from eegret_server.recordings.intake import read_order, record_intake
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    current_run,
    edit_first_task,
    get,
    hold,
    override,
    problem,
    publish,
    sign,
    tasks_of,
    upload_one,
)

SLOW = "Its rate is 200 Hz, and the protocol expects 500 Hz."


@BOTH_DATABASES
def test_a_protocol_flags_earlier_and_later_recordings_and_leaves_their_reviews(
    api, store, study, small_fif, small_run
):
    def cleaned():
        recording_id, attempt = upload_one(api, study), jobs.claim(store, "test")
        read_order(store, attempt)
        record_intake(store, attempt, describe(eegret.read(small_fif)), "digest", {})
        publish(store, attempt, small_run)
        return recording_id

    def state(**protocol):
        return api.put(f"/tasks/{tasks_of(api, study)[0]['id']}/protocol", json=protocol)

    def deviations(recording_id):
        return [one["message"] for one in get(api, f"/recordings/{recording_id}")["deviations"]]

    earlier = cleaned()
    run = current_run(api, earlier)
    sign(api, run).raise_for_status()
    before = get(api, f"/recordings/{earlier}")
    state(sfreq_hz=500, length_s={"min": 30}).raise_for_status()
    edit_first_task(api, study, pattern="*.edf")

    assert jobs.count_queued(store) == 0
    assert get(api, f"/recordings/{earlier}") | {"deviations": []} == before
    assert deviations(earlier) == deviations(cleaned()) == [SLOW]
    assert get(api, f"{run}/decisions")["findings"][0]["message"] == SLOW
    assert SLOW in api.get(f"{run}/report.html").text
    assert [one["problem"] for one in get(api, f"/recordings/{earlier}/feedback")["advice"]] == [
        SLOW
    ]

    assert "least first" in problem(state(sfreq_hz=[512, 200]), 422)
    state(sfreq_hz=[200, 512]).raise_for_status()
    assert deviations(earlier) == []
    assert "It follows the study's protocol." in get(api, f"/recordings/{earlier}/feedback")["fine"]


def test_feedback_follows_the_job_and_no_review(api, store, study, small_run, new_member):
    site = new_member("lyon", "uploader", "Lyon")
    recording_id = upload_one(site, study)
    path = f"/recordings/{recording_id}/feedback"
    assert (get(site, path)["status"], get(site, path)["advice"]) == ("queued", [])
    hold(store, jobs.claim(store, "test"))
    assert [one["problem"] for one in get(site, path)["advice"]] == ["Which?"]

    site.post(f"/recordings/{recording_id}/retry").raise_for_status()
    publish(store, jobs.claim(store, "test"), small_run)
    machines = get(site, path)
    assert len(machines["electrodes"]) == 32
    run = current_run(api, recording_id)
    override(api, run, "channel", "Cz", "reject").raise_for_status()
    sign(api, run, "bad").raise_for_status()
    assert get(site, path) == get(api, path) == machines
