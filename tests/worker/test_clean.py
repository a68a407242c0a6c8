"""From uploaded bytes to a run or a question. Jobs run in this process, which saves the imports."""

import tempfile
from pathlib import Path

import mne
import pytest

from eegret_server.jobs import service as jobs
from eegret_server.recordings.caches import open_cache
from eegret_worker.child import perform
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    add_task,
    answer,
    apply,
    column,
    correct,
    edit_first_task,
    get,
    join,
    recordings_of,
    save_recipe,
    tries_of,
    try_recipe,
    upload,
    upload_one,
    zipped,
)
from tests.planted import make_raw

ERP = {"events": ["left", "right"], "tmin": -0.2, "tmax": 0.6}


@pytest.fixture
def work(store):
    def work():
        while attempt := jobs.claim(store, "test"):
            perform(store, attempt, Path(tempfile.mkdtemp(dir=store.scratch)))

    return work


def fif(raw):
    with tempfile.TemporaryDirectory() as folder:
        return raw.save(Path(folder, "x_raw.fif"), verbose="error")[0].read_bytes()


@pytest.fixture(scope="module")
def oddball():
    """40 s, with 13 `left` and 13 `right`."""
    return fif(make_raw(seconds=40, events=True))


def intake(api, recording_id):
    return get(api, f"/recordings/{recording_id}/intake")


def epochs(api, recording_id):
    recording = get(api, f"/recordings/{recording_id}")
    assert recording["status"] == "ready", recording["message"]
    content = api.get(f"/runs/{recording['run_id']}/clean-epo.fif").raise_for_status().content
    with tempfile.NamedTemporaryFile(suffix="-epo.fif") as file:
        Path(file.name).write_bytes(content)
        return mne.read_epochs(file.name, verbose="error")


def event_names(api, study):
    items = get(api, f"/studies/{study}/event-names")["items"]
    return {item["name"]: (item["count"], item["recordings"]) for item in items}


@BOTH_DATABASES
@pytest.mark.slow
def test_one_answer_about_the_cap_gets_a_zip_of_held_recordings_cleaned(api, study, work):
    raws = [make_raw(seed, seconds=20, eog=False).set_montage(None) for seed in range(2)]
    names = list(raws[0].ch_names)
    numbers = {name: str(n) for n, name in enumerate(names, 1)}
    files = {f"{n}_raw.fif": fif(raw.rename_channels(numbers)) for n, raw in enumerate(raws)}
    upload(api, study, {"lab.zip": zipped(files)})
    work()
    assert column(api, study, "question") == ["no_positions"] * 2
    first, second = column(api, study, "id")
    held = intake(api, first)
    assert (held["description"]["sfreq"], held["description"]["seconds"]) == (200, 20)
    assert "biosemi32" in [cap["name"] for cap in held["preview"]["caps"]]

    answer(api, first, {"cap": "biosemi32"}, save_to_site=True).raise_for_status()
    work()
    assert epochs(api, second).ch_names == names
    assert intake(api, second)["preview"] is None


def test_a_file_is_cut_into_its_tasks_and_its_events_are_counted_once(api, study, work, oddball):
    edit_first_task(api, study, part={"start": 20})
    pooled = [{"name": "any", "events": ["left", "right"]}]
    add_task(api, study, "early", part={"stop": 18}, conditions=pooled)
    add_task(api, study, "absent", part={"start": "eyes closed"})
    upload(api, study, {"a_raw.fif": oddball})
    work()

    late, early, absent = recordings_of(api, study)
    assert intake(api, late["id"])["description"]["seconds"] == 20
    assert set(epochs(api, early["id"]).metadata["condition"]) == {"any"}
    assert (absent["question"], "eyes closed" in absent["message"]) == ("no_marker", True)
    assert intake(api, absent["id"])["description"]["seconds"] == 40
    assert event_names(api, study) == {"left": (13, 1), "right": (13, 1)}


