import json
import re

import pytest
from playwright.sync_api import expect

from tests.backend.steps import get, outcome, override, save_recipe, try_recipe
from tests.browser.screens import ReviewScreen
from tests.planted import add_noise, make_raw
from tests.processes import eegret, wait_for
from tests.recipes import HIGHPASS, steps_toml

pytestmark = pytest.mark.slow

REPAIRS = ("interpolate_channels", "interpolate_cells")
STRICT = steps_toml(HIGHPASS, "outlying_channels", *REPAIRS)
ADVISING = "[peeks]\nstatistics = true\nlength_s = 8\n" + steps_toml(
    'resample\nsfreq_hz = 128\nstage = "first"',
    "mastoid_reference",
    "detect_blinks",
    'outlying_channels\nadvisory = true\nstage = "second"',
    *REPAIRS,
    "sobi\nmax_components = 12",
    'adjust\nclasses = ["blink"]',
    "remove_components",
    "csd",
)


@pytest.fixture(scope="module")
def runs(server, tmp_path_factory):
    """Two recordings with a noisy T8, cleaned by `strict`. The first also has `advising`."""
    folder = tmp_path_factory.mktemp("compared")
    for seed in (1, 2):
        raw = add_noise(make_raw(seed, seconds=30), ["T8"], 80)
        raw.save(folder / f"{seed}_raw.fif", verbose="error")
    with server.client() as api:
        study = api.post("/studies", json={"name": "Compared"}).json()["id"]
        for name, toml in (("strict", STRICT), ("advising", ADVISING)):
            save_recipe(api, study, name, toml).raise_for_status()
        api.post(f"/studies/{study}/recipes/strict/apply", json={}).raise_for_status()
        arguments = [*sorted(folder.iterdir()), "--url", server.url, "--study", study, "--json"]
        lines = eegret("upload", *arguments, token=server.token).stdout.splitlines()
        first, _ = (outcome(api, json.loads(line)["recording_id"])["id"] for line in lines)
        try_recipe(api, f"/studies/{study}/recipes/advising", first)
        wait_for(lambda: len(get(api, f"/recordings/{first}/runs")["items"]) == 2, "the try")
        tried, current = (run["id"] for run in get(api, f"/recordings/{first}/runs")["items"])
        for channel in ("Cz", "Pz"):
            for second in range(2, 20):
                target = f"{channel}:{second}.0-{second}.25"
                override(api, f"/runs/{tried}", "stretch", target, "reject").raise_for_status()
    recording = f"{server.url}/recordings/{first}"
    return {"study": study, "recording": recording, "current": current, "tried": tried}


def opened(page, address):
    page.goto(address)
    return ReviewScreen(page)


def pictures(screen):
    expect(screen.region("Traces").get_by_text("Loading")).to_have_count(0)
    expect(screen.page.locator("[aria-busy=true]")).to_have_count(0)
    return (
        screen.region("Traces").locator("canvas").evaluate_all("all => all.map(c => c.toDataURL())")
    )


def test_another_run_opens_from_the_menu_and_says_what_it_is(page, runs):
    review = opened(page, runs["recording"])
    review.button("Run: strict").click()
    page.get_by_role("menuitem", name=re.compile("^advising")).click()
    warnings = review.region("Warnings")
    expect(warnings).to_contain_text("This is not the current run. It was made with advising")
    expect(warnings).to_contain_text("potentials just before it")
    expect(page.get_by_label("Hide drift")).to_be_checked()

    review.items("To check", "T8").click()
    expect(review.region("Evidence")).to_contain_text("the recipe leaves that to you")
    expect(page).to_have_url(re.compile(f"run={runs['tried']}&item=channel%3AT8"))
    review.items("Components").first.click()
    together = page.get_by_role("group", name="Criteria that count together")
    expect(together).to_contain_text(re.compile(r"\d of 4 are"))

    expect(review.items("Stretches")).to_have_text(
        ["Cz 18 stretches, 4.5 s", "Pz 18 stretches, 4.5 s"]
    )
    review.items("Stretches", "Pz").click()
    expect(review.selected).to_have_text("Pz, 2.00–2.25 s")
    expect(review.items("Stretches", "rejected by admin")).to_have_count(18)

    warnings.get_by_role("link", name="Open the current run").click()
    expect(review.button("Run: strict")).to_be_visible()
    expect(page.get_by_text("not the current run")).to_have_count(0)
    page.goto(f"{runs['recording']}?run=gone")
    expect(page.get_by_text("R-0001 has no such run")).to_be_visible()


