import json
import os
import random

import mne
import pytest

from eegret.errors import EegretError
from eegret_server.client.connection import CHUNK_BYTES, Connection
from eegret_server.client.parcels import LocalFile
from tests.backend.fixtures import serve_in_thread
from tests.backend.steps import add_task, get, zipped
from tests.planted import make_raw
from tests.processes import eegret


@pytest.fixture
def send(url, token, study, tmp_path):
    def send(*arguments, **changes):
        given = {"url": url, "study": study, "token": token} | changes
        options = ["--url", given["url"], "--study", given["study"], "--json"]
        return eegret("upload", *arguments, *options, token=given["token"], cwd=tmp_path)

    return send


def write(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(os.fsencode(name))


def listed(result):
    return {
        line["path"]: line["recording_id"] for line in map(json.loads, result.stdout.splitlines())
    }


def stored(store):
    files = (path for path in store.sources.rglob("*") if path.is_file())
    return {
        "/".join(path.relative_to(store.sources).parts[1:]): path.read_bytes() for path in files
    }


def test_a_header_takes_its_companions_along(send, api, store, tmp_path):
    mne.export.export_raw(tmp_path / "s 1.vhdr", make_raw(seconds=10), verbose="error")
    result = send("s 1.vhdr", "--site", "Lyon")

    assert result.returncode == 0, result.stderr
    recording = get(api, f"/recordings/{listed(result)['s 1.vhdr']}")
    assert (recording["status"], recording["site"]) == ("queued", "Lyon")
    assert stored(store) == {path.name: path.read_bytes() for path in tmp_path.glob("s 1.*")}
    assert "s 1.eeg" in result.stderr


def test_folders_are_walked_and_no_file_is_sent_twice(send, store, tmp_path):
    write(tmp_path, "lab/a/[red]x.edf", "lab/b/[red]x.edf", "lab/notes.txt", "other/[red]x.edf")
    result = send("lab", "lab/a/[red]x.edf", "other/[red]x.edf", "lab/b")

    assert result.returncode == 0, result.stderr
    assert len(result.stdout.splitlines()) == 3
    assert stored(store) == {
        "lab/a/[red]x.edf": b"lab/a/[red]x.edf",
        "lab/b/[red]x.edf": b"lab/b/[red]x.edf",
        "[red]x.edf": b"other/[red]x.edf",
    }
    assert "Ignored: lab/notes.txt" in result.stderr


def test_zips_and_mff_folders_give_a_line_for_each_task_of_each_source(send, api, study, tmp_path):
    add_task(api, study, "rest")
    add_task(api, study, "oddball")
    write(tmp_path, "a.mff/info.xml", "a.mff/signal1.bin")
    (tmp_path / "lab.zip").write_bytes(zipped({"day 1/x.edf": b"x", "notes.txt": b"x"}))
    result = send("a.mff", "lab.zip")

    assert result.returncode == 0, result.stderr
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert [line["path"] for line in lines] == ["a.mff"] * 3 + ["lab.zip/day 1/x.edf"] * 3
    assert len({line["recording_id"] for line in lines}) == 6
    assert "Ignored: lab.zip/notes.txt" in result.stderr


def test_inherited_sidecars_go_with_each_part_of_a_bids_tree(send, store, tmp_path):
    first, second = (f"ds/sub-{n}/eeg/sub-{n}_task-rest_eeg.edf" for n in (1, 2))
    channels = "ds/sub-1/sub-1_task-rest_channels.tsv"
    write(tmp_path, first, second, channels, "ds/task-rest_eeg.json", "ds/task-other_eeg.json")
    result = send(first, "ds/sub-2")

    assert result.returncode == 0, result.stderr
    assert listed(result).keys() == {first, second}
    assert {
        frozenset(str(path.relative_to(batch)) for path in batch.rglob("*") if path.is_file())
        for batch in store.sources.iterdir()
    } == {
        frozenset([first, channels, "ds/task-rest_eeg.json"]),
        frozenset([second, "ds/task-rest_eeg.json"]),
    }


def test_a_file_that_the_server_leaves_out_fails_the_command(send, tmp_path, monkeypatch):
    monkeypatch.setenv("EEGRET_MAX_RECORDING_GB", "0.000001")
    write(tmp_path, "good.edf", "broken.zip")
    (tmp_path / "big.edf").write_bytes(bytes(2000))
    result = send("big.edf", "broken.zip", "good.edf")

    assert (result.returncode, listed(result).keys()) == (1, {"good.edf"})
    assert "Not sent: big.edf" in result.stderr
    assert "Not sent: broken.zip" in result.stderr


def test_a_bad_path_does_not_stop_the_others(send, tmp_path):
    write(tmp_path, "good.edf", "back\\slash.edf", "papers/notes.txt")
    (tmp_path / "link.edf").symlink_to("nothing")
    bad = ["missing.edf", "back\\slash.edf", "papers", "link.edf"]
    result = send(*bad, "good.edf")

    assert result.returncode == 1
    assert listed(result).keys() == {"good.edf"}
    assert [name for name in bad if f"Not sent: {name}" not in result.stderr] == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"token": None}, "Set EEGRET_TOKEN"),
        ({"token": "wrong"}, "does not know that API token"),
        ({"study": "wrong"}, "no study"),
        ({"url": "127.0.0.1"}, "--url must look like"),
    ],
)
def test_wrong_usage_is_found_before_anything_is_sent(send, change, cause):
    result = send("a.edf", **change)
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr


def test_an_upload_resumes_after_dropped_connections(send, running_app, store, tmp_path):
    content = random.Random(0).randbytes(CHUNK_BYTES + 10**6)
    (tmp_path / "big.edf").write_bytes(content)
    offsets = []

    async def unreliable(scope, receive, send):
        """Cut the first two requests for bytes after their first part, and answer neither."""
        if scope.get("method") == "PATCH":
            offsets.append(int(dict(scope["headers"])[b"upload-offset"]))
            if len(offsets) <= 2:
                parts = [{"type": "http.disconnect"}, await receive()]
                await send({"type": "http.response.start", "status": 200})

                async def cut():
                    return parts.pop()

                async def lost(message):
                    pass

                return await running_app[0](scope, cut, lost)
        return await running_app[0](scope, receive, send)

    with serve_in_thread(unreliable) as url:
        result = send("big.edf", url=url)
    assert result.returncode == 0, result.stderr
    assert 0 == offsets[0] < offsets[1] < offsets[2]
    assert stored(store) == {"big.edf": content}


def test_a_file_that_is_still_growing_is_not_sent(url, token, study, tmp_path):
    write(tmp_path, "growing.edf")
    file = LocalFile(tmp_path / "growing.edf", size=5)
    with Connection(url, token, study) as connection:
        [upload] = connection.create_batch({"growing.edf": file}, None).uploads
        with pytest.raises(EegretError, match="changed"):
            connection.send_file(upload.url, file, print)
