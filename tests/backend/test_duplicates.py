from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import select

from eegret_server.jobs import service as jobs
from eegret_server.uploads.models import UploadRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import column, edit_first_task, get, upload, upload_one, zipped


def brainvision(stem, samples, markers=b"Marker File"):
    name = stem.rpartition("/")[2]
    header = f"Brain Vision Data Exchange Header File\n[Common Infos]\nDataFile={name}.eeg\n"
    header += f"MarkerFile={name}.vmrk\n"
    return {f"{stem}.vhdr": header.encode(), f"{stem}.eeg": samples, f"{stem}.vmrk": markers}


def made(batch):
    return [one["path"] for one in batch["recordings"]]


def known(batch):
    return {one["path"]: one["recording_id"] for one in batch["duplicates"]}


def test_only_the_samples_make_a_duplicate_and_nothing_of_it_is_kept(api, store, study):
    eeglab = {"s.set": b"h", "s.fdt": b"floats"}
    mff = {"m.mff/info.xml": b"info", "m.mff/signal1.bin": b"signal"}
    first = upload(api, study, brainvision("a", b"1") | eeglab | mff | {"e.edf": b"edf"})
    ids = {one["path"]: one["recording_id"] for one in first["recordings"]}
    before = {path for path in store.sources.rglob("*") if path.is_file()}

    renamed_header = brainvision("z/old", b"1")
    renamed_header["z/twice.vhdr"] = renamed_header.pop("z/old.vhdr")
    second = upload(
        api,
        study,
        brainvision("other/a", b"2")  # The same header and markers, and other samples.
        | brainvision("twice", b"1")
        | renamed_header
        | {"twice.set": b"H", "s.fdt": b"floats"}
        | {"twice.mff/info.xml": b"other", "twice.mff/signal1.bin": b"signal"}
        | {"twice.zip": zipped({"twice.edf": b"edf", "notes.txt": b"x"})}
        | {"mixed.zip": zipped({"new.edf": b"new", "twice.edf": b"new"})},
    )
    assert made(second) == ["other/a.vhdr", "mixed.zip/new.edf"]
    assert known(second) == {
        "twice.vhdr": ids["a.vhdr"],
        "z/twice.vhdr": ids["a.vhdr"],
        "twice.set": ids["s.set"],
        "twice.mff": ids["m.mff"],
        "twice.zip/twice.edf": ids["e.edf"],
        "mixed.zip/twice.edf": second["recordings"][1]["recording_id"],
    }
    assert api.post(f"/batches/{second['id']}/finish").json() == second
    added = {path for path in store.sources.rglob("*") if path.is_file()} - before
    assert {path.name for path in added} == {"a.vhdr", "a.eeg", "a.vmrk", "new.edf"}
    with store.read() as session:
        assert not any("twice" in path for path in session.scalars(select(UploadRow.path)))


def test_a_retired_recording_stays_retired_unless_it_is_a_replacement(api, study):
    first = upload_one(api, study, content=b"first")
    assert known(upload(api, study, {"a.edf": b"first"}, replaces=first)) == {"a.edf": first}
    second = upload_one(api, study, content=b"second", replaces=first)
    [told] = upload(api, study, {"b.edf": b"first"})["duplicates"]
    assert (told["recording_id"], "R-0001, which is retired" in told["message"]) == (first, True)

    third = upload_one(api, study, content=b"first", replaces=second)
    assert known(upload(api, study, {"b.edf": b"first"})) == {"b.edf": third}
    assert column(api, study, "id") == [third]


def test_the_same_samples_are_taken_again_to_mend_what_was_wrong(api, store, study):
    upload_one(api, study, "a.eeg", b"samples")
    jobs.fail(store, jobs.claim(store, "test"), "It has no header.")
    assert made(upload(api, study, {"a.eeg": b"samples"})) == []
    [whole] = upload(api, study, brainvision("a", b"samples"))["recordings"]
    assert column(api, study, "code") == ["R-0002"]

    corrected = brainvision("a", b"samples", markers=b"Marker File, corrected")
    [told] = upload(api, study, corrected)["duplicates"]
    assert "were not used. To use them, replace R-0002" in told["message"]
    upload(api, study, corrected, replaces=whole["recording_id"])
    assert column(api, study, "code") == ["R-0003"]

    edit_first_task(api, study, pattern="*_rest.edf")
    for _ in range(2):
        assert "No task" in upload(api, study, {"b_rets.edf": b"b"})["ignored"][0]["reason"]
    upload_one(api, study, "b_rest.edf", b"b")
    edit_first_task(api, study, pattern="*")
    assert column(api, study, "file") == ["a.vhdr", "b_rest.edf"]


@BOTH_DATABASES
def test_copies_sent_at_once_make_one_recording_a_site(api, study, new_member):
    lyon, bern = (new_member(site, "uploader", site) for site in ("lyon", "bern"))
    with ThreadPoolExecutor(3) as pool:
        batches = list(pool.map(lambda n: upload(lyon, study, {f"{n}.edf": b"same"}), range(3)))
    [only] = column(api, study, "id")
    assert [one for batch in batches for one in known(batch).values()] == [only, only]

    elsewhere = upload(bern, study, {"a.edf": b"same"})
    assert (made(elsewhere), elsewhere["duplicates"]) == (["a.edf"], [])
    entries = get(api, f"/studies/{study}/audit")["items"]
    assert "same samples as R-0001 of another site" in entries[0]["detail"]
