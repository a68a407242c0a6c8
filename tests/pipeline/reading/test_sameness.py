"""One real recording gives one result, however it was saved."""

import mne
import numpy as np
import pytest

import eegret
from eegret.recipes import load_recipe

PRECISION_V = {".fif": 1e-10, ".vhdr": 1e-10, ".set": 1e-10, ".edf": 2e-8}
SPELLINGS = {
    "as recorded": lambda label: label,
    "clinical": lambda label: f"EEG {label.strip('.').upper().replace('T7', 'T3')}-REF".replace(
        "FT3", "FT7"
    ),
}


def bad_channels(recording):
    app = load_recipe("app")
    last = [settings.step for settings in app.steps].index("outlying_channels")
    run = eegret.run(recording, app.model_copy(update={"steps": app.steps[: last + 1]}))
    return {d.target for d in run.decisions if d.kind == "channel" and d.verdict == "reject"}


@pytest.fixture(scope="module")
def source(data_dir):
    path = data_dir / "recordings/physionet/S003R01.edf"
    recording = eegret.read(path)
    return (
        mne.io.read_raw_edf(path, preload=True, verbose="error"),
        recording,
        bad_channels(recording),
    )


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("ending", PRECISION_V)
def test_format_spelling_and_order_change_nothing(source, tmp_path, ending, spelling):
    raw, original, expected = source
    raw, path = raw.copy().rename_channels(SPELLINGS[spelling]), tmp_path / f"x_raw{ending}"
    if spelling != "as recorded":
        raw.reorder_channels(np.random.default_rng(0).permutation(raw.ch_names).tolist())
    (raw.save if ending == ".fif" else raw.export)(path, verbose="error")

    recording, n = eegret.read(path), original.timeline.n_samples
    signals = [r.read(0, n)[r.layout.scalp] for r in (recording, original)]
    np.testing.assert_allclose(*signals, atol=PRECISION_V[ending], rtol=0)
    assert recording.timeline.pieces() == original.timeline.pieces()
    assert expected
    assert bad_channels(recording) == expected
