"""Tuning through the API. Jobs run in this process, which saves the imports."""

import tempfile
from pathlib import Path

import pytest

from eegret_server.jobs import service as jobs
from eegret_worker.child import perform
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    apply,
    correct,
    get,
    problem,
    publish,
    save_recipe,
    upload_one,
)
from tests.planted import make_raw
from tests.recipes import HIGHPASS, steps_toml

BLIND = steps_toml(HIGHPASS, "epoch_amplitude\nlimit_uv = 9000")
SWEEP = {"recipes": ["blind"], "sweep": {"step": 2, "values": [100]}, "plantings": 4}


@pytest.fixture(scope="module")
def quiet_fif(tmp_path_factory):
    path = tmp_path_factory.mktemp("tuning") / "quiet_raw.fif"
    return make_raw(seconds=40, sfreq=128, blinks=False).save(path, verbose="error")[0]


@pytest.fixture
def recording(api, store, study, quiet_fif, small_run):
    """The address of a ready recording, in a study that has the recipe `blind`."""
    recording_id = upload_one(api, study, "a_raw.fif", quiet_fif.read_bytes())
    publish(store, jobs.claim(store, "test"), small_run)
    save_recipe(api, study, "blind", BLIND).raise_for_status()
    return f"/recordings/{recording_id}"


def start(api, recording, **body):
    return f"/tunings/{api.post(f'{recording}/tunings', json=body).raise_for_status().json()['id']}"


def work(store, attempt=None):
    perform(store, attempt or jobs.claim(store, "test"), Path(tempfile.mkdtemp(dir=store.scratch)))


@BOTH_DATABASES
def test_a_sweep_gives_a_recipe_and_leaves_the_recording_alone(api, store, study, recording):
    before = get(api, recording), get(api, f"{recording}/runs")
    tuning = start(api, recording, **SWEEP)
    attempt = jobs.claim(store, "test")
    assert (get(api, tuning)["status"], get(api, recording)["status"]) == ("running", "ready")
    assert "no result" in problem(api.get(f"{tuning}/table.csv"), 409)
    work(store, attempt)

    assert (get(api, recording), get(api, f"{recording}/runs")) == before
    assert "is 100, where blind has 9000" in get(api, tuning)["report"]["headline"]
    assert api.get(f"{tuning}/table.csv").text.startswith("value,tpr,fpr,distance")
    saved = api.post(f"{tuning}/recipe").json()
    assert (saved["name"], saved["content"]["extends"]) == ("blind-tuned", "blind")
    assert saved["content"]["steps"][1]["parameters"]["limit_uv"] == 100
    assert api.post(f"{tuning}/recipe").json()["name"] == get(api, tuning)["saved_as"]
    assert get(api, tuning)["saved_as"] == "blind-tuned"


def test_the_saved_recipe_is_the_swept_one_though_that_was_edited(api, store, study, recording):
    tuning = start(api, recording, **SWEEP)
    edited = {"name": "blind", "toml": BLIND.replace("highpass_hz = 1", "highpass_hz = 3")}
    api.put(f"/studies/{study}/recipes/blind", json=edited).raise_for_status()
    work(store)
    highpass, detector = api.post(f"{tuning}/recipe").json()["content"]["steps"]
    assert (highpass["parameters"]["highpass_hz"], detector["parameters"]["limit_uv"]) == (1, 100)


def test_a_ranking_outlives_a_new_cleaning_and_says_when_it_is_outdated(
    api, store, study, recording
):
    tuning = start(api, recording, recipes=["blind"], plantings=1)
    apply(api, f"/studies/{study}/recipes/blind")
    api.post(f"{recording}/retry")
    work(store)
    assert (get(api, tuning)["status"], get(api, tuning)["outdated"]) == ("ready", False)
    assert get(api, recording)["status"] == "queued"
    assert "Only a sweep" in problem(api.post(f"{tuning}/recipe"), 409)
    correct(api, recording.rpartition("/")[2], bad_channels=["T8"]).raise_for_status()
    assert get(api, tuning)["outdated"]


def test_a_failure_stays_with_the_tuning(api, store, recording):
    sweep = {"step": "epoch_amplitude", "values": [100], "planted": ["drift"]}
    tuning = start(api, recording, recipes=["blind"], sweep=sweep, plantings=1)
    work(store)
    assert get(api, tuning)["status"] == "failed"
    assert "What was planted (drift)" in get(api, tuning)["message"]
    assert (get(api, recording)["status"], get(api, recording)["message"]) == ("ready", None)


def test_deleting_or_retiring_stops_the_job(api, store, study, recording):
    deleted, retired = (start(api, recording, **SWEEP) for _ in range(2))
    api.delete(deleted).raise_for_status()
    api.post(f"{recording}/retire").raise_for_status()
    assert jobs.claim(store, "test") is None
    [left] = get(api, f"/studies/{study}/tunings")["items"]
    assert (f"/tunings/{left['id']}", left["status"]) == (retired, "cancelled")
    assert "Restore it" in problem(api.post(f"{recording}/tunings", json=SWEEP), 409)


def test_what_cannot_be_tuned_is_refused_at_once(api, recording):
    def refusal(**body):
        return problem(api.post(f"{recording}/tunings", json=body), 422)

    assert "Did you mean faster" in refusal(recipes=["fastr"])
    assert "at least one" in refusal(recipes=[])
    assert "limit_uv" in refusal(recipes=["blind"], sweep={"step": 2, "values": [-1]})
    assert "no step iir_filter that rejects" in refusal(
        recipes=["blind"], sweep={"step": "iir_filter"}
    )
