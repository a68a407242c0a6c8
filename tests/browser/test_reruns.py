"""A rerun, or a correction after signing, carries the overrides over: rules 4 and 5."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.backend.steps import get
from tests.browser.screens import ReviewScreen
from tests.planted import add_noise, make_raw
from tests.processes import wait_for


def new_run(api, recording):
    address = f"/recordings/{recording['id']}"
    wait_for(lambda: get(api, address)["run_id"] not in (None, recording["run_id"]), "the new run")
    return get(api, address)["run_id"]


def test_a_rerun_carries_a_component_by_likeness_and_asks_about_one_without_a_match(
    page, server, api, cleaned, expected_errors, tmp_path
):
    expected_errors.append("409")
    [recording] = cleaned(make_raw(seconds=60))
    review = ReviewScreen.open(page, server, recording)
    notice = page.get_by_role("status", name="Rerun")
    strip = review.region("Component maps")
    review.decide(strip.get_by_role("button", name="rejected by the machine").first, "Keep")
    # The smallest components are Gaussian, so no two fits agree on them.
    for _ in range(2):
        review.decide(strip.get_by_role("button", name="kept by the machine").last, "Reject")
    expect(notice).to_have_count(0)

    review.item("Channels", "C3").click()
    review.item("Channels", "P4").click(modifiers=["Control"])
    review.press("x")
    expect(notice).to_contain_text(re.compile("ICA|component"))
    review.press("f")
    expect(notice).to_contain_text("You can move on meanwhile")
    expect(page).to_have_url(re.compile(f"run={new_run(api, recording)}"))
    review.settle()
    expect(notice).to_have_count(0)

    carried = review.items("Overrides", "Carried over")
    expect(carried).to_have_text([re.compile("^(C3|P4)")] * 2 + [re.compile("^IC")])
    # Only keeping the blinks' own component, whatever its number now, leaves them in the export.
    assert np.ptp(review.epochs(tmp_path).get_data("Fp1", units="uV"), axis=-1).mean() > 90

    rows = review.items("To check")
    expect(rows.first).to_contain_text("Not carried over")
    expect(rows.first.get_by_role("img")).to_have_count(2)
    review.press("1", "Enter")
    expect(review.signature).to_contain_text("settle the 2 overrides")
    review.press("j", "d")
    expect(review.signature).to_contain_text("settle the 1 override")
    review.press("j", "x")
    expect(review.items("To check", "Settled")).to_have_count(2)
    review.press("1", "Enter")
    expect(review.signature).to_contain_text("Signed as good")

    page.goto(f"{server.url}/recordings/{recording['id']}?run={recording['run_id']}")
    expect(review.region("Warnings")).to_contain_text("not the current run")
    expect(review.items("Overrides")).to_have_count(5)
    expect(review.signature).to_contain_text("Only the current run can be signed")
    review.button("Undo").click()
    expect(page.get_by_role("alert")).to_contain_text("has gone on in a newer run")


def apply_another_recipe(review, api, recording):
    api.post(f"/studies/{recording['study_id']}/recipes/manual/apply", json={}).raise_for_status()
    new_run(api, recording)
    review.page.reload()


def correct_the_profile(review, api, recording):
    site = {"name": "Corrected", "profile": {"channel_types": {"Oz": "misc"}}}
    api.put(f"/sites/{recording['site_id']}", json=site).raise_for_status()
    review.button("Details").click()
    review.button("Clean again").click()
    new_run(api, recording)
    review.press("Escape")


@pytest.mark.parametrize("correct", [apply_another_recipe, correct_the_profile])
@pytest.mark.slow
def test_after_a_correction_the_signed_run_stays_final_until_the_new_one_is_signed(
    page, server, api, cleaned, correct
):
    [recording] = cleaned(add_noise(make_raw(seconds=40), ["T8"], 60))
    review = ReviewScreen.open(page, server, recording)
    expect(review.item("To check", "T8")).to_have_count(1)
    review.item("Channels", "C3").click()
    review.item("Epochs", "Epoch 5").click(modifiers=["Control"])
    page.keyboard.type("nLoose\nx2\n")
    expect(review.signature).to_contain_text("Signed as ok by admin")

    correct(review, api, recording)
    expect(review.signature).to_contain_text("The run that admin signed as ok stays final")
    review.settle()
    if correct is apply_another_recipe:
        # This recipe only advises, so the blinks that the other removed are now kept.
        expect(review.items("To check").first).to_contain_text("Was rejected before")
    else:
        expect(review.items("To check").last).to_contain_text("Random window")
        expect(review.item("To check", "T8")).to_have_count(0)
    expect(review.items("Overrides", "Carried over")).to_contain_text(["C3", "Epoch 5"])
    review.item("Overrides", "C3").click()
    expect(review.region("Evidence")).to_contain_text("Carried over from the earlier run")
    expect(page.get_by_label("Note")).to_have_value("Loose")

    review.sign("Good")
    expect(review.signature).to_contain_text("Signed as good by admin")
    expect(review.signature).not_to_contain_text("stays final")
    assert get(api, f"/recordings/{recording['id']}")["review"]["state"] == "signed"
