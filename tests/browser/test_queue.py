import json
import re

import pytest
from playwright.sync_api import expect

from tests.backend.steps import get, outcome, save_recipe, sign
from tests.browser.screens import Form, StudyScreen
from tests.planted import add_noise, make_raw
from tests.processes import eegret
from tests.recipes import HIGHPASS, steps_toml

RECIPE = steps_toml(HIGHPASS, "channel_variance", "interpolate_channels", "average_reference")
# By site: each file, and the µV of noise on all its channels. 35 is rated ok, and 120 bad.
NOISE = {
    "Bern": {"sub-01_ses-a": 15, "sub-01_ses-b": 120, "sub-02_ses-a": 15},
    "Oslo": {"sub-01_ses-c": 35, "sub-03_ses-a": 15},
}
GOOD, BAD, PLAIN, OK, DOUBTFUL = (name for files in NOISE.values() for name in files)


@pytest.fixture(scope="module")
def uploaded(server, tmp_path_factory):
    """A study's id, and its recordings by name. `DOUBTFUL` has two channels near a threshold."""
    folder, recordings = tmp_path_factory.mktemp("queue"), {}
    with server.client() as api:
        study = api.post("/studies", json={"name": "Queued"}).json()["id"]
        save_recipe(api, study, "light", RECIPE).raise_for_status()
        api.post(f"/studies/{study}/recipes/light/apply", json={}).raise_for_status()
        for site, files in NOISE.items():
            for seed, (name, noise_uv) in enumerate(files.items(), start=len(recordings)):
                raw = make_raw(seed, seconds=12, eog=False, blinks=False)
                add_noise(raw, raw.ch_names, noise_uv, seed=seed)
                # Gains of two sizes keep every channel far from the variance's limits.
                raw[::2, :] = 1.1 * raw.get_data()[::2]
                if name == DOUBTFUL:
                    raw[[12, 30], :] = 1.22 * raw.get_data()[[12, 30]]
                raw.save(folder / f"{name}_eeg.fif", verbose="error")
            paths = [folder / f"{name}_eeg.fif" for name in files]
            options = ["--url", server.url, "--study", study, "--site", site, "--json"]
            lines = eegret("upload", *paths, *options, token=server.token).stdout.splitlines()
            for line in map(json.loads, lines):
                name = re.search(r"sub-\d+_ses-\w", line["path"])[0]
                recordings[name] = outcome(api, line["recording_id"])
    return study, recordings


@pytest.fixture
def queue(page, server, api, uploaded):
    """The study's screen, with its first settings and nothing signed."""
    study, recordings = uploaded
    api.patch(f"/studies/{study}", json={"supervision": {}, "cutoffs": {}}).raise_for_status()
    for recording in recordings.values():
        if get(api, f"/runs/{recording['run_id']}/review")["signature"]:
            api.delete(f"/runs/{recording['run_id']}/signature").raise_for_status()
    page.goto(f"{server.url}/studies/{study}")
    return StudyScreen(page)


def expect_listed(screen, *names):
    expect(screen.rows(".fif")).to_have_text([re.compile(name) for name in names])


def show(screen, status):
    screen.page.get_by_role("radiogroup", name="Status").get_by_text(status).click()


def test_the_worst_come_first_and_a_participants_recordings_stay_together(queue):
    # Oslo's participant 01 is another person than Bern's.
    expect_listed(queue, BAD, GOOD, OK, DOUBTFUL, PLAIN)
    queue.button("Machine’s rating").click()
    expect_listed(queue, DOUBTFUL, GOOD, BAD, PLAIN, OK)
    queue.button("Close calls").click()
    expect_listed(queue, DOUBTFUL, BAD, GOOD, OK, PLAIN)
    queue.button("Site").click()
    expect_listed(queue, BAD, GOOD, PLAIN, OK, DOUBTFUL)
    expect(queue.page.locator("[aria-sort=ascending]")).to_have_text("Site")


