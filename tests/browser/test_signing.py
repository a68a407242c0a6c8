"""Signatures, and the way from one recording to the next."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.screens import ReviewScreen
from tests.planted import add_noise, make_raw


def standing(api, recording):
    return api.get(f"/runs/{recording['run_id']}/review").json()


def test_three_recordings_are_reviewed_and_signed_by_keyboard_alone(page, server, api, cleaned):
    raws = [add_noise(make_raw(seed, seconds=30), ["T8"], 80) for seed in range(3)]
    recordings = {one["code"]: one for one in cleaned(*raws)}
    page.goto(f"{server.url}/studies/{next(iter(recordings.values()))['study_id']}")
    link = page.get_by_role("link", name="Review R-").first
    expect(link).to_be_visible()
    for _ in range(100):
        page.keyboard.press("Tab")
        if link.evaluate("link => link === document.activeElement"):
            break
    page.keyboard.press("Enter")

    review, signed = ReviewScreen(page), {}
    for position, verdict in enumerate(["good", "ok", "bad"], start=1):
        expect(page.get_by_role("banner")).to_contain_text(f"{position} of 3")
        review.settle()
        for code, last in list(signed.items())[-1:]:
            expect(review.signature).to_contain_text(f"{code} was signed as {last}")
        signed[page.get_by_role("heading", level=1).inner_text()] = verdict
        rows = (
            review.region("Decisions").get_by_role("group", name="To check").get_by_role("button")
        )
        expect(rows.last).to_be_visible()
        review.press(*"j" * rows.count())
        expect(page.get_by_role("banner")).to_contain_text("nothing to check")
        # Signing comes hard on the override's heels, and has to wait for it.
        page.keyboard.type(f"nA miss\nx{position}\n")
    expect(review.signature).to_contain_text("Signed as bad by admin")

    assert len(signed) == 3
    for code, verdict in signed.items():
        assert standing(api, recordings[code])["signature"]["verdict"] == verdict
        [override] = api.get(f"/runs/{recordings[code]['run_id']}/overrides.json").json()
        assert (override["verdict"], override["note"]) == ("reject", "A miss")
    review.press("Enter")
    expect(page).to_have_url(re.compile("/studies/"))


def test_a_signature_holds_what_was_signed_and_a_later_override_reopens_it(
    review, api, ready_recording
):
    review.press("Enter")
    expect(review.signature).to_contain_text("Choose a verdict first")
    review.page.keyboard.type("nDrowsy after 20 s\n")
    review.sign("OK")
    expect(review.signature).to_contain_text("Signed as ok by admin")
    first = standing(api, ready_recording)["signature"]
    assert (first["verdict"], first["by"], first["note"]) == ("ok", "admin", "Drowsy after 20 s")

    review.decide(review.items("Epochs").first, "Reject")
    expect(review.signature).to_contain_text("Reopened")
    assert standing(api, ready_recording)["signature"] is None
    review.sign("Good")
    expect(review.signature).to_contain_text("Signed as good by admin")
    assert standing(api, ready_recording)["signature"]["sha256"] != first["sha256"]

    review.button("Reopen").click()
    expect(review.signature).to_contain_text("Reopened")
    expect(review.history().first).to_contain_text(re.compile("Signed as good .* reopened"))


@pytest.mark.slow
def test_the_time_spent_survives_a_reload_and_stops_while_the_tab_is_hidden(
    review, api, ready_recording
):
    page = review.page
    page.clock.install()
    page.goto("about:blank")
    page.go_back()
    review.settle()

    def spend(seconds, *, hidden):
        page.evaluate(
            """hidden => {
                Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
                document.dispatchEvent(new Event("visibilitychange"));
            }""",
            hidden,
        )
        for _ in range(seconds // 4):
            page.clock.fast_forward(4000)

    spend(100, hidden=False)
    page.reload()
    review.settle()
    spend(400, hidden=True)
    review.sign("Good")
    expect(review.signature).to_contain_text("Signed as good")
    seconds = standing(api, ready_recording)["signature"]["seconds"]
    review.button("Reopen").click()
    expect(review.signature).to_contain_text("Reopened")
    assert 100 <= seconds < 200


def test_a_change_that_the_signer_has_not_seen_is_not_signed(
    review, api, ready_recording, expected_errors
):
    expected_errors.append("409")
    change = {"kind": "epoch", "target": "7", "verdict": "reject"}

    def get_in_between(route):
        api.post(f"/runs/{ready_recording['run_id']}/overrides", json=change).raise_for_status()
        route.continue_()

    review.page.route("**/signature", get_in_between, times=1)
    review.sign("Good")
    expect(review.signature).to_contain_text("changed elsewhere")
    expect(review.items("Overrides")).to_contain_text(["Epoch 7"])
    assert standing(api, ready_recording)["signature"] is None


def test_the_machines_acceptance_is_not_shown_as_a_signature(page, server, api, cleaned):
    [recording] = cleaned(make_raw(seconds=60))
    supervision = {"supervision": {"mode": "automatic", "audit_share": 0}}
    api.patch(f"/studies/{recording['study_id']}", json=supervision).raise_for_status()
    review = ReviewScreen.open(page, server, recording)
    expect(review.signature).to_contain_text("Accepted by the machine. No person has signed it.")
    expect(review.button("Reopen")).to_have_count(0)
    expect(review.button("Sign")).to_be_visible()
