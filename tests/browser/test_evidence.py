import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.backend.steps import get
from tests.browser.screens import ReviewScreen
from tests.planted import add_noise
from tests.sources import plant_sources


@pytest.fixture(scope="module")
def recordings(cleaned):
    """Two of one site. In the first, T8 is noisy."""
    raws = add_noise(plant_sources().raw, ["T8"], 60), plant_sources(seconds=30).raw
    return cleaned(*raws, events=["left", "right"], tmin=-0.2, tmax=0.8)


@pytest.fixture
def show(page, server, recordings):
    """Opens the first recording at an item, and returns the screen and its evidence."""

    def opened(item):
        page.goto(f"{server.url}/recordings/{recordings[0]['id']}?item={item}")
        screen = ReviewScreen(page)
        screen.settle()
        return screen, screen.region("Evidence")

    return opened


@pytest.fixture(scope="module")
def component_at(api, recordings):
    """The component with the most power at a frequency, which says nothing of where it lies."""
    run = f"/runs/{recordings[0]['run_id']}"
    targets = [one["target"] for one in get(api, f"{run}/components")["items"]]
    closeups = [get(api, f"{run}/closeups/component", component=target) for target in targets]
    return lambda hz: max(closeups, key=lambda c: c["spectrum"][c["hz"].index(hz)])["target"]


def expect_to_fit(evidence, *figures):
    for name in figures:
        figure = evidence.get_by_role("figure", name=name, exact=True)
        expect(figure.locator("[role=img] :is([data-tone], image)").first).to_be_attached()
        expect(figure).to_be_in_viewport(ratio=0.99)


def test_a_left_frontal_source_is_drawn_at_the_front_left(show, component_at):
    screen, evidence = show(f"component:{component_at(21)}")
    tile = screen.region("Component maps").locator("[aria-current=true] img")
    for drawn in (evidence.get_by_role("img", name="Scalp map"), tile):
        pixels = np.asarray(Image.open(io.BytesIO(drawn.screenshot())).convert("RGB"), dtype=int)
        size = len(pixels)
        red, green, blue = np.moveaxis(pixels, -1, 0)
        down, across = np.argwhere(red - blue > 100).mean(axis=0) / size
        assert (across, down) == pytest.approx((0.36, 0.35), abs=0.07)

        # The nose is the only part of the outline that stands out in the middle column.
        outline = np.flatnonzero(np.abs(pixels[:, size // 2] - pixels[1, 1]).sum(axis=1) > 60)
        assert outline[0] < size - 1 - outline[-1]

        # The source is positive and narrow, so at the back right its map is just below zero.
        far = round(0.7 * size), round(0.65 * size)
        assert 220 < red[far] < green[far] < blue[far]

    left, right = (evidence.locator(f"img ~ :text-is('{side}')").bounding_box() for side in "LR")
    assert left["x"] < right["x"]


def test_a_component_has_all_its_evidence_in_view_and_iclabel_is_asked(show, component_at):
    _, evidence = show(f"component:{component_at(10)}")
    expect_to_fit(evidence, "Time course", "Epochs", "Spectrum", "ERP")
    expect(evidence).to_contain_text(re.compile(r"Alpha−(9\d|100)"))

    _, evidence = show(f"component:{component_at(1.5)}")
    expect(evidence).to_contain_text(re.compile(r"EOG \|r\|(0\.9|1\.0)\dECG \|r\|0\.0"))
    expect(evidence.get_by_role("note")).to_contain_text("second opinion")
    classes = evidence.get_by_role("group", name="ICLabel’s probabilities").locator("> div")
    expect(classes).to_have_count(7)
    expect(classes.filter(has_text="Eye")).to_have_text(re.compile(r"Eye(9\d|100)%"))


def test_a_bad_channel_is_shown_past_its_threshold_and_unlike_its_interpolation(show):
    _, evidence = show("channel:T8")
    expect(evidence.get_by_role("group", name="Leading criteria")).to_contain_text("✕")
    expect_to_fit(evidence, "Worst moment", "Spectrum")
    expect(evidence).to_contain_text(re.compile(r"r = −?0\.[0-2]\d with its interpolation"))


def test_a_criterion_that_was_measured_twice_names_its_passes(show):
    _, evidence = show("channel:Cz")
    for number in (1, 2):
        expect(evidence).to_contain_text(f"Time with glitches, pass {number}")


def test_the_trials_left_and_the_usable_time_follow_an_override(show):
    screen, evidence = show("epoch:4")
    expect_to_fit(evidence, "Context")
    left = evidence.get_by_role("row", name=re.compile("^left")).get_by_role("cell")
    expect(left).to_have_text(["20 of 20", "100%", "19"])
    screen.page.keyboard.press("x")
    expect(left).to_have_text(["19 of 20", "95%", "20"])
    screen.page.keyboard.press("Escape")
    expect(evidence.get_by_role("group", name="Usable time")).to_contain_text("0:59 of 1:00")

    quality = evidence.get_by_role("group", name="Quality among")
    expect(quality).to_contain_text("median of 1 other")
    expect(quality).to_contain_text("Bad channels (RBC)3.1%0%")


def test_evidence_that_fails_to_load_says_so_and_loads_again(show, page, expected_errors):
    expected_errors.append("500")
    page.route("**/closeups/channel?*", lambda route: route.fulfill(status=500))
    _, evidence = show("channel:Cz")
    expect(evidence).to_contain_text("Could not load the channel")
    page.unroute("**/closeups/channel?*")
    evidence.get_by_role("button", name="Load again").click()
    expect_to_fit(evidence, "Worst moment")
