from playwright.sync_api import expect

from tests.backend.steps import invite, upload
from tests.browser.screens import StudyScreen


def test_a_reviewer_sees_codes_and_loses_a_withdrawn_participant_at_once(
    study, api, browser, expected_errors
):
    expected_errors.append("404")  # The open details may ask once more after what has gone.
    files = {f"sub-{name}.edf": name.encode() for name in ("Doe_run-1", "Doe_run-2", "Roe")}
    upload(api, study.id, files, site="Lyon")
    with browser.new_context() as context:
        theirs = StudyScreen(context.new_page())
        theirs.page.goto(invite(api, study.id, "onlooking-rater", "reviewer").json()["link"])
        theirs.page.get_by_role("link", name="Pilot").click()
        expect(theirs.rows("P-0001")).to_have_count(2)
        expect(theirs.rows("Its site and the coordinator can see why")).to_have_count(3)
        expect(theirs.page.locator("body")).not_to_contain_text("Doe")

        details = study.details("sub-Doe_run-1.edf")
        with study.page.expect_download() as download:
            details.root.get_by_role("link", name="Download the source").click()
        assert download.value.suggested_filename == "sub-Doe_run-1.edf"
        assert download.value.path().read_bytes() == b"Doe_run-1"

        details.button("Withdraw the participant").click()
        asked = study.page.get_by_role("dialog", name="Withdraw P-0001")
        expect(asked).to_contain_text("sub-Doe_run-2.edf")
        delete = study.button("Delete for good")
        expect(delete).to_be_disabled()
        asked.get_by_label("Type P-0001 to confirm").fill("p-0001")
        delete.click()
        for screen in (study, theirs):
            expect(screen.rows("P-0001")).to_have_count(0)
            expect(screen.rows("P-0002")).to_have_count(1)
    expect(study.page.get_by_role("dialog")).to_have_count(0)
