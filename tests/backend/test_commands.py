"""`eegret serve`, `token` and `reset-password`, as real processes."""

import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import events, get, outcome, problem, upload, upload_one
from tests.processes import api_client, eegret, is_alive, serve, wait_for


def secret_of(link):
    return {"link": link.partition("#")[2].strip()}


def descendants(server, module):
    children = psutil.Process(server.process.pid).children(recursive=True)
    return [child for child in children if is_alive(child) and module in child.cmdline()]


def new_study(api):
    return api.post("/studies", json={"name": "Pilot"}).json()["id"]


@pytest.mark.parametrize("command", ["eegret_server.cli", "eegret_worker.cli"])
def test_help_imports_no_numeric_library(command):
    script = f"from {command} import main; main()"
    arguments = [sys.executable, "-X", "importtime", "-c", script, "--help"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"mne", "numpy"}


@pytest.mark.slow
def test_a_link_is_printed_at_each_start_until_there_is_a_password(tmp_path):
    token = eegret("token", cwd=tmp_path).stdout.strip()
    data = tmp_path / "eegret-data"
    with serve(data) as first, api_client(first.url, token) as api:
        assert get(api, "/session")["name"] == "admin"

    with serve(data) as server, api_client(server.url) as browser:
        problem(browser.post("/session", json=secret_of(first.sign_in_link)), 401)
        browser.post("/session", json=secret_of(server.sign_in_link)).raise_for_status()
        with api_client(server.url, token) as api:
            api.put("/account/password", json={"password": "long enough"}).raise_for_status()

    with serve(data) as server:
        assert server.sign_in_link is None


def test_a_person_who_is_locked_out_gets_back_in(api, anonymous, store, url):
    api.put("/account/password", json={"password": "forgotten"}).raise_for_status()
    link = eegret("reset-password", "--data", store.settings.data, "--url", url).stdout.split()[-1]
    assert link.startswith(f"{url}/sign-in#")
    assert not anonymous.post("/session", json=secret_of(link)).json()["has_password"]
    problem(anonymous.post("/session", json={"name": "admin", "password": "forgotten"}), 401)
    problem(api.get("/session"), 401)


def test_commands_guess_neither_at_the_data_directory_nor_at_the_port(tmp_path):
    first = eegret("token", cwd=tmp_path)
    assert first.stdout.strip().isalnum()
    assert str(tmp_path / "eegret-data") in first.stderr
    assert eegret("token", cwd=tmp_path).stderr == ""
    assert eegret("reset-password", cwd=tmp_path).stdout.split()[-1].startswith("/sign-in#")


@BOTH_DATABASES
@pytest.mark.slow
def test_tokens_can_be_made_at_the_moment_of_the_first_start(tmp_path, database):
    with ThreadPoolExecutor(3) as pool:
        results = [
            pool.submit(eegret, "token", data=tmp_path, database_url=database) for _ in range(3)
        ]
        with serve(tmp_path, database_url=database) as server:
            users = set()
            for result in (future.result() for future in results):
                assert result.returncode == 0, result.stderr
                with api_client(server.url, result.stdout.removesuffix("\n")) as api:
                    users.add(get(api, "/session")["id"])
    assert len(users) == 1


@pytest.mark.parametrize(
    ("arguments", "settings", "cause"),
    [
        (["token", "--user", "nobody"], {}, "nobody"),
        (["token"], {"database_url": "mysql://a:secret@127.0.0.1/c"}, "EEGRET_DATABASE_URL"),
        (["token"], {"max_channels": "many"}, "EEGRET_MAX_CHANNELS"),
        (["serve", "--port", "70000"], {}, "--port"),
    ],
)
def test_wrong_usage_exits_with_2_and_names_the_cause(tmp_path, arguments, settings, cause):
    result = eegret(*arguments, data=tmp_path, **settings)
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr
    assert "secret" not in result.stderr


def test_a_database_that_cannot_be_opened_is_named_without_its_password(tmp_path, postgres):
    url = postgres.url("missing").replace("eegret@", "eegret:secret@")
    result = eegret("token", data=tmp_path, database_url=url)
    assert result.returncode == 1
    assert '"missing" does not exist' in result.stderr
    assert "secret" not in result.stderr
    assert "Traceback" not in result.stderr


def test_a_busy_port_gets_a_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = eegret("serve", "--data", tmp_path / "data", "--port", port)
    assert result.returncode == 1
    assert result.stderr.startswith(f"Port {port} is in use")
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_server_takes_its_worker_and_its_job_with_it(store, api, study, stop):
    recording = upload_one(api, study)
    with serve(store.settings.data) as server:
        job = server.job_process()
        job.suspend()
        [spare] = set(descendants(server, "eegret_worker.child")) - {job}
        [worker] = descendants(server, "eegret_worker.embedded")
        server.process.send_signal(stop)
        assert server.process.wait(60) == (-stop if stop == signal.SIGKILL else 0)
        wait_for(lambda: not any(map(is_alive, (worker, job, spare))), "their end")
        assert "Traceback" not in server.output
    assert get(api, f"/recordings/{recording}")["status"] == "queued"


@pytest.mark.slow
def test_an_open_event_stream_ends_in_good_order_when_the_server_stops(store, token, study):
    with (
        serve(store.settings.data) as server,
        api_client(server.url, token) as api,
        api.stream("GET", f"/studies/{study}/events") as stream,
    ):
        server.process.terminate()
        assert list(events(stream)) == []  # A stream that was cut off would raise.
        assert server.process.wait(60) == 0


@pytest.mark.slow
def test_a_file_that_is_not_eeg_fails_alone_even_after_the_worker_died(tmp_path, small_fif):
    with serve(tmp_path, worker_jobs=2) as server, server.client() as api:
        [worker] = wait_for(lambda: descendants(server, "eegret_worker.embedded"), "the worker")
        worker.kill()
        files = {"letter.edf": b"%PDF-1.7\n" + bytes(999), "real_raw.fif": small_fif.read_bytes()}
        batch = upload(api, new_study(api), files)
        letter, real = (outcome(api, made["recording_id"]) for made in batch["recordings"])

    assert (letter["status"], real["status"]) == ("failed", "ready")
    assert "letter.edf" in letter["message"]
    assert "PDF" in letter["message"]
    assert str(tmp_path) not in letter["message"]
