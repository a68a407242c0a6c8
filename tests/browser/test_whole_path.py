"""From a real file to a download that the command line reproduces."""

import json

import mne
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.processes import eegret

pytestmark = pytest.mark.slow


def read_epochs(path):
    return mne.read_epochs(path, verbose="error")


def assert_same_epochs(one, other):
    assert one.ch_names == other.ch_names
    assert one.metadata.equals(other.metadata)
    np.testing.assert_array_equal(one.get_data(), other.get_data())


def test_the_download_equals_the_command_line_with_the_same_overrides(study, data_dir, tmp_path):
    source = data_dir / "recordings" / "physionet" / "S002R01.edf"

    def run_command(folder, *options):
        result = eegret("run", source, "--out", tmp_path / folder, *options)
        assert result.returncode == 0, result.stderr
        return read_epochs(tmp_path / folder / source.stem / "clean-epo.fif")

    study.choose(source)
    review = study.review(source.name)
    expect(review.button("Run: auto")).to_be_visible()
    untouched = read_epochs(review.download("Cleaned epochs", tmp_path / "untouched-epo.fif"))

    review.decide(review.items("Channels", "kept by the machine").first, "Reject")
    channel = review.selected.inner_text()
    review.decide(review.items("Epochs", "kept by the machine").first, "Reject")
    epoch = review.selected.inner_text().removeprefix("Epoch ")
    review.decide(review.items("Components", "kept by the machine").first, "Reject")
    component = review.selected.inner_text().removeprefix("IC ")

    review.page.reload()
    expect(review.items("Overrides")).to_have_count(3)
    reviewed = read_epochs(review.download("Cleaned epochs", tmp_path / "reviewed-epo.fif"))

    overrides = [
        {"kind": "channel", "target": channel, "verdict": "reject"},
        {"kind": "epoch", "target": epoch, "verdict": "reject"},
        {"kind": "component", "target": f"ica1:{component}", "verdict": "reject"},
    ]
    (tmp_path / "overrides.json").write_text(json.dumps(overrides))
    assert_same_epochs(reviewed, run_command("same", "--overrides", tmp_path / "overrides.json"))
    assert set(untouched.metadata["epoch"]) - set(reviewed.metadata["epoch"]) == {int(epoch)}
    assert not np.array_equal(reviewed.get_data()[-1], untouched.get_data()[-1])

    for _ in overrides:
        review.decide(review.items("Overrides").first, "Reset")
    expect(review.items("Overrides")).to_have_count(0)
    reset = read_epochs(review.download("Cleaned epochs", tmp_path / "reset-epo.fif"))
    assert_same_epochs(reset, untouched)
    assert_same_epochs(reset, run_command("machine"))
