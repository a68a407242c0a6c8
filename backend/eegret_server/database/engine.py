"""Connections to PostgreSQL, or to the SQLite file in the data directory."""

import json
import sqlite3
from functools import partial

from sqlalchemy import URL, Connection, Engine, create_engine, event

from eegret_server.settings import Settings

# SQLite would store a NaN that PostgreSQL refuses.
_to_json = partial(json.dumps, allow_nan=False)
# A thread holds one connection at a time, so the threads are the limit. A lower one would make a
# request fail after waiting for the pool.
_POOL = {"pool_size": 20, "max_overflow": -1}


def make_engine(settings: Settings, *, foreign_keys: bool = True) -> Engine:
    """Make an engine. A transaction that will write must set the execution option `writes`."""
    if settings.database_url:
        return create_engine(
            settings.database_url,
            json_serializer=_to_json,
            hide_parameters=True,
            pool_pre_ping=True,
            **_POOL,
            connect_args={"connect_timeout": 10},
        )

    engine = create_engine(
        URL.create("sqlite", database=str(settings.sqlite_file)),
        json_serializer=_to_json,
        hide_parameters=True,
        connect_args={"timeout": 30, "isolation_level": None},
        **_POOL,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")
        connection.execute(f"PRAGMA journal_mode = {journal_mode(sqlite3.sqlite_version_info)}")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA secure_delete = ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # The driver would begin only at the first write, after the reads that it rests on.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def for_reading(engine: Engine) -> Engine:
    """On PostgreSQL, a transaction would cost a reader two round trips and give it nothing."""
    is_postgres = engine.dialect.name == "postgresql"
    return engine.execution_options(isolation_level="AUTOCOMMIT") if is_postgres else engine


def journal_mode(version: tuple[int, int, int]) -> str:
    """WAL, where this SQLite has the fix for a race that can corrupt it."""
    fixed = (
        version >= (3, 51, 3)
        or (3, 50, 7) <= version < (3, 51)
        or ((3, 44, 6) <= version < (3, 45))
    )
    return "WAL" if fixed else "DELETE"
