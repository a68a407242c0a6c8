"""FASTER's and CTAP's simulations hold what their papers say."""

from collections import Counter

import numpy as np
import pytest
from statsmodels.regression.linear_model import yule_walker as oracle

from eegret.simulation import ctap_protocol, faster_protocol
from eegret.simulation.ctap import yule_walker
from tests.planted import make_raw


def test_faster_has_200_trials_with_each_artefact_inside_one():
    simulation = faster_protocol(cap=32, seed=1)
    starts_s = np.array([event.sample for event in simulation.timeline.events]) / 256 - 0.5
    counts = Counter(one.kind for one in simulation.planted)
    assert len(starts_s) == 200
    assert 1 <= counts.pop("noisy") <= 5
    assert counts.keys() == {"movement", "blink", "muscle", "step", "trend", "noise"}
    assert max(counts.values()) <= 15
    for one in simulation.planted:
        if one.kind == "noisy":
            row = simulation.layout.scalp_rows[one.channels[0]]
            assert 1 <= one.rms_uv / (1e6 * simulation.clean[row].std()) <= 10.1
        else:
            assert np.any((starts_s <= one.start_s) & (one.stop_s <= starts_s + 2))
    assert simulation.bad_epochs(starts_s, 2).sum() >= counts["movement"]


def test_ctap_has_independent_channels_with_the_sources_spectra_and_the_papers_artefacts():
    simulation = ctap_protocol(make_raw(seconds=20, blinks=False))
    layout, clean = simulation.layout, simulation.clean
    assert (len(layout.scalp), len(layout.eog), len(layout.referenced)) == (128, 4, 130)
    assert clean.shape == (134, 60_000)
    assert Counter(p.kind for p in simulation.planted) == {"noisy": 6, "blink": 100, "muscle": 50}
    np.testing.assert_allclose(np.abs(clean).max(axis=1), 120e-6, rtol=1e-5)
    assert np.abs(np.corrcoef(clean[:20]) - np.eye(20)).max() < 0.05
    assert np.corrcoef(clean[0, 1:], clean[0, :-1])[0, 1] > 0.6

    calm = slice(0, 500)  # Nothing is planted in the first 5 s.
    gains = simulation.recorded[:, calm].var(axis=1) / clean[:, calm].var(axis=1)
    assert {layout.names[row] for row in np.flatnonzero(gains > 1.01)} == {*simulation.bad_channels}
    np.testing.assert_allclose(gains, gains.round(), atol=1e-3)


def test_yule_walker_agrees_with_statsmodels():
    signal = make_raw(seconds=10).get_data()[0] * 1e6
    assert yule_walker(signal, 20) == pytest.approx(
        oracle(signal, 20, method="mle", result_object=True).rho, abs=1e-9
    )
