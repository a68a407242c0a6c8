"""Backing up and restoring a study that has nearly every kind of row. Jobs run in this process."""

import errno
import json
import os
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, select
from typer.testing import CliRunner

from eegret.errors import EegretError
from eegret_server.backup import restoring, rows, taking
from eegret_server.backup.manifests import read_manifest
from eegret_server.backup.restoring import restore
from eegret_server.backup.taking import back_up
from eegret_server.cli import app
from eegret_server.database import engine, migrating
from eegret_server.database.tables import metadata
from eegret_server.doctor.files import check_files
from eegret_server.jobs import service as jobs
from eegret_server.participants import withdrawing
from eegret_server.settings import Settings
from eegret_server.store import open_store
from eegret_worker.child import perform
from tests.backend import steps
from tests.backend.steps import get
from tests.compatibility import kept
from tests.processes import wait_for

POSTGRES = pytest.mark.parametrize("database", ["postgres"], indirect=True)
POSTGRES_IF_SLOW = pytest.mark.parametrize(
    "database", ["sqlite", pytest.param("postgres", marks=pytest.mark.slow)], indirect=True
)


def settings_of(data, url=None):
    return Settings(data=data, database_url=url, broker_url=None, job_lease_s=3600)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return kept.unpack(kept.versions()[-1], tmp_path_factory.mktemp("kept"))


@pytest.fixture
def backup(root, tmp_path):
    return shutil.copytree(root / "backup", tmp_path / "first")


@pytest.fixture
def store(root, tmp_path, database):
    restore(root / "backup", settings := settings_of(tmp_path / "data", database))
    with open_store(settings) as store:
        yield store


@pytest.fixture
def study(api):
    return get(api, "/studies")["items"][0]["id"]


@pytest.fixture
def restored(running_app, tmp_path):
    """Restores a backup, and puts it in the server's place for the block."""

    @contextmanager
    def restored(backup):
        restore(backup, settings := settings_of(tmp_path / "restored"))
        assert [one.level for one in check_files(settings, checksums=True)] == ["ok"]
        with open_store(settings) as running_app[0].state.store:
            yield running_app[0].state.store

    return restored


