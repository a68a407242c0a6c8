import mne
import numpy as np
import pytest

import eegret
from eegret.analyses.cases import Case, CaseFacts
from eegret.conditions import Condition
from eegret.recipes import load_recipe
from tests.planted import add_noise, make_raw

_AWKWARD = """
name = "awkward"
[peeks]
statistics = true
count = 1
[[steps]]
step = "fir_filter"
highpass_hz = 1
[[steps]]
step = "outlying_channels"
[[steps]]
step = "interpolate_channels"
[[steps]]
step = "average_reference"
[[steps]]
stage = "components"
step = "sobi"
max_lag = 10
max_components = 12
[[steps]]
step = "eye_components"
[[steps]]
step = "remove_components"
[[steps]]
step = "csd"
"""


@pytest.fixture(scope="session")
def awkward_run(tmp_path_factory):
    """It ends in CSD, and has a reduced ICA, a mastoid, a trigger channel, a break and a pause."""
    raw = add_noise(make_raw(seed=4, seconds=24, events=True), ["F7"], 60)
    others = np.vstack([raw.get_data("P7") / 2, np.zeros(raw.n_times)])
    others[1, 450:460] = 7
    info = mne.create_info(["M1", "STI"], raw.info["sfreq"], ["eeg", "stim"])
    raw.add_channels([mne.io.RawArray(others, info, verbose="error")], force_update_info=True)
    raw.annotations.append([9.4, 15.2], [0, 0.5], ["EDGE boundary", "BAD_ACQ_SKIP"])
    path = tmp_path_factory.mktemp("recipe") / "awkward.toml"
    path.write_text(_AWKWARD)
    conditions = [
        Condition(name="=links, ä", events=["left"]),
        Condition(name="r", events=["right"]),
    ]
    return eegret.run(eegret.read(raw), load_recipe(path).with_epochs(conditions=conditions))


@pytest.fixture(scope="session")
def make_case():
    def make(cleaned, recording, **facts):
        return Case(CaseFacts(recording=recording, **{"verdict": "good"} | facts), lambda: cleaned)

    return make
