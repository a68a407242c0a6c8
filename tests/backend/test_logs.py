import json
import logging
import re

import pytest
from sqlalchemy import event
from sqlalchemy.orm import Session

from eegret_server.accounts.service import find_user
from eegret_server.logs import JsonFormatter, TextFormatter
from tests import processes
from tests.backend.steps import outcome, problem, upload_one

BATCH = "0" * 32


@pytest.mark.parametrize("formatter", [TextFormatter(), JsonFormatter()])
@pytest.mark.parametrize(
    ("error", "kept"),
    [
        (
            FileNotFoundError(2, "No such file", f"/data/sources/{BATCH}/Doe/notes"),
            "FileNotFoundError: [Errno 2] No such file",
        ),
        (ValueError("Doe, Jane.VHDR has no channels"), "ValueError:"),
        (ExceptionGroup("several", [KeyError("first\nDoe 1.fif.gz")]), "KeyError:"),
        (OSError("redis://:Doe@p@ss@queue:6379 is down"), "redis://:***@queue:6379 is down"),
        (OSError(f"http://eeg/sign-in#{'d0e' * 21}f"), "sign-in#***"),
        (TypeError("mne.io.edf.edf_reader needs 2 arguments"), "TypeError"),
    ],
)
def test_a_traceback_keeps_its_cause_and_loses_names_and_secrets(formatter, error, kept):
    try:
        raise error
    except Exception as caught:
        fields = {"msg": "Met %s", "args": (caught,), "exc_info": (None, caught, None)}
    line = formatter.format(logging.makeLogRecord(fields | {"job": "a1", "cause": error}))
    assert all(part in line for part in (kept, "raise error", "a1"))
    assert "doe" not in line.lower()
    assert "d0e" not in line


def test_an_unexpected_error_names_the_request_under_which_it_is_logged(api, caplog):
    def fail(session):
        raise RuntimeError("Planted.")

    caplog.handler.setFormatter(JsonFormatter())
    event.listen(Session, "before_commit", fail)
    try:
        response = api.post("/studies", json={"name": "Pilot"})
    finally:
        event.remove(Session, "before_commit", fail)
    request = response.headers["X-Request-ID"]
    assert request in problem(response, 500)
    processes.wait_for(lambda: "Planted." in caplog.text, "the traceback")
    failed, raised = map(json.loads, caplog.text.splitlines()[-2:])
    assert (failed["request"], failed["route"], failed["status"]) == (request, "/studies", 500)
    assert raised["request"] == request


@pytest.mark.slow
def test_server_worker_and_job_write_json_lines_without_names_or_secrets(store, token, small_fif):
    env = processes.environment(data=store.settings.data, port=0, log_format="json")
    with processes.start(["eegret", "serve"], env=env) as running:
        url = running.wait_for_output(r"running at (\S+)\s")[1]
        with processes.api_client(url, token) as api:
            study = api.post("/studies", json={"name": "Pilot"}).json()["id"]
            cut_short = small_fif.read_bytes()[:20_000]
            recording = upload_one(api, study, "Jane Doe.fif", cut_short)
            assert outcome(api, recording)["status"] == "failed"
            request = api.get(f"/studies/{study}/results/files/Doe?q=Doe").headers["X-Request-ID"]
        running.wait_for_output(request)
        output = re.sub(r"(?s)Eegret is running at.*?to stop.\n", "", running.output)

    assert not any(secret in output for secret in ("Doe", token, "sign-in#"))
    lines = [json.loads(line) for line in output.splitlines()]
    [answered] = [line for line in lines if line.get("request") == request]
    assert answered["route"].startswith("/studies/{study_id}/results/files/")
    assert (answered["status"], answered["user"]) == (409, find_user(store).id)
    assert answered["duration_ms"] >= 0
    assert any(line.get("attempt") == 1 and line["job"] for line in lines)
