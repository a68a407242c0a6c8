"""docs/tutorial.md, with its commands as printed. tests/install runs its first block."""

import re
import signal
from zipfile import ZipFile

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.screens import ReviewScreen, StudyScreen
from tests.docs.pages import DOCS, blocks, run
from tests.processes import environment, start

pytestmark = pytest.mark.slow


def review_and_sign(study):
    expect(study.rows("Ready to review")).to_have_count(2, timeout=180_000)
    study.page.get_by_text("Start reviewing").click()
    review = ReviewScreen(study.page)
    review.settle()
    review.press("j")
    expect(review.selected).to_be_visible()
    for key, n_overrides in (("r", 1), ("Control+z", 0)):
        review.press(key)
        expect(review.items("Overrides")).to_have_count(n_overrides)
        review.settle()
    first = review.page.url.split("?")[0]
    review.sign("Good")
    expect(review.page).not_to_have_url(re.compile(re.escape(first)))
    review.settle()
    review.sign("Good")
    review.button("Back to the study").click()


def measure_the_p3(screen):
    screen.page.get_by_role("link", name="Results").click()
    screen.button("New analysis").click()
    measure = screen.dialog().group("measure 1")
    measure.choose("Channel", "Pz")
    measure.fill({"Name": "P3", "From": "300", "To": "500"})
    screen.dialog().submit("Save and compute")
    expect(screen.page.get_by_role("tab", name="Tables")).to_be_visible(timeout=180_000)


def release(screen, path):
    screen.page.get_by_role("link", name="Releases").click()
    screen.button("New release").click()
    screen.dialog().submit("Make the release")
    link = screen.region("Release 1").get_by_role("link", name="Download")
    expect(link).to_be_visible(timeout=180_000)
    with screen.page.expect_download() as download:
        link.click()
    download.value.save_as(path)


def test_the_tutorial_ends_with_a_verified_release(visitor, tmp_path):
    _install, simulate, serve, verify = blocks(DOCS / "tutorial.md", "sh")
    run("sh", simulate, tmp_path)
    with start(serve.split(), stop=signal.SIGINT, cwd=tmp_path, env=environment(port=0)) as server:
        visitor.goto(server.wait_for_output(r"(\S+/sign-in#\S+)\s")[1])
        study = StudyScreen.create(visitor, "Tutorial", event="stimulus")
        study.drop(tmp_path / "recordings")
        review_and_sign(study)
        measure_the_p3(study)
        release(study, tmp_path / "release.zip")
        visitor.close()
    assert "Verified: 2 recordings" in run("sh", verify, tmp_path)

    with ZipFile(tmp_path / "release.zip") as archive:
        [table] = (name for name in archive.namelist() if name.endswith("/means-long.csv"))
        means = pd.read_csv(archive.open(table))
    assert list(means["measure"]) == ["P3", "P3"]
    assert means["value"].mean() == pytest.approx(6.2, abs=3), "That is the planted amplitude."
