"""Light and dark, and axe's rules in both."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.requirements import require

AXE = Path(__file__).parents[2] / "frontend" / "node_modules" / "axe-core" / "axe.min.js"
RUN_AXE = """async () => {
    await Promise.allSettled(document.getAnimations().map((animation) => animation.finished));
    return (await axe.run({resultTypes: ["violations"]})).violations;
}"""


def serious_faults(page):
    # The page's policy refuses a script tag, but not the developer tools.
    page.evaluate(AXE.read_text(encoding="utf-8"))
    return [
        f"{rule['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for rule in page.evaluate(RUN_AXE)
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"]
    ]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious(review, server, ready_recording, scheme):
    require(AXE.exists(), "axe-core is not installed: run scripts/install")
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
    expect(page.get_by_role("link", name="Review").first).to_be_visible()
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
