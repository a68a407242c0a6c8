"""The server here has no worker, so the test decides how each job stands."""

from playwright.sync_api import expect

from eegret_server.accounts.service import create_link, find_user
from eegret_server.jobs import service as jobs
from tests.backend.fixtures import database, empty_data, running_app, store, token, url
from tests.backend.steps import upload_one
from tests.browser.axe import serious_faults
from tests.browser.screens import StudyScreen
from tests.processes import api_client

__all__ = ["database", "empty_data", "running_app", "store", "token", "url"]


def test_an_administrator_sees_the_queue_and_cancels_and_retries_jobs(visitor, store, url, token):
    with api_client(url, token) as api:
        study = api.post("/studies", json={"name": "Pilot"}).json()["id"]
        for name in "abc":
            upload_one(api, study, f"{name}.edf", site="Lyon")
        jobs.fail(store, jobs.claim(store, "far:1"), "a.edf is <b>cut short</b>.")
        jobs.report_progress(store, jobs.claim(store, "far:1"), "Filtering", 0.4)
        api.post(f"/studies/{study}/results").raise_for_status()
    screen = StudyScreen(visitor)
    visitor.goto(create_link(store, find_user(store), url))
    screen.button("Account: admin").click()
    visitor.get_by_role("menuitem", name="Queue, workers and disk").click()

    listed = screen.region("Jobs")
    expect(visitor.get_by_text("Jobs are waiting, and no worker is running.")).to_be_visible()
    expect(screen.region("Queue")).to_contain_text("Lyon")
    expect(listed.get_by_role("row", name="R-0002")).to_contain_text("Filteringfar:1")
    assert serious_faults(visitor) == []
    screen.button("Cancel the cleaning of R-0002").click()
    expect(listed).to_contain_text("No job is running.")
    expect(listed).to_contain_text("Cancelled (1)")
    listed.get_by_text("Failed (1)").click()
    expect(listed).to_contain_text("a.edf is <b>cut short</b>.")
    screen.button("Retry the cleaning of R-0001").click()
    expect(listed).to_contain_text("Queued (3)")

    screen.region("Queue").get_by_role("link").first.click()
    screen.button("Cancel the cleaning of R-0003").click()
    expect(screen.rows("Its cleaning was cancelled.")).to_have_count(2)

    visitor.goto(f"{url}/studies/{study}/results")
    screen.button("Cancel the update").click()
    expect(visitor.get_by_text("Computing the results was cancelled.")).to_be_visible()
    screen.button("Retry the update").click()
    expect(visitor.get_by_text("Waiting for a worker")).to_be_visible()
