import mmap
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

import psutil
import pytest
from sqlalchemy import select

from eegret_server.jobs import service as jobs
from eegret_server.jobs.models import JobRow
from eegret_server.uploads.files import without_server_paths
from eegret_worker.polling import rerun_slot
from eegret_worker.spare import Spare
from eegret_worker.supervisor import own_memory, run_next_job
from tests.backend.steps import current_run, get, publish, upload_one
from tests.processes import is_alive, wait_for, worker


def change_settings(store, **settings):
    store.settings = store.settings.model_copy(update=settings)


def run_cold(store):
    return run_next_job(store, Spare(store.settings), Event())


def job_process():
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if "eegret_worker.child" in child.cmdline():
                return child
    return None


def the_job(store):
    with store.read() as session:
        return session.scalars(select(JobRow).order_by(JobRow.id)).first()


@contextmanager
def frozen_job(store):
    """Supervise the next job, and hold its process still. The block's end waits for its end."""
    stopping = Event()
    with ThreadPoolExecutor(1) as pool:
        supervisor = pool.submit(run_next_job, store, Spare(store.settings), stopping)
        try:
            child = wait_for(job_process, "the job's process")
            child.suspend()
            yield child
            assert supervisor.result(timeout=120)
        finally:
            stopping.set()


def test_a_job_makes_a_run_and_leaves_nothing_else(api, store, study, small_fif, small_run):
    recording_id = upload_one(api, study, small_fif.name, small_fif.read_bytes())
    assert run_cold(store)
    assert not run_cold(store)

    recording = get(api, f"/recordings/{recording_id}")
    assert (recording["status"], recording["stage"]) == ("ready", None)
    decisions = get(api, f"/runs/{recording['run_id']}/decisions")["decisions"]
    assert [d["verdict"] for d in decisions] == [d.verdict for d in small_run.decisions]
    assert list(store.scratch.iterdir()) == []


@pytest.mark.parametrize("forks", [True, False])
def test_the_spare_imports_ahead_on_one_thread_and_stays_if_it_can_fork(
    api, store, study, small_fif, monkeypatch, forks
):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    monkeypatch.setattr("eegret_worker.spare.CAN_FORK", forks)
    change_settings(store, job_lease_s=3600)  # A renewal as the job ends would cost the launcher.
    with Spare(store.settings) as spare:
        first = wait_for(job_process, "the spare")
        wait_for(lambda: any("onnxruntime" in m.path for m in first.memory_maps()), "its imports")
        assert first.num_threads() == 1
        recording_id = upload_one(api, study, small_fif.name, small_fif.read_bytes())
        assert run_next_job(store, spare, Event())
        assert get(api, f"/recordings/{recording_id}")["status"] == "ready"
        assert first.is_running() == forks
        assert job_process() is not None
    assert job_process() is None


def test_a_forked_job_that_crashes_or_loses_its_launcher_is_run_again(api, store, study, small_fif):
    recording = f"/recordings/{upload_one(api, study, small_fif.name, small_fif.read_bytes())}"
    with Spare(store.settings) as spare, ThreadPoolExecutor(1) as pool:
        launcher = wait_for(job_process, "the spare")
        for kills_launcher in (False, True):
            supervisor = pool.submit(run_next_job, store, spare, Event())
            [job] = wait_for(launcher.children, "the job's own process")
            job.suspend()
            (launcher if kills_launcher else job).kill()
            assert supervisor.result(timeout=120)
            wait_for(lambda job=job: not is_alive(job), "the job's end")
            assert (get(api, recording)["status"], is_alive(launcher)) == (
                "queued",
                not kills_launcher,
            )
        assert run_next_job(store, spare, Event())
    assert (get(api, recording)["status"], the_job(store).crashes) == ("ready", 2)


def test_a_spare_that_died_costs_the_next_job_no_attempt(api, store, study):
    with Spare(store.settings) as spare:
        dead = wait_for(job_process, "the spare")
        dead.kill()
        wait_for(lambda: not is_alive(dead) and dead.num_threads() == 1, "its end")
        upload_one(api, study)
        run_next_job(store, spare, Event())
    assert (the_job(store).state, the_job(store).crashes) == ("failed", 0)


def test_a_refusal_ends_the_job_at_once_with_its_cause(api, store, study):
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n"
        "[Common Infos]\nDataFile=lost.eeg\nMarkerFile=lost.vmrk\n"
        "DataFormat=BINARY\nNumberOfChannels=1\nSamplingInterval=5000\n"
    )
    recording_id = upload_one(api, study, "day 1/lost.vhdr", header.encode())
    run_cold(store)

    recording = get(api, f"/recordings/{recording_id}")
    assert recording["status"] in ("failed", "needs_input")
    assert "lost.eeg" in recording["message"]
    assert str(store.settings.data) not in recording["message"]
    assert (the_job(store).state, the_job(store).attempt) == ("failed", 1)