@BOTH_DATABASES
def test_event_names_follow_profiles_and_include_held_files(api, study, work, oddball):
    edit_first_task(api, study, events=["absent"])
    pooling = {"event_names": {"LEFT": "go", "right": "go"}}
    site = api.post(f"/studies/{study}/sites", json={"name": "Lyon", "profile": pooling}).json()
    upload(api, study, {"a_raw.fif": oddball}, site="Lyon")
    other = upload_one(api, study, "b_raw.fif", oddball)
    work()
    assert column(api, study, "question") == ["no_events"] * 2
    assert event_names(api, study) == {"go": (26, 1), "left": (13, 1), "right": (13, 1)}

    api.put(f"/sites/{site['id']}", json={"name": "Lyon"})
    assert event_names(api, study) == {"left": (26, 2), "right": (26, 2)}
    api.post(f"/recordings/{other}/retire")
    assert event_names(api, study) == {"left": (13, 1), "right": (13, 1)}


def test_known_bad_channels_and_a_trial_table_shape_the_epochs(api, study, work, oddball):
    edit_first_task(api, study, **ERP, condition_column="colour")
    recording = upload_one(api, study, "a_raw.fif", oddball)
    rows = [f"{n};{('red', 'green')[n // 13]};0,{n + 100}" for n in range(26)]
    correct(api, recording, trial_table="\n".join(["Trial;Colour;RT", *rows[:5]]))
    work()
    assert column(api, study, "question") == ["trial_table"]

    correct(api, recording, trial_table="\n".join(["Trial;Colour;RT", *rows]), bad_channels=["Cz"])
    work()
    table = epochs(api, recording).metadata
    assert list(table["condition"]) == [("red", "green")[n // 13] for n in table["epoch"]]
    assert list(table["rt"]) == pytest.approx([(n + 100) / 1000 for n in table["epoch"]])
    decisions = get(api, f"/runs/{column(api, study, 'run_id')[0]}/decisions")["decisions"]
    assert ("Cz", "reject") in [(d["target"], d["verdict"]) for d in decisions]


def test_joined_files_are_cleaned_as_one_with_a_break_between(api, study, work, oddball):
    short = fif(make_raw(seed=1, seconds=10, events=True))
    parts = upload_one(api, study, "a_raw.fif", oddball), upload_one(api, study, "b_raw.fif", short)
    join(api, study, *reversed(parts)).raise_for_status()
    work()
    outline = get(api, f"/runs/{column(api, study, 'run_id')[0]}/outline")
    assert (outline["seconds"], outline["breaks"]) == (50, [10])
    assert event_names(api, study) == {"left": (16, 2), "right": (16, 2)}


def test_files_that_cannot_be_joined_are_held(api, study, work, oddball):
    faster = fif(make_raw(seconds=10, sfreq=250))
    parts = [upload_one(api, study, "a_raw.fif", content) for content in (oddball, faster)]
    join(api, study, *parts).raise_for_status()
    work()
    assert column(api, study, "question") == ["cannot_join"]


def test_a_try_shares_the_cached_steps_until_its_recording_is_retired(
    api, store, study, work, oddball
):
    edit_first_task(api, study, **ERP)
    recording = upload_one(api, study, "a_raw.fif", oddball)
    work()
    save_recipe(api, study, "more", 'extends = "auto"\n[[steps]]\nstep = "outlying_epochs"')
    recipe = f"/studies/{study}/recipes/more"
    try_recipe(api, recipe)
    work()
    [tried] = tries_of(api, recipe)
    log = get(api, f"/runs/{tried['run_id']}/outline")["log"]
    assert [entry["step"] for entry in log if not entry["cached"]] == ["outlying_epochs"]

    assert open_cache(store).size() > 0
    api.post(f"/recordings/{recording}/retire").raise_for_status()
    assert open_cache(store).size() == 0


def test_a_recipe_that_fails_names_its_step_and_leaves_the_earlier_run(api, study, work, oddball):
    recording = upload_one(api, study, "a_raw.fif", oddball)
    work()
    before = recordings_of(api, study)
    wrong = '[[steps]]\nstep = "epoch_amplitude"\nlimit_uv = 0.1'
    save_recipe(api, study, "wrong", wrong).raise_for_status()
    recipe = f"/studies/{study}/recipes/wrong"
    try_recipe(api, recipe)
    work()
    assert "step epoch_amplitude" in tries_of(api, recipe)[0]["message"]
    assert recordings_of(api, study) == before

    apply(api, recipe)
    work()
    failed = get(api, f"/recordings/{recording}")
    assert (failed["status"], failed["run_id"]) == ("failed", before[0]["run_id"])
    assert "step epoch_amplitude" in failed["message"]
    apply(api, f"/studies/{study}/recipes/auto")
    assert recordings_of(api, study) == before
