"""The workers: how much they get done, what a job needs, and whose turn it is."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from statistics import median

import psutil
from sqlalchemy import func, select

from benchmarks.load.reports import Report, Target
from benchmarks.load.setups import RECORDING, Installation, answer, simulated_files
from benchmarks.markdown import number, table
from eegret_server.jobs.models import JobRow

_SPEED_UP = 1.7
_JOBS_EACH = 6
_ROUNDS = 5
_BIG_BATCH = 20
_POLL_S = 0.2


def measure_throughput(installation: Installation, folder: Path) -> Report:
    """One worker and two take turns, since a machine's speed drifts. It starts with none."""
    files, peak = simulated_files(folder, _JOBS_EACH), 0
    rates: dict[int, list[float]] = {1: [], 2: []}
    with ExitStack() as stack:
        workers: list[psutil.Process] = []
        for count in rates:
            workers.append(psutil.Process(stack.enter_context(installation.worker()).process.pid))
            while _count_tried(installation) < count:  # A first job waits for its worker's imports.
                [warm_up] = _queue(installation, files[:count], 1, workers)
                while installation.counts(warm_up)["ready"] < count:
                    peak = max(peak, _memory(workers[0])) if count == 1 else peak
                    time.sleep(_POLL_S)
        for count in [*rates] * _ROUNDS:
            with _suspended(workers[count:]):
                rates[count].append(_per_hour(installation, files, workers[:count]))
    per_hour = [median(own) for own in rates.values()]

    store, rows = installation.store, [["Source, as uploaded (MB)", _mb(files[0].stat().st_size)]]
    runs = list(store.runs.iterdir())
    stored = sum(path.stat().st_size for run in runs for path in run.rglob("*") if path.is_file())
    rows += [
        ["Its run's files (MB)", _mb(stored / len(runs))],
        ["Peak memory of a worker with one job (MB)", _mb(peak)],
        ["Recordings an hour, one worker", number(per_hour[0], 0)],
        ["Recordings an hour, two workers", number(per_hour[1], 0)],
    ]
    ratios = [two / one for one, two in zip(rates[1], rates[2], strict=True)]
    ratio = median(ratios)
    found = f"{ratio:.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
    return Report(
        "Throughput",
        table([f"`auto` on {RECORDING}", ""], rows),
        [Target(f"Two workers do {_SPEED_UP} times as much", found, ratio >= _SPEED_UP)],
    )


def measure_turns(installation: Installation, folder: Path) -> Report:
    """One recording of a small site arrives behind a big site's batch. It needs one worker."""
    *batch, single = simulated_files(folder, _BIG_BATCH + 1)
    study_id, admin = installation.new_study("Turns"), installation.admin
    installation.upload(study_id, batch, site="Big")
    installation.upload(study_id, [single], site="Small")
    listed = answer(admin.get(f"/studies/{study_id}/recordings"))["items"]
    small = f"/recordings/{listed[-1]['id']}"
    while answer(admin.get(small))["status"] in ("queued", "running"):
        time.sleep(_POLL_S)
    with installation.store.read() as session:
        query = select(JobRow).where(JobRow.study_id == study_id).order_by(JobRow.created_at)
        *others, own = session.scalars(query)
    # The rest would keep the worker from the parts that follow.
    for one in listed:
        answer(admin.post(f"/recordings/{one['id']}/retire"))

    assert own.started_at
    waiting = [one for one in others if not one.started_at or one.started_at > own.created_at]
    before = sum(bool(one.started_at and one.started_at < own.started_at) for one in waiting)
    waited_s = (own.started_at - own.created_at).total_seconds()
    return Report(
        "A small site behind a big one",
        f"Its recording found {len(waiting)} of the big site's in the queue, and one worker. "
        f"Its cleaning began after {waited_s:.1f} s.",
        [Target("At most one of those goes first", str(before), before <= 1 < len(waiting))],
    )


def _per_hour(
    installation: Installation, files: Sequence[Path], workers: list[psutil.Process]
) -> float:
    """The files are cleaned once for each worker."""
    study_ids = _queue(installation, files, len(workers), workers)
    for study_id in study_ids:
        while installation.counts(study_id)["ready"] < len(files):
            time.sleep(10 * _POLL_S)  # Two workers have no core to spare for being watched.
    spans = [span for study_id in study_ids for span in _spans(installation, study_id)]
    took = max(end for _, end in spans) - min(start for start, _ in spans)
    return 3600 * len(spans) / took.total_seconds()


@contextmanager
def _suspended(workers: Sequence[psutil.Process]) -> Iterator[None]:
    with ExitStack() as stack:
        for worker in workers:
            worker.suspend()
            stack.callback(worker.resume)
        yield


def _queue(
    installation: Installation, files: Sequence[Path], times: int, workers: list[psutil.Process]
) -> list[str]:
    """Upload the files, each time to a study of its own. Returns the studies' ids."""
    study_ids = [installation.new_study("Throughput") for _ in range(times)]
    # The uploads would take a core from the workers.
    with _suspended(workers):
        for study_id in study_ids:
            installation.upload(study_id, files)
    return study_ids


def _count_tried(installation: Installation) -> int:
    """How many workers have had a job."""
    with installation.store.read() as session:
        return session.execute(select(func.count(JobRow.worker.distinct()))).scalar_one()


def _spans(installation: Installation, study_id: str) -> Iterator[tuple[datetime, datetime]]:
    query = select(JobRow.started_at, JobRow.ended_at).where(JobRow.study_id == study_id)
    with installation.store.read() as session:
        yield from ((start, end) for start, end in session.execute(query) if start and end)


def _memory(worker: psutil.Process) -> int:
    """With its children. What they share counts once."""
    total = 0
    for process in (worker, *worker.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_full_info().pss
    return total


def _mb(size: float) -> str:
    return number(size / 1e6, 0)
