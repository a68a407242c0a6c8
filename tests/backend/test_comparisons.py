import pytest

import eegret
from eegret.recipes import parse_recipe
from eegret_server.jobs import service as jobs
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    get,
    override,
    problem,
    publish,
    ready_run,
    recordings_of,
    save_recipe,
    try_recipe,
)
from tests.recipes import HIGHPASS, steps_toml

LIGHT = "[peeks]\nstatistics = true\n" + steps_toml(HIGHPASS, "interpolate_channels")


@pytest.fixture(scope="module")
def light_run(small_fif):
    return eegret.run(eegret.read(small_fif), parse_recipe(LIGHT, "light"))


@pytest.fixture
def both(api, store, study, small_run, light_run):
    """A recording's path, its current run, and a tried one."""
    ready_run(api, store, study, small_run)
    recording_id = recordings_of(api, study)[0]["id"]
    save_recipe(api, study, "light", LIGHT).raise_for_status()
    try_recipe(api, f"/studies/{study}/recipes/light", recording_id)
    publish(store, jobs.claim(store, "test"), light_run)
    tried, current = get(api, f"/recordings/{recording_id}/runs")["items"]
    return f"/recordings/{recording_id}", current, tried


def test_runs_are_compared_under_the_callers_own_review(api, study, both, colleague):
    recording, a, b = both
    override(api, f"/runs/{b['id']}", "channel", "Cz", "reject").raise_for_status()

    mine, theirs = (
        get(client, f"{recording}/comparison", a=a["id"], b=b["id"]) for client in (api, colleague)
    )
    (only_mine,) = (one for one in mine["differences"] if one["rejected_by"] == "b")
    assert (only_mine["channel"], only_mine["b"]["by"]) == ("Cz", "admin")
    assert {one["rejected_by"] for one in theirs["differences"]} == {"a"}
    assert mine["charts"]["Spectrum"] != theirs["charts"]["Spectrum"]

    keys = {"a": a["recipe_key"], "b": b["recipe_key"]}
    mine, theirs = (
        get(client, f"/studies/{study}/comparison", **keys)["recordings"][0]["b"]
        for client in (api, colleague)
    )
    assert (mine["figures"]["rbc"], mine["has_overrides"]) == (1 / 32, True)
    assert (theirs["figures"]["rbc"], theirs["has_overrides"]) == (0, False)


def test_a_run_of_another_recording_is_refused(api, store, study, both, small_run):
    recording, a, _ = both
    other = ready_run(api, store, study, small_run).rpartition("/")[2]
    response = api.get(f"{recording}/comparison", params={"a": a["id"], "b": other})
    assert "Run B is of another recording" in problem(response, 422)


@BOTH_DATABASES
def test_a_study_is_compared_on_the_recordings_that_have_both_runs(
    api, store, study, both, small_run
):
    _, a, b = both
    ready_run(api, store, study, small_run)
    used = get(api, f"/studies/{study}/comparison/recipes")["items"]
    assert [(one["key"], one["n_recordings"]) for one in used] == [
        (a["recipe_key"], 2),
        (b["recipe_key"], 1),
    ]
    comparison = get(api, f"/studies/{study}/comparison", a=a["recipe_key"], b=b["recipe_key"])
    first, second = comparison["recordings"]
    assert (first["a"]["run_id"], first["b"]["run_id"], second["b"]) == (a["id"], b["id"], None)
    assert {figure["summary"]["n_pairs"] for figure in comparison["figures"]} == {1}


def test_peeks_and_statistics_refuse_what_the_run_lacks(api, both):
    _, a, b = both
    assert "windows 0 to 1" in problem(api.get(f"/runs/{b['id']}/peeks?window=2"), 422)
    assert "Did you mean Cz?" in problem(api.get(f"/runs/{b['id']}/statistics?channel=cz"), 422)
    assert get(api, f"/runs/{b['id']}/statistics", channel="Cz")["channel"] == "Cz"
    assert get(api, f"/runs/{a['id']}/statistics") is None
