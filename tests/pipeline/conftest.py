import pytest

import eegret
from tests.planted import add_noise, make_raw


@pytest.fixture(scope="session")
def rest_raw():
    """T8 is noisy throughout, P3 in epoch 5, and everything in epoch 20."""
    raw = make_raw(seed=1)
    add_noise(raw, ["T8"], 60)
    add_noise(raw, ["P3"], 30, 10, 12, seed=2)
    return add_noise(raw, raw.ch_names[:32], 50, 40.2, 41.8, seed=3)


@pytest.fixture(scope="session")
def rest_run(rest_raw):
    return eegret.run(eegret.read(rest_raw), "app")


@pytest.fixture(scope="session")
def erp_run():
    """Its epochs overlap: they last 2 s, and come every 1.5 s."""
    raw = add_noise(make_raw(seed=2, events=True), ["F7"], 60)
    return eegret.run(eegret.read(raw), "app", events=["left", "right"], tmin=-0.5, tmax=1.5)
