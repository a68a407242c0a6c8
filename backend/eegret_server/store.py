"""Where everything is kept: rows in the database, signals in the data directory."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sqlalchemy import event
from sqlalchemy.orm import ORMExecuteState, Session, sessionmaker

import eegret_server.database.tables  # noqa: F401
from eegret_server.database.engine import for_reading, make_engine
from eegret_server.settings import Settings


class Store:
    """The database and the data directory.

    A service function opens and closes its own transaction, on one thread. So the commit comes
    before the response, and no lock is held during an upload or a computation.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = make_engine(settings)
        self.sources = settings.data / "sources"
        self.runs = settings.data / "runs"
        self.results = settings.data / "results"
        self.releases = settings.data / "releases"
        self.scratch = settings.data / "scratch"
        self._reader = sessionmaker(for_reading(self.engine))
        event.listen(self._reader, "before_flush", _refuse_to_write)
        event.listen(self._reader, "do_orm_execute", _refuse_a_write)
        self._writer = sessionmaker(
            self.engine.execution_options(writes=True), expire_on_commit=False
        )

    def make_folders(self) -> None:
        self.settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        for folder in (self.sources, self.runs, self.results, self.releases, self.scratch):
            folder.mkdir(exist_ok=True)

    def read(self) -> AbstractContextManager[Session]:
        """A session that only reads. On PostgreSQL, each query sees its own moment."""
        return self._reader()

    def write(self) -> AbstractContextManager[Session]:
        """A transaction that commits at the end of the block, unless the block raises."""
        return self._writer.begin()


def _refuse_to_write(*_: object) -> None:
    raise RuntimeError("A row was changed in a session that only reads.")


def _refuse_a_write(statement: ORMExecuteState) -> None:
    if statement.is_insert or statement.is_update or statement.is_delete:
        _refuse_to_write()


@contextmanager
def open_store(settings: Settings) -> Iterator[Store]:
    """Create what is missing and migrate the database, unless `pairing.check` refuses them."""
    # Alembic takes a while to import, and a job's process does not need it.
    from eegret_server.database import pairing
    from eegret_server.database.migrating import migrate

    store = Store(settings)
    with pairing.explained(settings):
        pairing.check(settings)
        store.make_folders()
        migrate(settings)
        pairing.pair(settings)
    try:
        yield store
    finally:
        store.engine.dispose()
