import pytest

from eegret_server.jobs import service as jobs
from eegret_server.recordings.intake import read_order
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    add_task,
    answer,
    column,
    correct,
    edit_first_task,
    events,
    get,
    override,
    problem,
    publish,
    recordings_of,
    tasks_of,
    upload,
    upload_one,
)

TABLE = "Trial;Colour\r\n1;red\r\n2;green\r\n"


def people(api, study):
    return [(r["participant"], r["session"]) for r in recordings_of(api, study)]


def set_pattern(api, study, pattern):
    return api.patch(f"/studies/{study}", json={"name_pattern": pattern})


@pytest.fixture
def recording(api, study, run):
    return column(api, study, "id")[0]


def test_bids_names_give_participant_session_and_task(api, study):
    add_task(api, study, "Rest")
    upload_one(api, study, "ds/sub-07/ses-2/eeg/sub-07_ses-2_task-rest_eeg.edf")
    assert (people(api, study), column(api, study, "task")) == ([("07", "2")], ["Rest"])


@BOTH_DATABASES
def test_a_pattern_identifies_files_again_but_spares_what_was_corrected(api, study):
    upload(api, study, {"p1_pre_x.edf": b"x", "p2_pre_x.edf": b"y"})
    correct(api, column(api, study, "id")[1], participant="p3", session=None).raise_for_status()
    set_pattern(api, study, "{participant}_{session}_*").raise_for_status()
    upload_one(api, study, "p4_post_x.edf")
    assert people(api, study) == [("p1", "pre"), ("p3", "pre"), ("p4", "post")]

    assert api.patch(f"/studies/{study}", json={"name": "New"}).json()["name_pattern"]
    assert "{participant}" in problem(set_pattern(api, study, "no field"), 422)
    set_pattern(api, study, None)
    assert people(api, study) == [(None, None), ("p3", None), (None, None)]


def test_a_pattern_can_give_a_waiting_file_its_task(api, study):
    edit_first_task(api, study, name="rest", pattern="*.bdf")
    upload(api, study, {"p1_rest.edf": b"x"})
    set_pattern(api, study, "{participant}_{task}")
    assert column(api, study, "task") == ["rest"]


def test_a_corrected_participant_is_announced_for_every_task_of_the_file(api, study):
    add_task(api, study, "rest")
    upload(api, study, {"a.edf": b"x"})
    with api.stream("GET", f"/studies/{study}/events") as response:
        correct(api, column(api, study, "id")[0], participant="p1", note=" Tired. ")
        heard = events(response)
        changed = [(r["participant"], r["note"]) for r in (next(heard), next(heard))]
    assert changed == [("p1", "Tired."), ("p1", None)]


@BOTH_DATABASES
def test_bad_channels_and_a_table_reach_the_next_job(api, store, study):
    recording = upload_one(api, study)
    running = jobs.claim(store, "test")
    changed = correct(api, recording, bad_channels=["T8", " T8"], trial_table=TABLE).json()
    assert (changed["bad_channels"], changed["has_trial_table"]) == (["T8"], True)
    with pytest.raises(jobs.AttemptOverError):
        read_order(store, running)
    order = read_order(store, jobs.claim(store, "test"))
    assert (order.bad_channels, order.trial_table) == (["T8"], TABLE)

    assert "empty" in problem(correct(api, recording, trial_table="\n", note="Lost"), 422)
    changed = correct(api, recording, trial_table=None).json()
    assert (changed["has_trial_table"], changed["note"]) == (False, None)


def test_a_recording_that_was_moved_to_another_task_does_not_come_back(api, store, study):
    recording = upload_one(api, study)
    assert correct(api, recording, task_id=add_task(api, study, "rest", pattern="none")).is_success
    edit_first_task(api, study, pattern="*.edf")
    assert (column(api, study, "task"), jobs.count_queued(store)) == (["rest"], 1)


