"""Retiring, restoring, replacing and joining recordings, and deleting their tasks."""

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
    get,
    hold,
    join,
    override,
    problem,
    ready_run,
    recordings_of,
    tasks_of,
    upload,
    upload_one,
)


def retire(api, recording_id):
    return api.post(f"/recordings/{recording_id}/retire").raise_for_status().json()


def restore(api, recording_id):
    return api.post(f"/recordings/{recording_id}/restore")


@BOTH_DATABASES
def test_a_retired_recording_leaves_lists_and_counts_and_keeps_its_review(
    api, store, study, small_run
):
    run = ready_run(api, store, study, small_run)
    override(api, run, "epoch", "0", "reject")
    [before] = recordings_of(api, study)
    assert retire(api, before["id"])["retired"]
    assert recordings_of(api, study) == []
    assert column(api, study, "id", retired=True) == [before["id"]]
    assert not any(get(api, f"/studies/{study}")["counts"].values())

    assert restore(api, before["id"]).json() == before
    assert len(get(api, f"{run}/overrides")["items"]) == 1
    assert jobs.count_queued(store) == 0


@BOTH_DATABASES
def test_a_retired_recording_has_no_job_until_it_is_restored(api, store, study):
    upload(api, study, {f"{n}.edf": bytes([n]) for n in range(3)})
    hold(store, jobs.claim(store, "test"))
    running = jobs.claim(store, "test")
    ids = column(api, study, "id")
    for recording in ids * 2:
        retire(api, recording)
    edit_first_task(api, study, events=["T1"])
    correct(api, ids[2], bad_channels=["T8"]).raise_for_status()
    assert "Restore" in problem(api.post(f"/recordings/{ids[0]}/retry"), 409)
    assert jobs.count_queued(store) == 0
    with pytest.raises(jobs.AttemptOverError):
        jobs.renew(store, running)

    for recording in ids * 2:
        restore(api, recording).raise_for_status()
    assert jobs.count_queued(store) == 3


def test_a_new_task_takes_a_retired_file_only_once_it_is_restored(api, study):
    recording = upload_one(api, study)
    retire(api, recording)
    add_task(api, study, "rest")
    assert recordings_of(api, study) == []
    restore(api, recording)
    assert column(api, study, "task") == ["main", "rest"]


@BOTH_DATABASES
def test_a_replacement_takes_over_from_every_recording_of_the_wrong_file(api, study):
    add_task(api, study, "rest")
    upload(api, study, {"sub-01_ses-2.edf": b"x"}, site="Lyon")
    main, rest = column(api, study, "id")
    correct(api, main, participant="02", note="Sneezed.")
    correct(api, rest, note="Slept.")

    upload(api, study, {"right.edf": b"y"}, replaces=main)
    fields = ("file", "site", "participant", "session", "task", "note")
    assert [[r[field] for field in fields] for r in recordings_of(api, study)] == [
        ["right.edf", "Lyon", "02", "2", "main", "Sneezed."],
        ["right.edf", "Lyon", "02", "2", "rest", "Slept."],
    ]
    assert column(api, study, "id", retired=True) == [main, rest]
    add_task(api, study, "later")
    assert set(column(api, study, "file")) == {"right.edf"}


def test_a_replacement_of_several_files_does_not_make_them_one_persons(api, study):
    recording = upload_one(api, study, "sub-01.edf")
    upload(api, study, {"a.edf": b"y", "sub-02.edf": b"z"}, replaces=recording)
    assert column(api, study, "participant") == ["01", "02"]


def test_a_replacement_follows_a_corrected_task(api, study):
    recording = upload_one(api, study)
    correct(api, recording, task_id=add_task(api, study, "rest", pattern="none"))
    upload(api, study, {"a.edf": b"y"}, replaces=recording)
    assert [(r["code"], r["task"]) for r in recordings_of(api, study)] == [("R-0002", "rest")]


def test_a_replacement_that_holds_no_recording_retires_nothing(api, study):
    recording = upload_one(api, study)
    upload(api, study, {"papers/notes.txt": b"x", "broken.zip": b"x"}, replaces=recording)
    assert column(api, study, "id") == [recording]


@BOTH_DATABASES
def test_joined_recordings_become_one_in_the_order_given(api, store, study):
    first, second = upload_one(api, study, "a.edf"), upload_one(api, study, "b.edf")
    correct(api, first, note="Restarted.", bad_channels=["T8"], participant="p1")
    correct(api, second, bad_channels=["Fz", "T8"])

    joined = join(api, study, second, first).json()
    assert recordings_of(api, study) == [joined]
    assert (joined["files"], joined["participant"]) == (["b.edf", "a.edf"], "p1")
    assert (joined["note"], joined["bad_channels"]) == ("Restarted.", ["Fz", "T8"])
    assert jobs.count_queued(store) == 1
    assert [path.name for path in read_order(store, jobs.claim(store, "test")).paths] == [
        "b.edf",
        "a.edf",
    ]

    assert joined["code"] in problem(restore(api, first), 409)
    retire(api, joined["id"])
    restore(api, first).raise_for_status()


def test_recordings_that_do_not_belong_together_are_not_joined(api, study):
    first = upload_one(api, study, "sub-01.edf")
    answer(api, first, {"unit": "mV"})
    [elsewhere] = upload(api, study, {"b.edf": b"x"}, site="Lyon")["recordings"]
    moved, retired, answered = (upload_one(api, study) for _ in range(3))
    correct(api, moved, task_id=add_task(api, study, "rest", pattern="none"))
    retire(api, retired)
    answer(api, answered, {"unit": "µV"})

    for other, status, cause in [
        (first, 422, "itself"),
        (elsewhere["recording_id"], 409, "sites"),
        (moved, 409, "tasks"),
        (retired, 409, "Restore"),
        (answered, 409, "answers"),
        (upload_one(api, study, "sub-02.edf"), 409, "01 and 02"),
    ]:
        assert cause in problem(join(api, study, first, other), status)
    assert column(api, study, "id", retired=True) == [retired]


@BOTH_DATABASES
def test_deleting_a_task_retires_its_recordings_and_frees_its_name(api, store, study):
    recording = upload_one(api, study)
    correct(api, recording, note="Kept.")
    task = f"/tasks/{tasks_of(api, study)[0]['id']}"
    api.delete(task).raise_for_status()
    assert (tasks_of(api, study), jobs.count_queued(store)) == ([], 0)
    assert column(api, study, "note", retired=True) == ["Kept."]
    problem(api.put(task, json={"name": "main"}), 404)
    assert "another task" in problem(restore(api, recording), 409)

    add_task(api, study, "main")
    assert column(api, study, "code") == ["R-0002"]


@BOTH_DATABASES
def test_a_task_with_a_reviewed_recording_cannot_be_deleted(api, store, study, small_run):
    override(api, ready_run(api, store, study, small_run), "epoch", "0", "reject")
    assert "R-0001" in problem(api.delete(f"/tasks/{tasks_of(api, study)[0]['id']}"), 409)
    assert column(api, study, "status") == ["ready"]
