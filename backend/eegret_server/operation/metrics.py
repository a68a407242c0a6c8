"""Metrics for Prometheus. Requests are counted as they come, and the rest is read when asked."""

from collections import Counter as Tally
from itertools import product
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from sqlalchemy import func, select

from eegret_server.jobs.models import JobRow, JobState
from eegret_server.jobs.schemas import Purpose
from eegret_server.operation.schemas import Operation
from eegret_server.store import Store

_BUCKETS_S = 0.01, 0.03, 0.1, 0.3, 1, 3, 10


class RequestMetrics:
    """Of one server process, since it started."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        self._answers = Counter(
            "eegret_requests",
            "Requests that were answered.",
            ["method", "route", "status"],
            registry=self.registry,
        )
        self._seconds = Histogram(
            "eegret_request_seconds",
            "Time until the answer began.",
            ["method", "route"],
            buckets=_BUCKETS_S,
            registry=self.registry,
        )

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        self._answers.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)


def exposition(store: Store, operation: Operation, requests: RequestMetrics) -> bytes:
    """No label names a study, a site or a person."""
    registry = CollectorRegistry()

    def gauge(name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"eegret_{name}", meaning, labels, registry=registry)

    gauge("info", "The server's version.", "version").labels(operation.version).set(1)
    jobs, counts = gauge("jobs", "Jobs in the table.", "kind", "state"), _count_jobs(store)
    for labels in product(get_args(Purpose), JobState):
        jobs.labels(*labels).set(counts[labels])
    gauge("jobs_awaiting_retry", "Failed jobs that await a retry.").set(operation.n_failed)
    oldest = min((one.waiting_since or operation.at for one in operation.queue), default=None)
    gauge("oldest_wait_seconds", "Age of the oldest queued job.").set(
        (operation.at - oldest).total_seconds() if oldest else 0
    )

    workers = gauge("workers", "Live workers.", "version")
    workers.labels(operation.version).set(0)
    for worker in operation.workers:
        workers.labels(worker.version).inc()
    gauge("worker_slots", "Jobs that can run at once.").set(sum(w.slots for w in operation.workers))

    disk, unfinished = operation.disk, operation.unfinished_uploads
    gauge("disk_free_bytes", "Free space for the data directory.").set(disk.free_bytes)
    gauge("disk_total_bytes", "Size of its file system.").set(disk.total_bytes)
    used = gauge("disk_used_bytes", "Space in use, as last measured.", "kind")
    for kind, n_bytes in disk.use.n_bytes.items() if disk.use else ():
        used.labels(kind).set(n_bytes)
    gauge("unfinished_upload_bytes", "Held for unfinished uploads.").set(unfinished.received_bytes)
    return generate_latest(registry) + generate_latest(requests.registry)


def _count_jobs(store: Store) -> Tally[tuple[str, str]]:
    grouping = JobRow.kind, JobRow.tried_recipe.is_not(None), JobRow.state
    with store.read() as session:
        rows = session.execute(select(*grouping, func.count()).group_by(*grouping)).all()
    return Tally({("try" if is_try else kind, state): n for kind, is_try, state, n in rows})
