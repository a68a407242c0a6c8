from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text, update
from sqlalchemy.exc import IntegrityError

from eegret.errors import EegretError
from eegret_server.database.engine import journal_mode
from eegret_server.database.migrating import migrate
from eegret_server.database.tables import metadata
from eegret_server.recordings.status import lock_study
from eegret_server.sites.models import SiteRow
from eegret_server.studies.models import StudyRow
from tests.backend.fixtures import BOTH_DATABASES


@BOTH_DATABASES
def test_the_migrations_give_exactly_the_models(store):
    with store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@BOTH_DATABASES
def test_a_session_for_reading_changes_nothing(store, study):
    with store.read() as session:
        with pytest.raises(RuntimeError, match="only reads"):
            session.execute(update(StudyRow).values(name="Other"))
        session.get_one(StudyRow, study).name = "Other"
        with pytest.raises(RuntimeError, match="only reads"):
            session.flush()
    with store.read() as session:
        assert session.get_one(StudyRow, study).name == "Pilot"


def test_a_database_from_a_newer_version_is_refused(store):
    with store.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(EegretError, match="newer version"):
        migrate(store.settings)


@BOTH_DATABASES
def test_simultaneous_writers_lose_no_update(store, study):
    def add_one(_):
        with store.write() as session:
            lock_study(session, study).last_change += 1

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(add_one, range(60)))
    with store.read() as session:
        assert session.get(StudyRow, study).last_change == 60


@BOTH_DATABASES
def test_a_time_comes_back_as_the_same_moment_in_utc(store):
    moment = datetime(2026, 1, 2, 3, tzinfo=timezone(timedelta(hours=9)))
    with store.write() as session:
        session.add(StudyRow(id="a", name="A", supervision={}, cutoffs={}, created_at=moment))
    with store.read() as session:
        stored = session.get(StudyRow, "a").created_at
    assert (stored, stored.tzinfo) == (moment, UTC)


def test_sqlite_checks_foreign_keys(store):
    with pytest.raises(IntegrityError), store.write() as session:
        session.add(SiteRow(study_id="none", name="A"))


@pytest.mark.parametrize(
    ("version", "mode"),
    [
        ((3, 40, 1), "DELETE"),
        ((3, 44, 6), "WAL"),
        ((3, 45, 0), "DELETE"),
        ((3, 50, 7), "WAL"),
        ((3, 51, 2), "DELETE"),
        ((3, 51, 3), "WAL"),
    ],
)
def test_wal_is_used_only_where_its_race_is_fixed(version, mode):
    assert journal_mode(version) == mode
