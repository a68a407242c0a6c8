"""Participants' codes, source files, and withdrawal."""

import io
import json
import tracemalloc
import weakref
import zipfile
from datetime import timedelta

import pytest
from scipy.io import savemat
from sqlalchemy import select, update

from eegret_server.database.columns import now
from eegret_server.database.tables import metadata
from eegret_server.jobs import service as jobs
from eegret_server.participants import erasing, withdrawing
from eegret_server.participants.models import WithdrawalRow
from eegret_server.recordings.models import RecordingRow
from eegret_server.runs.service import load_run
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    address,
    announce,
    column,
    correct,
    current_run,
    get,
    join,
    override,
    patch,
    problem,
    publish,
    recordings_of,
    sign,
    start_session,
    upload,
    upload_one,
    zipped,
)

NAME = "Zyxquor"
DIGEST, OTHER_DIGEST = "a" * 64, "b" * 64


def brainvision(stem, data=None):
    name = stem.rpartition("/")[2]
    data = data or f"{name}.eeg"
    header = f"Brain Vision Data Exchange Header File\n[Common Infos]\nDataFile={data}\n"
    return {
        f"{stem}.vhdr": header.encode(),
        f"{stem}.vmrk": name.encode(),
        f"{stem.removesuffix(name)}{data}": name.encode(),
    }


def eeglab(data):
    with io.BytesIO() as file:
        savemat(file, {"data": data})
        return file.getvalue()


def preview(api, recording_id):
    return get(api, f"/recordings/{recording_id}/withdrawal")


def withdraw(api, recording_id, confirmation=None):
    body = {"confirmation": confirmation or preview(api, recording_id)["confirmation"]}
    return api.post(f"/recordings/{recording_id}/withdrawal", json=body)


def codes(withdrawal):
    return [one["code"] for one in withdrawal["recordings"]]


def source_files(store):
    files = (file for file in store.sources.rglob("*") if file.is_file())
    return {"/".join(file.relative_to(store.sources).parts[1:]) for file in files}


def traces_of(store, *texts):
    """The files and tables that have any of these in a name or in their content."""
    places = {}
    for path in store.settings.data.rglob("*"):
        content = path.read_bytes() if path.is_file() else b""
        places[str(path)] = path.name.encode() + content
    with store.read() as session:
        for name, table in metadata.tables.items():
            places[name] = repr(session.execute(select(table)).all()).encode()
    wanted = [text.lower().encode() for text in texts]
    return {place for place, content in places.items() if any(w in content.lower() for w in wanted)}


def cached(store, digest):
    file = store.settings.data / "cache" / digest / f"{'0' * 32}.json"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.touch()
    return file.parent


@BOTH_DATABASES
def test_a_code_stands_for_one_id_at_one_site_and_is_never_given_again(api, study):
    places = [("sub-07_a.edf", "Lyon"), ("sub-07_a.edf", "Oslo"), ("x.edf", "Lyon")]
    ids = [
        upload_one(api, study, path, site.encode() + path.encode(), site=site)
        for path, site in places
    ]
    assert column(api, study, "participant_code") == ["P-0001", "P-0002", None]
    assert correct(api, ids[2], participant="07").json()["participant_code"] == "P-0001"
    assert correct(api, ids[2], participant="ab").json()["participant_code"] == "P-0003"
    upload_one(api, study, "AB-rest.edf", site="Lyon")
    api.patch(f"/studies/{study}", json={"name_pattern": "{participant}-rest"}).raise_for_status()
    assert column(api, study, "participant_code") == ["P-0001", "P-0002", "P-0003", "P-0003"]

    withdraw(api, ids[2]).raise_for_status()
    upload_one(api, study, "AB-rest.edf", site="Lyon")
    assert column(api, study, "participant_code") == ["P-0001", "P-0002", "P-0004"]


