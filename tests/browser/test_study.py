import mne
from playwright.sync_api import expect

from tests.browser.screens import StudyScreen
from tests.planted import add_noise, make_raw
from tests.processes import eegret

UPLOADS = "**/api/v1/uploads/*"


def test_a_dropped_folder_gives_its_recordings_and_lists_the_strays(study, tmp_path):
    folder = tmp_path / "visit"
    (folder / "eeg").mkdir(parents=True)
    mne.export.export_raw(folder / "eeg" / "rest.vhdr", make_raw(seconds=30), verbose="error")
    (folder / "consent.pdf").write_text("Signed.")
    (folder / "shopping.edf").write_text("Gel, syringes and towels.\n" * 40)

    study.page.get_by_label("Site of the files").first.fill("Lausanne")
    study.drop(folder)

    expect(study.region("Upload")).to_contain_text("Uploaded 4 files: 2 recordings")
    expect(study.region("Upload").get_by_role("listitem")).to_contain_text(["visit/consent.pdf"])
    expect(study.row("visit/eeg/rest.vhdr")).to_contain_text("Ready")
    expect(study.row("visit/eeg/rest.vhdr")).to_contain_text("Lausanne")
    expect(study.row("visit/shopping.edf")).to_contain_text("Failed")
    expect(study.row("visit/shopping.edf")).to_contain_text("it is plain text")
    expect(study.row("visit/shopping.edf").get_by_role("button", name="Retry")).to_be_visible()


def test_a_wrong_event_is_mended_in_the_task_and_names_stay_text(page, tmp_path):
    markup = "<b>x</b>"
    raw = make_raw(seconds=40)
    raw.set_annotations(mne.Annotations(range(2, 38), 0, markup))
    raw.save(tmp_path / "oddball_raw.fif", verbose="error")

    study = StudyScreen.create(page, markup, event="absent")
    page.get_by_label("Site of the files").first.fill(markup)
    study.choose(tmp_path / "oddball_raw.fif")
    expect(study.row("oddball_raw.fif")).to_contain_text("Needs input")

    question = study.answer("oddball_raw.fif")
    expect(question.root).to_contain_text(f"{markup} ×36")
    question.button("Edit the task").click()
    page.get_by_label("Event names").first.press("Backspace")
    page.keyboard.type(f"{markup}\n")
    study.button("Save task").click()
    expect(study.region("Tasks")).to_contain_text(f"ERP at {markup}")

    review = study.review("oddball_raw.fif")
    expect(page.get_by_role("banner").get_by_role("link", name=markup)).to_be_visible()
    review.items("Epochs").first.click()
    expect(review.region("Evidence")).to_contain_text(markup)
    review.button("ERP").click()
    expect(review.region("Charts")).to_contain_text("µV")
    review.button("All figures").click()
    expect(page.get_by_role("dialog")).to_contain_text(f"Epochs of “{markup}”")


def test_a_cut_upload_warns_before_leaving_and_goes_on_where_it_stopped(
    study, tmp_path, expected_errors
):
    expected_errors.append("ERR_FAILED")
    path = tmp_path / "long.edf"
    path.write_bytes(bytes(9 * 2**20))
    page = study.page

    def cut_after_one_chunk(route):
        if route.request.headers.get("upload-offset", "0") == "0":
            route.fallback()
        else:
            route.abort()

    page.route(UPLOADS, cut_after_one_chunk)
    study.choose(path)
    expect(study.region("Upload")).to_contain_text("Waiting for the server")

    warnings = []
    page.once("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    page.reload()
    assert warnings == ["beforeunload"]

    study.choose(path)
    expect(study.region("Upload")).to_contain_text("Waiting for the server")
    with page.expect_request_finished(lambda request: request.method == "PATCH") as resumed:
        page.unroute(UPLOADS)
    assert int(resumed.value.headers["upload-offset"]) == 8 * 2**20
    expect(study.region("Upload")).to_contain_text("Uploaded 1 file")

    study.choose(path.rename(tmp_path / "renamed.edf"))
    expect(study.region("Upload")).to_contain_text("before as “long.edf”, and is R-0001.")


def test_feedback_appears_where_a_file_was_dropped_and_follows_the_protocol(study, tmp_path):
    raw = add_noise(make_raw(seconds=30, events=True), ["T8"], 80)
    raw.save(tmp_path / "visit_raw.fif", verbose="error")
    study.choose(tmp_path / "visit_raw.fif")
    feedback = study.region("Feedback")
    expect(feedback.get_by_role("img", name="T8 noisy")).to_be_visible(timeout=180_000)
    expect(feedback).to_contain_text("Noisy: T8.")
    expect(study.row("visit_raw.fif")).to_be_in_viewport(ratio=1)

    study.button("State a protocol").click()
    form = study.dialog()
    form.choose("Fill in from a good recording", "R-0001 visit_raw.fif")
    expect(form.field("Rate in Hz, at least")).to_have_value("200")
    form.button("Count an event").click()
    form.fill({"Event 1": "left", "Event 1, at least": "12"})
    form.submit("Save protocol")

    deviation = "It has 10 “left” events, and the protocol expects at least 12."
    expect(study.region("Tasks")).to_contain_text("200 Hz · 27 to 33 s · at least 12 × left")
    expect(feedback).to_contain_text(deviation)
    expect(study.row("visit_raw.fif")).to_contain_text(deviation)
    expect(study.details("visit_raw.fif").root).to_contain_text("Check the trigger cable")
    study.page.keyboard.press("Escape")
    expect(study.review("visit_raw.fif").region("Warnings")).to_contain_text(deviation)


def test_the_table_catches_up_after_its_events_were_cut(study, server, tmp_path, expected_errors):
    expected_errors.append("502")
    page = study.page
    page.route("**/events", lambda route: route.fulfill(status=502))
    page.reload()
    expect(page.get_by_text("Not live")).to_be_visible()

    (tmp_path / "empty.edf").write_text("Nothing.")
    arguments = ["--url", server.url, "--study", study.id]
    eegret("upload", tmp_path / "empty.edf", *arguments, token=server.token)
    page.unroute("**/events")
    expect(page.get_by_text("Not live")).to_be_hidden()
    expect(study.row("empty.edf")).to_contain_text("Failed")
