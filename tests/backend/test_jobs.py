from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import redis
from sqlalchemy import update
from sqlalchemy.exc import DBAPIError

from eegret_server.database.columns import now
from eegret_server.jobs import broker, workers
from eegret_server.jobs import service as jobs
from eegret_server.jobs.models import JobRow, WorkerRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import get, publish, upload, upload_one
from tests.processes import redis_server, wait_for


def let_leases_lapse(store):
    with store.write() as session:
        session.execute(update(JobRow).values(lease_until=now()))


@BOTH_DATABASES
def test_each_job_is_claimed_by_one_worker(api, store, study):
    upload(api, study, {f"{n}.edf": bytes([n]) for n in range(12)})
    with ThreadPoolExecutor(6) as pool:
        claims = [c for c in pool.map(lambda n: jobs.claim(store, str(n)), range(20)) if c]
    assert len(claims) == len({claim.job_id for claim in claims}) == 12


@BOTH_DATABASES
def test_a_lapsed_lease_passes_the_job_on_and_silences_its_worker(api, store, study, small_run):
    recording = upload_one(api, study)
    first = jobs.claim(store, "first")
    let_leases_lapse(store)
    jobs.recover_lost(store)
    second = jobs.claim(store, "second")
    assert second.job_id == first.job_id

    for write in (
        lambda: jobs.renew(store, first),
        lambda: jobs.report_progress(store, first, "Late", 1),
        lambda: jobs.fail(store, first, "Late."),
        lambda: jobs.hand_back(store, first),
        lambda: jobs.report_crash(store, first),
        lambda: publish(store, first, small_run),
    ):
        with pytest.raises(jobs.AttemptOverError):
            write()
    publish(store, second, small_run)
    run_id = get(api, f"/recordings/{recording}")["run_id"]
    assert [folder.name for folder in store.runs.iterdir()] == [run_id]


def test_a_renewed_lease_is_left_alone(api, store, study):
    upload_one(api, study)
    attempt = jobs.claim(store, "worker")
    let_leases_lapse(store)
    jobs.renew(store, attempt)
    jobs.recover_lost(store)
    assert jobs.running_attempts(store) == {attempt}


def test_a_job_fails_when_three_workers_have_been_lost(api, store, study):
    recording = upload_one(api, study)
    seen = []
    while jobs.claim(store, "worker"):
        let_leases_lapse(store)
        jobs.recover_lost(store)
        seen.append(get(api, f"/recordings/{recording}")["status"])
    assert seen == ["queued", "queued", "failed"]


def test_orderly_shutdowns_never_fail_a_job(api, store, study):
    upload_one(api, study)
    for _ in range(5):
        jobs.hand_back(store, jobs.claim(store, "worker"))
    assert jobs.count_queued(store) == 1


@BOTH_DATABASES
def test_a_message_that_quotes_binary_can_be_stored(api, store, study):
    recording = upload_one(api, study)
    jobs.fail(store, jobs.claim(store, "worker"), "It begins with A\0B\udcff.")
    assert get(api, f"/recordings/{recording}")["message"] == "It begins with AB?."


def test_the_sweep_keeps_one_message_in_redis_for_each_queued_job(api, store, study):
    with redis_server() as url, redis.from_url(url) as client:
        celery = broker.make_celery(url)
        upload(api, study, {f"{n}.edf": bytes([n]) for n in range(3)})
        broker.sweep(store, celery)
        broker.sweep(store, celery)
        assert client.llen(broker.QUEUE) == 3

        client.flushall()
        jobs.claim(store, "worker")
        broker.sweep(store, celery)
        assert client.llen(broker.QUEUE) == 2


@BOTH_DATABASES
def test_sites_take_turns_however_much_one_of_them_has_queued(api, store, study):
    def claimed():
        with jobs.holding(store, jobs.claim(store, "worker")) as hold:
            return hold.recording.sources[0].path

    def send(site, n_files):
        files = {f"{site}{n}.edf": f"{site}{n}".encode() for n in range(n_files)}
        api.post(f"/studies/{study}/sites", json={"name": site}).raise_for_status()
        upload(api, study, files, site=site)

    send("a", 8)
    order = [claimed(), claimed()]
    send("b", 3)
    send("c", 1)
    order += [claimed() for _ in range(8)]
    assert " ".join(order).replace(".edf", "") == "a0 a1 b0 c0 a2 b1 a3 b2 a4 a5"


@BOTH_DATABASES
def test_a_worker_counts_as_alive_until_it_leaves_or_falls_silent(store):
    def alive():
        with store.read() as session:
            return [worker.name for worker in workers.live_workers(session)]

    with workers.present(store):
        assert wait_for(alive, "a heartbeat") == [workers.worker_name()]
    with store.write() as session:
        long_ago = now() - timedelta(minutes=2)
        session.add(WorkerRow(name="killed", version="1", slots=1, seen_at=long_ago))
    assert alive() == []


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_worker_that_vanishes_within_a_transaction_does_not_keep_the_study_locked(
    api, store, study, monkeypatch
):
    monkeypatch.setattr(jobs, "_IDLE_MARGIN_S", 0)
    store.settings = store.settings.model_copy(update={"job_lease_s": 1})
    upload_one(api, study)
    attempt = jobs.claim(store, "worker")
    with pytest.raises(DBAPIError, match="idle-in-transaction"), jobs.holding(store, attempt):
        upload_one(api, study)
    assert jobs.count_queued(store) == 1