def test_a_source_comes_as_it_was_uploaded_with_its_companions_and_no_others(api, store, study):
    own = brainvision("sub-1/eeg/sub-1_task-a_eeg", data="renamed.eeg") | {"task-a_eeg.json": b"{}"}
    others = brainvision("sub-2/eeg/sub-2_task-a_eeg") | {"participants.tsv": b"1"}
    upload(api, study, {"lab.zip": zipped(own | others)})
    single = upload_one(api, study, "día 1/Müller.edf", b"one")
    first, *_ = column(api, study, "id")

    def members(recording_id):
        response = api.get(f"/recordings/{recording_id}/source").raise_for_status()
        with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    assert members(first) == own
    response = api.get(f"/recordings/{single}/source")
    assert response.content == b"one"
    assert response.headers["Content-Disposition"].endswith("utf-8''M%C3%BCller.edf")
    joined = join(api, study, single, upload_one(api, study, "Müller.edf", b"two")).json()["id"]
    assert members(joined) == {"part 1/Müller.edf": b"one", "part 2/Müller.edf": b"two"}

    with next(store.sources.rglob("renamed.eeg")).open("r+b") as file:
        file.truncate(2**27)
    tracemalloc.start()
    with api.stream("get", f"/recordings/{first}/source") as response:
        size = sum(map(len, response.iter_raw()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**24 < 2**27 < size

    next(store.sources.rglob("día 1/Müller.edf")).unlink()
    assert "no longer on the server" in problem(api.get(f"/recordings/{single}/source"), 409)


@BOTH_DATABASES
def test_a_withdrawal_leaves_nothing_of_one_participant_and_all_of_the_others(
    api, store, study, small_run, new_member
):
    theirs = brainvision(f"sub-{NAME}/eeg/sub-{NAME}_task-a_eeg", data="renamed.eeg")
    theirs[f"sub-{NAME}/eeg/sub-{NAME}_task-a_events.tsv"] = b"onset"
    kept = brainvision("sub-2/eeg/sub-2_task-a_eeg", data="odd.bin") | {"task-a_eeg.json": b"{}"}
    strays = {"participants.tsv": f"2\n{NAME}".encode(), f"sub-{NAME}/notes.txt": b""}
    upload(api, study, {"lab.zip": zipped(kept | theirs | strays)}, site="Lyon")
    other, first = column(api, study, "id")
    for _ in range(2):
        publish(store, jobs.claim(store, "test"), small_run)
    run = current_run(api, first)
    override(api, run, "channel", "Cz", "reject", note=NAME).raise_for_status()
    api.post(f"{run}/rerun").raise_for_status()
    publish(store, jobs.claim(store, "test"), small_run)
    sign(api, current_run(api, first)).raise_for_status()
    raters = {name: new_member(name, "reviewer") for name in ("reviewer", "second")}
    start_session(api, study, raters).raise_for_status()
    for rater in raters.values():
        sign(rater, run).raise_for_status()
    api.post(f"/recordings/{first}/tunings", json={}).raise_for_status()
    running = jobs.claim(store, "test")
    (store.scratch / f"job-{running.job_id}-1").mkdir()

    loose = {f"sub-{NAME.upper()}_b.edf": b"b", "sub-3.edf": b"3", f"forms/{NAME}.pdf": b"stray"}
    upload(api, study, loose, site="Lyon")
    wrong = upload_one(api, study, f"{NAME}.edf", b"wrong", site="Lyon")
    replacement = upload(api, study, {f"{NAME}.zip": zipped({"c.edf": b"c"})}, replaces=wrong)
    unnamed = replacement["recordings"][0]["recording_id"]
    named = next(one for one in recordings_of(api, study) if one["file"].endswith("_b.edf"))
    join(api, study, named["id"], unnamed).raise_for_status()
    half = announce(api, study, {f"sub-{NAME}_d.edf": b"dd"}, site="Lyon").json()
    patch(api, address(api, half["uploads"][0]), 0, b"d").raise_for_status()
    announce(
        api, study, {"e.edf": b"e", f"forms/sub-{NAME}_e.docx": b""}, site="Lyon"
    ).raise_for_status()

    with store.write() as session:
        session.get(RecordingRow, first).digests = [DIGEST]
        session.get(RecordingRow, other).digests = [OTHER_DIGEST]
    their_cache, other_cache = cached(store, DIGEST), cached(store, OTHER_DIGEST)
    in_memory = weakref.ref(load_run(store.runs / run.removeprefix("/runs/")))
    gone = {
        one["id"] for retired in (True, False) for one in recordings_of(api, study, retired=retired)
    }

    shown = preview(api, first)
    assert codes(shown) == ["R-0002", "R-0004", "R-0005", "R-0006", "R-0007"]
    assert (shown["n_runs"], shown["n_reviews"], shown["n_signatures"]) == (2, 4, 3)
    assert shown["other_files"] == sorted(f"lab.zip/{path}" for path in strays)
    assert len(shown["files"]) == len(theirs) + 4
    with raters["reviewer"].stream("get", f"/studies/{study}/events") as stream:
        withdraw(api, first, shown["confirmation"]).raise_for_status()
        lines = stream.iter_lines()
        assert "event: withdrawal" in lines
        heard = json.loads(next(lines).removeprefix("data:"))

    assert column(api, study, "code") == ["R-0001", "R-0003"]
    assert set(heard) == gone - set(column(api, study, "id"))
    assert source_files(store) == {"sub-3.edf", *(f"lab.zip/{path}" for path in kept)}
    assert traces_of(store, NAME) == set()
    assert traces_of(store, *heard, running.job_id, run[6:]) - {
        str(store.settings.sqlite_file)
    } == {"withdrawals"}
    assert (their_cache.exists(), other_cache.exists(), in_memory()) == (False, True, None)
    problem(api.get(f"{run}/decisions"), 404)
    assert get(api, f"{current_run(api, other)}/decisions")["decisions"]
    assert get(api, f"/studies/{study}/review-sessions")["items"][0]["n_recordings"] == 1
    log = get(api, f"/studies/{study}/audit", event="withdrawal")["items"]
    assert {(one["recording"], one["detail"]) for one in log} == {
        (c, "P-0002") for c in codes(shown)
    }

    # The job that was running can write nothing, and what it has cached meanwhile goes too.
    with pytest.raises(jobs.AttemptOverError):
        jobs.report_progress(store, running, "Filter", 0.5)
    cached(store, DIGEST)
    erasing.erase_after_job(store, running.job_id)
    assert not their_cache.exists()


def test_a_renamed_companion_goes_too_and_an_undone_join_ties_nobody(api, store, study):
    files = {"a.set": eeglab("x.fdt"), "x.fdt": b"a", "b.set": eeglab("y.fdt"), "y.fdt": b"b"}
    upload(api, study, files)
    first, second = column(api, study, "id")
    joined = join(api, study, first, second).json()["id"]
    api.post(f"/recordings/{joined}/retire").raise_for_status()
    for part in (first, second):
        api.post(f"/recordings/{part}/restore").raise_for_status()

    withdraw(api, first).raise_for_status()
    assert (column(api, study, "id"), column(api, study, "id", retired=True)) == ([second], [])
    assert source_files(store) == {"b.set", "y.fdt"}


def test_second_copies_go_too_or_are_named_as_staying(api, store, study):
    upload_one(api, study, "sub-1.edf", b"first samples", site="A")
    upload_one(api, study, "sub-2.edf", b"second samples", site="B")
    upload(api, study, {f"sub-{NAME}_run-1.edf": b"first samples"}, site="A")
    own = upload_one(api, study, f"sub-{NAME}_run-2.edf", b"second samples", site="A")
    again = zipped({"x.edf": b"second samples", f"{NAME}.txt": b"A note"})
    upload(api, study, {"again.zip": again}, site="A")
    [begun] = announce(api, study, {"copy.edf": b"second samples"}, site="A").json()["uploads"]
    patch(api, address(api, begun), 0, b"second samples").raise_for_status()

    assert preview(api, own)["copies"] == ["R-0001", "R-0002"]
    withdraw(api, own).raise_for_status()
    assert (source_files(store), traces_of(store, NAME)) == ({"sub-1.edf", "sub-2.edf"}, set())


def test_a_list_that_has_grown_is_refused(api, study):
    first = upload_one(api, study, "sub-1_a.edf", b"a")
    shown = preview(api, first)
    upload_one(api, study, "sub-1_b.edf", b"b")
    problem(withdraw(api, first, shown["confirmation"]), 409)
    assert len(recordings_of(api, study)) == 2


def test_a_withdrawal_that_was_cut_short_is_finished_by_a_worker(api, store, study, monkeypatch):
    recording_id = upload_one(api, study, f"{NAME}/{NAME}.edf")
    monkeypatch.setattr(withdrawing, "erase", lambda *_: True)  # The server dies after its commit.
    withdraw(api, recording_id).raise_for_status()
    assert (recordings_of(api, study), len(source_files(store))) == ([], 1)

    erasing.erase_due(store)
    assert (traces_of(store, NAME), list(store.sources.iterdir())) == (set(), [])

    # A job whose worker died may have written later, so there is a second round.
    late = cached(store, DIGEST)
    with store.write() as session:
        session.execute(update(WithdrawalRow).values(due_at=now() - timedelta(seconds=1)))
    erasing.erase_due(store)
    with store.read() as session:
        assert (late.exists(), session.scalar(select(WithdrawalRow.due_at))) == (False, None)
