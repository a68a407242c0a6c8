"""From a folder as a lab leaves it to finished recordings."""

import zipfile

import mne
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.planted import make_raw

pytestmark = pytest.mark.slow


def export(raw, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".fif":
        raw.save(path, verbose="error")
    else:
        mne.export.export_raw(path, raw, verbose="error")
    return path


def numbered(seed):
    raw = make_raw(seed, seconds=20, eog=False).set_montage(None)
    return raw.rename_channels({name: str(n) for n, name in enumerate(raw.ch_names, start=1)})


def oddball_between_rests():
    """Of 30 stimuli, 10 are targets. A press follows 7 in time, 2 too late and 1 not at all."""
    onsets = 25 + 1.5 * np.arange(30)
    presses = onsets[:27:3] + np.array([0.5] * 7 + [1.2] * 2)
    events = [(1, "rest"), (21, "end"), (24, "oddball"), (72, "end"), (74, "rest"), (99, "end")]
    events += [(at, "standard" if n % 3 else "target") for n, at in enumerate(onsets)]
    events += [(at, "press") for at in presses]
    times, names = zip(*events, strict=True)
    return make_raw(seconds=100).set_annotations(mne.Annotations(times, 0, names))


def add_later_blocks(study):
    form = study.add_task("after", files="*_all*", start="rest")
    form.choose("Ends", "After a length")
    form.fill({"Which occurrence": "2", "Length in seconds": "24,5"})
    form.submit("Save task")

    form = study.add_task("oddball", files="*_all*", start="oddball")
    form.fill({"End event": "end"})
    form.root.get_by_role("radio", name="ERP").check()
    form.button("standard ×20").click()
    for number, (name, sequence, then) in enumerate(
        [("hit", "Followed by", "Then any"), ("miss", "Not followed by", "Then none")], start=1
    ):
        form.button("Add a condition").click()
        condition = form.group(f"Condition {number}")
        condition.choose("Sequence", sequence)
        condition.fill({"Condition": name, "Any of these": "target\n", then: "press\n"})
        condition.fill({"From (ms)": "200", "To (ms)": "1,000"})
    form.submit("Save task")


def test_a_mixed_folder_finishes_after_one_answer_about_a_cap(study, tmp_path):
    folder = tmp_path / "lab"
    export(numbered(1), folder / "sub-01_rest.edf")
    export(numbered(2), folder / "day 2" / "sub-02_rest.vhdr")
    export(oddball_between_rests(), folder / "sub-03_ses-2_all_raw.fif")
    with zipfile.ZipFile(folder / "late.zip", "w") as archive:
        late = export(make_raw(4, seconds=20), tmp_path / "sub-04_rest.set")
        archive.write(late, late.name)
    (folder / "consent.pdf").write_text("Signed.")

    form = study.edit("Tasks")
    form.fill({"Name": "rest", "File names": "*_rest*"})
    form.submit("Save task")
    form = study.add_task("before", files="*_all*", start="rest")
    form.fill({"End event": "end"})
    form.submit("Save task")

    study.page.get_by_label("Site of the files").first.fill("Lausanne")
    study.drop(folder)
    expect(study.region("Upload")).to_contain_text("4 recordings")
    expect(study.region("Upload").get_by_role("listitem")).to_contain_text(["lab/consent.pdf"])

    for file in ("sub-01_rest.edf", "sub-02_rest.vhdr"):
        expect(study.row(file)).to_contain_text("Which cap was used?")
    question = study.answer("sub-01_rest.edf")
    expect(question.root.get_by_role("img", name="A few seconds of signal")).to_be_visible()
    question.root.get_by_role("radio", name="biosemi32").click()
    expect(question.root.get_by_role("img", name="Head map").last).to_contain_text("32 Cz")
    question.root.get_by_label("profile of Lausanne, which releases 2 recordings").check()
    question.submit("Answer and clean")

    reviews = study.region("Recordings").get_by_role("link", name="Review")
    expect(reviews).to_have_count(4, timeout=180_000)

    # The form can offer the long file's events, now that it has been read.
    add_later_blocks(study)
    expect(reviews).to_have_count(6, timeout=180_000)
    expect(study.region("Sites")).to_contain_text("biosemi32")
    blocks = study.rows("sub-03_ses-2_all_raw.fif")
    for task, epochs in [("before", 10), ("after", 12), ("oddball", 30)]:
        cells = blocks.filter(has_text=task).get_by_role("cell")
        expect(cells).to_contain_text(["Lausanne", "03", "2", task, "Ready", f"/{epochs}"])

    review = study.review("oddball")
    epochs = review.download("Cleaned epochs", tmp_path / "oddball-epo.fif")
    trials = mne.read_epochs(epochs, verbose="error").metadata
    expected = ["standard" if n % 3 else "hit" if n < 21 else "miss" for n in trials["epoch"]]
    assert list(trials["condition"]) == expected
    assert set(expected) == {"standard", "hit", "miss"}


def test_a_unit_is_chosen_by_its_size_and_stays_with_its_file_when_the_profile_changes(
    study, tmp_path
):
    raw = make_raw(seconds=20).apply_function(lambda volts: 1e6 * volts, picks="all")
    study.choose(export(raw, tmp_path / "huge_raw.fif"))

    question = study.answer("huge_raw.fif")
    plausible = question.root.get_by_role("radio").filter(has_text="Plausible")
    expect(plausible).to_contain_text(["Microvolts"])
    expect(question.root.get_by_role("radio", name="Millivolts")).to_contain_text(" mV")
    plausible.click()
    question.submit("Answer and clean")

    expect(study.row("huge_raw.fif")).to_contain_text("Ready")
    expect(study.region("Sites")).not_to_contain_text("µV")

    profile = study.edit("Sites")
    profile.fill({"Mains": "60"})
    profile.submit("Save site")
    expect(study.row("huge_raw.fif")).to_contain_text("has changed since it was cleaned")
    details = study.details("huge_raw.fif")
    details.button("Clean again").click()
    expect(study.row("huge_raw.fif")).not_to_contain_text("has changed")
    expect(study.row("huge_raw.fif")).to_contain_text("Ready")
