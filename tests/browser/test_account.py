import re

import pytest
from playwright.sync_api import expect

from tests.browser.screens import PASSWORD, Screen
from tests.processes import api_client, serve


def sign_in(page, password):
    page.get_by_label("Name").fill("admin")
    page.get_by_role("textbox", name="Password").fill(password)
    page.keyboard.press("Enter")


def test_the_first_link_leads_to_a_password_and_a_token(visitor, tmp_path, expected_errors):
    expected_errors.append("401")
    screen = Screen(visitor)
    with serve(tmp_path) as server:
        visitor.goto(server.sign_in_link)
        expect(visitor.get_by_text("No studies yet")).to_be_visible()
        expect(visitor).to_have_url(f"{server.url}/")
        screen.button("Set a password").click()
        visitor.get_by_label("New password").fill(PASSWORD)
        screen.button("Save password").click()
        screen.button("Done").click()

        screen.button("Account: admin").click()
        visitor.get_by_role("menuitem", name="Sign out").click()
        expect(visitor).to_have_url(f"{server.url}/sign-in")
        visitor.goto(server.sign_in_link)
        expect(visitor.get_by_role("alert")).to_contain_text("has been used")
        sign_in(visitor, "not the password")
        expect(visitor.get_by_role("alert")).to_contain_text("wrong")
        sign_in(visitor, PASSWORD)

        screen.button("Account: admin").click()
        visitor.get_by_role("menuitem", name="API tokens").click()
        screen.button("Create a token").click()
        expect(screen.button("Copy the token")).to_be_visible()
        token = visitor.get_by_role("dialog").locator("code").last.inner_text()
        with api_client(server.url, token) as client:
            assert client.get("/session").json()["name"] == "admin"
            screen.button("Revoke").last.click()
            expect(screen.button("Create a token")).to_be_visible()
            assert client.get("/session").status_code == 401


@pytest.mark.slow
def test_an_expired_cookie_leads_to_sign_in_and_back_with_nothing_lost(review, expected_errors):
    expected_errors.append("401")
    page = review.page
    review.items("Epochs").nth(5).click()
    expect(page).to_have_url(re.compile("item=epoch"))
    review.settle()
    address = page.url

    # Otherwise the watch for changes elsewhere might notice before the click.
    page.evaluate("Object.defineProperty(document, 'visibilityState', {value: 'hidden'})")
    page.context.clear_cookies()
    review.button("Reject").click()
    sign_in(page, PASSWORD)

    expect(page).to_have_url(address)
    review.button("Retry").click()
    expect(review.region("Evidence")).to_contain_text("rejected by admin")
