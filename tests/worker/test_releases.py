"""From signed recordings to a bundle, and what a withdrawal does to it."""

import io
import json
import tempfile
import zipfile
from pathlib import Path

import mne
import numpy as np
import pytest
from typer.testing import CliRunner

from eegret_server.cli import app
from eegret_server.jobs import service as jobs
from eegret_worker.child import perform
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    current_run,
    edit_first_task,
    get,
    override,
    problem,
    recordings_of,
    save_recipe,
    sign,
    upload_one,
)
from tests.planted import make_raw
from tests.recipes import HIGHPASS, steps_toml


def work(store):
    while attempt := jobs.claim(store, "test"):
        with tempfile.TemporaryDirectory(dir=store.scratch) as scratch:
            perform(store, attempt, Path(scratch))


@pytest.fixture
def recordings(api, store, study, tmp_path):
    """Of two participants. The first is signed with an override, and the second accepted."""
    save_recipe(api, study, "short", steps_toml(HIGHPASS, "interpolate_channels"))
    edit_first_task(api, study, recipe="short")
    api.patch(f"/studies/{study}", json={"supervision": {"mode": "automatic"}}).raise_for_status()
    ids = []
    for seed in range(2):
        [file] = make_raw(seed, seconds=12, sfreq=100).save(tmp_path / f"sub-{seed}_raw.fif")
        ids.append(upload_one(api, study, file.name, file.read_bytes()))
    work(store)
    override(api, current_run(api, ids[0]), "channel", "T8", "reject").raise_for_status()
    sign(api, current_run(api, ids[0])).raise_for_status()
    return ids


def release(api, study, name="First", **contents):
    response = api.post(f"/studies/{study}/releases", json={"name": name, "contents": contents})
    return f"/releases/{response.raise_for_status().json()['id']}"


def bundle(client, path):
    return zipfile.ZipFile(io.BytesIO(client.get(f"{path}/release.zip").raise_for_status().content))


def epochs(content, folder):
    (folder / "a-epo.fif").write_bytes(content)
    return mne.read_epochs(folder / "a-epo.fif", verbose="error").get_data()


def withdraw(api, recording_id):
    shown = get(api, f"/recordings/{recording_id}/withdrawal")
    confirmed = {"confirmation": shown["confirmation"]}
    api.post(f"/recordings/{recording_id}/withdrawal", json=confirmed).raise_for_status()
    return shown["releases"]


