"""A name and dates are planted in files, and then sought in all that can be fetched."""

import base64
import io
import json
import re
import struct
import tempfile
import time
import zipfile
from collections import defaultdict
from datetime import UTC, date, datetime
from functools import cache
from itertools import product
from pathlib import Path

import mne
from sqlalchemy import update

from eegret.batch.gathering import Source
from eegret.batch.planning import plan
from eegret.batch.requests import Request
from eegret.batch.results import write_results
from eegret.batch.study import Study, Task
from eegret.sites import SiteProfile
from eegret_server.jobs import service as jobs
from eegret_server.recordings.models import RecordingRow
from eegret_server.runs.models import RunRow
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow
from eegret_worker.child import perform
from tests.backend.permissions import PERMISSIONS
from tests.backend.steps import (
    column,
    edit_first_task,
    get,
    recordings_of,
    save_recipe,
    sign,
    start_session,
    upload,
)
from tests.planted import make_raw
from tests.recipes import HIGHPASS, recipe_of, steps_toml

NAME = "Zyxquorin"
MEASURED = datetime(1987, 6, 25, 9, 41, 7, tzinfo=UTC)
BORN = date(1951, 11, 23)
UPLOADED = datetime(2011, 3, 14, tzinfo=UTC)
STEPS = (
    HIGHPASS,
    'remove_ringing\nevents = ["pulse"]',
    "epoch_amplitude",
    "picard",
    "eye_components",
    "remove_components",
)
QUERY = {
    "start": 0,
    "stop": 1,
    "channel": "Cz",
    "component": "ica1:0",
    "kind": "epoch",
    "target": 0,
    "verdict": "reject",
}


