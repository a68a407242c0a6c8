import hashlib
import os
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import pytest
from sqlalchemy import select

from eegret_server.jobs import service as jobs
from eegret_server.uploads import tus
from eegret_server.uploads.abandoning import remove_abandoned
from eegret_server.uploads.models import BatchRow, UploadRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import TUS, address, announce, get, offset_of, patch, problem, upload
from tests.planted import make_raw
from tests.processes import wait_for

CONTENT = bytes(range(256)) * 4


@pytest.fixture
def batch(api, study):
    return announce(api, study, {"a.edf": CONTENT}).json()


@pytest.fixture
def target(api, batch):
    return address(api, batch["uploads"][0])


@pytest.fixture
def stored(store, batch):
    return store.sources / batch["id"] / "a.edf"


def finish(api, batch):
    return api.post(f"/batches/{batch['id']}/finish")


@contextmanager
def half_sent(api, target, stored):
    """A request that has promised all of CONTENT and sent 300 bytes."""
    with socket.create_connection((target.host, target.port)) as connection:
        connection.sendall(
            f"PATCH {target.path} HTTP/1.1\r\nHost: {target.host}\r\n"
            f"Authorization: {api.headers['Authorization']}\r\nTus-Resumable: 1.0.0\r\n"
            f"Upload-Offset: 0\r\nContent-Type: application/offset+octet-stream\r\n"
            f"Content-Length: {len(CONTENT)}\r\n\r\n".encode()
            + CONTENT[:300]
        )
        wait_for(lambda: stored.exists() and stored.stat().st_size == 300, "the first bytes")
        yield


@BOTH_DATABASES
def test_a_file_sent_in_parts_arrives_whole_and_is_hashed(api, store, batch, target, stored):
    assert patch(api, target, 0, CONTENT[:100]).headers["Upload-Offset"] == "100"
    assert "a.edf" in problem(finish(api, batch), 409)
    patch(api, target, offset_of(api, target), CONTENT[100:]).raise_for_status()

    assert stored.read_bytes() == CONTENT
    with store.read() as session:
        assert session.scalar(select(UploadRow.sha256)) == hashlib.sha256(CONTENT).hexdigest()


def offer(api, study, files, **fields):
    """Announce files with their checksums."""
    offered = [
        {"path": path, "size": len(content), "sha256": hashlib.sha256(content).hexdigest()}
        for path, content in files.items()
    ]
    response = api.post(f"/studies/{study}/batches", json={"files": offered, **fields})
    return response.raise_for_status().json()


def received(batch):
    return [wanted["received"] for wanted in batch["uploads"]]


def test_a_file_with_another_checksum_is_discarded(api, study):
    batch = offer(api, study, {"a.edf": CONTENT})
    target = address(api, batch["uploads"][0])
    patch(api, target, 0, b"?" + CONTENT[1:100]).raise_for_status()
    assert "another checksum" in problem(patch(api, target, 100, CONTENT[100:]), 422)
    problem(finish(api, batch), 409)

    patch(api, target, 0, CONTENT).raise_for_status()
    assert len(finish(api, batch).json()["recordings"]) == 1


@BOTH_DATABASES
def test_what_a_site_has_sent_is_not_asked_for_again(api, store, study, new_member):
    lyon, bern = (new_member(site, "uploader", site) for site in ("lyon", "bern"))
    first = offer(lyon, study, {"a.edf": CONTENT})
    patch(lyon, address(lyon, first["uploads"][0]), 0, CONTENT[:100])
    assert received(offer(lyon, study, {"a.edf": CONTENT[::-1]})) == [0]

    more = offer(lyon, study, {"a.edf": CONTENT, "b.edf": b"b"})
    assert (more["id"], received(more)) == (first["id"], [100, 0])
    for wanted, rest in zip(more["uploads"], (CONTENT[100:], b"b"), strict=True):
        patch(lyon, address(lyon, wanted), wanted["received"], rest).raise_for_status()
    finish(lyon, more).raise_for_status()

    assert received(offer(bern, study, {"a.edf": CONTENT})) == [0]
    again = offer(lyon, study, {"copy.edf": CONTENT})
    assert received(again) == [len(CONTENT)]
    assert len(finish(lyon, again).json()["duplicates"]) == 1
    assert (store.sources / first["id"] / "a.edf").read_bytes() == CONTENT