def test_the_review_follows_the_queue_as_it_was_filtered(queue):
    filters = Form(queue.page.get_by_role("group", name="Filters"))
    filters.field("With close calls").check()
    expect_listed(queue, DOUBTFUL)
    filters.choose("Machine’s rating", "Rated bad")
    expect(queue.region("Recordings")).to_contain_text("No recording passes these filters")
    queue.button("Clear the filters").click()
    filters.choose("Site", "Oslo")
    queue.page.reload()
    expect_listed(queue, OK, DOUBTFUL)

    queue.page.get_by_role("link", name="Start reviewing").click()
    heading = queue.page.get_by_role("banner")
    expect(heading).to_contain_text(re.compile(f"{OK}.*1 of 2"))
    queue.button("Next recording").click()
    expect(heading).to_contain_text(re.compile(f"{DOUBTFUL}.*2 of 2"))
    heading.get_by_role("link", name="Queued").click()
    expect_listed(queue, OK, DOUBTFUL)


def supervise(screen, choice, audit=None):
    screen.page.get_by_role("button", name="Supervision").click()
    form = screen.dialog()
    form.field(choice).check()
    if audit:
        form.fill({"Share of the good": "150"})
        expect(form.button("Save supervision")).to_be_disabled()
        form.fill({"Share of the good": audit})
    form.submit("Save supervision")


def test_what_the_machine_accepts_is_never_shown_as_signed(queue, api, uploaded):
    sign(api, f"/runs/{uploaded[1][BAD]['run_id']}", "ok").raise_for_status()
    expect(queue.row(BAD)).to_contain_text(re.compile("Signed.*as ok, by admin"))

    supervise(queue, "Accept the good", audit="0")
    expect(queue.row(PLAIN)).to_contain_text("Accepted by machine")
    expect(queue.row(PLAIN)).not_to_contain_text(re.compile("Signed|admin"))
    for status, names in {
        "Signed 1": [BAD],
        "Accepted by machine 3": [GOOD, DOUBTFUL, PLAIN],
        "To review 1": [OK],
    }.items():
        show(queue, status)
        expect_listed(queue, *names)

    supervise(queue, "Accept the good", audit="100")
    expect_listed(queue, GOOD, OK, DOUBTFUL, PLAIN)
    expect(queue.row(PLAIN)).to_contain_text("Drawn for the audit")
    supervise(queue, "Fully automatic")
    expect(queue.button("Nothing here to review")).to_be_disabled()
    show(queue, "All 5")
    queue.button("Status").click()
    expect_listed(queue, OK, DOUBTFUL, GOOD, BAD, PLAIN)


@pytest.mark.slow
def test_moved_cutoffs_rate_the_queue_and_the_review_again(queue, expected_errors):
    expected_errors.append("422")
    review = queue.review(OK)
    expect(review.region("Quality")).to_contain_text(re.compile(r"OHA 1\d\.?\d?% ok"))
    expect(review.region("Quality")).to_contain_text("7–14 Hz left out")
    queue.page.go_back()

    queue.button("Rating cut-offs").click()
    form = queue.dialog()
    form.fill({"OHA is good under": "25,5"})
    form.button("Save cut-offs").click()
    expect(form.root).to_contain_text("Set OHA's good cut-off at or below its bad one")
    form.fill({"OHA is bad from": "40"})
    form.submit("Save cut-offs")
    expect(queue.row(OK).get_by_role("cell", name="good", exact=True)).to_be_visible()

    review = queue.review(OK)
    expect(review.region("Quality")).to_contain_text("Quality now good")
    review.button("All figures").click()
    expect(review.dialog().root).to_contain_text("good < 25.5%, bad ≥ 40%")
    queue.page.go_back()
    queue.button("Rating cut-offs").click()
    queue.dialog().submit("Go back to the defaults")
    expect(queue.row(OK).get_by_role("cell", name="ok", exact=True)).to_be_visible()
