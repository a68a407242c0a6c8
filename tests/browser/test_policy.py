"""People's words stay text, only Eegret's scripts run, and a busy server is waited for."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import eegret
from eegret.exports.report import render_report
from tests.planted import make_raw

MARKUP = '<i>"%{x}&lt;'
INJECT = """() => {
    document.body.append(Object.assign(document.createElement("script"), {text: "ran = true"}));
    return window.ran ?? false;
}"""


def test_the_app_runs_no_inline_script(page, expected_errors):
    expected_errors += ["Policy breach: script-src", "inline script"]
    with page.expect_console_message(lambda line: "Policy breach" in line.text):
        assert not page.evaluate(INJECT)


def test_the_app_saves_a_chart_as_png(review):
    charts = review.region("Charts")
    charts.locator(".main-svg").first.wait_for()
    charts.hover()
    charts.get_by_role("button", name="Save").first.click()
    with review.page.expect_download() as download:
        review.page.get_by_role("menuitem", name="PNG").click()
    with Image.open(download.value.path()) as picture:
        assert picture.width == 2720


def test_a_request_that_came_too_soon_is_sent_again(study, expected_errors, tmp_path):
    expected_errors.append("429")
    refused = set()

    def refuse_once(route):
        if route.request.method in refused:
            return route.fallback()
        refused.add(route.request.method)
        return route.fulfill(status=429, headers={"Retry-After": "1"})

    study.page.route("**/api/v1/{uploads/*,batches/*/finish}", refuse_once)
    (tmp_path / "a.edf").write_text("Not a recording.")
    study.choose(tmp_path / "a.edf")
    expect(study.row("a.edf")).to_be_visible()
    assert refused == {"HEAD", "PATCH", "POST"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")
def test_a_report_shows_names_as_typed_and_runs_no_other_script(visitor, expected_errors, tmp_path):
    raw = make_raw(seconds=20)
    raw.rename_channels({"Pz": MARKUP}).annotations.append(np.arange(1, 18), 0, MARKUP)
    run = eegret.run(eegret.read(raw), "app", events=[MARKUP])
    cleaned = eegret.clean(run, [{"kind": "channel", "target": MARKUP, "verdict": "reject"}])
    report = tmp_path / "sub-01" / "report.html"
    report.parent.mkdir()
    report.write_text(render_report(cleaned, eegret.measure(cleaned), title=None), "utf-8")

    visitor.goto(report.as_uri(), timeout=180_000)
    expect(visitor.get_by_role("heading", level=1)).to_have_text("sub-01")
    drawn = visitor.locator(".plot svg text").all_text_contents()
    assert {text.removeprefix("✕ ") for text in drawn if "{x}" in text} == {MARKUP}
    expect(visitor.locator("i", has_text="{x}")).to_have_count(0)

    expected_errors += ["Policy breach: script-src", "inline script"]
    assert not visitor.evaluate(INJECT)
