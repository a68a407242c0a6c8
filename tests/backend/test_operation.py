"""Readiness, metrics, the administrator's overview, and what a crash leaves."""

import os
import shutil
import socket
import time
from collections import namedtuple
from datetime import timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from eegret_server.database.columns import new_id, now
from eegret_server.jobs import service as jobs
from eegret_server.jobs.models import WorkerRow
from eegret_server.operation.leftovers import remove_leftovers
from eegret_server.releases.bundles import mark_deleted
from eegret_server.runs.models import RunRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import address, announce, get, patch, problem, ready_run, upload_one

DAY_S = 86_400


def concerns(api):
    return {concern["code"] for concern in get(api, "/operation")["concerns"]}


def test_readiness_names_what_fails_and_no_secret(anonymous, store):
    assert get(anonymous, "/ready") == {"status": "ready"}
    shutil.rmtree(store.scratch)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"redis://:hunter2@127.0.0.1:{unheard.getsockname()[1]}"
        store.settings = store.settings.model_copy(update={"broker_url": url})
        detail = problem(anonymous.get("/ready"), 503)
    assert detail.startswith("The data directory cannot be written to. The broker does not answer.")

    store.engine.dispose()
    shutil.rmtree(store.settings.data)
    detail = problem(anonymous.get("/ready"), 503)
    assert "The database" in detail
    assert not any(secret in detail for secret in ("hunter2", "127.0", str(store.settings.data)))


@BOTH_DATABASES
def test_the_overview_and_the_metrics_tell_of_queue_workers_and_disk(
    api, running_app, store, study, monkeypatch
):
    for site in ("Lyon", "Lyon", "Lyon", "Oslo"):
        upload_one(api, study, site=site, content=os.urandom(1000))
    jobs.fail(store, jobs.claim(store, "far:1"), "Broken.")
    jobs.claim(store, "far:1")
    api.post(f"/studies/{study}/results").raise_for_status()
    [unfinished] = announce(api, study, {"b.edf": bytes(50)}).json()["uploads"]
    patch(api, address(api, unfinished), 0, bytes(20)).raise_for_status()
    os.link(next(store.sources.glob("*/a.edf")), store.sources / "second name")
    running_app[0].state.housekeeper.measure(store)

    space = namedtuple("Space", "total free")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: space(10**12, 10**9))
    assert concerns(api) == {"no_worker", "low_disk"}
    monkeypatch.setattr(shutil, "disk_usage", lambda _: space(10**12, 10**11))
    with store.write() as session:
        session.add(WorkerRow(name="far:1", version="0.0.1", slots=2))
        session.add(WorkerRow(name="gone:1", version="0", slots=1, seen_at=now() - timedelta(1)))
    assert concerns(api) == {"other_version"}

    found = get(api, "/operation")
    assert [(one["site"], one["queued"], one["running"]) for one in found["queue"]] == [
        ("Lyon", 2, 0),
        ("Oslo", 0, 1),
        (None, 1, 0),
    ]
    assert [(one["name"], one["running"]) for one in found["workers"]] == [("far:1", 1)]
    assert found["unfinished_uploads"]["batches"] == 1

    text = api.get("/metrics").raise_for_status().text
    samples = {
        (sample.name.removeprefix("eegret_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    expected = {
        ("jobs", "clean", "queued"): 2,
        ("jobs", "clean", "failed"): 1,
        ("jobs", "summarise", "queued"): 1,
        ("jobs", "try", "queued"): 0,
        ("jobs_awaiting_retry",): 1,
        ("workers", "0.0.1"): 1,
        ("worker_slots",): 2,
        ("disk_free_bytes",): 10**11,
        ("disk_used_bytes", "sources"): 4020,
        ("unfinished_upload_bytes",): 20,
    }
    assert expected.items() <= samples.items()
    assert samples["oldest_wait_seconds",] > 0
    assert samples["disk_used_bytes", "database"] > 0
    assert samples["requests_total", "POST", "/studies/{study_id}/batches", "201"] >= 5
    assert not any(name in text for name in (study, "Pilot", "Lyon"))


def leave(path, days_ago):
    """A file, in a folder of its own unless it is a release."""
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"left")
    for one in (path, path.parent):
        os.utime(one, (time.time() - days_ago * DAY_S,) * 2)
    return path


@pytest.fixture
def live(api, store, study, small_run):
    """The files of six runs, which were made over the last 50 days, and of their sources."""
    for _ in range(6):
        ready_run(api, store, study, small_run)
    with store.write() as session:
        for number, row in enumerate(session.query(RunRow)):
            row.created_at -= timedelta(days=10 * number)
    files = {*store.runs.rglob("*"), *store.sources.rglob("*")}
    for file in files:
        os.utime(file, (time.time() - 20 * DAY_S,) * 2)
    return files


def test_leftovers_go_only_if_nothing_speaks_for_them(store, live, caplog):
    def stray_run(days_ago):
        return leave(store.runs / new_id() / "base", days_ago)

    spared = [
        stray_run(1),
        stray_run(60),  # From before this database's time.
        leave(store.sources / new_id() / "only copy.edf", 15),
        leave(store.runs / "somebody's notes" / "text", 15),
        leave(store.scratch / f"download-{new_id()}-a" / "epochs", 0),
    ]
    gone = [stray_run(15), leave(store.scratch / f"download-{new_id()}-b" / "epochs", 2)]
    second_name = leave(store.sources / new_id() / "a.edf", 15)
    os.link(second_name, store.settings.data / "first name")
    remove_leftovers(store)
    assert not any(path.parent.exists() for path in [*gone, second_name])
    assert all(path.exists() for path in [*live, *spared])
    assert "does not know 2 items" in caplog.text

    # A database from an older copy does not know a release, but that does not delete it.
    unknown, deleted = (leave(store.releases / f"{new_id()}.zip", 15) for _ in range(2))
    mark_deleted(store, deleted.stem)
    remove_leftovers(store)
    assert list(store.releases.iterdir()) == [unknown]

    # As with an older copy of the database, and then with another one altogether.
    unknown = [stray_run(15) for _ in range(4)]
    remove_leftovers(store)
    with store.write() as session:
        session.query(RunRow).delete()
    remove_leftovers(store)
    assert all(path.exists() for path in [*live, *spared, *unknown])