def test_an_abandoned_batch_is_removed_after_a_week(api, store, study, batch, target, stored):
    patch(api, target, 0, CONTENT[:100])
    finished = store.sources / upload(api, study, {"b.edf": b"b"})["id"] / "b.edf"
    os.utime(finished, (0, 0))
    os.utime(stored, (0, 0))
    remove_abandoned(store)
    assert stored.exists(), "It was announced just now."

    patch(api, target, 100, CONTENT[100:200]).raise_for_status()
    with store.write() as session:
        for row in session.query(BatchRow):
            row.announced_at -= timedelta(days=8)
    remove_abandoned(store)
    assert stored.exists(), "It is still being sent."

    os.utime(stored, (0, 0))
    remove_abandoned(store)
    assert list(store.settings.data.rglob("*.edf")) == [finished]
    problem(finish(api, batch), 404)
    [entry] = api.get(f"/studies/{study}/audit?event=upload_abandoned").json()["items"]
    assert entry["detail"] == "1 file for no named site"


def test_the_server_speaks_tus(api, target):
    options = api.options(target).headers
    assert (options["Tus-Version"], options["Tus-Extension"]) == ("1.0.0", "termination")
    head = api.head(target, headers=TUS).headers
    assert (head["Upload-Length"], head["Tus-Resumable"]) == ("1024", "1.0.0")
    old = patch(api, target, 0, b"x", **{"Tus-Resumable": "0.2.2"})
    assert (old.status_code, old.headers["Tus-Version"]) == (412, "1.0.0")


def test_a_refused_request_leaves_no_byte_behind(api, target, stored):
    patch(api, target, 0, CONTENT[:100])
    problem(patch(api, target, 0, b"again"), 409)
    problem(patch(api, target, 100, b"text", **{"Content-Type": "text/plain"}), 415)
    problem(patch(api, target, 100, b"x" * 1000), 413)
    problem(patch(api, target, 100, iter([b"x" * 500] * 2)), 413)

    assert offset_of(api, target) == 100
    wait_for(lambda: patch(api, target, 100, CONTENT[100:]).is_success, "the rest")
    assert stored.read_bytes() == CONTENT


def test_a_cut_request_keeps_what_arrived(api, target, stored):
    with half_sent(api, target, stored):
        problem(patch(api, target, 0, CONTENT), 423)
    wait_for(lambda: patch(api, target, 300, CONTENT[300:]).is_success, "the rest")
    assert stored.read_bytes() == CONTENT


def test_a_request_that_falls_silent_gives_way(api, target, stored, monkeypatch):
    monkeypatch.setattr(tus, "_SILENCE_S", 0.5)
    with half_sent(api, target, stored):
        wait_for(lambda: patch(api, target, 300, CONTENT[300:]).is_success, "the rest")
    assert stored.read_bytes() == CONTENT


def test_bytes_left_by_a_crash_are_dropped(api, target, stored):
    patch(api, target, 0, CONTENT[:100])
    stored.write_bytes(CONTENT[:100] + b"never acknowledged")
    patch(api, target, 100, CONTENT[100:]).raise_for_status()
    assert stored.read_bytes() == CONTENT


def test_bytes_that_the_disk_lost_are_asked_for_again(api, target, stored):
    patch(api, target, 0, CONTENT[:100])
    stored.write_bytes(CONTENT[:50])
    problem(patch(api, target, 100, CONTENT[100:]), 409)
    assert offset_of(api, target) == 0


def test_a_deleted_upload_leaves_its_batch(api, batch, target, stored):
    patch(api, target, 0, CONTENT[:100])
    api.delete(target, headers=TUS).raise_for_status()
    assert not stored.exists()
    assert api.head(target, headers=TUS).status_code == 404
    assert finish(api, batch).json()["recordings"] == []


def test_a_source_cannot_change(api, batch, target, stored):
    patch(api, target, 0, CONTENT)
    finish(api, batch).raise_for_status()
    problem(patch(api, target, 0, b"other"), 409)
    problem(patch(api, target, len(CONTENT), b"more"), 413)
    problem(api.delete(target, headers=TUS), 409)
    assert stored.read_bytes() == CONTENT


