import json
import re

from playwright.sync_api import expect

from tests.processes import wait_for

CHANGES = "**/api/v1/runs/*/changes"


def views(review):
    return {
        "traces": review.picture("Traces"),
        "overview": review.picture("Whole recording"),
        "head map": review.region("Head map").locator("svg").inner_html(),
        "quality": review.region("Quality").inner_text(),
        "chart": review.curves(),
    }


def history(server, recording):
    with server.client() as client:
        return client.get(f"/runs/{recording['run_id']}/overrides").json()["items"]


def test_every_view_follows_an_override_and_returns_after_a_reset(review):
    review.items("Channels", "kept by the machine").first.click()
    review.settle()
    before = views(review)

    review.page.keyboard.press("x")
    expect(review.region("Evidence")).to_contain_text("rejected by admin")
    review.settle()
    assert [name for name, view in views(review).items() if view == before[name]] == []

    review.page.keyboard.press("0")
    expect(review.region("Evidence")).to_contain_text("kept by the machine")
    review.settle()
    assert views(review) == before


def test_the_signal_in_the_traces_follows_a_component(review):
    # A component leaves no mark on the canvas, so only the signal can make it differ.
    review.region("Component maps").get_by_role("button", name="kept by").first.click()
    review.settle()
    before = review.picture("Traces")
    review.button("Reject").click()
    removed = review.page.get_by_role("group", name="Removed")
    expect(removed.get_by_role("button", name="rejected by admin")).to_be_visible()
    review.settle()
    assert review.picture("Traces") != before


def test_a_click_in_the_traces_selects_a_channel_an_epoch_or_any_cell(review):
    canvas = review.region("Traces").locator("canvas")
    canvas.click(position={"x": 40, "y": 200})
    expect(review.region("Evidence")).to_contain_text("Evidence channel")
    channel = review.selected.inner_text()
    canvas.click(position={"x": 300, "y": 8})
    expect(review.selected).to_have_text("Epoch 1")
    canvas.click(position={"x": 300, "y": 200})
    expect(review.selected).to_have_text(f"{channel}, epoch 1")

    review.button("Reject").click()
    expect(review.items("Cells", "rejected by admin")).to_contain_text([f"{channel}, epoch 1"])


def test_a_reload_returns_to_the_item_and_the_time(review, ready_recording):
    review.items("Epochs").nth(10).click()
    review.page.keyboard.press("ArrowRight")
    expect(review.page).to_have_url(
        re.compile(rf"\?run={ready_recording['run_id']}&item=epoch%3A10&t=18$")
    )
    review.settle()
    before = review.picture("Traces")

    review.page.reload()
    review.settle()
    expect(review.selected).to_have_text("Epoch 10")
    assert review.picture("Traces") == before


def test_a_failed_save_holds_later_overrides_and_a_retry_sends_them_in_order(
    review, server, ready_recording, expected_errors
):
    expected_errors.append("ERR_FAILED")
    earlier = len(history(server, ready_recording))
    review.page.route(CHANGES, lambda route: route.abort(), times=1)
    review.items("Epochs").nth(3).click()
    for key in "xrjx0r":
        review.page.keyboard.press(key)

    expect(review.page.get_by_role("alert")).to_contain_text("Not saved: reject Epoch 3")
    expect(review.page.get_by_role("status", name="Overrides")).to_have_text("Not saved")
    review.button("Download").click()
    expect(review.page.get_by_role("menuitem", name="Cleaned epochs")).to_be_disabled()
    assert len(history(server, ready_recording)) == earlier

    review.button("Retry").click()
    review.settle()
    assert [(o["target"], o["verdict"]) for o in history(server, ready_recording)[earlier:]] == [
        ("3", "reject"),
        ("3", "keep"),
        ("4", "reject"),
        ("4", "reset"),
        ("4", "keep"),
    ]


def test_views_say_that_they_are_updating_until_the_save_is_answered(review):
    held = []
    review.page.route(CHANGES, lambda route: held.append(route), times=1)
    review.items("Epochs").first.click()
    review.press("Shift+J")
    review.button("Reject").click()
    for view in ("Traces", "Charts", "Quality"):
        expect(review.region(view).get_by_text("Updating")).to_be_visible()

    held[0].continue_()
    review.settle()
    expect(review.page.get_by_text("Updating")).to_have_count(0)


def test_the_traces_show_one_override_before_it_is_saved_and_not_if_that_fails(
    review, expected_errors
):
    expected_errors.append("ERR_FAILED")
    held = []
    review.page.route(CHANGES, lambda route: held.append(route), times=1)
    review.item("Channels", "Cz").click()
    review.settle()
    before = review.picture("Traces")
    review.press("x")
    expect(review.region("Charts").get_by_text("Updating")).to_be_visible()
    expect(review.region("Traces")).to_have_attribute("aria-busy", "false")
    assumed = review.picture("Traces")

    held[0].abort()
    review.button("Discard").click()
    review.settle()
    wait_for(lambda: review.picture("Traces") == before, "the traces to be as before")
    review.press("x")
    review.settle()
    assert review.picture("Traces") == assumed != before


def test_a_note_is_saved_as_typed_and_its_letters_are_not_commands(review, tmp_path):
    note = "<b>x</b> jaw, r0"
    review.decide(review.items("Epochs").nth(2), "Reject")
    review.page.keyboard.type(f"n{note}\n")
    review.settle()

    saved = json.loads(review.download("Overrides", tmp_path / "overrides.json").read_text())
    assert [(o["target"], o["verdict"], o["note"]) for o in saved] == [("2", "reject", note)]
    review.page.reload()
    expect(review.page.get_by_label("Note")).to_have_value(note)


def test_the_screen_fits_a_laptop_without_scrolling(review):
    review.items("Components").first.click()
    size = review.page.locator("html").evaluate("page => [page.scrollWidth, page.scrollHeight]")
    assert size == [1440, 900]
    for name in (
        "Decisions",
        "Head map",
        "Traces",
        "Evidence",
        "Charts",
        "Component maps",
        "Signature",
    ):
        expect(review.region(name)).to_be_in_viewport(ratio=0.99)
