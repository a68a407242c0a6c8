"""A study's whole way: invitations, uploads, blind double review, adjudication and the export."""

import re
from contextlib import ExitStack

import numpy as np
from playwright.sync_api import expect
from sklearn.metrics import cohen_kappa_score

from tests.backend.steps import get, recordings_of
from tests.browser.axe import serious_faults
from tests.browser.screens import ReviewScreen, StudyScreen
from tests.planted import make_raw


def invite(study, name, role, site=None):
    page = study.page
    study.button("Add a person").click()
    page.get_by_role("textbox", name="Name").fill(name)
    page.get_by_role("radio", name=role).check()
    if site:
        page.get_by_role("combobox", name="Site").fill(site)
    study.button("Make the invitation").click()
    expect(study.button("Copy the link")).to_be_visible()
    link = page.get_by_role("dialog").locator("code").first.inner_text()
    study.button("Done").click()
    return link


def test_from_invitations_through_blind_reviews_and_adjudication_to_the_export(
    browser, study, api, tmp_path
):
    page, address, study_id = study.page, study.page.url, study.id
    page.get_by_role("link", name="People and log").click()
    links = {name: invite(study, name, "Reviewer") for name in ("ana", "ben")}
    links["lyon"] = invite(study, "lyon", "Uploader", "Lyon")
    contexts = ExitStack()

    def arrive(name):
        context = contexts.enter_context(browser.new_context(viewport=page.viewport_size))
        own = StudyScreen(context.new_page())
        own.page.goto(links[name])
        own.page.get_by_role("link", name="Pilot").click()
        return own

    def review(name, verdict, *rejections):
        own = arrive(name)
        expect(own.row("R-0001")).not_to_contain_text(re.compile("as (good|ok|bad)"))
        own.page.get_by_role("link", name="Start reviewing").click()
        screen = ReviewScreen(own.page)
        screen.settle()
        expect(screen.signature).to_contain_text("Blind review")
        expect(screen.items("Overrides")).to_have_count(0)
        for kind, item in rejections:
            screen.item(kind, item).click()
            own.page.get_by_role("textbox", name="Note").fill(f"Seen by {name}")
            screen.button("Reject").click()
            screen.settle()
        screen.sign(verdict)
        expect(screen.signature).to_contain_text(re.compile("[Ss]igned (as|it)"))
        run = recordings_of(api, study_id)[0]["run_id"]
        decisions = own.page.request.get(f"{api.base_url}runs/{run}/decisions").json()["decisions"]
        own.page.close()
        return decisions

    with contexts:
        make_raw(seconds=30).save(tmp_path / "sub-01_raw.fif", verbose="error")
        site = arrive("lyon")
        site.choose(tmp_path / "sub-01_raw.fif")
        expect(site.row("R-0001")).to_contain_text("Ready to review", timeout=180_000)
        site.page.close()

        page.goto(address)
        page.get_by_role("link", name="Review sessions").click()
        study.button("New session").click()
        form = study.dialog()
        form.fill({"Name": "First round"})
        form.field("ana").check()
        form.field("ben").check()
        form.submit("Start the session")

        ana = review("ana", "OK", ("Channels", "Cz"), ("Channels", "Oz"), ("Epochs", "Epoch 3"))
        expect(study.region("First round")).to_contain_text("once both reviewers have signed")
        ben = review(
            "ben", "Good", ("Channels", "Oz"), ("Epochs", "Epoch 3"), ("Epochs", "Epoch 5")
        )

    page.reload()
    cells = page.get_by_role("row", name="ana and ben").get_by_role("cell")
    for column, kind in enumerate(("channel", "epoch", "component"), 1):
        verdicts = ([d["verdict"] for d in one if d["kind"] == kind] for one in (ana, ben))
        expect(cells.nth(column)).to_contain_text(f"κ {cohen_kappa_score(*verdicts):.2f}")
    study.button("1 recording").click()
    assert serious_faults(page) == []

    page.get_by_role("link", name="1 for you").click()
    screen = ReviewScreen(page)
    expect(screen.signature).to_contain_text("ana and ben have signed, and differ")
    screen.press("Enter")
    differences = screen.region("Decisions").get_by_role("group", name="Differences")
    expect(differences.get_by_role("button")).to_have_text(
        [re.compile("^Cz"), re.compile("^Epoch 5")]
    )
    screen.press("j")
    expect(screen.region("Evidence")).to_contain_text("ana rejected it: “Seen by ana”")
    screen.press("r", "2")
    expect(screen.signature).to_contain_text("1 difference still open")
    screen.press("j")
    screen.press("x")
    expect(screen.region("Decisions")).to_contain_text("0 of 2 left")
    screen.press("Enter")
    expect(screen.signature).to_contain_text("Signed as ok by admin")

    [recording] = recordings_of(api, study_id)
    exported = get(api, f"/recordings/{recording['id']}/overrides.json")
    assert {(one["target"], one["verdict"]) for one in exported} == {
        *((target, "reject") for target in ("Oz", "3", "5")),
        ("Cz", "keep"),
    }
    screen.button("Run: auto").click()
    page.get_by_role("menuitem", name="final").click()
    expect(screen.signature).to_contain_text("The final review, as admin signed it: ok")
    final = screen.epochs(tmp_path)
    assert {3, 5}.isdisjoint(final.metadata["epoch"])
    screen.button("Review by admin").click()
    page.get_by_role("menuitem", name="By ben").click()
    expect(screen.signature).to_contain_text("As ben signed it: good")
    np.testing.assert_array_equal(final.get_data(), screen.epochs(tmp_path).get_data())