@BOTH_DATABASES
def test_finishing_many_times_at_once_makes_one_recording(api, store, batch, target):
    patch(api, target, 0, CONTENT)
    with ThreadPoolExecutor(5) as pool:
        answers = list(pool.map(lambda _: finish(api, batch).json(), range(5)))
    assert answers == [answers[0]] * 5
    assert len(answers[0]["recordings"]) == jobs.count_queued(store) == 1


def test_companions_stay_with_their_header_and_strays_are_not_sent(api, study):
    names = ["s1/x.vhdr", "s1/x.eeg", "s1/x.vmrk", "s1/notes.docx", "s1/Icon\r", "picked.docx"]
    batch = upload(api, study, {name: name.encode() for name in names})
    assert [r["path"] for r in batch["recordings"]] == ["picked.docx", "s1/x.vhdr"]
    assert {i["path"] for i in batch["ignored"]} == {"s1/notes.docx", "s1/Icon\r"}
    assert len(batch["uploads"]) == 4


@BOTH_DATABASES
def test_odd_but_ordinary_names_are_kept(api, store, study):
    files = {
        "day 1/rest.edf": b"1",
        "day 2/rest.edf": b"2",
        "Zoë 脳波 (100%) 12:30 #1.edf": b"3",
        "a..b/-x'.edf": b"4",
        "empty.edf": b"",
    }
    batch = upload(api, study, files)
    assert {r["file"] for r in get(api, f"/studies/{study}/recordings")["items"]} == files.keys()
    assert {path: (store.sources / batch["id"] / path).read_bytes() for path in files} == files


def test_a_path_that_leaves_the_folder_or_clashes_is_left_out_alone(api, store, study):
    bad = ["../x.edf", "a/../../x.edf", "/x.edf", "..\\x.edf", "a//x.edf", "", ".", "a/"]
    bad += ["é" * 200 + ".edf", "a/" * 500 + "x.edf", "x.edf", "X.EDF", "y.edf"]
    batch = upload(api, study, dict.fromkeys([*bad, "y.edf/good.edf"], b""))

    assert {file["path"] for file in batch["ignored"] if file["refused"]} == set(bad)
    assert [recording["path"] for recording in batch["recordings"]] == ["y.edf/good.edf"]
    assert [p.name for p in store.settings.data.rglob("*.edf") if p.is_file()] == ["good.edf"]
    problem(announce(api, study, {"x\0.edf": b""}), 422)


def test_a_path_that_is_offered_twice_is_not_taken_for_one_file(api, study):
    files = [{"path": "a.edf", "size": size} for size in (1, 2)]
    batch = api.post(f"/studies/{study}/batches", json={"files": files}).json()
    assert (batch["uploads"], [file["path"] for file in batch["ignored"]]) == ([], ["a.edf"])


def test_a_file_over_the_limit_is_left_out_before_it_is_sent(api, study):
    files = [{"path": path, "size": 21 * 10**9} for path in ("big.edf", "lab.zip")]
    batch = api.post(f"/studies/{study}/batches", json={"files": files}).json()
    assert [wanted["path"] for wanted in batch["uploads"]] == ["lab.zip"]
    [big] = batch["ignored"]
    assert (big["refused"], "EEGRET_MAX_RECORDING_GB" in big["reason"]) == (True, True)


def test_an_mff_folder_is_one_source(api, study):
    members = [f"lab/a.mff/{name}" for name in ("info.xml", "signal1.bin", "log.txt")]
    batch = upload(api, study, dict.fromkeys(members, b"x"))
    assert [wanted["path"] for wanted in batch["uploads"]] == sorted(members)
    assert [recording["path"] for recording in batch["recordings"]] == ["lab/a.mff"]


def test_the_later_parts_of_a_split_fif_file_are_no_recordings(api, study, tmp_path):
    parts = make_raw(seconds=60).save(tmp_path / "a_raw.fif", split_size="2MB", verbose="error")
    assert len(parts) > 1
    batch = upload(api, study, {part.name: part.read_bytes() for part in parts})
    assert [recording["path"] for recording in batch["recordings"]] == ["a_raw.fif"]


def test_a_site_is_the_same_in_any_letter_case(api, study):
    for site in ("Lyon", " lyon", None):
        upload(api, study, {"a.edf": repr(site).encode()}, site=site)
    recordings = get(api, f"/studies/{study}/recordings")["items"]
    assert [recording["site"] for recording in recordings] == ["Lyon", "Lyon", None]
