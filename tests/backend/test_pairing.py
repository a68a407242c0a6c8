"""What is refused before anything is written: newer data, and a directory's wrong database."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import inspect, text
from typer.testing import CliRunner

from eegret.errors import EegretError
from eegret_server import cli
from eegret_server.database import pairing
from eegret_server.database.migrating import looking
from eegret_server.settings import Settings
from eegret_server.store import open_store
from eegret_worker import cli as worker_cli
from tests import processes
from tests.backend.steps import upload_one

POSTGRES = pytest.mark.parametrize("database", ["postgres"], indirect=True)


def contents(folder):
    return {one: one.is_file() and one.read_bytes() for one in folder.rglob("*")}


def opens(data, url=None):
    with open_store(Settings(data=data, database_url=url, broker_url=None)):
        return True


def refusal(data, url=None):
    before = data.exists(), contents(data)
    with pytest.raises(EegretError) as refused:
        opens(data, url)
    assert (data.exists(), contents(data)) == before
    return str(refused.value)


@pytest.mark.parametrize("newer", ["label", "DELETE", "WAL"])
def test_every_command_leaves_a_newer_directory_byte_for_byte(empty_data, tmp_path, newer):
    data = tmp_path / "dáta #1?"
    data.mkdir()
    shutil.copy(empty_data / "eegret.sqlite", data)
    if newer == "label":
        (data / pairing.LABEL).write_text(json.dumps({"version": "999.0", "unheard_of": 1}))
    else:
        with closing(sqlite3.connect(data / "eegret.sqlite", isolation_level=None)) as connection:
            connection.execute(f"PRAGMA journal_mode = {newer}")
            connection.execute("UPDATE alembic_version SET version_num = '9999'")
    before = contents(tmp_path)
    commands = [["serve", "--port", "0"], ["demo", "--port", "0"], ["token"], ["reset-password"]]
    commands += [["doctor"], ["backup", str(tmp_path / "backup")]]
    for app, words in [*((cli.app, one) for one in commands), (worker_cli.app, [])]:
        result = CliRunner().invoke(app, [*words, "--data", str(data)])
        assert result.exit_code == 1, words
        assert "newer version" in f"{result.exception} {result.output}", words
        assert contents(tmp_path) == before, words


def test_a_worker_makes_nothing_and_waits_for_its_server(tmp_path):
    data = tmp_path / "unmounted"
    with processes.worker(data) as worker:
        worker.wait_for_output("waits for `eegret serve` to set up .*unmounted")
        assert not data.exists()
        assert opens(data)
        worker.wait_for_output("The worker is starting")


@POSTGRES
def test_a_labs_directory_and_database_open_only_together(
    api, store, study, database, postgres, empty_data, tmp_path
):
    upload_one(api, study)
    data = store.settings.data
    assert "EEGRET_DATABASE_URL is not set" in refusal(data)
    assert "Mount the volume" in refusal(tmp_path / "unmounted", database)
    assert "a database of its own" in refusal(empty_data, database)
    with postgres.new_database() as other:
        assert "is empty" in refusal(data, other)
        with looking(Settings(data=data, database_url=other)) as connection:
            assert inspect(connection).get_table_names() == []
        assert opens(tmp_path / "other", other)
        assert "belongs to another database" in refusal(data, other)
    assert opens(shutil.copytree(data, tmp_path / "mounted elsewhere"), database)

    with store.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    assert "newer version" in refusal(data, database)


@POSTGRES
def test_a_first_start_that_died_before_its_commit_is_repeated(database, tmp_path):
    pending = pairing.Label(version="0.1.0", postgres_id="uncommitted", is_pending=True)
    pairing.write_label(tmp_path, pending)
    assert opens(tmp_path, database)
    assert not pairing.read_label(tmp_path).is_pending


def test_a_lost_sqlite_file_is_not_replaced_by_an_empty_one(empty_data, tmp_path):
    data = shutil.copytree(empty_data, tmp_path / "data")
    (data / "eegret.sqlite").write_bytes(b"")
    assert "missing or empty" in refusal(data)
    (data / "eegret.sqlite").unlink()
    assert "missing or empty" in refusal(data)
    (data / pairing.LABEL).write_text("{")
    assert "damaged" in refusal(data)
