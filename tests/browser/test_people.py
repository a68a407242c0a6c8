import csv

from playwright.sync_api import expect

from tests.backend.steps import invite, override, sign
from tests.browser.screens import Screen
from tests.planted import make_raw


def test_an_invited_uploader_sees_their_site_alone_and_the_log_tells_of_it(study):
    page, address = study.page, study.page.url
    page.get_by_role("link", name="People and log").click()
    study.button("Add a person").click()
    page.get_by_role("textbox", name="Name").fill("Lyon Lab")
    page.get_by_label("Uploader").check()
    page.get_by_role("combobox", name="Site").fill("Lyon")
    study.button("Make the invitation").click()
    expect(study.button("Copy the link")).to_be_visible()
    link = page.get_by_role("dialog").locator("code").first.inner_text()
    study.button("Done").click()
    expect(study.region("People")).to_contain_text("Not signed in yet")
    expect(study.region("People")).to_contain_text("Administrator")
    expect(study.region("Audit log")).to_contain_text("lyon lab as uploader for Lyon")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        assert [row["event"] for row in csv.DictReader(file)].count("member_added") == 2

    page.goto(link)
    expect(page.get_by_text("Uploader for Lyon")).to_be_visible()
    expect(study.button("New study")).to_have_count(0)
    page.goto(address)
    expect(study.region("Sites")).to_contain_text("Lyon")
    expect(study.region("Sites")).not_to_contain_text("Files with no site")
    expect(page.get_by_label("Site of the files you add next").first).to_have_value("Lyon")
    expect(study.button("Add task")).to_have_count(0)


def test_a_viewer_sees_the_signed_review_and_cannot_change_it(visitor, server, api, cleaned):
    [recording] = cleaned(make_raw(seconds=20))
    run = f"/runs/{recording['run_id']}"
    override(api, run, "channel", "Cz", "reject").raise_for_status()
    sign(api, run, "ok").raise_for_status()
    visitor.goto(invite(api, recording["study_id"], "onlooker", "viewer").json()["link"])
    visitor.get_by_role("link", name="Simulated").click()
    screen = Screen(visitor)
    expect(screen.region("Recordings")).to_contain_text("Signed")
    expect(screen.region("Add recordings")).to_have_count(0)

    visitor.goto(f"{server.url}/recordings/{recording['id']}?item=channel:Cz")
    expect(screen.region("Signature")).to_contain_text("The final review, as admin signed it: ok")
    expect(screen.region("Evidence")).to_contain_text("rejected by admin")
    expect(screen.button("Reject")).to_have_count(0)
    expect(screen.button("Undo")).to_be_disabled()
    visitor.keyboard.press("m")
    expect(visitor.get_by_role("status", name="Mark")).to_have_count(0)

    visitor.goto(f"{server.url}/studies/{recording['study_id']}/recipes")
    expect(visitor.get_by_role("link", name="Download TOML")).to_be_visible()
    expect(visitor.get_by_role("main").get_by_role("button", name="Try it")).to_have_count(0)
    expect(visitor.get_by_role("link", name="New from TOML")).to_have_count(0)


def test_an_administrator_makes_resets_and_disables_an_account(page):
    screen = Screen(page)
    screen.button("Account: admin").click()
    page.get_by_role("menuitem", name="Manage accounts").click()
    screen.button("New account").click()
    page.get_by_role("textbox", name="Name").fill("leaver")
    screen.button("Make the account").click()
    screen.button("Done").click()
    row = screen.region("Accounts").get_by_role("row").filter(has_text="leaver")
    for action in ("Reset password", "Disable"):
        row.get_by_role("button", name=action).click()
        page.get_by_role("dialog").get_by_role("button", name=action).click()
        if action == "Reset password":
            screen.button("Done").click()
    expect(row).to_contain_text("Disabled")
    expect(screen.region("Audit log")).to_contain_text("leaver: disabled")
