"""Bring the database to this version's schema. Every process does so when it starts."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from filelock import FileLock
from sqlalchemy import URL, Connection, create_engine, func, select

from eegret.errors import EegretError
from eegret_server.database.engine import make_engine
from eegret_server.settings import Settings

SCRIPTS = Path(__file__).parent
_ADVISORY_LOCK = int.from_bytes(b"eegret")


def migrate(settings: Settings) -> None:
    """Apply the missing migrations in one transaction."""
    with altering(settings) as connection:
        upgrade(connection)


def upgrade(connection: Connection, revision: str = "head") -> None:
    stored_revision(connection)  # Refuses a newer one.
    command.upgrade(alembic_config(connection), revision)


@contextmanager
def altering(settings: Settings) -> Iterator[Connection]:
    """A transaction that may change the schema. Processes that start together take turns."""
    # With foreign keys on, rebuilding a SQLite table deletes the rows that cascade from it.
    engine = make_engine(settings, foreign_keys=False)
    is_sqlite = engine.dialect.name == "sqlite"
    # SQLite's own lock does not cover the first connection's change of journal mode.
    turn = FileLock(settings.data / "migration.lock") if is_sqlite else nullcontext()
    try:
        with turn, engine.execution_options(writes=True).begin() as connection:
            wait_for_turn(connection)
            yield connection
    finally:
        engine.dispose()


def wait_for_turn(connection: Connection) -> None:
    """On PostgreSQL, keep other processes from `altering` until this transaction ends."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))


@contextmanager
def looking(settings: Settings, *, isolation: str = "REPEATABLE READ") -> Iterator[Connection]:
    """A connection that sees the rows of one moment, unless PostgreSQL's `isolation` is lowered.

    Unlike a store's, it sets no journal mode and makes no file.
    """
    if settings.database_url:
        engine = make_engine(settings)
        engine.update_execution_options(isolation_level=isolation)
    else:
        file = settings.sqlite_file
        # A writer would fold an old write-ahead log into the file; a reader would leave a new one.
        mode = "ro" if Path(f"{file}-wal").exists() else "rw"
        url = URL.create("sqlite", database=file.as_uri(), query={"mode": mode, "uri": "true"})
        engine = create_engine(url, connect_args={"timeout": 30})
    try:
        with engine.connect() as connection:
            if not settings.database_url:
                connection.exec_driver_sql("BEGIN")  # The driver begins none for reads.
            yield connection
    finally:
        engine.dispose()


def stored_revision(connection: Connection) -> str | None:
    """That of the last migration, or None for an empty database. An unknown one is refused."""
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision and revision not in known_revisions():
        raise EegretError(
            "This database was written by a newer version of Eegret, and was left untouched. "
            "Upgrade Eegret to open it."
        )
    return revision


def known_revisions() -> list[str]:
    """The latest first."""
    return [one.revision for one in ScriptDirectory(SCRIPTS).walk_revisions()]


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    return config
