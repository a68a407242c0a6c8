import mne
import numpy as np
import pytest
from scipy.signal import periodogram

import eegret
from eegret.measures import batches
from eegret.recipes import parse_recipe
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

NO_CLEANING = parse_recipe('[[steps]]\nstep = "interpolate_channels"', "test")


def figures(run, overrides=()):
    return {f.name: f for f in eegret.measure(eegret.clean(run, overrides)).figures}


def run_on_waves(waves, **epochs):
    """`waves` gives each of 32 channels' signal in µV, from the time."""
    raw = make_raw(seconds=21, eog=False, events=True)
    raw[:, :] = 1e-6 * (waves(raw.times) + np.random.default_rng(0).normal(size=(32, 4200)))
    return eegret.run(eegret.read(raw), NO_CLEANING, **epochs)


ALTERNATING = np.tile([1.0, -1.0], 16)[:, None]


def test_spectrum_gfp_and_erp_agree_with_mnes_on_the_export(erp_run):
    cleaned = eegret.clean(erp_run, [{"kind": "epoch", "target": "7", "verdict": "reject"}])
    measures, epochs = eegret.measure(cleaned), cleaned.epochs
    power, freqs = mne.time_frequency.psd_array_welch(
        1e6 * epochs.get_data("eeg"), 200, n_fft=401, window="hann", verbose="error"
    )
    np.testing.assert_allclose(measures.spectrum.x, freqs)
    np.testing.assert_allclose(measures.spectrum.after, power.mean(axis=(0, 1)), rtol=1e-5)
    evoked = epochs.average()
    np.testing.assert_allclose(measures.gfp.after, 1e6 * evoked.data.std(axis=0), rtol=1e-5)
    np.testing.assert_allclose(
        measures.erp.after, 1e6 * evoked.get_data(measures.erp_channel)[0], atol=1e-5
    )


@pytest.mark.parametrize(("hz", "counts"), [(20.3, True), (10.3, False), (70.3, False)])
def test_amplitude_figures_count_1_to_40_hz_without_alpha(hz, counts):
    found = figures(run_on_waves(lambda t: 1000 + ALTERNATING * 60 * np.sin(2 * np.pi * hz * t)))
    # A sine is beyond half of its peak for two thirds of the time.
    for name, expected in {"oha": 2 / 3, "thv": 2 / 3, "chv": 1}.items():
        assert found[name].after == pytest.approx(expected * counts, abs=0.02)
        assert found[name].before == pytest.approx(found[name].after)
        assert found[name].rating == ("bad" if counts else "good")


def test_amplitude_figures_tell_noisy_channels_from_noisy_time():
    def wave(t):
        return ALTERNATING * np.sin(2 * np.pi * 20.3 * t)

    def of(waves):
        found = figures(run_on_waves(waves))
        return [found[name].after for name in ("oha", "thv", "chv")]

    # Four channels at 60 µV leave the SD across all 32 at 21 µV or under.
    noisy_channels = of(lambda t: 60 * wave(t) * (np.arange(32) < 4)[:, None])
    assert noisy_channels == pytest.approx([2 / 3 / 8, 0, 1 / 8], abs=0.01)
    noisy_time = of(lambda t: 60 * wave(t) * (t < 4))
    assert noisy_time == pytest.approx([2 / 3 / 5, 2 / 3 / 5, 0], abs=0.01)


def test_amplitude_figures_and_resting_gfp_are_those_of_the_exported_file(tmp_path):
    raw = make_raw(seconds=40, blinks=False)
    noise = np.random.default_rng(1).normal(size=(32, raw.n_times))
    noise *= np.outer(np.linspace(20, 90, 32), np.linspace(0.3, 1.5, raw.n_times))
    raw[:32, :] = raw.get_data("eeg") + 1e-6 * noise
    recipe = recipe_of(HIGHPASS, "interpolate_cells", "interpolate_channels", "average_reference")
    chosen = [("channel", "T8"), ("epoch", "17"), ("cell", "3:Cz")]
    overrides = [{"kind": kind, "target": target, "verdict": "reject"} for kind, target in chosen]
    cleaned = eegret.clean(eegret.run(eegret.read(raw), recipe), overrides)
    cleaned.epochs.save(tmp_path / "clean-epo.fif", verbose="error")
    data = 1e6 * mne.read_epochs(tmp_path / "clean-epo.fif", verbose="error").get_data("eeg")

    hz, spectra = np.fft.rfftfreq(data.shape[-1], 1 / 200), np.fft.rfft(data)
    banded = np.fft.irfft(spectra * (hz <= 40))
    judged = np.fft.irfft(spectra * ((hz <= 40) & ((hz < 7) | (hz > 14))))
    expected = {
        "oha": np.mean(abs(judged) > 30),
        "thv": np.mean(judged.std(axis=1) > 30),
        "chv": np.mean(judged.std(axis=(0, 2)) > 30),
    }
    measures = eegret.measure(cleaned)
    found = {figure.name: figure.after for figure in measures.figures}
    for name, within in {"oha": 0.005, "thv": 0.02, "chv": 1 / 32}.items():
        assert 0.2 < expected[name] < 0.8
        assert found[name] == pytest.approx(expected[name], abs=within)
    assert (found["rbc"], found["time_kept"]) == (1 / 32, 19 / 20)
    gfp = list(measures.gfp.after)
    assert gfp.pop(17) is None
    np.testing.assert_allclose(gfp, banded.std(axis=1).mean(axis=-1), rtol=0.01)


