"""`eegret demo`, from an interrupted first start to a click on the dashboard."""

import re
import tempfile
from pathlib import Path
from threading import Event

import pytest
from playwright.sync_api import expect

from eegret.simulation.study import FAILING_ELECTRODE, FAILING_SITE, VISITS
from eegret_server.accounts.service import find_user
from eegret_server.accounts.tokens import create_token
from eegret_server.demo.filling import fill
from eegret_server.jobs import service as jobs
from eegret_server.settings import Settings
from eegret_server.store import open_store
from eegret_worker.child import perform
from tests.backend.steps import announce, follow_link, get, recordings_of
from tests.browser.test_themes import serious_faults
from tests.processes import api_client, eegret, serve, wait_for

pytestmark = pytest.mark.slow

PEOPLE = ["admin", "rater-1", "rater-2", "site-a", "site-b", "site-c"]


def links_of(server):
    return dict(re.findall(r"(\S+) +(\S+/sign-in#\S+)", server.output))


def only_study(client):
    [study] = get(client, "/studies")["items"]
    return study


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The server, the links of its first start, and a client for each person."""
    data = tmp_path_factory.mktemp("demo")
    with open_store(Settings(data=data, database_url=None, broker_url=None)) as store:
        with serve(data, command=("eegret", "demo")) as first:
            tokens = {one: create_token(store, find_user(store, one).id).token for one in PEOPLE}
            with api_client(first.url, tokens["admin"]) as admin:
                study = only_study(admin)["id"]
                announce(admin, study, {VISITS[-1].file_name: b"cut short"}).raise_for_status()
                wait_for(lambda: recordings_of(admin, study), "a first recording")
            old_links = links_of(first)
        # Most jobs run in this process, which is quicker than a worker's.
        fill(store, Event())
        while jobs.count_queued(store) > 1:
            perform(store, jobs.claim(store, "test"), Path(tempfile.mkdtemp(dir=store.scratch)))

    with serve(data, command=("eegret", "demo")) as server:
        clients = {name: api_client(server.url, token) for name, token in tokens.items()}
        wait_for(lambda: only_study(clients["admin"])["counts"]["ready"] >= len(VISITS), "the last")
        yield server, old_links, clients
        for client in clients.values():
            client.close()


def test_the_dashboard_flags_the_failing_site_and_neither_of_the_others(demo):
    _, _, clients = demo
    path = f"/studies/{only_study(clients['admin'])['id']}/dashboard"
    dashboard = get(clients["admin"], path)
    names = {site["id"]: site["name"] for site in dashboard["sites"] if site["is_compared"]}
    assert list(names.values()) == ["Site A", "Site B", "Site C"]
    assert {names[flag["site_id"]] for flag in dashboard["flags"]} == {FAILING_SITE.name}
    messages = {flag["indicator"]: flag["message"] for flag in dashboard["flags"]}
    assert "dB higher than at a typical other site" in messages["line_noise"]
    assert messages[None].startswith(f"Electrode {FAILING_ELECTRODE} keeps failing")

    assert get(clients["site-a"], path)["flags"] == get(clients["site-b"], path)["flags"] == []
    own = [flag["message"] for flag in get(clients["site-c"], path)["flags"]]
    assert messages[None] in own
    assert not any("other site" in message for message in own)


def test_a_second_start_makes_nothing_twice_and_gives_everyone_a_fresh_link(demo):
    server, old_links, clients = demo
    admin, study = clients["admin"], only_study(clients["admin"])
    recordings = recordings_of(admin, study["id"])
    assert study["simulated"]
    assert [(one["site"], one["file"]) for one in recordings] == [
        (visit.site.name, visit.file_name) for visit in VISITS
    ]
    assert len({one["created_at"][:10] for one in recordings}) == len(VISITS)
    assert [user["name"] for user in get(admin, "/users")["items"]] == PEOPLE
    [session] = get(admin, f"/studies/{study['id']}/review-sessions")["items"]
    work = [(one["name"], one["assigned"], one["signed"]) for one in session["reviewers"]]
    assert work == [("rater-1", len(VISITS), 0), ("rater-2", len(VISITS), 0)]

    assert list(links_of(server)) == list(old_links) == PEOPLE
    with api_client(server.url) as visitor:
        assert follow_link(visitor, old_links["site-b"]).status_code == 401
        assert follow_link(visitor, links_of(server)["site-b"]).json()["name"] == "site-b"
        assert {one["site"] for one in recordings_of(visitor, study["id"])} == {"Site B"}
    token = eegret("token", "--data", server.settings["data"], "--user", "rater-1").stdout.strip()
    with api_client(server.url, token) as rater:
        duties = [one["review"]["assignment"]["duty"] for one in recordings_of(rater, study["id"])]
    assert duties == ["review"] * len(VISITS)


def test_a_coordinator_goes_from_a_flag_to_its_recording(visitor, demo):
    server, _, clients = demo
    page, last = visitor, recordings_of(clients["admin"], only_study(clients["admin"])["id"])[-1]
    page.goto(links_of(server)["admin"])
    page.get_by_role("link", name="Simulated three-site study").click()
    page.get_by_role("link", name="Dashboard").click()
    expect(page.get_by_role("banner").get_by_text("Simulated", exact=True)).to_be_visible()
    flags = page.get_by_role("region", name="Flags")
    expect(flags.get_by_role("heading")).to_have_text(["Site C needs attention"])

    flags.get_by_role("button", name="Show").first.click()
    course, _, head, *_ = (page.get_by_role("figure").nth(at) for at in range(5))
    expect(head).to_contain_text("Bad electrodes, Site C")
    assert serious_faults(page) == []
    course.locator(".scatterlayer .point").last.click(force=True)
    expect(page).to_have_url(re.compile(f"/recordings/{last['id']}"))

    page.go_back()
    expect(head).to_contain_text("Bad electrodes, Site C")
    electrode = head.locator(".textpoint").all_text_contents().index(FAILING_ELECTRODE)
    head.locator(".scatterlayer .point").nth(electrode).click(force=True)
    expect(page).to_have_url(re.compile(f"/recordings/{last['id']}.*{FAILING_ELECTRODE}"))
