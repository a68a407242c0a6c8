"""From signed recordings to a plot, a table and a release."""

import tempfile
from pathlib import Path
from threading import Event
from zipfile import ZipFile

import mne
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from eegret_server.accounts.service import find_user
from eegret_server.accounts.tokens import create_token
from eegret_server.app import create_app
from eegret_server.jobs import service as jobs
from eegret_server.settings import Settings
from eegret_server.store import open_store
from eegret_worker.child import perform
from tests.backend.fixtures import serve_in_thread
from tests.backend.steps import current_run, invite, sign, upload_one
from tests.browser.axe import serious_faults
from tests.browser.screens import Screen
from tests.planted import make_raw
from tests.processes import api_client


@pytest.fixture
def store(tmp_path):
    with open_store(Settings(data=tmp_path / "data", database_url=None, broker_url=None)) as store:
        yield store


@pytest.fixture
def api(store):
    """Of a server with no worker, whose five processes would take most of the test's time."""
    token = create_token(store, find_user(store).id).token
    with serve_in_thread(create_app(store, Event())) as url, api_client(url, token) as client:
        yield client


def work(store):
    while attempt := jobs.claim(store, "test"):
        with tempfile.TemporaryDirectory(dir=store.scratch) as scratch:
            perform(store, attempt, Path(scratch))


def amplitude_uv(api, run, folder):
    """By MNE, from the exported epochs."""
    (folder / "a-epo.fif").write_bytes(api.get(f"{run}/clean-epo.fif").raise_for_status().content)
    epochs = mne.read_epochs(folder / "a-epo.fif", verbose="error")
    return 1e6 * epochs["left"].average(["Pz", "P3"]).crop(0.25, 0.35).get_data().mean()


def test_signed_recordings_give_a_plot_a_table_and_a_release(api, store, visitor, tmp_path):
    cleaning = {"recipe": "manual", "events": ["left", "right"], "tmin": -0.2, "tmax": 0.4}
    study = api.post("/studies", json={"name": "Oddball"} | cleaning).json()["id"]
    runs = []
    for seed, verdict in enumerate(("good", "ok", "bad")):
        raw = make_raw(seed, seconds=15, events=True, blinks=False)
        [file] = raw.save(tmp_path / f"sub-{seed}_raw.fif", verbose="error")
        recording = upload_one(api, study, file.name, file.read_bytes())
        work(store)
        runs.append(current_run(api, recording))
        sign(api, runs[-1], verdict).raise_for_status()
    expected_uv = np.mean([amplitude_uv(api, run, tmp_path) for run in runs[:2]])
    page, screen = visitor, Screen(visitor)
    page.goto(invite(api, study, "cora", "coordinator").json()["link"])
    page.get_by_role("link", name="Oddball").click()
    page.get_by_role("link", name="Results").click()

    screen.button("New analysis").click()
    form = screen.dialog()
    form.button("Add a cluster").click()
    form.group("cluster 1").fill({"Name": "parietal", "Channels": "Pz,P3"})
    measure = form.group("measure 1")
    measure.choose("Channel", "parietal")
    measure.fill({"Name": "P3", "From": "250,0", "To": "350"})
    form.submit("Save and compute")
    expect(page.get_by_role("progressbar", name="Computing")).to_be_attached()
    work(store)

    plot = page.get_by_role("figure", name="parietal").first
    expect(plot.locator(".legendtext")).to_have_text(["left (n = 2)", "right (n = 2)"])
    page.get_by_role("tab", name="Tables").click()
    row = page.get_by_role("table", name="Means and spreads").get_by_role("row", name="left P3")
    expect(row).to_be_visible()
    *_, shown, _sd, _se, unit = row.get_by_role("cell").all_inner_texts()
    assert float(shown.replace("−", "-")) == pytest.approx(expected_uv, rel=1e-3)
    assert unit == "µV"
    page.get_by_role("tab", name="Who is included").click()
    expect(page.get_by_role("row", name="R-0003")).to_contain_text("Excluded")
    assert serious_faults(page) == []

    page.get_by_role("link", name="Releases").click()
    screen.button("New release").click()
    expect(screen.dialog().root).to_contain_text("3 recordings in it")
    screen.dialog().submit("Make the release")
    work(store)
    link = screen.region("Release 1").get_by_role("link", name="Download")
    expect(link).to_be_visible()
    with page.expect_download() as download:
        link.click()
    with ZipFile(download.value.path()) as release:
        assert sum(name.endswith("-epo.fif") for name in release.namelist()) == 3
        [name] = (name for name in release.namelist() if name.endswith("erp/descriptives.csv"))
        means = pd.read_csv(release.open(name), index_col="condition")["mean"]
    assert means["left"] == pytest.approx(expected_uv, rel=1e-4)
