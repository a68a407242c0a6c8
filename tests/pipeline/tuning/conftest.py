import pytest

import eegret
from tests.planted import add_noise, make_raw


@pytest.fixture(scope="session")
def quiet():
    return eegret.read(make_raw(seconds=40, sfreq=128, blinks=False))


@pytest.fixture(scope="session")
def troubled():
    """The same, with T8 noisy throughout and every channel from 20 to 24 s."""
    raw = add_noise(make_raw(seconds=40, sfreq=128, blinks=False), ["T8"], 80)
    return eegret.read(add_noise(raw, raw.ch_names[:32], 120, 20, 24, seed=3))
