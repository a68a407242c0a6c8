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
    raw[:, :] = 1e-6 * (waves(raw.times) + 1e-3 * np.random.default_rng(0).normal(size=(32, 4200)))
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


def test_trials_are_counted_by_condition(erp_run):
    overrides = [
        {"kind": "epoch", "target": e, "verdict": "keep" if e > 2 else "reject"} for e in range(39)
    ]
    conditions = eegret.measure(eegret.clean(erp_run, overrides)).conditions
    assert {name: (c.kept, c.total) for name, c in conditions.items()} == {
        "left": (18, 20),
        "right": (18, 19),
    }
