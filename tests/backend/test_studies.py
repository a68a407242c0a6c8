from importlib.resources import files

import pytest

from eegret_server.jobs import service as jobs
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    edit_first_task,
    get,
    hold,
    problem,
    publish,
    recordings_of,
    tasks_of,
    upload,
    upload_one,
)


def test_a_study_begins_with_a_task_for_all_files(api):
    epochs = {"events": ["square"], "tmin": -0.1, "tmax": 0.6}
    study = api.post("/studies", json={"name": " <b>P3</b> ü ", **epochs}).json()
    assert study["name"] == "<b>P3</b> ü"
    [default] = [recipe for recipe in get(api, "/recipes")["items"] if recipe["is_default"]]
    [task] = tasks_of(api, study["id"])
    assert task.items() >= ({"name": "main", "pattern": "*", "part": None} | epochs).items()
    assert task["recipe"] == default["name"]


def test_an_unknown_recipe_gets_a_suggestion(api):
    assert "app" in problem(api.post("/studies", json={"name": "A", "recipe": "apps"}), 422)


def test_a_recipe_is_never_read_from_a_path(api):
    path = files("eegret.recipes") / "app.toml"
    assert path.is_file()
    problem(api.post("/studies", json={"name": "A", "recipe": str(path)}), 422)


def test_an_impossible_epoch_is_refused_before_any_job(api):
    study = {"name": "A", "events": ["x"], "tmin": 1, "tmax": 0}
    assert "start before its end" in problem(api.post("/studies", json=study), 422)


@BOTH_DATABASES
def test_lists_come_in_pages_with_nothing_lost_or_repeated(api, study):
    def pages(path, field):
        page = get(api, path, limit=2)
        yield [item[field] for item in page["items"]]
        while page["next"]:
            page = get(api, path, limit=2, cursor=page["next"])
            yield [item[field] for item in page["items"]]

    for name in "ABC":
        api.post("/studies", json={"name": name})
    upload(api, study, {f"{name}.edf": name.encode() for name in "abc"})
    assert list(pages("/studies", "name")) == [["Pilot", "A"], ["B", "C"]]
    assert list(pages(f"/studies/{study}/recordings", "code")) == [["R-0001", "R-0002"], ["R-0003"]]


def test_a_source_gives_a_recording_for_each_task_that_applies(api, study):
    api.post(f"/studies/{study}/tasks", json={"name": "oddball", "pattern": "*ODD*"})
    upload(api, study, {"odd/rest.edf": b"x", "s1_Odd.edf": b"y"})
    assert [(r["file"], r["task"]) for r in recordings_of(api, study)] == [
        ("odd/rest.edf", "main"),
        ("s1_Odd.edf", "main"),
        ("s1_Odd.edf", "oddball"),
    ]


def test_a_source_that_no_task_takes_is_reported_and_kept_for_a_later_task(api, study):
    edit_first_task(api, study, pattern="rest*")
    batch = upload(api, study, {"oddball.edf": b"x"})
    assert batch["recordings"] == []
    assert [(i["path"], "No task" in i["reason"]) for i in batch["ignored"]] == [
        ("oddball.edf", True)
    ]

    edit_first_task(api, study, pattern="*")
    edit_first_task(api, study, pattern="*.edf")
    assert [r["file"] for r in recordings_of(api, study)] == ["oddball.edf"]


@BOTH_DATABASES
def test_a_task_keeps_its_part_and_conditions(api, study):
    part = {"start": "10", "stop": 12.5, "occurrence": 2, "length_s": None}
    hit = {"name": "hit", "events": ["go"], "then": ["key"], "within_s": [0.2, 1], "without": False}
    settings = {"part": part, "conditions": [hit], "condition_column": "colour"}
    edit_first_task(api, study, **settings)
    assert tasks_of(api, study)[0].items() >= settings.items()

    backwards = {"name": "other", "part": {"start": 20, "stop": 10}}
    assert "after its start" in problem(api.post(f"/studies/{study}/tasks", json=backwards), 422)


def test_two_tasks_cannot_share_a_name(api, study):
    assert "Main" in problem(api.post(f"/studies/{study}/tasks", json={"name": "Main"}), 409)


@BOTH_DATABASES
def test_editing_a_task_restarts_all_but_its_ready_recordings(api, store, study, small_run):
    upload(api, study, {f"{n}.edf": bytes([n]) for n in range(5)})
    ready, failed, held, running = (jobs.claim(store, "test") for _ in range(4))
    publish(store, ready, small_run)
    jobs.fail(store, failed, "Broken.")
    hold(store, held, "no_events")
    assert set(get(api, f"/studies/{study}")["counts"].values()) == {1}

    edit_first_task(api, study, events=["T1"])
    assert [r["status"] for r in recordings_of(api, study)] == ["ready", *["queued"] * 4]
    assert jobs.count_queued(store) == 4
    with pytest.raises(jobs.AttemptOverError):
        publish(store, running, small_run)


def test_renaming_a_task_lets_its_running_job_go_on(api, store, study):
    recording = upload_one(api, study)
    jobs.claim(store, "test")
    edit_first_task(api, study, name="rest")
    assert (
        get(api, f"/recordings/{recording}").items()
        >= {"status": "running", "task": "rest"}.items()
    )
