"""The simulator against its own record of what it planted, and against real recordings."""

import mne
import numpy as np
import pytest
from scipy.signal import welch

import eegret
from eegret.errors import SimulationError
from eegret.simulation import Artefacts, plant, simulate
from eegret.simulation.chance import noise, power_law
from tests.planted import make_raw

SMALL = {"cap": 32, "seconds": 100, "sfreq": 128}


@pytest.fixture(scope="module")
def usual():
    return simulate(cap=64, seconds=120, erp=True)


def added_uv(simulation):
    return 1e6 * (simulation.recorded.astype(float) - simulation.clean)


def likeness_and_size(signal, sfreq):
    """The median of each channel's best correlation, and of its RMS in µV, from 2 to 40 Hz."""
    band = mne.filter.filter_data(signal - signal.mean(axis=0), sfreq, 2, 40, verbose="error")
    alike = np.corrcoef(band) - np.eye(len(band))
    return np.median(alike.max(axis=1)), 1e6 * np.median(band.std(axis=1))


def test_a_seed_gives_one_simulation_and_another_seed_another():
    first, again, other = (simulate(cap=19, seconds=10, seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first.recorded, again.recorded)
    assert first.planted == again.planted
    assert not np.allclose(first.clean, other.clean, atol=1e-6)


def test_the_defaults_stay_those_that_the_benchmark_was_measured_on():
    simulation = simulate()
    assert len(simulation.planted) == 282
    assert 1e6 * simulation.clean.std() == pytest.approx(32.23, rel=1e-3)
    assert added_uv(simulation).std(axis=1).mean() == pytest.approx(46.88, rel=1e-3)


def test_each_kind_is_the_same_alone_as_among_the_others():
    kinds = [k for k in Artefacts.model_fields if k not in ("flat", "detached", "bridged")]
    together = simulate(**SMALL, artefacts=Artefacts.only(**dict.fromkeys(kinds, 2)))
    alone = [simulate(**SMALL, artefacts=Artefacts.only(**{kind: 2})) for kind in kinds]
    assert all(one.planted and np.array_equal(one.clean, together.clean) for one in alone)
    assert {p for one in alone for p in one.planted} == set(together.planted)
    np.testing.assert_allclose(sum(map(added_uv, alone)), added_uv(together), atol=0.01)


@pytest.mark.parametrize("kind", ["blinks", "widespread_muscle", "movement", "pops"])
def test_a_passing_artefact_is_where_and_as_large_as_the_table_says(kind):
    simulation = simulate(**SMALL, artefacts=Artefacts.only(**{kind: 1}))
    added, covered = added_uv(simulation), np.zeros(simulation.timeline.n_samples, dtype=int)
    spans = [slice(round(p.start_s * 128), round(p.stop_s * 128)) for p in simulation.planted]
    for span in spans:
        covered[span] += 1
    assert not added[:, covered == 0].any()
    one, span = next(
        pair for pair in zip(simulation.planted, spans, strict=True) if covered[pair[1]].max() == 1
    )
    scalp = added[:32, span]
    rms = np.sqrt(np.mean((scalp - np.median(scalp, axis=0)) ** 2, axis=1))
    assert simulation.layout.names[rms.argmax()] in one.channels
    assert rms.max() == pytest.approx(one.rms_uv, rel=0.2)


def test_a_factor_scales_the_size_of_blinks_and_the_number_of_bad_channels():
    once, twice = (simulate(**SMALL, artefacts=Artefacts.only(blinks=f)) for f in (1, 2))
    np.testing.assert_allclose(2 * added_uv(once), added_uv(twice), atol=0.01)
    assert len(simulate(**SMALL, artefacts=Artefacts.only(flat=8)).bad_channels) == 4


def test_blinks_fade_from_the_forehead_and_are_largest_in_the_vertical_eog():
    simulation = simulate(**SMALL, artefacts=Artefacts.only(blinks=1))
    added = added_uv(simulation)
    at_peak = dict(zip(simulation.layout.names, added[:, added[0].argmax()], strict=True))
    assert at_peak["VEOG"] > at_peak["Fp1"] > at_peak["F3"] > at_peak["C3"] > at_peak["O1"]
    assert abs(at_peak["HEOG"]) < 0.2 * at_peak["VEOG"]


def test_bad_channels_are_what_their_kinds_say(usual):
    rows = {kind: [] for kind in usual.bad_channels.values()}
    for name, kind in usual.bad_channels.items():
        rows[kind].append(usual.layout.scalp_rows[name])
    late = np.diff(usual.recorded[:, -10_000:].astype(float))
    assert rows.keys() == {"noisy", "flat", "detached", "bridged"}
    assert usual.recorded[rows["flat"]].std() < 1e-6
    assert np.corrcoef(late[rows["bridged"]])[0, 1] > 0.97
    (row,) = rows["detached"]
    assert abs(np.corrcoef(late[row], np.diff(usual.clean[row, -10_000:]))[0, 1]) < 0.05


def test_the_brain_is_as_large_and_as_smooth_as_real_ones(usual, data_dir):
    real = []
    for name in ("S001R02", "S002R01", "S079R02"):
        recording = eegret.read(data_dir / "recordings" / "physionet" / f"{name}.edf")
        real.append(likeness_and_size(recording.read(0, 9000), 160))
    ours = likeness_and_size(usual.clean[:64].astype(float), 256)
    assert np.all(np.multiply(ours, (1.02, 1.2)) > np.min(real, axis=0))
    assert np.all(np.divide(ours, (1.02, 1.2)) < np.max(real, axis=0))


def test_alpha_stands_above_the_background_at_the_back_of_the_head(usual):
    raw = usual.truth.copy().set_eeg_reference("average", verbose="error")
    hz, power = welch(raw.get_data(["PO3", "PO4", "Oz"]), 256, nperseg=256)
    power = power.mean(axis=0)
    assert 8 <= hz[5 + power[5:].argmax()] <= 12
    assert power[2] > 10 * power[30]


def test_the_mean_after_the_stimuli_is_the_planted_erp(usual):
    without = simulate(cap=64, seconds=120, artefacts=Artefacts.only())
    events, _ = mne.events_from_annotations(usual.raw, verbose="error")
    length = len(usual.erp.times)
    mean = np.mean([(usual.clean - without.clean)[:, s : s + length] for s in events[:, 0]], axis=0)
    np.testing.assert_allclose(mean, usual.erp.data, atol=1e-9)


@pytest.mark.parametrize("sfreq", [128, 2048])
def test_noise_has_its_stated_size_and_slope_at_any_rate(sfreq):
    rows = noise(np.random.default_rng(0), 4, 60 * sfreq, sfreq, power_law(2, knee_hz=0.01))
    hz, power = welch(rows, sfreq, nperseg=8 * sfreq)
    within = (hz >= 2) & (hz <= 40)
    power = power.mean(axis=0)[within]
    assert np.trapezoid(power, hz[within]) == pytest.approx(1, abs=0.1)
    assert np.polyfit(np.log(hz[within]), np.log(power), 1)[0] == pytest.approx(-2, abs=0.05)


@pytest.mark.parametrize(
    ("cap", "count", "sfreq"), [(19, 19, 2048), (100, 100, 128), ("GSN-HydroCel-256", 256, 100)]
)
def test_any_cap_and_rate_is_read_back_as_made(cap, count, sfreq):
    recording = eegret.read(simulate(cap=cap, seconds=10, sfreq=sfreq, eog=False).raw)
    assert len(recording.layout) == len(recording.layout.scalp) == count
    assert recording.layout.is_placed
    assert recording.timeline.n_samples == 10 * sfreq


def test_a_named_reference_is_flat_and_never_planted_as_bad():
    simulation = simulate(**SMALL, reference="cz", artefacts=Artefacts(noisy=100, flat=100))
    assert not simulation.raw.get_data("Cz").any()
    assert "Cz" not in simulation.bad_channels


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"cap": 8}, "19 to 256"),
        ({"cap": "biosemi46"}, "Did you mean"),
        ({"seconds": float("nan")}, "length in seconds"),
        ({"sfreq": 0}, "rate in Hz"),
        ({"reference": "VEOG"}, "no electrode VEOG"),
        ({"seed": -1}, "seed"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_reason(wrong, said):
    with pytest.raises(SimulationError, match=said):
        simulate(**wrong)


def test_planting_keeps_a_real_recording_as_the_truth_with_its_events_and_marks():
    raw = make_raw(seconds=30, events=True, blinks=False)
    raw.info["bads"] = ["T7"]
    before = raw.get_data()
    simulation = plant(raw, artefacts=Artefacts.only(blinks=1))
    assert np.array_equal(raw.get_data(), before)
    np.testing.assert_allclose(simulation.truth.get_data(), before, atol=1e-10)
    assert added_uv(simulation)[raw.ch_names.index("VEOG")].max() > 100
    assert simulation.raw.info["bads"] == ["T7"]
    assert eegret.read(simulation.raw).timeline.events == eegret.read(raw).timeline.events