@pytest.mark.parametrize(("n_bad", "rating"), [(4, "good"), (5, "ok"), (9, "ok"), (10, "bad")])
def test_the_worst_figure_gives_the_rating(n_bad, rating):
    run = eegret.run(eegret.read(make_raw(seconds=6, blinks=False)), NO_CLEANING)
    names = run.base.layout.names[::3][:n_bad]
    cleaned = eegret.clean(
        run, [{"kind": "channel", "target": n, "verdict": "reject"} for n in names]
    )
    assert eegret.measure(cleaned).rating == rating


@pytest.mark.parametrize("tmax", [0.5, 0.6, 1.0])
def test_sme_and_baseline_variance_are_those_of_the_filtered_continuous_signal(tmax):
    raw = make_raw(3, seconds=40, events=True, blinks=False)
    raw[:32, :] = raw.get_data("eeg") + np.outer(np.linspace(-1, 1, 32), 2e-5 * raw.times + 0.01)
    run = eegret.run(eegret.read(raw), NO_CLEANING, events=["left", "right"], tmax=tmax)
    design = {"order": 3, "ftype": "butter", "output": "sos"}
    raw.filter(1, None, method="iir", iir_params=design, verbose="error")
    raw.filter(None, 39, h_trans_bandwidth=2, verbose="error").set_eeg_reference(verbose="error")
    epochs = mne.Epochs(raw, tmin=-0.2, tmax=tmax, picks="eeg", preload=True, verbose="error")
    means = 1e6 * epochs.copy().crop(0.3, 0.5).get_data().mean(axis=-1)
    baseline = 1e6 * epochs.average().data[:, :40]

    found = figures(run)
    sme = np.median(means.std(axis=0, ddof=1)) / np.sqrt(len(epochs))
    assert (found["sme"].before, found["sme"].after) == pytest.approx((sme, sme), rel=0.02)
    assert found["baseline_variance"].after == pytest.approx(
        np.median(baseline.var(axis=1)), rel=0.03
    )


@pytest.mark.parametrize("epochs", [{}, {"events": ["left", "right"], "tmax": 1.5}])
def test_neither_threads_nor_stretches_of_work_change_the_measures(epochs, monkeypatch):
    raw = make_raw(seconds=60, events=True)
    raw[:32, :] = raw.get_data("eeg") + np.outer(np.linspace(-1, 1, 32), 2e-5 * raw.times + 0.01)
    raw.annotations.append(31.3, 0, "boundary")
    run = eegret.run(
        eegret.read(raw), recipe_of("interpolate_cells", "average_reference"), **epochs
    )
    assert run.base.timeline.breaks
    chosen = [("cell", "3:Cz"), ("cell", "6:T8"), ("stretch", "Pz:11-14"), ("epoch", "9")]
    cleaned = eegret.clean(run, [{"kind": k, "target": t, "verdict": "reject"} for k, t in chosen])
    whole = eegret.measure(cleaned)

    monkeypatch.setattr(batches, "_STRETCH_VALUES", 1)
    in_parts = eegret.measure(cleaned, threads=1)
    assert eegret.measure(cleaned, threads=3) == in_parts
    for figure, expected in zip(in_parts.figures, whole.figures, strict=True):
        assert figure.after == pytest.approx(expected.after, rel=1e-4, abs=1e-5), figure.name
    data = 1e6 * cleaned.epochs.get_data("eeg")
    _, power = periodogram(data, 200, window="hann")
    np.testing.assert_allclose(in_parts.spectrum.after, power.mean(axis=(0, 1)), rtol=1e-4)


