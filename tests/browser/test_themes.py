"""Light and dark, and axe's rules in both."""

import pytest
from playwright.sync_api import expect

from tests.browser.axe import serious_faults


@pytest.mark.parametrize("scheme", ["light", pytest.param("dark", marks=pytest.mark.slow)])
def test_axe_finds_nothing_serious(review, server, ready_recording, scheme):
    page = review.page
    page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
    faults = serious_faults(page)
    for kind in ("Channels", "Epochs", "Components"):
        review.decide(review.items(kind).nth(1), "Reject")
        review.press("2")
        faults += serious_faults(page)
    for key in "?h":
        review.press(key)
        expect(page.get_by_role("dialog").get_by_role("table").first).to_be_visible()
        faults += serious_faults(page)
        review.press("Escape")
        expect(page.get_by_role("dialog")).to_have_count(0)
    page.goto(f"{server.url}/studies/{ready_recording['study_id']}")
    expect(page.get_by_role("link", name="Review R-").first).to_be_visible()
    assert faults + serious_faults(page) == []


def test_the_theme_follows_the_system_until_one_is_chosen(review):
    page, html = review.page, review.page.locator("html")
    light = review.picture("Traces")
    page.emulate_media(color_scheme="dark")
    expect(html).to_have_css("color-scheme", "dark")
    assert review.picture("Traces") != light

    review.button("Theme").click()
    page.get_by_role("menuitem", name="Light").click()
    page.reload()
    review.settle()
    expect(html).to_have_css("color-scheme", "light")
    assert review.picture("Traces") == light
