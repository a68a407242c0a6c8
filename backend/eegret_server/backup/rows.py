"""Moving all rows between a database and a SQLite file. JSON travels as the text that it is."""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import (
    JSON,
    Column,
    ColumnClause,
    Connection,
    DateTime,
    MetaData,
    Table,
    Text,
    cast,
    column,
    insert,
    select,
    table,
    text,
)
from sqlalchemy.schema import AddConstraint, DropConstraint

from eegret_server.backup.copying import has_room
from eegret_server.database.columns import UtcDateTime
from eegret_server.database.migrating import altering, looking, stored_revision, upgrade
from eegret_server.database.models import PairingRow
from eegret_server.settings import Settings

_NOT_COPIED = ("alembic_version", PairingRow.__tablename__)
_ROWS_AT_ONCE = 200


def embedded_in(folder: Path, settings: Settings) -> Settings:
    """The settings of the SQLite file in a folder."""
    return settings.model_copy(update={"data": folder.resolve(), "database_url": None})


def take_snapshot(settings: Settings, file: Path) -> None:
    """Write the rows as they are at one moment to a new file, at the database's own revision."""
    with TemporaryDirectory(prefix="backup-", dir=_place_for_draft(settings, file)) as folder:
        draft = embedded_in(Path(folder), settings)
        if settings.database_url:
            _from_postgres(settings, draft)
        else:
            _from_sqlite(settings, draft.sqlite_file)
        # Only live rows get there: the unused parts of a page may hold a withdrawn name.
        with closing(sqlite3.connect(draft.sqlite_file)) as connection:
            connection.execute("VACUUM INTO ?", [str(file)])


def load_into_postgres(source: Connection, target: Connection) -> None:
    """Fill an empty database from SQLite. Both are at the same revision."""
    tables = MetaData()
    tables.reflect(target)
    # Recordings and runs refer to each other, so no order of tables would do.
    keys = [key for one in tables.tables.values() for key in one.foreign_key_constraints]
    for key in keys:
        target.execute(DropConstraint(key))
    target.execute(text("SET LOCAL TIME ZONE 'UTC'"))  # SQLite's times state no zone.
    quote = target.dialect.identifier_preparer.quote
    for one in _tables(source):
        name, columns = quote(one.name), ", ".join(map(quote, one.columns.keys()))
        cursor: Any = target.connection.cursor()
        with cursor, cursor.copy(f"COPY {name} ({columns}) FROM STDIN") as copy:
            for row in source.exec_driver_sql(f"SELECT {columns} FROM {name}"):
                copy.write_row(row)
    for key in keys:
        target.execute(AddConstraint(key))
    target.execute(text("ANALYZE"))


def _place_for_draft(settings: Settings, file: Path) -> Path:
    """SQLite's writers may have to wait for the draft, so it stays off a slow backup disk."""
    scratch = settings.data / "scratch"
    if settings.database_url or not scratch.is_dir():
        return file.parent
    return scratch if has_room(scratch, settings.sqlite_file.stat().st_size) else file.parent


def _from_sqlite(settings: Settings, file: Path) -> None:
    with looking(settings) as source, closing(sqlite3.connect(file)) as target:
        target.execute("PRAGMA synchronous = OFF")
        stored_revision(source)  # A read waits its turn as others do, which the copy would not.
        driver: Any = source.connection.driver_connection
        driver.backup(target)


def _from_postgres(settings: Settings, draft: Settings) -> None:
    with looking(settings) as source, altering(draft) as target:
        upgrade(target, stored_revision(source) or "head")
        for one in _tables(target):
            plain = table(one.name, *map(_portable, one.columns))
            columns = [cast(c, Text) if isinstance(c.type, Text) else c for c in plain.columns]
            rows = source.execute(select(*columns).execution_options(yield_per=_ROWS_AT_ONCE))
            for part in rows.mappings().partitions():
                target.execute(insert(plain), [dict(row) for row in part])


def _tables(sqlite: Connection) -> list[Table]:
    tables = MetaData()
    tables.reflect(sqlite)
    return [one for one in tables.tables.values() if one.name not in _NOT_COPIED]


def _portable(reflected: Column[Any]) -> ColumnClause[Any]:
    if isinstance(reflected.type, JSON):
        return column(reflected.name, Text)
    if isinstance(reflected.type, DateTime):
        return column(reflected.name, UtcDateTime)
    return column(reflected.name)
