"""Overrides change what they name, and are never lost: the review's first three rules."""

import re

import httpx
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.backend.steps import invite
from tests.browser.screens import PASSWORD, ReviewScreen
from tests.planted import add_noise, make_raw

CHANGES = "**/api/v1/runs/*/changes"
NOISY = ["F3", "T8"]
FILL_STORAGE = """() => {
    let number = 0;
    for (const length of [2000, 1]) {
        try {
            for (;;) localStorage.setItem(`eegret.seen.${number++}`, "x".repeat(length));
        } catch {}
    }
}"""


@pytest.fixture
def run(ready_recording):
    return f"/runs/{ready_recording['run_id']}"


def verdicts(api, run):
    decisions = api.get(f"{run}/decisions").json()["decisions"]
    return {(one["kind"], one["target"]): (one["verdict"], one["by"]) for one in decisions}


def changed(before, after):
    return {item: verdict for item, verdict in after.items() if verdict != before.get(item)}


def test_a_change_of_many_items_is_undone_and_redone_as_one_and_nothing_is_deleted(
    review, api, run
):
    before, earlier = verdicts(api, run), len(api.get(f"{run}/overrides").json()["items"])
    review.items("Epochs").nth(4).click()
    review.items("Epochs").nth(6).click(modifiers=["Shift"])
    review.region("Head map").locator("g:has(> title:text('Cz:'))").click(modifiers=["Control"])
    review.page.keyboard.type("nChewing\nx")
    review.settle()
    items = [("epoch", "4"), ("epoch", "5"), ("epoch", "6"), ("channel", "Cz")]
    rejected = dict.fromkeys(items, ("reject", "admin"))
    assert changed(before, verdicts(api, run)) == rejected

    review.press("Control+z")
    review.settle()
    assert verdicts(api, run) == before
    review.button("Redo").click()
    review.settle()
    assert changed(before, verdicts(api, run)) == rejected
    review.button("Undo").click()
    review.press("Control+Shift+z")
    review.settle()
    assert changed(before, verdicts(api, run)) == rejected

    rows = review.history()
    expect(rows).to_have_count(earlier + 5 * len(items))
    first = rows.nth(5 * len(items) - 1).get_by_role("cell")
    expect(first).to_have_text(
        [re.compile(r"\d:\d\d"), "admin", "Epoch 4 rejected", "kept", "Chewing"]
    )
    expect(rows.nth(len(items))).to_contain_text("Undo: ")


def test_a_verdict_shows_before_the_server_answers_and_goes_if_the_save_fails(
    review, expected_errors
):
    expected_errors.append("ERR_FAILED")
    held = []
    review.page.route(CHANGES, lambda route: held.append(route), times=1)
    review.items("Epochs").first.click()
    review.press("x")
    expect(review.region("Evidence")).to_contain_text("rejected by admin")
    expect(review.page.get_by_role("status", name="Overrides")).to_have_text("Saving…")

    held[0].abort()
    expect(review.region("Evidence")).to_contain_text("kept by the machine")
    review.press("1", "Enter")
    expect(review.signature).to_contain_text("Not signed. An override is not saved")


def test_a_retry_saves_once_though_only_the_answer_was_lost(review, api, run, expected_errors):
    expected_errors.append("ERR_FAILED")
    earlier = len(api.get(f"{run}/overrides").json()["items"])
    review.page.route(CHANGES, lambda route: (route.fetch(), route.abort()), times=1)
    review.items("Epochs").first.click()
    review.press("x")
    review.button("Retry").click()
    review.settle()
    assert len(api.get(f"{run}/overrides").json()["items"]) == earlier + 1


def test_a_reload_saves_what_was_still_waiting(review, api, run, expected_errors):
    expected_errors.append("ERR_FAILED")
    before = verdicts(api, run)
    review.page.evaluate(FILL_STORAGE)
    review.page.route(CHANGES, lambda route: route.abort(), times=1)
    review.items("Epochs").first.click()
    review.press("x", "j", "x")
    expect(review.page.get_by_role("alert")).to_contain_text("and 1 more")
    review.page.on("dialog", lambda dialog: dialog.accept())
    review.page.reload()
    review.settle()
    rejected = dict.fromkeys([("epoch", "0"), ("epoch", "1")], ("reject", "admin"))
    assert changed(before, verdicts(api, run)) == rejected
    keys = review.page.evaluate("Object.keys(localStorage)")
    seen = [key for key in keys if key.startswith("eegret.seen.")]
    assert len(seen) == 500
    assert any(key.endswith(run.removeprefix("/runs/")) for key in seen)


