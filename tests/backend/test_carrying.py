"""Reviews across reruns, corrections and changes of recipe. Jobs run in the test's process."""

import tempfile
from importlib import import_module
from pathlib import Path

import mne
import pytest

from eegret_server.jobs import service as jobs
from eegret_server.jobs.models import JobKind, JobRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    LONGER,
    apply,
    as_listed,
    change,
    correct,
    current_run,
    decisions,
    get,
    override,
    problem,
    rejected,
    save_recipe,
    sign,
    try_recipe,
    upload_one,
)

CZ = "channel", "Cz"


@pytest.fixture
def work(store):
    """Performs the next job, or the attempt that it is given."""

    def perform(attempt=None):
        attempt = attempt or jobs.claim(store, "test")
        with store.read() as session:
            kind = session.get_one(JobRow, attempt.job_id).kind
        scratch = Path(tempfile.mkdtemp(dir=store.scratch))
        import_module(f"eegret_worker.jobs.{kind}").perform(store, attempt, scratch)

    return perform


@pytest.fixture
def recording(api, study, small_fif, work):
    recording = upload_one(api, study, small_fif.name, small_fif.read_bytes())
    work()
    return recording


@pytest.fixture
def run(api, recording):
    return current_run(api, recording)


def rerun(api, run, work):
    api.post(f"{run}/rerun").raise_for_status()
    work()
    return f"/runs/{get(api, f'{run}/review')['rerun']['run_id']}"


def blink(api, run):
    [target] = (target for kind, target in rejected(api, run) if kind == "component")
    return target


def state(api, recording):
    return get(api, f"/recordings/{recording}")["review"]["state"]


@BOTH_DATABASES
def test_a_rerun_takes_the_overrides_and_is_its_reviewers_alone(
    api, colleague, recording, run, work
):
    override(api, run, "component", blink(api, run), "keep", note="Wanted.").raise_for_status()
    assert get(api, f"{run}/review")["refit"] is None
    override(api, run, *CZ, "reject").raise_for_status()
    assert "Cz" in get(api, f"{run}/review")["refit"]
    before = decisions(api, run)

    new = rerun(api, run, work)
    seen = [as_listed(one, recording)["run_id"] for one in (api, colleague)]
    assert [f"/runs/{one}" for one in seen] == [new, run]
    problem(colleague.get(f"{new}/decisions"), 404)
    review = get(api, f"{new}/review")
    assert (review["refit"], review["unmatched"], review["can_undo"]) == (None, [], False)
    assert f"/runs/{review['carried_from']}" == run
    assert [one["kind"] for one in review["carried"]] == ["channel", "component"]
    assert get(api, f"{new}/overrides")["items"][-1]["note"] == "Wanted."
    assert decisions(api, new)[CZ]["by"] == "admin"
    assert not any(kind == "component" for kind, _ in rejected(api, new))

    assert decisions(api, run) == before
    assert "newer run" in problem(override(api, run, "epoch", "3", "reject"), 409)
    problem(sign(api, run), 409)


def test_a_viewer_sees_what_was_signed_and_nothing_unsigned(api, new_member, recording, run, work):
    viewer = new_member("viewer", "viewer")
    override(api, run, *CZ, "reject").raise_for_status()
    new = rerun(api, run, work)
    override(api, new, "epoch", "3", "reject").raise_for_status()
    assert (current_run(viewer, recording), CZ in rejected(viewer, run)) == (run, False)
    problem(viewer.get(f"{new}/decisions"), 404)

    signature = sign(api, new).json()
    assert current_run(viewer, recording) == new
    assert decisions(viewer, new) == decisions(api, new)
    assert get(viewer, f"{new}/review")["signature"] == signature
    runs = get(viewer, f"/recordings/{recording}/runs")["items"]
    assert [one["n_overrides"] for one in runs] == [2, 0]
    api.delete(f"{new}/signature").raise_for_status()
    assert current_run(viewer, recording) == run


def test_an_imposed_override_can_be_reset_and_the_figures_follow(api, run, work):
    override(api, run, *CZ, "reject").raise_for_status()
    new = rerun(api, run, work)
    assert get(api, f"{new}/measures")["counts"]["channels"]["kept"] == 31
    override(api, new, *CZ, "reset").raise_for_status()
    assert decisions(api, new)[CZ].items() >= {"by": "machine", "verdict": "keep"}.items()
    assert get(api, f"{new}/measures")["counts"]["channels"]["kept"] == 32
    assert "Cz" in get(api, f"{new}/review")["refit"]


def test_what_is_changed_while_a_rerun_runs_reaches_it(api, run, work, monkeypatch, tmp_path):
    override(api, run, *CZ, "reject").raise_for_status()
    job = import_module("eegret_worker.jobs.rerun")
    publish = job.publish_run

    def change_first(*arguments):
        change(api, run, (*CZ, "reset"), ("epoch", "3", "reject")).raise_for_status()
        publish(*arguments)

    monkeypatch.setattr(job, "publish_run", change_first)
    new = rerun(api, run, work)
    assert rejected(api, new) & {CZ, ("epoch", "3")} == {("epoch", "3")}
    path = tmp_path / "clean-epo.fif"
    path.write_bytes(api.get(f"{new}/{path.name}").content)
    epochs = mne.read_epochs(path, verbose="error")
    assert 3 not in epochs.metadata["epoch"].to_list()