def test_a_release_is_frozen_when_asked_for_and_a_withdrawal_revokes_it(
    api, store, study, recordings, new_member, tmp_path
):
    upload_one(api, study, "sub-2.edf")
    work(store)
    preview = get(api, f"/studies/{study}/release-preview")
    assert [one["checked"] for one in preview["recordings"]] == ["signed", "accepted"]
    assert preview["left_out"] == [{"code": "R-0003", "reason": "Its cleaning failed."}]
    as_signed = [api.get(f"/recordings/{one}/clean-epo.fif").content for one in recordings]
    first = release(api, study)
    assert "not ready" in problem(api.get(f"{first}/release.zip"), 409)

    # All this comes before the build. A new cleaning would delete an unreviewed run.
    attempt = jobs.claim(store, "test")
    override(api, current_run(api, recordings[0]), "epoch", "1", "reject").raise_for_status()
    site = recordings_of(api, study)[0]["site_id"]
    profile = {"channel_types": {"Cz": "misc"}}
    api.put(f"/sites/{site}", json={"name": None, "profile": profile}).raise_for_status()
    earlier = current_run(api, recordings[1])
    api.post(f"/recordings/{recordings[1]}/retry").raise_for_status()
    work(store)
    assert current_run(api, recordings[1]) != earlier
    [unsigned, _] = get(api, f"/studies/{study}/release-preview")["left_out"]
    assert (unsigned["code"], "no final review" in unsigned["reason"]) == ("R-0001", True)
    api.post(f"/recordings/{recordings[0]}/retire").raise_for_status()
    perform(store, attempt, Path(tempfile.mkdtemp(dir=store.scratch)))

    shown = get(api, first)
    assert [shown[key] for key in ("status", "n_signed", "n_accepted")] == ["ready", 1, 1]
    assert shown["recordings"] == preview["recordings"]
    archive = bundle(new_member("viewer", "viewer"), first)
    for code, content in zip(("R-0001", "R-0002"), as_signed, strict=True):
        released = archive.read(f"data/fif-epochs/{code}/{code}_clean-epo.fif")
        assert np.array_equal(epochs(released, tmp_path), epochs(content, tmp_path))
    [file] = store.releases.iterdir()
    verified = CliRunner().invoke(app, ["verify", str(file), "--data", str(store.settings.data)])
    assert verified.exit_code == 0, verified.output
    assert shown["manifest_sha256"] in verified.output

    second, attempt = release(api, study, "Second"), jobs.claim(store, "test")
    assert withdraw(api, recordings[0]) == ["First"]
    assert list(store.releases.iterdir()) == []
    assert "withdrawn" in problem(api.get(f"{first}/release.zip"), 409)
    assert (get(api, first)["offers_replacement"], get(api, second)["status"]) == (True, "running")
    api.delete(second).raise_for_status()
    with pytest.raises(jobs.AttemptOverError):
        perform(store, attempt, tmp_path)

    revised = f"/releases/{api.post(f'{first}/replacement').raise_for_status().json()['id']}"
    problem(api.post(f"{first}/replacement"), 409)
    work(store)
    again = bundle(api, revised)
    everything = b"".join(name.encode() + again.read(name) for name in again.namelist())
    assert (b"P-0002" in everything, b"P-0001" in everything, b"R-0001" in everything) == (1, 0, 0)
    old, new = (json.loads(one.read("manifest.json")) for one in (archive, again))
    assert (new["recordings"], new["frozen_at"]) == (old["recordings"][1:], old["frozen_at"])

    api.delete(revised).raise_for_status()
    assert list(store.releases.iterdir()) == []
    log = [(one["event"], one["by"]) for one in get(api, f"/studies/{study}/audit")["items"]]
    events = [("download", "viewer"), *((f"release_{v}", "admin") for v in ("revoked", "deleted"))]
    assert [log.count(one) for one in [*events, ("release_made", "admin")]] == [1, 1, 2, 3]


@BOTH_DATABASES
def test_a_build_that_fails_or_is_revoked_leaves_nothing(api, store, study, recordings):
    lost = next(store.sources.rglob("sub-1_raw.fif"))
    lost.write_bytes(b"")
    failed = release(api, study)
    work(store)
    shown = get(api, failed)
    assert shown["status"] == "failed"
    assert shown["message"].startswith("R-0002: Its source files can no longer be read")
    assert "sub-1" not in shown["message"]

    building, attempt = release(api, study, "Second"), jobs.claim(store, "test")
    (scratch := store.scratch / f"job-{attempt.job_id}-1").mkdir()
    assert withdraw(api, recordings[1]) == ["Second"]
    with pytest.raises(jobs.AttemptOverError):
        perform(store, attempt, scratch)
    assert get(api, building)["status"] == "revoked"
    assert (scratch.exists(), list(store.releases.iterdir())) == (False, [])


def test_a_release_needs_a_final_review_and_a_format(api, study):
    path = f"/studies/{study}/releases"
    assert "Sign one first" in problem(api.post(path, json={"name": "A"}), 409)
    assert "one format" in problem(
        api.post(path, json={"name": "A", "contents": {"formats": []}}), 422
    )


def test_one_recording_comes_in_any_format_with_its_ica(api, run, tmp_path):
    response = api.get(f"{run}/cleaned.zip", params={"format": "eeglab", "form": "continuous"})
    assert "R-0001_eeglab-continuous.zip" in response.headers["Content-Disposition"]
    zipfile.ZipFile(io.BytesIO(response.content)).extractall(tmp_path / "out")
    raw = mne.io.read_raw_eeglab(tmp_path / "out/R-0001_clean-raw.set", verbose="error")
    assert raw.duration == 40
    assert (tmp_path / "out/R-0001_clean-ica1.mat").exists()