def test_neither_a_rejected_channel_nor_a_taper_counts_as_over_cleaning():
    raw = add_noise(make_raw(seconds=20), ["T8"], 1000)
    run = eegret.run(eegret.read(raw), recipe_of(HIGHPASS, "interpolate_channels", "taper_joins"))
    overrides = [{"kind": "epoch", "target": e, "verdict": "reject"} for e in range(1, 10, 2)]
    found = figures(run, [*overrides, {"kind": "channel", "target": "T8", "verdict": "reject"}])
    assert (found["variance_kept"].after, found["alpha_kept"].after) == pytest.approx((1, 1))


def test_stretches_count_as_interpolated(rest_run):
    stretch = {"kind": "stretch", "target": "Cz:0-5", "verdict": "reject"}
    plain, repaired = (
        eegret.measure(eegret.clean(rest_run, o)).counts.cells for o in ([], [stretch])
    )
    assert plain.kept - repaired.kept == 3
    assert figures(rest_run, [stretch])["interpolated"].after > figures(rest_run)["rbc"].after


def test_cleaning_shows_in_the_figures(rest_run):
    found = figures(rest_run)
    assert found["chv"].before >= 1 / 32 > found["chv"].after
    assert found["alpha_kept"].after > 0.8
    spoilt = figures(
        rest_run,
        [{"kind": "component", "target": f"ica1:{i}", "verdict": "reject"} for i in range(20)],
    )
    for name in ("alpha_kept", "variance_kept", "ica_variance_kept"):
        assert spoilt[name].after < 0.4 < found[name].after


def test_the_line_noise_figure_falls_with_cleanline():
    line_noise = figures(eegret.run(eegret.read(make_raw(blinks=False)), "app"))["line_noise"]
    assert line_noise.before > 10
    assert line_noise.after < 1


def test_the_line_noise_figure_is_the_planted_peak_over_the_planted_floor():
    def waves(t):
        floor = np.random.default_rng(2).normal(scale=10, size=(32, t.size))
        return floor + ALTERNATING * 10 * np.sin(2 * np.pi * 50 * t)

    # The floor is 1 µV²/Hz. The sine's 50 µV² fall into a Hann window's 0.75 Hz.
    expected = 10 * np.log10(1 + 50 / 0.75 / (31 / 32))
    assert figures(run_on_waves(waves))["line_noise"].after == pytest.approx(expected, abs=0.3)


def test_over_cleaning_is_the_planted_power_that_a_repair_takes():
    raw = make_raw(seconds=20, eog=False)
    alpha, beta = (np.sin(2 * np.pi * hz * raw.times) for hz in (10, 25))
    signal = np.zeros((32, raw.n_times))
    for name, wave in {"O1": alpha, "O2": -alpha, "F3": 2 * beta, "F4": -2 * beta}.items():
        signal[raw.ch_names.index(name)] = 50 * wave
    raw[:, :] = 1e-6 * (signal + np.random.default_rng(0).normal(size=signal.shape))
    run = eegret.run(eegret.read(raw), recipe_of("interpolate_cells"))
    cells = [f"{epoch}:{name}" for epoch in (3, 4, 5) for name in ("O1", "O2")]
    found = figures(run, [{"kind": "cell", "target": c, "verdict": "reject"} for c in cells])
    # The alpha is a fifth of the variance, and three epochs of ten lose it.
    assert found["alpha_kept"].after == pytest.approx(0.7, abs=0.01)
    assert found["variance_kept"].after == pytest.approx(1 - 0.3 / 5, abs=0.01)


def test_with_no_epoch_kept_the_rating_is_bad(rest_run):
    everything = {"kind": "span", "target": f"0-{len(rest_run.base.epochs) * 2}"}
    measures = eegret.measure(eegret.clean(rest_run, [everything | {"verdict": "reject"}]))
    assert (measures.rating, measures.spectrum.after) == ("bad", None)
    assert [(c.kept, c.rating) for c in measures.conditions.values()] == [(0, "bad")]


def test_trials_are_counted_by_condition(erp_run):
    overrides = [
        {"kind": "epoch", "target": e, "verdict": "keep" if e > 2 else "reject"} for e in range(39)
    ]
    conditions = eegret.measure(eegret.clean(erp_run, overrides)).conditions
    assert {name: (c.kept, c.total) for name, c in conditions.items()} == {
        "left": (18, 20),
        "right": (18, 19),
    }
