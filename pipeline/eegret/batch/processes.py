"""Each recording in a process of its own, so that not even a crash stops the others."""

import multiprocessing
import os
import signal
import sys
import traceback
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from eegret.batch.requests import Failed, News, Request, Working
from eegret.batch.results import write_results
from eegret.errors import EegretError, NeedsInputError
from eegret.preloading import modules_for_cleaning
from eegret.system import ONE_THREAD

_CRASHED = Failed(
    "Its process ended abruptly. The file may be damaged, or the memory or the disk may be full."
)


def clean_all(requests: Sequence[Request], *, jobs: int) -> Iterator[News]:
    """News of each request, `jobs` at a time. The last for each is a `Result` or `Failed`."""
    context: Any = multiprocessing.get_context("spawn")
    if "forkserver" in multiprocessing.get_all_start_methods():  # Pays for the imports only once.
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(_shared_modules(len(requests)))
    waiting = deque(requests)
    active: dict[Any, tuple[Request, Any]] = {}
    doing: dict[Path, str] = {}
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
                if isinstance(news, Failed):
                    news = replace(news, doing=doing.get(request.folder, "Start"))
                if isinstance(news, Working):
                    doing[request.folder] = news.doing
                else:
                    del active[inbox]
                    inbox.close()
                    process.join()
                yield request, news
    finally:
        for _, process in active.values():
            process.terminate()


def clean_here(requests: Sequence[Request]) -> Iterator[News]:
    """The same in this process, where a debugger can follow. The first failure ends the batch."""
    for request in requests:
        steps: list[str] = []
        try:
            with threadpool_limits(limits=1):
                result = write_results(request, partial(_note, steps))
        except Exception as error:
            yield request, replace(_failed(error), doing=steps[-1])
            raise RuntimeError(f"{request.folder.name} failed, for the cause above.") from error
        yield request, result


def _shared_modules(n_requests: int) -> list[str]:
    # Each process runs the main script's imports again, so those of the command count too.
    loaded = [name for name in sys.modules if name.startswith("eegret")]
    return [*loaded, *modules_for_cleaning()] if n_requests > 1 else [__name__]


def _note(steps: list[str], doing: str, _share: float) -> None:
    steps.append(doing)


def _work(request: Request, outbox: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which ends this one.
    os.environ.update(ONE_THREAD)
    try:
        with threadpool_limits(limits=1):
            outbox.send(write_results(request, lambda *news: outbox.send(Working(*news))))
    except Exception as error:
        outbox.send(_failed(error))


def _failed(error: Exception) -> Failed:
    match error:
        case EegretError():
            message = str(error)
        case MemoryError():
            message = "The memory ran out. Close other programs, or use fewer --jobs."
        case OSError():
            message = f"{error}. Check that --out can be written to and has room."
        case _:
            message = f"This is a fault in Eegret ({error!r}). Please report it, with the log."
    return Failed(
        message,
        step=error.step if isinstance(error, EegretError) else None,
        traceback="".join(traceback.format_exception(error)),
        question=error.code if isinstance(error, NeedsInputError) else None,
    )
