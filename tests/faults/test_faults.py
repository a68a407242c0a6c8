"""Each fault strikes while an upload, a cleaning, overrides and a release are all under way."""

import shutil

import pytest

from tests.backend import steps
from tests.faults.interrupting import filled, job_midway, overriding, small_disk, upload_midway
from tests.faults.setups import set_up
from tests.faults.witness import Witness, new_recording
from tests.processes import is_alive, wait_for
from tests.requirements import require

RUNNING = "SELECT id FROM jobs WHERE state = 'running'"


@pytest.fixture(scope="module", params=["embedded", "lab"])
def setup(request, tmp_path_factory):
    disk = tmp_path_factory.mktemp(request.param)
    with small_disk(disk), set_up(request.param, disk / "data") as setup:
        yield setup


@pytest.fixture(scope="module")
def witness(setup):
    with setup.server.client() as api:
        yield Witness(setup, api)


@pytest.fixture(scope="module")
def open_run(witness):
    """A run under review. Another one is signed, so that there is something to release."""
    signed, unsigned = witness.upload(), witness.upload()
    witness.sign(witness.ready_run(signed))
    return witness.ready_run(unsigned)


def strike(witness, open_run, fault):
    """Return the attempts that the release and the cleaning took."""
    with (
        job_midway(witness, witness.release) as (release, _),
        job_midway(witness, witness.upload) as (recording, _),
        upload_midway(witness) as upload,
        overriding(witness, open_run),
    ):
        struck = [id_ for (id_,) in witness.setup.query(RUNNING)]
        fault()
    witness.finish_upload(upload)
    assert witness.check() == []
    assert witness.outcome(release)["status"] == witness.outcome(recording)["status"] == "ready"
    attempts = dict(witness.setup.query("SELECT id, attempt FROM jobs"))
    return [attempts[id_] for id_ in struck]


@pytest.mark.parametrize("fault", ["kill_jobs", "kill_workers"])
def test_work_that_is_killed_is_done_again(setup, witness, open_run, fault):
    assert [n > 1 for n in strike(witness, open_run, getattr(setup, fault))] == [True, True]


def test_the_server_is_killed(setup, witness, open_run):
    release, cleaning = strike(witness, open_run, setup.kill_server)
    if not setup.store.settings.database_url:  # The embedded worker ends with its server.
        assert min(release, cleaning) > 1


def test_a_running_job_is_cancelled_and_retried(witness):
    with job_midway(witness, witness.upload) as (recording, job):
        witness.post(f"{recording}/cancel")
        wait_for(lambda: not is_alive(job), "the job's end")
    assert "cancelled" in witness.outcome(recording)["message"]
    witness.post(f"{recording}/retry")
    assert witness.check() == []


def test_a_full_disk_refuses_what_it_cannot_keep_and_loses_nothing(setup, witness, open_run):
    disk, api = setup.data.parent, witness.api
    require(disk.is_mount(), "Only root can mount the small disk that this test fills.")
    upload, waiting = witness.begin_upload(), witness.begin_upload()
    waiting.send(len(waiting.content))

    with filled(disk):
        refused = steps.patch(api, upload.url, upload.offset, upload.content[upload.offset :])
        assert "disk is full" in steps.problem(refused, 507)
        change = witness.new_override()
        response = api.post(f"{open_run}/changes", json=change)
        if setup.store.settings.database_url:  # PostgreSQL has a disk of its own.
            response.raise_for_status()
            witness.overrides.setdefault(open_run, []).append(change["key"])
        else:
            assert "disk is full" in steps.problem(response, 507)
        assert witness.get(f"{open_run}/decisions")["decisions"]

    shutil.rmtree(setup.data / "cache", ignore_errors=True)
    with filled(disk, but_bytes=300_000):  # Enough for the database, and too little for a run.
        too_large = steps.announce(api, witness.study, {"large.edf": bytes(400_000)})
        assert "no room" in steps.problem(too_large, 413)
        recording = witness.finish_upload(waiting)
        assert "ran out of disk space" in witness.outcome(recording)["message"]

    witness.finish_upload(upload)
    witness.post(f"{recording}/retry")
    witness.override(open_run)
    assert witness.check() == []


def test_a_job_is_stopped_at_its_limits_and_succeeds_when_they_are_raised(setup, witness):
    setup.restart_workers(job_time_limit_s=0.01)
    slow = witness.outcome(witness.upload())
    setup.restart_workers(job_memory_limit_gb=0.02)
    large = witness.outcome(witness.upload())
    assert "time limit of 0.01 s" in slow["message"]
    assert "memory limit of 0.02 GB" in large["message"]

    setup.restart_workers()
    for recording in (slow, large):
        witness.post(f"/recordings/{recording['id']}/retry")
    assert witness.check() == []


@pytest.mark.parametrize("setup", ["lab"], indirect=True)
class TestTheLabsServices:
    def test_postgres_crashes_and_restarts(self, setup, witness, open_run):
        def crash():
            setup.postgres.stop()
            refused = witness.api.post(f"{open_run}/changes", json=witness.new_override())
            assert "database is not available" in steps.problem(refused, 503)
            setup.postgres.start()

        assert len(strike(witness, open_run, crash)) == 2

    def test_redis_is_wiped_and_later_goes_down(self, setup, witness, open_run):
        def wipe_with_a_job_waiting():
            witness.upload(content)
            setup.wait_for_a_message()
            setup.wipe_redis()

        content = new_recording()
        assert len(strike(witness, open_run, wipe_with_a_job_waiting)) == 2

        setup.stop_redis()
        recording = witness.upload()
        witness.override(open_run)
        setup.server.wait_for_output("cannot be handed out")
        assert witness.get(recording)["status"] == "queued"
        setup.start_redis()
        assert witness.check() == []

    def test_workers_that_are_stopped_hand_their_jobs_back(self, setup, witness):
        with job_midway(witness, witness.upload):
            [(job_id,)], stopped = setup.query(RUNNING), setup.workers
            setup.restart_workers()
        assert [worker.process.returncode for worker in stopped] == [0, 0]
        assert witness.check() == []
        assert setup.query("SELECT crashes FROM jobs WHERE id = :id", id=job_id) == [(0,)]
