from concurrent.futures import ThreadPoolExecutor

from eegret_server.jobs import service as jobs
from eegret_server.recordings.intake import read_order
from eegret_server.uploads import finishing
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import TUS, address, announce, column, patch, problem, upload, zipped


def sent(api, study, files):
    """A batch whose files have all arrived, and the path that finishes it."""
    batch = announce(api, study, files).json()
    for wanted in batch["uploads"]:
        patch(api, address(api, wanted), 0, files[wanted["path"]]).raise_for_status()
    return batch, f"/batches/{batch['id']}/finish"


def paths_for_jobs(store):
    while attempt := jobs.claim(store, "test"):
        yield from read_order(store, attempt).paths


def test_a_zip_is_sorted_like_a_folder_and_overwrites_nothing(api, store, study):
    inner = zipped({"x.edf": b"inner"})
    members = {"x.vhdr": b"header", "x.eeg": b"", "notes.txt": b"", "more.zip": inner}
    files = {"a.zip": zipped(members), "b/a.zip": zipped({"x.edf": b"b"}), "a/x.edf": b"loose"}
    batch = upload(api, study, files)

    assert [(i["path"], i["refused"]) for i in batch["ignored"]] == [("a.zip/notes.txt", False)]
    paths = dict(zip(column(api, study, "file"), paths_for_jobs(store), strict=True))
    assert {name: path.read_bytes() for name, path in paths.items()} == {
        "a/x.edf": b"loose",
        "a.zip/more.zip/x.edf": b"inner",
        "a.zip/x.vhdr": b"header",
        "b/a.zip/x.edf": b"b",
    }
    assert paths["a.zip/x.vhdr"].with_suffix(".eeg").exists()
    assert not (store.sources / batch["id"] / "a.zip").exists()


def test_a_bad_zip_is_reported_and_harms_nothing_else(api, store, study, monkeypatch):
    monkeypatch.setenv("EEGRET_MAX_ARCHIVE_GB", "0.001")
    bad = {
        "cut.zip": (zipped({"x.edf": b"x"})[:-10], "damaged"),
        "empty.zip": (b"", "damaged"),
        "big.zip": (zipped({"x.edf": bytes(2 * 10**6)}), "EEGRET_MAX_ARCHIVE_GB"),
        "out.zip": (zipped({"../x.edf": b"x"}), "leads out"),
        "papers.zip": (zipped({"notes.txt": b"x"}), "no EEG recording"),
    }
    batch = upload(api, study, {"good.edf": b"x"} | {name: zip for name, (zip, _) in bad.items()})

    assert column(api, study, "file") == ["good.edf"]
    reasons = {file["path"]: file["reason"] for file in batch["ignored"] if file["refused"]}
    assert [name for name, (_, cause) in bad.items() if cause not in reasons[name]] == []
    assert list(store.settings.data.rglob("x.edf")) == []
    # No withdrawal would find them among other people's files.
    assert [path.name for path in store.sources.rglob("*") if path.is_file()] == ["good.edf"]
    assert [one["path"] for one in batch["uploads"]] == ["good.edf"]


def test_a_zip_that_repeats_a_recording_keeps_nothing_that_came_with_it(api, store, study):
    old = {"sub-1/sub-1.edf": b"1", "sub-1/consent.pdf": b"Doe", "participants.tsv": b"Doe"}
    new = {"sub-2/sub-2.edf": b"2", "sub-2/sub-2.log": b"log"}
    upload(api, study, {"may.zip": zipped(old)})
    batch = upload(api, study, {"june.zip": zipped(old | new)})

    folder = store.sources / f"{batch['id']}_unpacked" / "june.zip"
    assert {path.relative_to(folder).as_posix() for path in folder.rglob("*")} == {"sub-2", *new}


@BOTH_DATABASES
def test_finishing_many_times_at_once_unpacks_once(api, store, study):
    _, finish = sent(api, study, {"a.zip": zipped({"x.edf": b"x"})})
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: api.post(finish).json(), range(4)))
    assert answers == [answers[0]] * 4
    assert [path.read_bytes() for path in paths_for_jobs(store)] == [b"x"]


def test_others_can_write_during_the_unpacking_and_it_can_be_repeated(api, study, monkeypatch):
    batch, finish = sent(api, study, {"a.zip": zipped({"x.edf": b"x"}), "b.edf": b"x"})
    open_archive = finishing.open_archive

    def delete_meanwhile(*arguments):
        api.delete(address(api, batch["uploads"][1]), headers=TUS).raise_for_status()
        return open_archive(*arguments)

    with monkeypatch.context() as patched:
        patched.setattr(finishing, "open_archive", delete_meanwhile)
        assert "again" in problem(api.post(finish), 409)
    assert [r["path"] for r in api.post(finish).json()["recordings"]] == ["a.zip/x.edf"]
