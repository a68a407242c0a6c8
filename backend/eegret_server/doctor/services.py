"""Whether the data directory, the database, the broker and the workers are fit for use."""

import os
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

import redis
from rich.filesize import decimal
from sqlalchemy import Connection, func, select
from sqlalchemy.orm import Session

from eegret import __version__
from eegret.limits import GB
from eegret.system import IS_WINDOWS
from eegret.wording import counted, listing
from eegret_server.database.migrating import known_revisions, looking
from eegret_server.database.pairing import database_name
from eegret_server.doctor.checks import Check
from eegret_server.jobs.broker import ping_broker
from eegret_server.jobs.models import JobRow
from eegret_server.jobs.service import IS_OPEN
from eegret_server.jobs.workers import live_workers
from eegret_server.settings import Settings

_LEAST_FREE = 1 * GB
_LITTLE_FREE = 10 * GB


def check_directory(data: Path) -> Iterator[Check]:
    nearest = next(one for one in (data, *data.parents) if os.path.lexists(one))
    folders = [nearest]
    if nearest == data and os.access(data, os.R_OK | os.X_OK):
        folders += [one for one in data.iterdir() if one.is_dir() and one.name != "lost+found"]
    if closed := [str(one) for one in folders if not os.access(one, os.R_OK | os.W_OK | os.X_OK)]:
        remedy = "Run Eegret as the owner, or name another directory with --data."
        yield Check("problem", "Data", f"You cannot write to {listing(closed)}. {remedy}")
    elif nearest != data:
        remedy = "`eegret serve` will make it. If your data are elsewhere, name them with --data."
        yield Check("warning", "Data", f"{data} does not exist. {remedy}")
    elif not IS_WINDOWS and data.stat().st_mode & stat.S_IROTH:
        remedy = f"Close it with `chmod o-rwx {data}`."
        yield Check("warning", "Data", f"Every user of this computer can read {data}. {remedy}")
    else:
        yield Check("ok", "Data", str(data))

    free = shutil.disk_usage(nearest).free
    if free < _LITTLE_FREE:
        remedy = "Make room, or move to a larger disk with `eegret backup` and `eegret restore`."
        message = f"Only {decimal(free)} are free. {remedy}"
        yield Check("problem" if free < _LEAST_FREE else "warning", "Disk", message)
    else:
        yield Check("ok", "Disk", f"{decimal(free)} are free.")


def check_database(settings: Settings, revision: str, *, thoroughly: bool) -> Check:
    with looking(settings) as connection:
        number = ".".join(map(str, connection.dialect.server_version_info or ()))
        if thoroughly and not settings.database_url and (fault := _sqlite_fault(connection)):
            message = f"{settings.sqlite_file} is damaged: {fault}. Restore a backup."
            return Check("problem", "Database", message)
    what = f"{'PostgreSQL' if settings.database_url else 'SQLite'} {number}"
    if revision != known_revisions()[0]:
        remedy = "The next start migrates it. Take a backup first, with `eegret backup`."
        return Check("warning", "Database", f"{what}, from an older Eegret. {remedy}")
    return Check("ok", "Database", f"{what}, schema {revision}, at {database_name(settings)}")


def check_broker(url: str) -> Check:
    try:
        ping_broker(url)
    except (redis.RedisError, ValueError) as error:
        remedy = "Start it, or correct EEGRET_BROKER_URL. Jobs wait until then."
        message = f"Redis does not answer: {str(error).rstrip('.')}. {remedy}"
        return Check("problem", "Broker", message)
    return Check("ok", "Broker", "Redis answers.")


def check_workers(settings: Settings) -> Check:
    with looking(settings) as connection, Session(connection) as session:
        workers = live_workers(session)
        n_open = session.scalars(select(func.count()).select_from(JobRow).where(IS_OPEN)).one()
    jobs = f"{counted(n_open, 'job')} queued or running"
    if not workers:
        remedy = f"Start {'`eegret-worker`' if settings.broker_url else '`eegret serve`'}."
        message = f"None is running, with {jobs}. {remedy}"
        return Check("problem" if n_open else "warning", "Workers", message)
    if others := [f"{one.name} has {one.version}" for one in workers if one.version != __version__]:
        remedy = "Install one version everywhere, and restart."
        message = f"This is Eegret {__version__}, but {listing(others)}. {remedy}"
        return Check("problem", "Workers", message)
    return Check("ok", "Workers", f"{counted(len(workers), 'worker')}, with {jobs}.")


def _sqlite_fault(connection: Connection) -> str | None:
    answer = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar_one()
    return None if answer == "ok" else " ".join(answer.split())