def test_a_difference_shows_both_sides_and_takes_the_traces_there(page, runs):
    screen = opened(page, f"{runs['recording']}/compare")
    expect(screen.region("Notes")).to_contain_text("A is sampled at 200 Hz, and B at 128 Hz")
    expect(screen.region("Recipes")).to_contain_text("sfreq_hz = 128")
    expect(screen.region("Quality").get_by_role("row", name="Bad channels")).to_contain_text("0%")
    expect(screen.region("Charts").locator(".scatterlayer .trace")).to_have_count(3)

    differences = screen.region("Differences")
    differences.get_by_role("button", name="T8").click()
    expect(page.get_by_role("group", name="In A")).to_contain_text("T8: rejected by the machine")
    expect(page.get_by_role("group", name="In B")).to_contain_text("T8: kept by the machine")

    differences.get_by_role("button", name="Stretches").click()
    differences.get_by_role("button", name="Cz").click()
    with page.expect_request(re.compile(rf"{runs['current']}/traces\?start=12\.625")):
        differences.get_by_role("button", name="15.00").click()
    a, b = pictures(screen)
    assert a != b
    screen.button("Overlaid").click()
    expect(page.get_by_role("img", name="Traces of A and B")).to_be_visible()
    assert page.locator("html").evaluate("e => [e.scrollWidth, e.scrollHeight]") == [1440, 900]

    expect(page).to_have_url(re.compile("item=.*15"))
    page.reload()
    page.get_by_role("group", name="In B").get_by_role("link", name="Review").click()
    expect(screen.selected).to_have_text("Cz, 15.00–15.25 s")


def test_a_study_says_who_lacks_a_run_and_leads_to_each_comparison(page, server, runs):
    screen = opened(page, f"{server.url}/studies/{runs['study']}/compare")
    expect(page.get_by_role("alert")).to_contain_text("No run with B: R-0002.")
    screen.button("Bad channels (RBC)").click()
    expect(screen.region("Plot")).to_contain_text("Bad channels (RBC) after cleaning")
    link = screen.region("Recordings").get_by_role("link", name="Compare")
    expected = f"/compare?a={runs['current']}&b={runs['tried']}"
    expect(link).to_have_attribute("href", re.compile(f"{re.escape(expected)}$"))

    screen.region("Plot").locator(".point").first.click(force=True)
    expect(page).to_have_url(runs["recording"] + expected)


def test_the_log_has_each_step_the_peeks_and_the_plots(page, runs):
    screen = opened(page, f"{runs['recording']}?run={runs['tried']}")
    page.get_by_role("link", name="Log and peeks").click()
    first = screen.region("Stage first")
    expect(first).to_contain_text("sfreq_hz 128")
    expect(first).to_contain_text("Skipped: ")
    first.get_by_role("button", name="Show plots: Blink criterion").click()
    expect(first.locator(".point").first).to_be_attached()

    page.get_by_role("tab", name="Peeks").click()
    titles = ["As recorded", "After “first”", "After “second”", "Largest components of “second”"]
    expect(page.locator(".gtitle")).to_contain_text(titles)
    page.get_by_label("Window").select_option(index=2)
    expect(page.get_by_role("figure").last.locator(".xtick").first).to_have_text("16")

    page.get_by_role("tab", name="Channel statistics").click()
    page.get_by_label("Channel", exact=True).select_option("Fp1")
    expect(page.get_by_text("The amplitudes of Fp1")).to_be_visible()
    expect(page.get_by_role("row")).to_have_count(33)

    page.get_by_role("tab", name="Blinks").click()
    expect(screen.region("Blinks")).to_contain_text("The mean of 14 detected blinks")
    expect(screen.region("Components").locator(".imagelayer image")).to_have_count(12)


def test_the_report_draws_its_charts_and_a_folded_one_once_it_is_unfolded(page, server, runs):
    report = page.request.get(f"{server.url}/api/v1/runs/{runs['tried']}/report.html").text()
    page.goto("about:blank")
    page.set_content(report)
    expect(page.locator(".gtitle", has_text="After “second”")).to_be_visible()
    page.get_by_text("Spectra and time courses").click()
    expect(page.locator(".gtitle", has_text="Time courses")).to_be_visible()