def test_a_question_holds_the_recording_until_its_task_answers(api, store, small_fif):
    study = api.post("/studies", json={"name": "A", "events": ["absent"]}).json()["id"]
    recording = f"/recordings/{upload_one(api, study, small_fif.name, small_fif.read_bytes())}"
    run_cold(store)
    assert get(api, recording)["status"] == "needs_input"
    assert "absent" in get(api, recording)["message"]

    [task] = get(api, f"/studies/{study}/tasks")["items"]
    api.put(f"/tasks/{task['id']}", json={"name": "rest"}).raise_for_status()
    run_cold(store)
    assert get(api, recording)["status"] == "ready"


def test_a_crash_is_retried_and_the_third_ends_with_a_plain_message(api, store, study):
    recording = f"/recordings/{upload_one(api, study)}"
    statuses = []
    for _ in range(3):
        with frozen_job(store) as child:
            child.kill()
        statuses.append(get(api, recording)["status"])
    assert statuses == ["queued", "queued", "failed"]
    assert get(api, recording)["message"].startswith("Cleaning stopped unexpectedly 3 times.")


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"job_time_limit_s": 0.01}, "time limit of 0.01 s"),
        ({"job_memory_limit_gb": 0.01}, "memory limit of 0.01 GB"),
    ],
)
def test_a_job_past_a_limit_is_stopped_and_names_the_setting(api, store, study, limit, words):
    recording_id = upload_one(api, study)
    change_settings(store, **limit)
    run_cold(store)

    recording = get(api, f"/recordings/{recording_id}")
    assert recording["status"] == "failed"
    assert words in recording["message"]
    assert f"EEGRET_{next(iter(limit)).upper()}" in recording["message"]
    assert job_process() is None


def test_the_limits_on_recordings_reach_the_job(api, store, study, small_fif, monkeypatch):
    recording_id = upload_one(api, study, small_fif.name, small_fif.read_bytes())
    monkeypatch.setenv("EEGRET_MAX_CHANNELS", "8")
    run_cold(store)
    recording = get(api, f"/recordings/{recording_id}")
    assert (recording["status"], "EEGRET_MAX_CHANNELS" in recording["message"]) == ("failed", True)


def test_a_mapped_file_does_not_count_as_a_jobs_memory(tmp_path):
    size = 100 * 10**6
    with (tmp_path / "signal").open("w+b") as file:
        file.truncate(size)
        before = own_memory(os.getpid())
        with mmap.mmap(file.fileno(), size) as mapped:
            assert mapped.find(b"x") == -1
            assert own_memory(os.getpid()) - before < size / 2
            copy = mapped[:]
            assert own_memory(os.getpid()) - before > len(copy) / 2


def test_the_lease_is_renewed_while_a_job_runs_and_a_cancelled_job_is_killed(api, store, study):
    upload_one(api, study)
    change_settings(store, job_lease_s=2)
    with frozen_job(store) as child:
        first = the_job(store).lease_until
        wait_for(lambda: the_job(store).lease_until > first, "a renewal")
        [task] = get(api, f"/studies/{study}/tasks")["items"]
        api.put(f"/tasks/{task['id']}", json={"name": "main", "events": ["T1"]})
    assert not child.is_running()
    assert (the_job(store).state, jobs.count_queued(store)) == ("cancelled", 1)


@pytest.mark.slow
def test_a_job_ends_when_its_worker_is_killed_and_another_worker_takes_over(
    api, store, study, small_fif
):
    recording = f"/recordings/{upload_one(api, study, small_fif.name, small_fif.read_bytes())}"
    with worker(store.settings.data, job_lease_s=1) as first:
        first.job_process()
        job, spare = psutil.Process(first.process.pid).children()
        first.process.send_signal(signal.SIGKILL)
        wait_for(lambda: not is_alive(job) and not is_alive(spare), "their end")
    assert get(api, recording)["status"] == "running"

    with worker(store.settings.data) as second:
        second.wait_until(lambda: get(api, recording)["status"] == "ready", "the second attempt")
    assert the_job(store).attempt == 2
    assert list(store.scratch.iterdir()) == []


def test_a_message_names_files_as_their_uploader_does(store):
    message = f"No such file: '{store.sources / 'b4tch' / 'day 1' / 'x.eeg'}'."
    assert without_server_paths(store, message) == "No such file: 'day 1/x.eeg'."


def test_a_worker_imports_no_numeric_library():
    script = (
        "import sys, eegret_worker.cli, eegret_worker.celery_app, eegret_worker.polling, "
        "eegret_server.database.migrating; print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "celery" in modules
    assert not {"numpy", "scipy", "mne", "pandas"} & set(modules)


def test_a_rerun_does_not_wait_for_a_cleaning_to_end(api, store, study, small_fif, small_run):
    recording_id = upload_one(api, study, small_fif.name, small_fif.read_bytes())
    publish(store, jobs.claim(store, "test"), small_run)
    run, waiting = current_run(api, recording_id), upload_one(api, study)
    stopping = Event()
    slot = rerun_slot(store, Spare(store.settings), stopping)
    slot.start()
    try:
        api.post(f"{run}/rerun").raise_for_status()
        wait_for(lambda: current_run(api, recording_id) != run, "the rerun")
    finally:
        stopping.set()
        slot.join()
    assert get(api, f"/recordings/{waiting}")["status"] == "queued"
