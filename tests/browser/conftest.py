"""Chromium on a real server. Every page is watched for errors and for outside requests."""

import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from eegret_server.app import FRONTEND
from tests.browser.screens import PASSWORD, ReviewScreen, StudyScreen
from tests.planted import make_raw
from tests.processes import eegret, serve, wait_for
from tests.requirements import require

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium is not None, "Chromium is not on the PATH")
    require((FRONTEND / "index.html").exists(), "The frontend is not built: run scripts/install")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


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
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            outside.append(request.url)

    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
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
def ready_recording(server, tmp_path_factory):
    """One cleaned recording, which the tests of the review screen share."""
    path = tmp_path_factory.mktemp("simulated") / "simulated_raw.fif"
    make_raw(seconds=40).save(path, verbose="error")
    with server.client() as client:
        study_id = client.post("/studies", json={"name": "Shared"}).json()["id"]
        arguments = [path, "--url", server.url, "--study", study_id, "--json"]
        uploaded = eegret("upload", *arguments, token=server.token)
        address = f"/recordings/{json.loads(uploaded.stdout)['recording_id']}"
        wait_for(lambda: client.get(address).json()["status"] in ("ready", "failed"), "the run")
        return client.get(address).json()


@pytest.fixture
def review(page, server, ready_recording):
    """The review screen of a simulated recording, with no override standing."""
    address = f"/runs/{ready_recording['run_id']}/overrides"
    with server.client() as client:
        for kind, target in {(o["kind"], o["target"]) for o in client.get(address).json()["items"]}:
            reset = {"kind": kind, "target": target, "verdict": "reset"}
            client.post(address, json=reset).raise_for_status()
    page.goto(f"{server.url}/recordings/{ready_recording['id']}")
    screen = ReviewScreen(page)
    screen.settle()
    return screen