def eegret(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def files_in(folder):
    return {one.relative_to(folder): one.read_bytes() for one in folder.rglob("*") if one.is_file()}


def rows_of(store):
    tables = [table for name, table in metadata.tables.items() if name != "pairing"]
    with store.read() as session:
        return {one.name: sorted(map(repr, session.execute(select(one)))) for one in tables}


def work_once(store):
    if attempt := jobs.claim(store, "test"):
        with TemporaryDirectory(dir=store.scratch) as scratch:
            perform(store, attempt, Path(scratch))
    return attempt


def withdraw(api, recording_id):
    path = f"/recordings/{recording_id}/withdrawal"
    api.post(path, json={"confirmation": get(api, path)["confirmation"]}).raise_for_status()


def flip_a_byte(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


@POSTGRES
def test_every_row_and_file_survives_the_way_to_postgres_and_back(root, store, restored, tmp_path):
    with open_store(settings_of(shutil.copytree(root / "data", tmp_path / "own"))) as original:
        assert rows_of(store) == rows_of(original)
    with store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    # A restore would have to move a sequence past the rows that it has brought.
    assert [one for one in metadata.tables.values() if one.autoincrement_column is not None] == []

    back_up(store.settings, tmp_path / "backup")
    with restored(tmp_path / "backup") as embedded:
        assert rows_of(embedded) == rows_of(store)
    for folder in ("sources", "runs", "results", "releases"):
        assert files_in(tmp_path / "restored" / folder) == files_in(root / "data" / folder) != {}
    for private in (tmp_path / "backup", tmp_path / "restored"):
        assert stat.S_IMODE(private.stat().st_mode) == 0o700


@POSTGRES_IF_SLOW
def test_a_backup_under_load_has_all_that_was_acknowledged_and_its_releases_verify(
    api, store, study, restored, database, tmp_path, monkeypatch
):
    api.post(f"/studies/{study}/releases", json={"name": "Under way"}).raise_for_status()
    building = jobs.claim(store, "test")
    run = steps.current_run(api, steps.column(api, study, "id")[0])
    source = next(store.sources.rglob("sub-01_raw.fif")).read_bytes()
    cleaned = steps.upload_one(api, study, "sub-09_raw.fif", source, site="South")
    uploads, overrides, cleanings, stopping = {}, [], [], Event()

    def upload(number):
        content = f"Recording {number}".encode()
        uploads[steps.upload_one(api, study, f"{number}.edf", content)] = content

    def override(number):
        verdict = ("reject", "keep")[number % 2]
        steps.override(api, run, "epoch", "2", verdict, note=str(number)).raise_for_status()
        overrides.append(str(number))

    def clean(_):
        """Each new run of the one real recording deletes the last."""
        work_once(store)
        if get(api, f"/recordings/{cleaned}")["status"] == "ready":
            cleanings.append(api.post(f"/recordings/{cleaned}/retry").raise_for_status())

    def keep(action):
        for number in count():
            action(number)
            if stopping.wait(0.05):
                return

    def snapshot_amid_work(settings, file, take=taking.take_snapshot):
        before = len(uploads), len(overrides)
        take(settings, file)
        wait_for(lambda: len(uploads) > before[0] and len(overrides) > before[1], "more work")

    monkeypatch.setattr(taking, "take_snapshot", snapshot_amid_work)
    with ThreadPoolExecutor(3) as pool:
        load = [pool.submit(keep, action) for action in (upload, override, clean)]
        try:
            wait_for(lambda: (uploads and overrides and cleanings) or load[2].done(), "the load")
            sent, noted = dict(uploads), set(overrides)
            assert back_up(store.settings, tmp_path / "backup").faults == ()
        finally:
            stopping.set()
            for future in load:
                future.result()
    assert building in jobs.running_attempts(store)

    with restored(tmp_path / "backup") as new:
        assert {one: api.get(f"/recordings/{one}/source").content for one in sent} == sent
        assert noted <= {one["note"] for one in get(api, f"{run}/overrides", limit=1000)["items"]}
        assert jobs.running_attempts(new) == set()
        while work_once(new):
            pass
        assert get(api, f"/recordings/{cleaned}")["status"] == "ready"
        verified = [
            eegret("verify", one, "--data", new.settings.data) for one in new.releases.glob("*")
        ]
        assert ["Verified: 2 recordings" in one.output for one in verified] == [True, True]


@pytest.mark.parametrize("moment", ["while copying", "after the snapshot"])
def test_someone_who_withdraws_during_a_backup_is_whole_in_it_or_absent(
    api, store, study, restored, tmp_path, monkeypatch, moment
):
    pending = []

    def arrive():
        files = {f"Müller/{name}": name.encode() for name in ("a.edf", "a_events.tsv")}
        pending.append(steps.upload(api, study, files)["recordings"][0]["recording_id"])

    def withdraw_then_copy(source, *more, copy=taking.copy_file):
        entry = copy(source, *more)
        if pending and "Müller" in source.parts:
            withdraw(api, pending.pop())
        return entry

    def arrive_then_snapshot(*arguments, take=taking.take_snapshot):
        monkeypatch.setattr(taking, "take_snapshot", take)
        arrive()
        take(*arguments)

    monkeypatch.setattr(taking, "copy_file", withdraw_then_copy)
    if moment == "while copying":
        arrive()
    else:
        monkeypatch.setattr(taking, "take_snapshot", arrive_then_snapshot)
    assert back_up(store.settings, tmp_path / "backup").faults == ()
    assert (pending, list((tmp_path / "backup").rglob("Müller"))) == ([], [])
    assert "Müller".encode() not in (tmp_path / "backup" / "eegret.sqlite").read_bytes()
    with restored(tmp_path / "backup"):
        assert steps.column(api, study, "code") == ["R-0001", "R-0002"]


def test_files_that_a_withdrawal_has_yet_to_erase_are_left_out(
    api, store, study, tmp_path, monkeypatch
):
    batch = steps.upload(api, study, {"sub-7.edf": b"seven", "sub-8.edf": b"eight"})
    monkeypatch.setattr(withdrawing, "erase", lambda *_: True)
    withdraw(api, batch["recordings"][0]["recording_id"])
    back_up(store.settings, tmp_path / "backup")
    folders = [root / "sources" / batch["id"] for root in (tmp_path / "data", tmp_path / "backup")]
    assert [len(files_in(folder)) for folder in folders] == [2, 1]


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_growing_upload_goes_on_after_a_restore(
    api, store, study, restored, tmp_path, monkeypatch, journal
):
    monkeypatch.setattr(engine, "journal_mode", lambda _: journal)
    store.engine.dispose()
    content = bytes(range(90))
    batch = steps.announce(api, study, {"long.edf": content}).json()
    address = steps.address(api, batch["uploads"][0])

    def send(n_bytes):
        start = steps.offset_of(api, address)
        steps.patch(api, address, start, content[start:][:n_bytes]).raise_for_status()

    def snapshot_between_parts(*arguments, take=taking.take_snapshot):
        send(10)
        take(*arguments)
        send(10)

    send(10)
    monkeypatch.setattr(taking, "take_snapshot", snapshot_between_parts)
    back_up(store.settings, tmp_path / "backup")
    with restored(tmp_path / "backup") as new:
        assert steps.offset_of(api, address) == 20
        send(70)
        api.post(f"/batches/{batch['id']}/finish").raise_for_status()
        assert next(new.sources.rglob("long.edf")).read_bytes() == content


def test_a_later_backup_shares_what_is_unchanged_and_outlives_the_first(
    api, store, study, restored, tmp_path
):
    first, second, data = tmp_path / "first", tmp_path / "second", store.settings.data
    assert eegret("backup", first, "--data", data).exit_code == 0
    steps.upload_one(api, study, "new.edf")
    os.truncate(next(first.rglob("sub-01_raw.fif")), 5)
    before = files_in(first)
    assert "It shares" in eegret("backup", second, "--data", data, "--link-to", first).output
    copied = {one.name for one in second.rglob("*") if one.is_file() and one.stat().st_nlink == 1}
    assert copied == {"backup.json", "eegret.sqlite", "new.edf", "sub-01_raw.fif"}
    assert files_in(first) == before
    shutil.rmtree(first)
    with restored(second):
        assert len(steps.column(api, study, "id")) == 3


def test_damage_in_the_data_is_reported_and_the_rest_is_backed_up(store, tmp_path):
    flip_a_byte(next(store.sources.rglob("sub-01_raw.fif")))
    next(store.releases.iterdir()).unlink()
    result = eegret("backup", tmp_path / "backup", "--data", store.settings.data)
    assert result.exit_code == 1
    assert ".zip is missing" in result.output
    assert "sub-01_raw.fif has changed" in result.output
    assert "has changed" in eegret("restore", tmp_path / "backup", "--check").output


@pytest.mark.parametrize("damage", [flip_a_byte, Path.unlink, lambda file: os.truncate(file, 9)])
def test_a_damaged_backup_restores_nothing_unless_asked_to(backup, tmp_path, damage):
    data = tmp_path / "new"
    assert eegret("restore", backup, "--check").exit_code == 0
    damage(next(backup.rglob("sub-01_raw.fif")))
    assert "sub-01_raw.fif is damaged" in eegret("restore", backup, "--check").output
    assert "--skip-damaged" in str(eegret("restore", backup, "--data", data).exception)
    assert not data.exists()
    assert eegret("restore", backup, "--data", data, "--skip-damaged").exit_code == 1
    [missing] = check_files(settings_of(data), checksums=False)
    assert "sub-01_raw.fif is missing" in missing.message

    for name in ("eegret.sqlite", "backup.json"):
        damage(backup / name)
        with pytest.raises(EegretError, match=r"damaged|not a finished backup"):
            restore(backup, settings_of(tmp_path / "other"), skip_damaged=True)
        assert not (tmp_path / "other").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda fields: fields.update(version="999.0"), "newer version"),
        (lambda fields: fields.update(format=2, files=None), "newer version"),
        (lambda fields: fields["files"].update({"../a": fields["files"]["eegret.sqlite"]}), "dam"),
    ],
)
def test_a_newer_or_a_wrong_manifest_is_refused(backup, tmp_path, change, cause):
    change(fields := json.loads((backup / "backup.json").read_text()))
    (backup / "backup.json").write_text(json.dumps(fields))
    with pytest.raises(EegretError, match=cause):
        read_manifest(backup)
    assert eegret("restore", backup, "--data", tmp_path / "new").exit_code == 1
    assert list(tmp_path.iterdir()) == [backup]


