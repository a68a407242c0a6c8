"""Each recording in a process of its own, so that not even a crash stops the others."""

import multiprocessing
import signal
import traceback
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

from threadpoolctl import threadpool_limits

from eegret.batch.results import Request, Result, write_results
from eegret.errors import EegretError, NeedsInputError


@dataclass(frozen=True)
class Working:
    doing: str
    share: float


@dataclass(frozen=True)
class Failed:
    message: str
    question: str | None = None
    """The reason, if the recording only needs input."""


_CRASHED = Failed(
    "Its process ended abruptly. The file may be damaged, or the memory or the disk may be full."
)


def clean_all(
    requests: Sequence[Request], *, jobs: int
) -> Iterator[tuple[Request, Working | Result | Failed]]:
    """News of each request, `jobs` at a time. The last for each is a `Result` or `Failed`."""
    context: Any = multiprocessing.get_context("spawn")
    if "forkserver" in multiprocessing.get_all_start_methods():  # Pays for the imports only once.
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__])
    waiting = deque(requests)
    active: dict[Any, tuple[Request, Any]] = {}
    try:
        while waiting or active:
            while waiting and len(active) < jobs:
                inbox, outbox = context.Pipe(duplex=False)
                request = waiting.popleft()
                process = context.Process(target=_work, args=(request, outbox), daemon=True)
                process.start()
                outbox.close()
                active[inbox] = (request, process)
            ready: list[Any] = wait(list(active))
            for inbox in ready:
                request, process = active[inbox]
                try:
                    news = inbox.recv()
                except EOFError:
                    news = _CRASHED
                if not isinstance(news, Working):
                    del active[inbox]
                    inbox.close()
                    process.join()
                yield request, news
    finally:
        for _, process in active.values():
            process.terminate()


def _work(request: Request, outbox: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which ends this one.
    try:
        with threadpool_limits(limits=1):
            outbox.send(write_results(request, lambda *news: outbox.send(Working(*news))))
    except NeedsInputError as error:
        outbox.send(Failed(str(error), question=error.code))
    except EegretError as error:
        outbox.send(Failed(str(error)))
    except MemoryError:
        outbox.send(Failed("The memory ran out. Close other programs, or use fewer --jobs."))
    except OSError as error:
        outbox.send(Failed(f"{error}. Check that --out can be written to and has room."))
    except Exception:
        outbox.send(
            Failed(f"This is a fault in Eegret. Please report it:\n{traceback.format_exc()}")
        )
