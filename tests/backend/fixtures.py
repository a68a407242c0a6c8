"""Fixtures that the tests of the server, the worker and the services share."""

import shutil
import socket
from contextlib import ExitStack, contextmanager
from threading import Event, Thread

import pytest
import uvicorn

import eegret
from eegret_server.accounts import service as accounts
from eegret_server.accounts.models import UserRow
from eegret_server.accounts.tokens import create_token
from eegret_server.app import create_app
from eegret_server.settings import Settings
from eegret_server.store import open_store
from tests import processes
from tests.backend.steps import invite, ready_run
from tests.planted import make_raw

BOTH_DATABASES = pytest.mark.parametrize("database", ["sqlite", "postgres"], indirect=True)


@pytest.fixture(scope="session")
def postgres():
    with processes.postgres() as server:
        yield server


@pytest.fixture
def database(request):
    """An empty database's URL, which is None for SQLite. Mark a test with BOTH_DATABASES."""
    if getattr(request, "param", "sqlite") == "postgres":
        with request.getfixturevalue("postgres").new_database() as url:
            yield url
    else:
        yield None


@pytest.fixture(scope="session")
def empty_data(tmp_path_factory):
    """A data directory whose SQLite file is migrated, since a copy is quicker than that."""
    data = tmp_path_factory.mktemp("empty") / "data"
    with open_store(Settings(data=data, database_url=None, broker_url=None)):
        return data


@pytest.fixture
def store(tmp_path, database, empty_data):
    settings = Settings(data=tmp_path / "data", database_url=database, broker_url=None)
    if database is None:
        shutil.copytree(empty_data, settings.data)
    with open_store(settings) as store:
        yield store


@contextmanager
def serve_in_thread(app):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=2))
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="session")
def running_app():
    app = create_app(None, Event())
    with serve_in_thread(app) as url:
        yield app, url


@pytest.fixture
def url(running_app, store):
    """The address of a server on this test's store. It has no worker."""
    app, url = running_app
    app.state.store = store
    return url


@pytest.fixture
def token(store):
    return create_token(store, accounts.find_user(store).id).token


@pytest.fixture
def api(url, token):
    """The administrator's client."""
    with processes.api_client(url, token) as client:
        yield client


@pytest.fixture
def anonymous(url):
    with processes.api_client(url) as client:
        yield client


@pytest.fixture
def new_user(store, url, token):
    """Makes a user who belongs to no study, and returns their client."""

    def make(name, *, is_admin=False):
        with store.write() as session:
            session.add(UserRow(name=name, is_admin=is_admin))
        token = create_token(store, accounts.find_user(store, name).id).token
        return clients.enter_context(processes.api_client(url, token))

    with ExitStack() as clients:
        yield make


@pytest.fixture
def study(api):
    return api.post("/studies", json={"name": "Pilot"}).raise_for_status().json()["id"]


@pytest.fixture(scope="session")
def small_fif(tmp_path_factory):
    path = tmp_path_factory.mktemp("recordings") / "small_raw.fif"
    make_raw(seconds=40).save(path)
    return path


@pytest.fixture(scope="session")
def small_run(small_fif):
    return eegret.run(eegret.read(small_fif))


@pytest.fixture
def run(api, store, study, small_run):
    """The path in the API of a ready recording's run."""
    return ready_run(api, store, study, small_run)


@pytest.fixture
def new_member(api, study, new_user):
    """Makes a member of the study, and returns their client."""

    def make(name, role, site=None):
        client = new_user(name)
        invite(api, study, name, role, site=site, has_account=True).raise_for_status()
        return client

    return make


@pytest.fixture
def colleague(new_member):
    return new_member("colleague", "reviewer")