@POSTGRES
def test_nothing_that_exists_is_written_over(store, backup, database, tmp_path):
    before, data = (files_in(tmp_path), rows_of(store)), store.settings.data
    for act, cause in [
        (lambda: restore(backup, settings_of(data)), "data is not empty"),
        (lambda: restore(backup, settings_of(tmp_path / "new", database)), "database .* not empty"),
        (lambda: restore(backup, settings_of(backup / "new")), "within the backup"),
        (lambda: back_up(store.settings, backup), "exists"),
        (lambda: back_up(store.settings, data / "backup"), "inside the data directory"),
        (lambda: back_up(store.settings, tmp_path / "unmounted" / "a"), "mount"),
        (lambda: back_up(settings_of(tmp_path / "typo"), tmp_path / "a"), "nothing to back up"),
        (lambda: open_store(settings_of(backup)).__enter__(), "is a backup"),
    ]:
        with pytest.raises(EegretError, match=cause):
            act()
    assert (files_in(tmp_path), rows_of(store)) == before
    assert sorted(tmp_path.iterdir()) == [data, backup]


def test_a_full_disk_leaves_no_part_of_a_backup_or_a_restore(store, root, tmp_path, monkeypatch):
    calls = count(1)

    def fsync(_):
        if next(calls) % 5 == 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "volume").mkdir()
    before = sorted(tmp_path.rglob("*"))
    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(EegretError, match=r"No backup was made: .*No space"):
        back_up(store.settings, tmp_path / "backup")
    with pytest.raises(EegretError, match=r"Nothing was restored: .*No space"):
        restore(root / "backup", settings_of(tmp_path / "volume"))
    assert sorted(tmp_path.rglob("*")) == before