@pytest.mark.parametrize("way", ["dismiss", "judge"])
def test_an_unmatched_override_blocks_signing_until_it_is_settled(api, run, work, way):
    # The smallest components of a simulation are near to Gaussian, so no two fits share them.
    last = [target for kind, target in decisions(api, run) if kind == "component"][-1]
    channels = [("channel", name, "reject") for name in ("Cz", "Pz", "O1")]
    change(api, run, ("component", last, "reject"), *channels).raise_for_status()
    new = rerun(api, run, work)
    [lost] = get(api, f"{new}/review")["unmatched"]
    assert (lost["target"], lost["verdict"], lost["settled"]) == (last, "reject", False)
    assert lost["map"] in [one["image"] for one in get(api, f"{run}/components")["items"]]
    assert not {("component", last), ("component", lost["nearest"]["target"])} & rejected(api, new)
    assert "could not be carried" in problem(sign(api, new), 409)

    if way == "dismiss":
        api.post(f"{new}/unmatched/{lost['number']}/dismiss").raise_for_status()
    else:
        override(api, new, "component", lost["nearest"]["target"], "keep").raise_for_status()
    sign(api, new).raise_for_status()


@BOTH_DATABASES
def test_after_a_late_correction_the_old_signature_is_final_until_the_new(
    api, recording, run, work
):
    override(api, run, "epoch", "3", "reject").raise_for_status()
    old = sign(api, run).json()
    correct(api, recording, bad_channels=["T8"]).raise_for_status()
    work()
    new = current_run(api, recording)
    review = get(api, f"{new}/review")
    assert (state(api, recording), review["signature"], review["elsewhere"]) == (
        "changed",
        None,
        old,
    )
    assert review["changed"] == [{"kind": "channel", "target": "T8", "was": "keep"}]
    assert ("epoch", "3") in rejected(api, new)

    sign(api, new).raise_for_status()
    review = get(api, f"{new}/review")
    assert [one["ended_by"] for one in review["signatures"]] == ["signature", None]
    assert (state(api, recording), review["elsewhere"]) == ("signed", None)


def test_overrides_follow_to_another_recipe_and_back(api, study, recording, run, work):
    save_recipe(api, study, "longer", LONGER).raise_for_status()
    longer, auto = (f"/studies/{study}/recipes/{name}" for name in ("longer", "auto"))
    override(api, run, "epoch", "3", "reject").raise_for_status()
    sign(api, run).raise_for_status()

    try_recipe(api, longer, recording)
    work()
    tried = f"/runs/{get(api, f'/recordings/{recording}/runs')['items'][0]['id']}"
    override(api, tried, "channel", "Pz", "reject").raise_for_status()
    assert state(api, recording) == "signed"
    apply(api, longer)
    assert current_run(api, recording) == tried
    assert rejected(api, tried) >= {("channel", "Pz"), ("span", "6.0-8.0"), ("epoch", "1")}

    apply(api, auto)
    assert ("channel", "Pz") in rejected(api, run)
    assert [one["target"] for one in get(api, f"{run}/overrides")["items"]] == ["3", "Pz"]
    assert state(api, recording) == "in_review"


def test_the_latest_verdict_wins_however_often_the_recipe_changes(api, study, recording, run, work):
    save_recipe(api, study, "longer", LONGER).raise_for_status()
    longer, auto = (f"/studies/{study}/recipes/{name}" for name in ("longer", "auto"))
    pz = "channel", "Pz"
    change(api, run, (*CZ, "reject"), (*pz, "reject")).raise_for_status()
    apply(api, longer)
    work()
    other = current_run(api, recording)
    change(api, other, (*CZ, "keep"), (*pz, "reset")).raise_for_status()

    for recipe, current in [(auto, run), (longer, other), (auto, run)]:
        apply(api, recipe)
        assert not {CZ, pz} & rejected(api, current)


def test_a_recipe_that_is_only_looked_at_leaves_the_signature(api, study, recording, run, work):
    override(api, run, *CZ, "reject").raise_for_status()
    own = rerun(api, run, work)
    signature = sign(api, own).json()
    save_recipe(api, study, "longer", LONGER).raise_for_status()
    apply(api, f"/studies/{study}/recipes/longer")
    work()
    assert CZ in rejected(api, current_run(api, recording))

    apply(api, f"/studies/{study}/recipes/auto")
    assert current_run(api, recording) == own
    assert get(api, f"{own}/review")["signature"] == signature
    assert state(api, recording) == "signed"


def test_a_rerun_that_a_correction_overtakes_does_not_become_current(
    api, store, recording, run, work
):
    override(api, run, *CZ, "reject").raise_for_status()
    api.post(f"{run}/rerun").raise_for_status()
    attempt = jobs.claim(store, "test", JobKind.RERUN)
    api.post(f"/recordings/{recording}/retry").raise_for_status()
    assert jobs.claim(store, "test", JobKind.RERUN) is None
    problem(api.post(f"{run}/rerun"), 409)
    work()
    cleaned_again = current_run(api, recording)
    work(attempt)
    assert current_run(api, recording) == cleaned_again != run
    assert CZ in rejected(api, cleaned_again)
