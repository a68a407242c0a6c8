"""Profiles, and mending what was uploaded."""

import mne
import pytest
from playwright.sync_api import expect

from tests.browser.screens import StudyScreen
from tests.planted import make_raw

pytestmark = pytest.mark.slow


def saved(raw, path):
    raw.save(path, verbose="error")
    return path


@pytest.fixture
def unreadable(tmp_path):
    """Files that fail at once, for tests that need a recording but no cleaning."""
    paths = [tmp_path / "P07_visit2_rest.edf", tmp_path / "right.edf"]
    for path in paths:
        path.write_text(f"Not {path.name}.")
    return paths


def test_a_profile_is_saved_as_typed_and_shown_again(study, server, tmp_path):
    places = make_raw(seconds=4).get_montage().get_positions()["ch_pos"]
    rows = [f"{name}\t{x:.4f}\t{y:.4f}\t{z:.4f}" for name, (x, y, z) in places.items()]
    table = tmp_path / "electrodes.tsv"
    table.write_text("\r\n".join(["name\tx\ty\tz", *rows]).replace(".", ","), encoding="utf-16")

    study.button("Add site").click()
    form = study.dialog()
    form.pick("File of positions", table)
    expect(form.root.get_by_role("img", name="Head map of 32 electrodes")).to_be_visible()
    form.fill({"Trigger": "1,000"})
    expect(form.root).to_contain_text("Write 1000 or 1.")
    assert not form.field("Trigger").evaluate("field => field.checkValidity()")
    form.fill({"Name": "Tbilisi", "Online reference": "FCz", "Mains": "16,7", "Trigger": "8,5"})
    form.choose("Unit", "µV")
    for button in ("Rename a channel", "Set a channel’s type", "Rename an event"):
        form.button(button).click()
    form.fill({"Label in the files": "X1", "Channel name": "VEOG", "Label or name": "X2"})
    form.choose("Type", "ECG")
    form.fill({"Event in the files": "S 11"})
    form.button("Save site").click()
    expect(form.root.get_by_role("alert")).to_contain_text("fill in the row of “S 11”")
    form.fill({"Name in the study": "target"})
    form.submit("Save site")
    study.edit("Sites", "Tbilisi").submit("Save site")

    with server.client() as client:
        sites = client.get(f"/studies/{study.id}/sites").json()["items"]
    profile = next(site["profile"] for site in sites if site["name"] == "Tbilisi")
    assert profile.pop("positions").keys() == places.keys()
    assert profile == {
        "cap": None,
        "channel_names": {"X1": "VEOG"},
        "channel_types": {"X2": "ecg"},
        "reference": "FCz",
        "line_freq": 16.7,
        "unit": "µV",
        "event_names": {"S 11": "target"},
        "trigger_delay_ms": 8.5,
    }


def test_a_pattern_names_the_participant_and_a_replacement_keeps_a_correction(study, unreadable):
    wrong, right = unreadable
    study.choose(wrong)
    expect(study.row(wrong.name)).to_contain_text("Failed")
    study.button("Set a name pattern").click()
    study.dialog().fill({"Name pattern": "{participant}_{session}_*"})
    study.dialog().submit("Save pattern")
    expect(study.row(wrong.name).get_by_text("P07", exact=True)).to_be_visible()

    details = study.details(wrong.name)
    details.fill({"Participant": "P70"})
    details.button("Save changes").click()
    expect(details.root).to_contain_text("Saved.")
    details.pick("Replace with files", right)

    expect(study.row(right.name).get_by_role("cell")).to_contain_text(["P70", "visit2"])
    expect(study.rows(wrong.name)).to_have_count(0)


def test_a_retired_recording_is_restored_and_a_task_is_deleted(study, unreadable):
    wrong = unreadable[0]
    study.choose(wrong)
    details = study.details(wrong.name)
    details.button("Retire").click()
    expect(details.button("Restore")).to_be_visible()
    details.submit("Close")
    expect(study.rows(wrong.name)).to_have_count(0)

    study.page.reload()
    study.page.get_by_text("Retired 1").click()
    details = study.details(wrong.name)
    details.button("Restore").click()
    expect(details.button("Retire")).to_be_visible()
    details.submit("Close")
    study.page.get_by_text("All 1").click()
    expect(study.row(wrong.name)).to_contain_text("Failed")

    study.edit("Tasks").button("Delete task").click()
    expect(study.dialog().root).to_contain_text("also retires its 1 recording")
    study.dialog().submit("Delete")
    expect(study.rows(wrong.name)).to_have_count(0)


def test_files_are_joined_in_the_chosen_order_with_their_table_and_note(page, tmp_path):
    study = StudyScreen.create(page, "Restarted", event="left")
    form = study.edit("Tasks")
    form.button("Take conditions from a trial table").click()
    form.fill({"Column of the trial table": "Colour"})
    form.submit("Save task")
    study.choose(
        saved(make_raw(1, seconds=12, events=True), tmp_path / "a_raw.fif"),
        saved(make_raw(2, seconds=24, events=True), tmp_path / "b_raw.fif"),
    )
    for file in ("a_raw.fif", "b_raw.fif"):
        study.row(file).get_by_role("checkbox").check()
    study.button("Join 2 recordings").click()
    study.dialog().button("Move b_raw.fif earlier").click()
    study.dialog().submit("Join")
    expect(study.rows("a_raw.fif")).to_have_count(0)
    expect(study.row("joined with 1 more file")).to_contain_text("Which table")

    details = study.details("b_raw.fif")
    expect(details.root).to_contain_text("1. b_raw.fif2. a_raw.fif")
    expect(details.root.get_by_role("definition")).to_contain_text(["200 Hz", "36 s", "left ×12"])
    details.fill({"The site’s note": "The amplifier restarted.", "Channels known": "T8\n"})
    details.button("Save changes").click()
    expect(details.root).to_contain_text("Saved.")
    colours = ["grün"] * 8 + ["rot"] * 4
    table = tmp_path / "trials.csv"
    table.write_text("\n".join(["Colour;RT", *(f"{c};0,5" for c in colours)]), encoding="cp1252")
    details.pick("Add a table", table)
    expect(details.root).to_contain_text("A table is attached")
    details.submit("Close")

    review = study.review("b_raw.fif")
    expect(review.region("Warnings")).to_contain_text("The amplifier restarted.")
    expect(review.items("Channels", "rejected").filter(has_text="T8")).to_have_count(1)
    epochs = review.download("Cleaned epochs", tmp_path / "joined-epo.fif")
    trials = mne.read_epochs(epochs, verbose="error").metadata
    assert list(trials["condition"]) == [colours[n] for n in trials["epoch"]]