def test_a_restore_that_is_under_way_cannot_be_served(root, tmp_path, monkeypatch):
    refusals = []

    def try_to_open(embedded):
        with pytest.raises(EegretError, match="under way") as refused, open_store(embedded):
            pass
        refusals.append(refused)

    monkeypatch.setattr(restoring, "_bring_up_to_date", try_to_open)
    restore(root / "backup", settings_of(tmp_path / "new"))
    assert len(refusals) == 1


@POSTGRES
def test_rows_that_are_added_during_the_snapshot_are_all_left_out(
    api, store, study, tmp_path, monkeypatch
):
    before = rows_of(store)

    def upload_between_tables(column, portable=rows._portable):
        if column.name == "id" and column.table.name in ("batches", "recordings", "sources"):
            steps.upload_one(api, study)
        return portable(column)

    monkeypatch.setattr(rows, "_portable", upload_between_tables)
    back_up(store.settings, tmp_path / "backup")
    restore(tmp_path / "backup", settings := settings_of(tmp_path / "restored"))
    with open_store(settings) as new:
        assert rows_of(new) == before != rows_of(store)


@POSTGRES_IF_SLOW
def test_older_data_are_backed_up_as_they_are_and_migrated_by_the_restore(
    store, restored, tmp_path, monkeypatch
):
    later = tmp_path / "later"
    shutil.copytree(migrating.SCRIPTS, later)
    (later / "versions" / "later.py").write_text(
        "import sqlalchemy as sa\nfrom alembic import op\n"
        f"revision, down_revision = 'later', {migrating.known_revisions()[0]!r}\n"
        "def upgrade(): op.add_column('studies', sa.Column('later', sa.String()))\n"
    )
    monkeypatch.setattr(migrating, "SCRIPTS", later)

    def is_migrated(one):
        return "later" in [column["name"] for column in inspect(one.engine).get_columns("studies")]

    back_up(store.settings, tmp_path / "backup")
    with restored(tmp_path / "backup") as new:
        assert (is_migrated(store), is_migrated(new)) == (False, True)
        assert rows_of(new) == rows_of(store)
