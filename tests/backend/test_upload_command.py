import json
import os
import signal
from threading import Event

import mne
import pytest
from fastapi import Response
from sqlalchemy import delete, update

from benchmarks.upload import interrupted_upload
from eegret_server.client.connection import CHUNK_BYTES, Connection
from eegret_server.client.parcels import pack
from eegret_server.client.sending import Sender
from eegret_server.client.terminal import Terminal
from eegret_server.client.watching import Watcher
from eegret_server.jobs import service as jobs
from eegret_server.recordings.models import RecordingRow
from eegret_server.uploads.files import Receiver
from eegret_server.uploads.models import BatchRow
from tests.backend.fixtures import serve_in_thread
from tests.backend.steps import add_task, column, current_run, get, ready_run, zipped
from tests.backend.test_duplicates import brainvision
from tests.planted import make_raw
from tests.processes import eegret, environment, start


@pytest.fixture(autouse=True)
def _own_ledgers(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def sender(url, token, study):
    with Connection(url, token, study, remark=print, patient=False) as connection:
        yield Sender(connection, Terminal(as_json=False), None)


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


def write_brainvision(header, samples):
    header.parent.mkdir(parents=True, exist_ok=True)
    for name, content in brainvision(header.stem, samples).items():
        header.with_name(name).write_bytes(content)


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


def test_a_file_that_changes_is_held_back_with_its_companions(sender, store, tmp_path, capsys):
    write(tmp_path, "lab/good.edf")
    write_brainvision(tmp_path / "lab/a.vhdr", b"samples")
    [parcel] = pack([tmp_path / "lab"], fail=print, ignore=print)
    (tmp_path / "lab/a.vmrk").write_text("Another marker has come since.")

    assert list(sender.send_parcel(parcel).values()) == [tmp_path / "lab/good.edf"]
    assert "changed while it was sent" in (said := capsys.readouterr().err)
    assert "Held back: a.eeg and a.vhdr." in said
    assert stored(store).keys() == {"lab/good.edf"}


def test_a_file_that_is_damaged_on_the_way_is_sent_again(sender, store, tmp_path, monkeypatch):
    write(tmp_path, "a.edf")
    append, damage = Receiver.append, [bytes.upper]
    monkeypatch.setattr(
        Receiver, "append", lambda self, data: append(self, damage.pop()(data) if damage else data)
    )
    assert len(sender.send([tmp_path / "a.edf"])) == 1
    assert (damage, stored(store)) == ([], {"a.edf": b"a.edf"})


def test_a_second_run_names_the_recording_and_can_wait_for_its_feedback(
    send, api, store, study, small_run, tmp_path
):
    run = ready_run(api, store, study, small_run, content=b"copy.edf")
    write(tmp_path, "copy.edf")
    result = send("copy.edf", "--wait")

    assert result.returncode == 0, result.stderr
    assert current_run(api, listed(result)["copy.edf"]) == run
    assert "It was uploaded before as “a.edf”, and is R-0001." in result.stderr
    assert "copy.edf (R-0001). Nothing to fix." in result.stderr
    assert "No fault was found in the 32 electrodes." in result.stderr


@pytest.mark.slow
def test_an_upload_arrives_after_three_cuts_and_the_death_of_both_ends(tmp_path):
    trial = interrupted_upload(tmp_path, n_bytes=3 * CHUNK_BYTES)
    assert trial.sha256_stored == trial.sha256_sent
    assert trial.n_cuts == 5
    assert trial.n_bytes_carried < 6 * CHUNK_BYTES


class Clock:
    """Looks at a folder, ten seconds later each time."""

    def __init__(self, *arguments):
        self.watcher, self.now = Watcher(*arguments, settle_s=15), 0

    def look(self, times=1):
        sent = {}
        for _ in range(times):
            self.now += 10
            sent |= self.watcher.look(self.now)
        return [path.name for path in sent.values()]


def test_watching_sends_what_is_whole_and_still_and_remembers_it(
    sender, api, store, study, tmp_path, capsys
):
    def restart():
        return Clock(lab, study, sender, Terminal(as_json=False))

    lab = tmp_path / "lab"
    write(lab, "notes.txt")
    write_brainvision(lab / "day 1/a.vhdr", b"First samples. " * 9)
    (lab / "day 1/a.vmrk").rename(tmp_path / "a.vmrk")
    clock = restart()
    assert clock.look(4) == []
    assert capsys.readouterr().err.count("a.vhdr is waiting for a.vmrk.") == 1
    (tmp_path / "a.vmrk").rename(lab / "day 1/a.vmrk")
    for _ in range(3):
        with (lab / "day 1/a.eeg").open("ab") as growing:
            growing.write(b", and more")
        assert clock.look() == []
    assert clock.look(5) == ["a.vhdr"]

    # A recording that was only paused takes its own place. Another of its name does not.
    with (lab / "day 1/a.eeg").open("ab") as growing:
        growing.write(b" after a pause")
    assert restart().look(4) == ["a.vhdr"]
    assert column(api, study, "code") == ["R-0002"]
    (lab / "day 1/a.eeg").write_bytes(b"Someone else's samples. " * 20)
    assert restart().look(4) == ["a.vhdr"]
    assert column(api, study, "code") == ["R-0002", "R-0003"]
    assert set(column(api, study, "file")) == {"lab/day 1/a.vhdr"}

    with store.write() as session:  # As when the participant is withdrawn.
        session.execute(update(BatchRow).values(replaces_id=None))
        for table in (RecordingRow, BatchRow):
            session.execute(delete(table))
    assert restart().look(4) == []
    os.utime(lab / "day 1/a.eeg", (0, 0))
    assert restart().look(4) == []
    assert "The study no longer has its recording." in capsys.readouterr().err


def test_watching_waits_for_a_header_and_for_a_later_part(sender, study, tmp_path, capsys):
    write(tmp_path, "lab/b.eeg")
    parts = make_raw(seconds=60).save(tmp_path / "lab/a_raw.fif", split_size="2MB", verbose="error")
    away = parts[-1].rename(tmp_path / "part")
    clock = Clock(tmp_path / "lab", study, sender, Terminal(as_json=False))
    assert clock.look(4) == []
    assert "b.eeg is waiting for its header." in capsys.readouterr().err
    away.rename(parts[-1])
    assert clock.look(5) == ["a_raw.fif"]


def test_the_watching_command_waits_for_the_server_and_ends_on_ctrl_c(
    running_app, url, token, store, study, tmp_path
):
    is_back = Event()

    async def behind_a_proxy(scope, receive, send):
        app = running_app[0] if is_back.is_set() else Response(status_code=502)
        if scope["type"] == "http":
            await app(scope, receive, send)

    write(tmp_path, "lab/a.edf")
    with serve_in_thread(behind_a_proxy) as proxy:
        command = ["eegret", "upload", tmp_path / "lab", "--url", proxy, "--study", study]
        command += ["--watch", "--settle", 0.2]
        with start(command, stop=signal.SIGINT, env=environment(token=token)) as watching:
            watching.wait_for_output("Waiting for http")
            is_back.set()
            watching.wait_for_output("a.edf is queued")
            jobs.fail(store, jobs.claim(store, "test"), "It is plain text.")
            watching.wait_for_output(r"\(R-0001\). It could not be cleaned.\s+! It is plain text.")
    assert watching.process.returncode == 0