@cache
def needles():
    """What is planted, as it would look in bytes of any case."""
    layouts = ("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y")
    layouts += ("%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
    texts = [NAME, *(f"{day:{layout}}" for day in (MEASURED, BORN, UPLOADED) for layout in layouts)]
    found = {text.encode(encoding) for text in texts for encoding in ("ascii", "utf-16-le")}
    for name in (NAME.encode(), NAME.lower().encode(), NAME.upper().encode()):
        found.add(name.hex().encode())
        # In base64 it depends on where the name begins. The ends mix with what stands beside it.
        found.update(
            base64.b64encode(bytes(n) + name)[2 * n : (n + len(name)) * 4 // 3] for n in range(3)
        )
    return {needle.lower() for needle in found}


def leaks(content):
    if content.startswith(b"PK\3\4"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content += b"".join(map(archive.read, archive.namelist()))
    lower = content.lower()
    found = [needle for needle in needles() if needle in lower]
    # FIF keeps a moment as two integers: seconds and microseconds.
    moment = struct.pack(">ii", int(MEASURED.timestamp()), 0)
    return found + [moment] * (moment in content)


def marked_raw(**options):
    raw = make_raw(seconds=24, sfreq=128, **options).set_meas_date(MEASURED)
    raw.annotations.append([3, 9], 0, [f"{NAME} coughs", NAME.lower()])
    raw.annotations.append(12, 0.5, f"BAD {NAME} moves")
    raw.annotations.append([4, 5, 6, 7], 0, f"{MEASURED:%Y-%m-%d}")
    raw.info["subject_info"] = {"his_id": NAME, "last_name": NAME, "birthday": BORN}
    raw.info["description"] = raw.info["experimenter"] = NAME
    return raw


def marked_files(folder):
    """Three that can be cleaned, one that has no trials, and one that cannot be read."""
    stem = f"sub-{NAME}_ses-{MEASURED:%Y%m%d}"
    raw = marked_raw(events=True)
    raw.save(folder / f"{stem}_run-1_raw.fif", verbose="error")
    raw.export(folder / f"{stem}_run-2.vhdr", verbose="error")
    raw.rename_channels(lambda label: f"{label}-{NAME}")
    raw.export(folder / f"{stem}_run-3.edf", verbose="error")
    rows = (f"{NAME},{MEASURED:%d/%m/%Y},{NAME}.log,{n / 10}" for n in range(15))
    (folder / f"{stem}_run-3_trials.csv").write_text("\n".join(["Subject,Day,Log,RT", *rows]))
    marked_raw().export(folder / f"{stem}_run-4.edf", verbose="error")
    (folder / f"{stem}_run-5.vhdr").write_text(
        f"Brain Vision Data Exchange Header File\n[Common Infos]\nDataFile={NAME}.dat\n"
    )
    return {f"{NAME}/{file.name}": file.read_bytes() for file in sorted(folder.iterdir())}


def work(store):
    while attempt := jobs.claim(store, "test"):
        perform(store, attempt, Path(tempfile.mkdtemp(dir=store.scratch)))


def walk(client, ids, query, wanted=lambda path: True):
    """Each GET route with each of `ids` that it takes: its path, status, and headers and body."""
    for full, operations in get(client, "/openapi.json")["paths"].items():
        path = full.removeprefix("/api/v1")
        if "get" not in operations or not wanted(path):
            continue
        names = re.findall(r"{(\w+)}", path)
        for values in product(*(ids.get(name, ["none"]) for name in names)):
            address = path.format(**dict(zip(names, values, strict=True)))
            headers = {"Last-Event-ID": "0"}
            with client.stream("get", address, params=query(address), headers=headers) as response:
                head = repr(response.headers.raw).encode()
                yield path, response.status_code, body_of(response, ids) + head


def body_of(response, ids):
    """An event stream never ends, so it is read until it has told of every recording."""
    if "event-stream" not in response.headers["Content-Type"]:
        return response.read()
    body, blocks = b"", response.iter_bytes()
    while not all(one.encode() in body for one in ids["recording_id"]):
        body += next(blocks)
    return body


def test_no_name_and_no_date_reaches_a_reviewer_a_viewer_or_an_export(
    api, store, study, new_member, tmp_path
):
    (tmp_path / "files").mkdir()
    files = marked_files(tmp_path / "files")
    save_recipe(api, study, "short", steps_toml(*STEPS)).raise_for_status()
    edit_first_task(api, study, recipe="short", pattern=f"*{NAME}*", events=["left", "right"])
    api.patch(f"/studies/{study}", json={"name_pattern": f"{NAME}-{{session}}"}).raise_for_status()
    upload(api, study, files, site="Lyon")
    work(store)
    assert column(api, study, "status") == ["ready"] * 3 + ["needs_input", "failed"]
    with store.write() as session:
        for table in (BatchRow, UploadRow, SourceRow, RecordingRow, RunRow):
            session.execute(update(table).values(created_at=UPLOADED))

    recordings = recordings_of(api, study)
    runs = [one["run_id"] for one in recordings if one["run_id"]]
    sweep = {"sweep": {"step": 3, "values": [100]}, "plantings": 4}
    tuning = api.post(f"/recordings/{recordings[0]['id']}/tunings", json=sweep).json()["id"]
    work(store)
    assert get(api, f"/tunings/{tuning}")["message"] is None
    reviewer, viewer = new_member("reviewer", "reviewer"), new_member("viewer", "viewer")
    # A rerun fails for a file that was lost, and its message is for the reviewer.
    next(store.sources.rglob("*.eeg")).unlink()
    reviewer.post(f"/runs/{runs[1]}/rerun").raise_for_status()
    work(store)
    assert get(reviewer, f"/runs/{runs[1]}/review")["rerun"]["status"] == "failed"
    review_session = start_session(api, study, ["reviewer"], per_recording=1).json()["id"]
    sign(reviewer, f"/runs/{runs[0]}").raise_for_status()

    ids = {
        "study_id": [study],
        "recording_id": [one["id"] for one in recordings],
        "run_id": runs,
        "tuning_id": [tuning],
        "session_id": [review_session],
        "name": ["short"],
    }
    [recipe] = get(api, f"/studies/{study}/comparison/recipes")["items"]

    def query(address):
        own = [one["run_id"] for one in recordings if one["id"] in address]
        return QUERY | dict.fromkeys("ab", own[0] if own else recipe["key"])

    def is_export(path):
        return "." in path or path.endswith("/decisions")

    for letter, answers in [
        ("R", walk(reviewer, ids, query)),
        ("V", walk(viewer, ids | {"run_id": runs[:1]}, query)),
        ("C", walk(api, ids | {"run_id": runs[2:]}, query, is_export)),
    ]:
        statuses, found = defaultdict(set), {}
        for path, status, content in answers:
            statuses[path].add(status)
            if leaked := leaks(content):
                found[path] = leaked
        assert (letter, found) == (letter, {})
        # A refusal shows nothing. A new route may need its ids in `ids`, or more in `QUERY`.
        unseen = [path for path, got in statuses.items() if 200 not in got]
        assert [path for path in unseen if letter in PERMISSIONS["get", path]] == []

    # The same search finds it all where it belongs, so it can fail.
    def is_plain(path):
        return not ("{run_id}" in path or "comparison" in path or is_export(path))

    seen = defaultdict(set)
    for path, _, content in walk(api, ids, query, is_plain):
        seen[path.rpartition("/")[2]].update(leaks(content))
    for part in ("recordings", "events", "intake", "tasks", "{study_id}", "source"):
        assert NAME.lower().encode() in seen[part], part
    assert {b"19870625", b"2011-03-14"} <= seen["recordings"]
    assert {b"25.06.87", b"23-nov-1951"} <= seen["source"]
    assert all(NAME in one["message"] for one in recordings[3:])

    # What a reviewer needs is still there.
    shown = recordings_of(reviewer, study)
    assert {one["participant_code"] for one in shown} == {"P-0001"}
    intake = get(reviewer, f"/recordings/{shown[2]['id']}/intake")["description"]
    assert intake["events"] == {"annotation": 6, "left": 8, "right": 7}
    assert all(
        abs(int(one[:14], 16) / 1e6 - time.time()) > 1e9 for one in (runs[0], shown[0]["id"])
    )
    (tmp_path / "a-epo.fif").write_bytes(viewer.get(f"/runs/{runs[2]}/clean-epo.fif").content)
    epochs = mne.read_epochs(tmp_path / "a-epo.fif", verbose="error")
    assert list(epochs.metadata) == ["epoch", "onset", "condition", "rt"]
    assert [epochs.info[key] for key in ("meas_date", "subject_info", "experimenter")] == [None] * 3

    log = get(api, f"/studies/{study}/audit", event="download", recording="R-0001")["items"]
    assert {"tuning.csv", "tuning.html", "source files"} <= {entry["detail"] for entry in log}
    assert not leaks(json.dumps(log).encode())


def test_the_files_that_eegret_run_writes_for_passing_on_hold_neither(tmp_path):
    path = tmp_path / f"sub-{NAME}_ses-{MEASURED:%Y%m%d}_task-{NAME}_eeg.edf"
    marked_raw().export(path, verbose="error")
    [planned] = plan([Source(path, path)], Study(tasks=[Task("", recipe_of(HIGHPASS))]))
    (folder := tmp_path / "out").mkdir()
    write_results(Request(planned, folder, SiteProfile()), lambda *_: None)
    found = {file.name: leaks(file.read_bytes()) for file in folder.rglob("*.*")}
    assert found.pop("receipt.json")  # From it comes the summary, which says whose a folder is.
    assert {"clean-epo.fif", "report.html", "decisions.json", "run.json"} <= found.keys()
    assert not any(found.values())
