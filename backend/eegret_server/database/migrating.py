"""Bring the database to this version's schema. Every process does so when it starts."""

from contextlib import nullcontext
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from filelock import FileLock
from sqlalchemy import Connection, func, select

from eegret.errors import EegretError
from eegret_server.database.engine import make_engine
from eegret_server.settings import Settings

_ADVISORY_LOCK = int.from_bytes(b"eegret")


def migrate(settings: Settings) -> None:
    """Apply the missing migrations in one transaction. Processes that start together take turns."""
    # With foreign keys on, rebuilding a SQLite table deletes the rows that cascade from it.
    engine = make_engine(settings, foreign_keys=False)
    is_sqlite = engine.dialect.name == "sqlite"
    # SQLite's own lock does not cover the first connection's change of journal mode.
    turn = FileLock(settings.data / "migration.lock") if is_sqlite else nullcontext()
    try:
        with turn, engine.execution_options(writes=True).begin() as connection:
            if not is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
            config = alembic_config(connection)
            known = {
                script.revision for script in ScriptDirectory.from_config(config).walk_revisions()
            }
            if not known.issuperset(MigrationContext.configure(connection).get_current_heads()):
                raise EegretError(
                    "This database was written by a newer version of Eegret, and was left "
                    "untouched. Upgrade Eegret to open it."
                )
            command.upgrade(config, "head")
    finally:
        engine.dispose()


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config
