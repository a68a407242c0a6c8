"""An open page while the server is away, and after it has been upgraded."""

from playwright.sync_api import expect

from tests.browser.screens import ReviewScreen


def test_a_review_goes_on_though_the_charts_script_is_gone(
    page, server, ready_recording, expected_errors
):
    expected_errors.append("404")
    page.route("**/assets/Plot-*.js", lambda route: route.fulfill(status=404), times=1)
    page.goto(f"{server.url}/recordings/{ready_recording['id']}?item=epoch:7")
    review = ReviewScreen(page)
    expect(review.region("Charts")).to_contain_text("Charts could not be loaded")
    with page.expect_response("**/changes") as saving:
        review.button("Reject").click()
    assert saving.value.ok
    expect(page.get_by_role("status", name="Overrides")).to_have_text("Saved")

    review.button("Reload").click()
    expect(review.region("Charts").locator(".main-svg").first).to_be_visible()


def test_traces_that_cannot_be_loaded_say_so_until_the_server_is_back(review, expected_errors):
    expected_errors.append("ERR_FAILED")
    traces = review.region("Traces")
    review.page.route("**/traces?*", lambda route: route.abort())
    review.press("ArrowRight")
    expect(traces).to_contain_text("Could not load the traces")
    review.page.unroute("**/traces?*")
    review.settle()
    expect(traces).not_to_contain_text("the traces")


def test_a_page_says_that_it_is_out_of_date_until_the_server_is_back(page, api, expected_errors):
    expected_errors.append("503")
    expect(page.get_by_role("button", name="New study")).to_be_visible()
    expect(page.get_by_text("Loading your studies")).to_have_count(0)
    away = {"detail": "The database is away."}
    page.route("**/api/v1/studies", lambda route: route.fulfill(status=503, json=away))
    api.post("/studies", json={"name": "Made meanwhile"}).raise_for_status()
    page.evaluate("dispatchEvent(new Event('visibilitychange'))")
    warning = page.get_by_role("alert")
    expect(warning).to_contain_text("This page may be out of date. The database is away.")

    page.unroute("**/api/v1/studies")
    expect(page.get_by_role("link", name="Made meanwhile")).to_be_visible()
    expect(warning).to_have_count(0)


def test_a_page_whose_script_does_not_come_is_not_blank(visitor, server, expected_errors):
    expected_errors.append("ERR_FAILED")
    visitor.route("**/assets/*.js", lambda route: route.abort())
    visitor.goto(server.url)
    expect(visitor.get_by_text("Eegret has not started yet")).to_be_visible()
