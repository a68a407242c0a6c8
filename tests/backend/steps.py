"""What a client does over HTTP, a step a function."""

import io
import json
import tempfile
import zipfile
from pathlib import Path

import eegret
from eegret.errors import NeedsInputError
from eegret.inspection import IntakePreview, SignalPreview
from eegret_server.database.columns import new_id
from eegret_server.jobs import service as jobs
from eegret_server.recordings.intake import ask
from eegret_server.runs.publishing import publish_run
from tests.processes import wait_for

TUS = {"Tus-Resumable": "1.0.0"}
LONGER = '# Longer epochs.\nextends = "auto"\n[epochs]\nlength_s = 4\n'


def get(api, path, **params):
    return api.get(path, params=params).raise_for_status().json()


def problem(response, status):
    """Check that a response is a problem document with this status, and return its detail."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["detail"]


def announce(api, study, files, **fields):
    offered = [{"path": path, "size": len(content)} for path, content in files.items()]
    return api.post(f"/studies/{study}/batches", json={"files": offered, **fields})


def address(api, upload):
    return api.base_url.join(upload["url"])


def patch(api, url, offset, content, **headers):
    kind = {"Upload-Offset": str(offset), "Content-Type": "application/offset+octet-stream"}
    return api.patch(url, content=content, headers=TUS | kind | headers)


def offset_of(api, url):
    return int(api.head(url, headers=TUS).raise_for_status().headers["Upload-Offset"])


def upload(api, study, files, **fields):
    """Send `{path: bytes}` as one batch, and return the finished batch."""
    batch = announce(api, study, files, **fields).raise_for_status().json()
    for wanted in batch["uploads"]:
        if content := files[wanted["path"]]:
            patch(api, address(api, wanted), 0, content).raise_for_status()
    return api.post(f"/batches/{batch['id']}/finish").raise_for_status().json()


def upload_one(api, study, path="a.edf", content=None, **fields):
    """Send one file, by default unlike any other, and return its recording's id."""
    content = new_id().encode() if content is None else content
    [recording] = upload(api, study, {path: content}, **fields)["recordings"]
    return recording["recording_id"]


def tasks_of(api, study):
    return get(api, f"/studies/{study}/tasks")["items"]


def add_task(api, study, name, **settings):
    response = api.post(f"/studies/{study}/tasks", json={"name": name, **settings})
    return response.raise_for_status().json()["id"]


def edit_first_task(api, study, **settings):
    task = tasks_of(api, study)[0]
    api.put(f"/tasks/{task['id']}", json={"name": task["name"], **settings}).raise_for_status()


def recordings_of(api, study, **params):
    return get(api, f"/studies/{study}/recordings", **params)["items"]


def as_listed(api, recording_id):
    """A recording that no worker is changing, which the study's list must show alike."""
    recording = get(api, f"/recordings/{recording_id}")
    assert recording in recordings_of(api, recording["study_id"], retired=recording["retired"])
    return recording


def column(api, study, field, **params):
    """One field of each of a study's recordings."""
    return [recording[field] for recording in recordings_of(api, study, **params)]


def correct(api, recording_id, **changes):
    return api.patch(f"/recordings/{recording_id}", json=changes)


def answer(api, recording_id, profile, **fields):
    return api.post(f"/recordings/{recording_id}/answer", json={"profile": profile, **fields})


def join(api, study, *recording_ids):
    return api.post(f"/studies/{study}/joins", json={"recording_ids": recording_ids})


def save_recipe(api, study, name, toml):
    return api.post(f"/studies/{study}/recipes", json={"name": name, "toml": toml})


def try_recipe(api, recipe, *recording_ids):
    """`recipe` is its path in the API. Without ids, it is tried on all recordings."""
    response = api.post(f"{recipe}/tries", json={"recording_ids": recording_ids or None})
    return response.raise_for_status().json()["items"]


def tries_of(api, recipe):
    return get(api, f"{recipe}/tries")["items"]


def apply(api, recipe):
    return api.post(f"{recipe}/apply", json={}).raise_for_status().json()


def zipped(files):
    with io.BytesIO() as buffer:
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, content in files.items():
                archive.writestr(path, content)
        return buffer.getvalue()


def outcome(api, recording_id):
    """Wait until a recording is neither queued nor running, and return it."""

    def ended():
        recording = get(api, f"/recordings/{recording_id}")
        return recording["status"] not in ("queued", "running") and recording

    return wait_for(ended, f"recording {recording_id}")


def publish(store, attempt, run):
    """End an attempt as its job would, with a run that was made beforehand."""
    folder = Path(tempfile.mkdtemp(dir=store.scratch)) / "run"
    run.save(folder)
    publish_run(store, attempt, run, folder, eegret.measure(eegret.clean(run)))


def hold(store, attempt, code="no_positions"):
    """End an attempt as its job would with a question."""
    signal = SignalPreview(channels=[], step=1, points=0, values="")
    preview = IntakePreview(channels=[], caps=[], units=[], signal=signal)
    ask(store, attempt, NeedsInputError("Which?", code), preview)


def ready_run(api, store, study, run, **fields):
    """Make a ready recording that has this run, and return the run's path in the API."""
    recording_id = upload_one(api, study, **fields)
    publish(store, jobs.claim(store, "test"), run)
    return current_run(api, recording_id)


def override(api, run, kind, target, verdict, **fields):
    body = {"kind": kind, "target": target, "verdict": verdict, **fields}
    return api.post(f"{run}/overrides", json=body)


def events(response):
    """The recordings in an event stream, as they come."""
    for line in response.iter_lines():
        if line.startswith("data:"):
            yield json.loads(line.removeprefix("data:"))


def change(api, run, *overrides, key=None):
    """Each override is a kind, a target and a verdict."""
    listed = [dict(zip(("kind", "target", "verdict"), one, strict=True)) for one in overrides]
    return api.post(f"{run}/changes", json={"key": key, "overrides": listed})


def sign(api, run, verdict="good", **fields):
    return api.post(f"{run}/signature", json={"verdict": verdict, **fields})


def decisions(api, run):
    return {(d["kind"], d["target"]): d for d in get(api, f"{run}/decisions")["decisions"]}


def rejected(api, run):
    return {key for key, decision in decisions(api, run).items() if decision["verdict"] == "reject"}


def current_run(api, recording_id):
    return f"/runs/{get(api, f'/recordings/{recording_id}')['run_id']}"


def invite(api, study, name, role, **fields):
    return api.post(f"/studies/{study}/members", json={"name": name, "role": role, **fields})


def follow_link(client, link):
    """Sign in as a browser does."""
    client.headers["X-Requested-With"] = "eegret"
    return client.post("/session", json={"link": link.partition("#")[2]})


def start_session(api, study, reviewers, adjudicator=None, **fields):
    """By default a double review of all the study's recordings. People go by their names."""
    ids = {one["name"]: one["user_id"] for one in get(api, f"/studies/{study}/members")["items"]}
    session = {
        "name": "First round",
        "recording_ids": column(api, study, "id"),
        "reviewer_ids": [ids[name] for name in reviewers],
        "adjudicator_id": ids.get(adjudicator),
        "per_recording": 2,
    }
    return api.post(f"/studies/{study}/review-sessions", json=session | fields)
