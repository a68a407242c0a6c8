"""Running the server: its socket, its first words, its workers, and a prompt end."""

import errno
import gc
import logging
import socket
import sys
from threading import Event, Thread
from types import FrameType

import uvicorn
from threadpoolctl import threadpool_limits

from eegret.errors import EegretError
from eegret_server.accounts import service as accounts
from eegret_server.accounts.schemas import User
from eegret_server.app import FRONTEND, create_app
from eegret_server.demo.filling import keep_filling
from eegret_server.demo.service import make_demo, refuse_real_data
from eegret_server.jobs.broker import keep_sweeping
from eegret_server.jobs.embedded import keep_worker_running
from eegret_server.logs import log_to_stderr
from eegret_server.operation.housekeeping import Housekeeper
from eegret_server.settings import Settings
from eegret_server.store import Store, open_store

logger = logging.getLogger(__name__)

# New objects. Under Python's 700, opening a long run spends a third of its time collecting.
_COLLECT_AFTER = 50_000
# A query gives up the interpreter's lock for each row. Beside a request that computes, it would
# then wait Python's 5 ms for each.
_SWITCH_AFTER_S = 0.0005
# Longer than clients keep an idle connection, or a request could meet one that is just closing.
_KEEP_ALIVE_S = 130


class _Server(uvicorn.Server):
    def __init__(self, store: Store, url: str, guests: list[User]) -> None:
        self.store = store
        self.url = url
        self.guests = guests
        self.stopping = Event()
        app = create_app(store, self.stopping)
        self.demo_wanted: Event = app.state.demo_wanted
        self.housekeeper: Housekeeper = app.state.housekeeper
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            timeout_keep_alive=_KEEP_ALIVE_S,
            timeout_graceful_shutdown=2,
        )
        super().__init__(config)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        # A full collection would go through all that is imported, and stall a request for 90 ms.
        gc.freeze()
        gc.set_threshold(_COLLECT_AFTER)
        sys.setswitchinterval(_SWITCH_AFTER_S)
        _greet(self.store, self.url, self.guests)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.stopping.set()  # Uvicorn waits for open responses, and event streams never end.
        await super().shutdown(sockets)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # Uvicorn's handler would raise the signal again, before the worker has stopped.
        self.force_exit = self.should_exit
        self.should_exit = True


def serve(settings: Settings, *, demo: bool = False) -> None:
    """Serve until SIGINT or SIGTERM. With `demo`, first make the simulated study and its people."""
    log_to_stderr()
    if demo:
        refuse_real_data(settings)
    with _listen(settings.host, settings.port) as listener, open_store(settings) as store:
        if not (FRONTEND / "index.html").exists():
            logger.warning("The frontend is not built, so only the API is served.")
        url = settings.url(port=listener.getsockname()[1])
        server = _Server(store, url, make_demo(store) if demo else [])
        start_jobs = keep_sweeping if settings.broker_url else keep_worker_running
        threads = [
            Thread(target=start_jobs, args=(store, server.stopping), daemon=True),
            Thread(
                target=keep_filling, args=(store, server.demo_wanted, server.stopping), daemon=True
            ),
            Thread(
                target=server.housekeeper.keep_house, args=(store, server.stopping), daemon=True
            ),
        ]
        for thread in threads:
            thread.start()
        try:
            # Requests run side by side, and BLAS's idle threads would spin on their cores.
            with threadpool_limits(limits=1):
                server.run([listener])
        finally:
            server.stopping.set()
            for thread in threads:
                thread.join(timeout=6)


def _listen(host: str, port: int) -> socket.socket:
    """Take the port first of all, so that a second server changes nothing before it gives up."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise EegretError(
                f"Port {port} is in use, perhaps by an Eegret that is already running. "
                "Stop that program, or choose another port with --port."
            ) from None
        raise EegretError(
            f"Eegret cannot listen on {host}, port {port}: {error.strerror}. "
            "Check --host and --port."
        ) from None
    # asyncio sets this only on its own sockets. Without it, small answers wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _greet(store: Store, url: str, guests: list[User]) -> None:
    lines = [f"Eegret is running at {url}", f"Its data are in {store.settings.data}"]
    admin = accounts.find_user(store)
    if guests:
        lines += [
            "The study is simulated, and its recordings appear as they are cleaned.",
            "Each link signs one person in, once. Use a private window to be a second person.\n",
            *(f"    {one.name:8} {accounts.create_link(store, one, url)}" for one in guests),
            "",
        ]
    elif not admin.has_password:
        lines += [
            f"Sign in as {admin.name} with this link, which works once, and set a password:",
            f"\n    {accounts.create_link(store, admin, url)}\n",
        ]
    print(*lines, "Press Ctrl+C to stop.", sep="\n", flush=True)
