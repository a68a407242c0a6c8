import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from tests.browser.drawn import Drawn, after, watch
from tests.browser.screens import ReviewScreen
from tests.planted import blink_times, make_raw

SPIKE_S, SPIKE_UV = 71.235, -400


@pytest.fixture
def viewer(review):
    return watch(review)


@pytest.fixture
def standing(api, ready_recording):
    """The overrides that the server holds."""

    def read():
        saved = api.get(f"/runs/{ready_recording['run_id']}/overrides.json").json()
        return [(one["kind"], one["target"]) for one in saved]

    return read


def times_in(target):
    return [float(time) for time in target.rpartition(":")[2].split("-")]


def test_a_spike_of_one_sample_keeps_its_height_at_every_zoom_beside_events_and_a_break(
    page, server, cleaned
):
    raw = make_raw(seconds=130, blinks=False)
    raw[raw.ch_names.index("VEOG"), round(200 * SPIKE_S)] = 1e-6 * SPIKE_UV
    raw.annotations.append([71.0, 90.0], 0, ["S 12", "EDGE boundary"])
    (recording,) = cleaned(raw)
    review = watch(ReviewScreen.open(page, server, recording))
    page.goto(f"{server.url}/recordings/{recording['id']}?t={SPIKE_S - 5}")
    review.settle()

    after(review, *"-----[[[")
    peaks, lengths = [], []
    for _ in range(8):
        drawn = after(review)
        line = drawn.lines["VEOG"][-1]
        at = line.values.argmin()
        assert abs(line.times[at] - SPIKE_S) * drawn.per_second < 1
        assert drawn.has_ink("VEOG", SPIKE_S, 0.8 * line.values[at])
        assert "S 12" in drawn.texts
        peaks.append(line.values[at])
        lengths.append(round(np.ptp(line.times)))
        page.keyboard.press("]")
    assert lengths == [1, 2, 5, 10, 20, 30, 60, 120]
    assert_allclose(peaks, peaks[0], atol=0.01)
    assert peaks[0] < -100
    assert "Break" in drawn.texts


def test_the_blinks_show_before_cleaning_and_while_b_is_held(viewer):
    blinks = blink_times(0, 40)[:4]
    uncleaned, cleaned = after(viewer).lines["Fp1"]
    assert uncleaned.over(blinks).mean() > 50
    assert abs(cleaned.over(blinks).mean()) < 20

    def only_line():
        (line,) = Drawn(viewer).lines["Fp1"]
        return line.values.tolist()

    viewer.region("Traces").get_by_role("button", name="Before").click()
    assert only_line() == cleaned.values.tolist()
    viewer.page.keyboard.down("b")
    assert only_line() == uncleaned.values.tolist()
    viewer.page.keyboard.up("b")
    assert only_line() == cleaned.values.tolist()


def test_a_preview_saves_nothing_and_is_what_the_decision_then_gives(viewer, standing):
    now = after(viewer).lines["Fp1"][-1]
    components = after(viewer, "c")
    assert components.unit == "SD"
    blinks = blink_times(0, 40)[:4]
    eye = max(components.lines, key=lambda name: abs(components.lines[name][0].over(blinks).mean()))
    assert components.symbols[eye] == "✕"
    components.click(eye, 3)
    expect(viewer.selected).to_have_text(eye)

    under, preview = after(viewer, "p").lines["Fp1"][:2]
    expect(viewer.page.get_by_role("status", name="Preview")).to_contain_text("Preview: in")
    assert_allclose(under.values, now.values, atol=0.01)
    assert preview.over(blinks).mean() > 50
    assert standing() == []

    after(viewer, "r")
    expect(viewer.page.get_by_role("status", name="Preview")).to_have_count(0)
    assert_allclose(after(viewer, "c").lines["Fp1"][1].values, preview.values, atol=0.01)


def test_a_drag_rejects_a_span_or_a_stretch_which_a_click_finds_again(viewer, standing):
    drawn = after(viewer)
    drawn.press_and_move("Cz", 1, 2)
    viewer.page.keyboard.press("Escape")
    viewer.page.mouse.up()
    drawn.drag("Cz", 5.5, 4.5)
    drawn.drag("Cz", 7.0, 7.5, shift=True)
    marked = after(viewer, "Escape")

    (first, span), (second, stretch) = standing()
    assert (first, second, stretch.partition(":")[0]) == ("span", "stretch", "Cz")
    assert_allclose([times_in(span), times_in(stretch)], [[4.5, 5.5], [7, 7.5]], atol=0.02)
    assert {"☒ Epoch 2", "Epoch 3"} <= set(marked.texts)
    expect(viewer.items("Overrides")).to_have_count(2)
    viewer.item("Epochs", "Epoch 2").click()
    expect(viewer.button("Reset")).to_be_disabled()
    marked = after(viewer, "Escape", "Shift+ArrowLeft")
    marked.click("Cz", 7.2)
    expect(viewer.selected).to_have_text(re.compile(r"^Cz, [67]\.\d+–7\.\d+ s$"))
    marked.click("O1", 5)
    expect(viewer.selected).to_have_text("4.5–5.5 s")


def test_keys_alone_mark_a_span_and_a_stretch(viewer, standing):
    after(viewer, "m", "ArrowRight", "Shift+ArrowRight", "Enter")
    after(viewer, "m", "Escape")
    drawn = after(viewer, "m", "ArrowDown", "ArrowDown", "ArrowLeft", "Enter")
    second_row = sorted(drawn.baselines, key=drawn.baselines.get)[1]
    assert standing() == [("span", "4.6-5.7"), ("stretch", f"{second_row}:4.4-5.4")]


def test_the_heat_map_takes_the_traces_to_the_cell_that_is_clicked(viewer):
    heat_map = viewer.region("Whole recording").locator("canvas")
    width = heat_map.bounding_box()["width"]
    heat_map.click(position={"x": 68 + (width - 94) * 25 / 40, "y": 40})
    expect(viewer.selected).to_contain_text("epoch 12")
    times = after(viewer).lines["Cz"][-1].times
    assert_allclose(times[[0, -1]], [20, 30], atol=0.1)


@pytest.mark.slow
def test_a_window_loaded_ahead_is_not_shown_after_an_override(viewer):
    after(viewer).click("Cz")
    for _ in range(2):
        after(viewer, "Shift+ArrowRight")
    after(viewer, "x")
    shown = after(viewer, "Shift+ArrowRight")
    assert shown.symbols["Cz"] == "☒"
    expect(viewer.page).to_have_url(re.compile(r"t=30\b"))
    viewer.page.reload()
    assert_allclose(after(viewer).lines["Cz"][-1].values, shown.lines["Cz"][-1].values, atol=0.01)
