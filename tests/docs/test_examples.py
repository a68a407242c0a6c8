"""The manual's examples run as printed, in a folder with the files that they name."""

import mne
import pytest

from eegret.recipes import parse_recipe
from tests.docs.pages import DOCS, README, blocks, run
from tests.planted import make_raw

# What an example takes for granted.
GIVEN = {
    "development.md": "",
    "python.md": "",
    "simulation.md": "",
    "methods/faster.md": """import mne
raw = mne.io.read_raw("sub-01.vhdr", eog=["VEOG"])
epochs = mne.make_fixed_length_epochs(raw, preload=True)
evokeds = [epochs[n].average("all") for n in range(12)]""",
    "methods/robust.md": "import mne; signal = mne.io.read_raw('sub-01.vhdr').get_data()",
}


def save_recording(path, *events):
    raw = make_raw(seconds=30, events=True, eog=False)
    if path.suffix == ".vhdr":
        raw.rename_channels({"Fp1": "VEOG"})
    raw.annotations.rename(dict(zip(("left", "right"), events, strict=True)))
    path.parent.mkdir(exist_ok=True)
    raw.export(path, verbose="error")


def test_the_readme_cleans_without_a_server(tmp_path):
    save_recording(tmp_path / "recordings" / "sub-01.edf", "target", "standard")
    _start_and_test, command = blocks(README, "sh")
    [script] = blocks(README, "python")
    run("sh", command, tmp_path)
    epochs = mne.read_epochs(tmp_path / "cleaned" / "sub-01" / "clean-epo.fif", verbose="error")
    assert set(epochs.event_id) == {"target", "standard"}
    assert int(run("python", f"{script}print(len(epochs))", tmp_path).split()[-1]) > 10


@pytest.mark.slow
@pytest.mark.parametrize("page", GIVEN)
def test_the_python_examples_run(page, tmp_path):
    save_recording(tmp_path / "sub-01.vhdr", "Stimulus/S  1", "Stimulus/S  2")
    examples = blocks(DOCS / page, "python")
    assert examples
    run("python", "\n".join([GIVEN[page], *examples]), tmp_path)


@pytest.mark.parametrize("page", ["recipes.md", "methods/epos.md"])
def test_the_recipes_are_accepted(page):
    whole = [text for text in blocks(DOCS / page, "toml") if text.startswith(("title", "extends"))]
    assert whole
    for text in whole:
        assert parse_recipe(text, "example").steps
