"""Chromium on a real server. Every page is watched for errors, outside requests and breaches
of its content security policy.
"""

import json

import pytest
from playwright.sync_api import expect, sync_playwright

from eegret_server.app import FRONTEND
from tests import chromium
from tests.backend.steps import outcome
from tests.browser.screens import PASSWORD, ReviewScreen, StudyScreen
from tests.planted import make_raw
from tests.processes import eegret, serve
from tests.requirements import require

# A library may catch the error of a refused `eval`, and then only this event tells of it.
REPORT_BREACHES = """document.addEventListener("securitypolicyviolation", (event) =>
    console.error(`Policy breach: ${event.effectiveDirective} ${event.blockedURI}`))"""


@pytest.fixture(scope="package")
def browser():
    path = chromium.find_chromium(allow_shell=True)
    require(path is not None, chromium.MISSING)
    require((FRONTEND / "index.html").exists(), "The frontend is not built: run scripts/install")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=chromium.OPTIONS)


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("data")) as running, running.client() as client:
        client.put("/account/password", json={"password": PASSWORD}).raise_for_status()
        yield running


@pytest.fixture
def expected_errors():
    """Parts of the console's errors that a test causes on purpose."""
    return []


@pytest.fixture
def visitor(browser, expected_errors):
    """A page on which nobody is signed in."""
    errors, outside = [], []

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:")):
            outside.append(request.url)

    viewport = {"width": 1440, "height": 900}
    with browser.new_context(viewport=viewport, reduced_motion="reduce") as context:
        context.add_init_script(REPORT_BREACHES)
        context.on("console", lambda line: line.type == "error" and errors.append(line.text))
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("request", on_request)
        yield context.new_page()
    assert outside == []
    assert [text for text in errors if not any(part in text for part in expected_errors)] == []


@pytest.fixture
def page(visitor, server):
    """The list of studies, signed in."""
    proof = {"name": "admin", "password": PASSWORD}
    headers = {"X-Requested-With": "eegret"}
    assert visitor.request.post(f"{server.url}/api/v1/session", data=proof, headers=headers).ok
    visitor.goto(server.url)
    return visitor


@pytest.fixture
def study(page):
    return StudyScreen.create(page, "Pilot")


@pytest.fixture(scope="package")
def api(server):
    with server.client() as client:
        yield client


@pytest.fixture(scope="package")
def cleaned(server, api, tmp_path_factory):
    """Makes a study of simulated recordings, and returns them once they are cleaned."""

    def make(*raws, **study):
        folder = tmp_path_factory.mktemp("simulated")
        for number, raw in enumerate(raws):
            raw.save(folder / f"simulated{number}_raw.fif", verbose="error")
        study_id = api.post("/studies", json={"name": "Simulated"} | study).json()["id"]
        arguments = [*sorted(folder.iterdir()), "--url", server.url, "--study", study_id, "--json"]
        lines = eegret("upload", *arguments, token=server.token).stdout.splitlines()
        return [outcome(api, json.loads(line)["recording_id"]) for line in lines]

    return make


@pytest.fixture(scope="package")
def ready_recording(cleaned):
    """One cleaned recording, which the tests of the review screen share."""
    return cleaned(make_raw(seconds=40))[0]


@pytest.fixture
def review(page, server, api, ready_recording):
    """The review screen of a simulated recording, with no override standing."""
    run = f"/runs/{ready_recording['run_id']}"
    for standing in api.get(f"{run}/overrides.json").json():
        reset = {"kind": standing["kind"], "target": standing["target"], "verdict": "reset"}
        api.post(f"{run}/overrides", json=reset).raise_for_status()
    return ReviewScreen.open(page, server, ready_recording)