def test_a_move_cannot_double_a_file_or_leave_the_study(api, study):
    recording = upload_one(api, study)
    assert "R-0002" in problem(correct(api, recording, task_id=add_task(api, study, "rest")), 409)
    other = api.post("/studies", json={"name": "Other"}).json()["id"]
    problem(correct(api, recording, task_id=tasks_of(api, other)[0]["id"]), 422)


@BOTH_DATABASES
def test_an_unreviewed_run_serves_until_the_next_is_ready(api, store, run, recording, small_run):
    queued = correct(api, recording, bad_channels=["T8"]).json()
    assert (queued["status"], f"/runs/{queued['run_id']}") == ("queued", run)
    attempt = jobs.claim(store, "test")
    assert get(api, f"{run}/traces", start=0, stop=1)["points"] > 0

    publish(store, attempt, small_run)
    problem(api.get(f"{run}/decisions"), 404)
    new_id = get(api, f"/recordings/{recording}")["run_id"]
    assert [folder.name for folder in store.runs.iterdir()] == [new_id]


@BOTH_DATABASES
def test_a_run_is_outdated_while_its_task_or_profile_differs(
    api, store, study, recording, small_run
):
    site = f"/sites/{column(api, study, 'site_id')[0]}"
    other = upload_one(api, study, "b.edf")
    seen = []
    for change in (
        lambda: edit_first_task(api, study, name="renamed"),
        lambda: edit_first_task(api, study, events=["T1"]),
        lambda: edit_first_task(api, study),
        lambda: api.put(site, json={"name": None, "profile": {"trigger_delay_ms": 20}}),
        lambda: api.put(site, json={"name": "Lyon"}),
        lambda: answer(api, other, {"line_freq": 60}, save_to_site=True),
    ):
        change()
        seen.append(column(api, study, "outdated")[0])
    assert seen == [False, True, False, True, False, True]

    jobs.claim(store, "test")
    api.post(f"/recordings/{recording}/retry").raise_for_status()
    publish(store, jobs.claim(store, "test"), small_run)
    assert column(api, study, "outdated") == [False, False]


@BOTH_DATABASES
def test_only_a_change_that_shapes_the_run_cleans_it_again(api, recording):
    changed = correct(api, recording, participant="p1", bad_channels=[], trial_table=None).json()
    assert (changed["status"], changed["participant"]) == ("ready", "p1")
    assert correct(api, recording, trial_table=TABLE).json()["status"] == "queued"


@BOTH_DATABASES
def test_a_run_that_is_reviewed_during_the_next_cleaning_stays(
    api, store, run, recording, small_run
):
    correct(api, recording, bad_channels=["T8"]).raise_for_status()
    attempt = jobs.claim(store, "test")
    override(api, run, "epoch", "0", "reject").raise_for_status()
    publish(store, attempt, small_run)

    new, old = get(api, f"/recordings/{recording}/runs")["items"]
    assert (new["current"], new["outdated"]) == (True, False)
    [carried] = get(api, f"/runs/{new['id']}/overrides")["items"]
    assert (carried["target"], carried["carried"]) == ("0", True)
    assert (old["current"], old["outdated"], old["n_overrides"]) == (False, True, 1)
    assert f"/runs/{old['id']}" == run
    assert get(api, f"{run}/traces", start=0, stop=1)["points"] > 0


@BOTH_DATABASES
def test_an_override_on_a_run_that_was_just_replaced_is_refused(
    api, store, run, recording, small_run, monkeypatch
):
    api.post(f"/recordings/{recording}/retry").raise_for_status()
    attempt, write = jobs.claim(store, "test"), store.write

    def publish_first():
        monkeypatch.setattr(store, "write", write)
        publish(store, attempt, small_run)
        return write()

    monkeypatch.setattr(store, "write", publish_first)
    assert "cleaned again" in problem(override(api, run, "epoch", "0", "reject"), 404)