def test_an_open_page_follows_a_server_that_went_back_to_a_backup(review, api, run):
    backup = {view: api.get(f"{run}/{view}").json() for view in ("decisions", "review")}
    review.decide(review.item("Epochs", "Epoch 3"), "Reject")
    expect(review.items("Overrides", "Epoch 3")).to_have_count(1)
    for view, answer in backup.items():
        review.page.route(f"**{run}/{view}", lambda route, _, old=answer: route.fulfill(json=old))
    expect(review.items("Overrides", "Epoch 3")).to_have_count(0)


@pytest.mark.slow
def test_whoever_signs_in_after_an_expired_session_gets_nothing_of_the_last_person(
    review, server, api, ready_recording, expected_errors
):
    expected_errors += ["ERR_FAILED", "401"]
    page = review.page
    review.decide(review.item("Channels", "Cz"), "Reject")
    page.route(CHANGES, lambda route: route.abort(), times=1)
    review.press("r")
    expect(review.button("Retry")).to_be_visible()

    link = invite(api, ready_recording["study_id"], "cal", "reviewer").json()["link"]
    with httpx.Client(base_url=api.base_url, headers={"X-Requested-With": "eegret"}) as cal:
        cal.post("/session", json={"link": link.partition("#")[2]}).raise_for_status()
        cal.put("/account/password", json={"password": PASSWORD}).raise_for_status()
    page.context.clear_cookies()
    page.get_by_role("textbox", name="Name").fill("cal")
    page.get_by_role("textbox", name="Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    review.settle()
    expect(review.button("Retry")).to_have_count(0)
    review.sign("Good")
    expect(review.signature).to_contain_text("Signed as good by cal")
    review.button("Reopen").click()
    expect(review.signature).to_contain_text("Reopened")


def test_two_tabs_and_a_second_person_lose_nothing(review, browser, server, api, ready_recording):
    tab = ReviewScreen.open(review.page.context.new_page(), server, ready_recording)
    traces = tab.picture("Traces")
    review.decide(review.item("Channels", "Cz"), "Reject")
    expect(tab.items("Overrides")).to_contain_text(["Cz"])
    tab.settle()
    assert tab.picture("Traces") != traces
    tab.decide(tab.item("Epochs", "Epoch 3"), "Reject")
    tab.page.close()

    link = invite(api, ready_recording["study_id"], "bea", "reviewer").json()["link"]
    with browser.new_context() as context:
        context.request.post(f"{server.url}/api/v1/session", data={"link": link.partition("#")[2]})
        bea = ReviewScreen.open(context.new_page(), server, ready_recording)
        bea.decide(bea.item("Channels", "Cz"), "Keep")
        expect(bea.items("Overrides", "kept by bea")).to_have_count(1)
        expect(bea.items("Overrides")).to_have_count(1)

    expect(review.items("Overrides", "rejected by admin")).to_contain_text(["Cz", "Epoch 3"])
    review.page.reload()
    expect(review.items("Overrides", "rejected by admin")).to_contain_text(["Cz", "Epoch 3"])


def test_rejecting_a_channel_leaves_an_earlier_component_override_and_its_note(
    review, api, run, tmp_path
):
    untouched = review.epochs(tmp_path).get_data("eeg")
    review.region("Component maps").get_by_role("button", name="kept by").first.click()
    component = review.selected.inner_text()
    review.page.keyboard.type("nLooks like a pulse\nx")
    review.settle()
    exported = review.epochs(tmp_path).get_data("eeg")
    assert np.std(exported - untouched) > 0.1 * np.std(untouched)

    before = verdicts(api, run)
    review.decide(review.item("Channels", "Cz"), "Reject")
    assert changed(before, verdicts(api, run)) == {("channel", "Cz"): ("reject", "admin")}
    review.item("Overrides", component).click()
    expect(review.region("Evidence")).to_contain_text("rejected by admin")
    expect(review.page.get_by_label("Note")).to_have_value("Looks like a pulse")


def test_the_machines_channels_are_drawn_and_restoring_one_restores_no_other(
    page, server, api, cleaned, tmp_path
):
    raw = add_noise(make_raw(seconds=40, events=True), NOISY, 80)
    [recording] = cleaned(raw, events=["left", "right"], tmin=-0.2, tmax=0.8)
    review, run = ReviewScreen.open(page, server, recording), f"/runs/{recording['run_id']}"
    marks = review.region("Head map").locator("title", has_text="rejected by the machine")
    expect(marks).to_have_text([f"{name}: rejected by the machine" for name in NOISY])

    def views():
        pictures = [review.picture("Whole recording")]
        for chart in ("Spectrum", "GFP", "ERP"):
            review.region("Charts").get_by_role("button", name=chart, exact=True).click()
            review.settle()
            pictures.append(review.curves())
        return set(pictures)

    earlier, before = views(), verdicts(api, run)
    assert len(earlier) == 4

    review.decide(review.item("Channels", "T8"), "Keep")
    expect(marks).to_have_text(["F3: rejected by the machine"])
    assert views() & earlier == set()
    assert changed(before, verdicts(api, run)) == {("channel", "T8"): ("keep", "admin")}
    f3, t8 = review.epochs(tmp_path).get_data(NOISY, units="uV").std(axis=(0, 2))
    assert f3 < 20
    assert t8 > 50


@pytest.mark.slow
def test_one_view_shows_four_minutes_and_a_list_leads_to_the_one_burst(page, server, cleaned):
    raw = make_raw(seconds=240, sfreq=128, blinks=False)
    [recording] = cleaned(add_noise(raw, raw.ch_names[:32], 150, 200.2, 201.8))
    review = ReviewScreen.open(page, server, recording)
    expect(review.region("Whole recording")).to_be_in_viewport(ratio=0.99)
    overview = review.region("Whole recording").locator("canvas")
    overview.click(position={"x": overview.bounding_box()["width"] - 30, "y": 30})
    expect(page).to_have_url(re.compile(r"&t=2(29|30)"))

    expect(review.items("To check").last).to_contain_text("Random window")
    review.item("Sure", "Epoch 100").click()
    expect(page).to_have_url(re.compile(r"item=epoch%3A100&t=196$"))


def test_correcting_the_machines_two_mistakes_brings_the_export_closer_to_the_truth(
    page, server, cleaned, tmp_path
):
    truth = make_raw(seconds=40, blinks=False, eog=False)
    # A true rhythm under one electrode, which no neighbour predicts.
    truth.apply_function(lambda x: x + 30e-6 * np.sin(2 * np.pi * 20 * truth.times), picks="C3")
    # A wrong gain, which leaves the channel as predictable as any other.
    recorded = truth.copy().apply_function(lambda x: 0.4 * x, picks="P4")
    review = ReviewScreen.open(page, server, cleaned(recorded)[0])

    def error_uv():
        epochs = review.epochs(tmp_path)
        true = truth.get_data().reshape(32, 20, -1).swapaxes(0, 1)[epochs.metadata["epoch"]]
        difference = epochs.get_data() - (true - true.mean(axis=1, keepdims=True))
        # From 4 to 40 Hz, which the recipe's filters leave alone.
        spectrum = np.fft.rfft(difference * np.hanning(400), norm="forward")[..., 8:81]
        return 1e6 * np.sqrt(2 * np.mean(np.sum(np.abs(spectrum) ** 2, axis=-1)))

    expect(review.items("Channels", "rejected by the machine")).to_contain_text(["C3"])
    by_machine = error_uv()
    review.decide(review.item("Channels", "C3"), "Keep")
    with_c3 = error_uv()
    expect(review.item("Channels", "P4")).to_have_accessible_name(re.compile("kept by the machine"))
    review.decide(review.item("Channels", "P4"), "Reject")
    assert error_uv() < 0.95 * with_c3
    assert with_c3 < 0.5 * by_machine
