"""Each kind of analysis, against MNE on the exported epochs."""

import mne
import numpy as np
import pytest
from scipy.integrate import trapezoid

import eegret
from eegret.analyses.analysing import analyse
from eegret.analyses.parsing import parse_analysis
from eegret.exports.epochs import write_epochs
from tests.pipeline.analyses.studies import (
    EFFECT,
    EVENTS,
    P3,
    case_of,
    decoded,
    erp,
    noise_raw,
    plain_run,
    plotted,
    table,
    values,
    with_responses,
)
from tests.planted import overrides_of

OVERRIDES = overrides_of("channel F3 reject", "epoch 3 reject", "cell 5:Pz reject")
PARIETAL = {"name": "parietal", "channels": ["p3", "PZ", "T6"]}
CHANNELS = ["P3", "Pz", "P8"]
THETA = {"name": "theta", "region": "parietal", "window_s": [0.2, 0.48]}


def exported(run, folder):
    write_epochs(eegret.clean(run, OVERRIDES), folder / "clean-epo.fif")
    return mne.read_epochs(folder / "clean-epo.fif", verbose="error")


@pytest.fixture(scope="module")
def run():
    """Its epochs overlap, so that a cell's repair differs between `epochs` and `raw`."""
    raw = with_responses(noise_raw(seconds=40, noise_uv=6), 0)
    return plain_run(raw, events=EVENTS, tmin=-0.8, tmax=1.2)


@pytest.fixture(scope="module")
def epochs(run, tmp_path_factory):
    return exported(run, tmp_path_factory.mktemp("epochs"))


@pytest.fixture(scope="module")
def result(run, tmp_path_factory):
    window = {"window_s": [0.304, 0.448]}
    measures = [
        P3 | window | {"region": "parietal"},
        P3 | window | {"name": "top", "method": "peak"},
        P3 | window | {"name": "gfp", "region": "gfp"},
    ]
    analysis = erp(measures=measures, clusters=[PARIETAL], differences=[EFFECT])
    return analyse(analysis, [case_of("A", run, OVERRIDES)], tmp_path_factory.mktemp("erp"))


@pytest.mark.parametrize("condition", [*EVENTS, "effect"])
def test_erp_gfp_and_their_measures_are_mnes(result, epochs, condition):
    if condition == "effect":
        evoked = mne.combine_evoked([epochs[name].average() for name in EVENTS], [-1, 1])
    else:
        evoked = epochs[condition].average()
    suffix, curve = "-differences" * (condition == "effect"), f"{condition} (n = 1)"
    times_ms, at_pz = plotted(result, f"erp-at-pz{suffix}")[curve]
    np.testing.assert_allclose(times_ms, 1000 * evoked.times, atol=1e-3)
    np.testing.assert_allclose(at_pz, evoked.get_data("Pz", units="uV")[0], atol=1e-4)
    gfp = plotted(result, f"global-field-power{suffix}")[curve][1]
    np.testing.assert_allclose(gfp, evoked.get_data(units="uV").std(axis=0), atol=1e-4)

    window = evoked.copy().crop(0.304, 0.448)
    _, latency_s, peak = window.copy().pick("Pz").get_peak(mode="pos", return_amplitude=True)
    expected = {
        "P3": window.get_data(CHANNELS, units="uV").mean(),
        "top": 1e6 * peak,
        "top_latency": 1000 * latency_s,
        "gfp": window.get_data(units="uV").std(axis=0).mean(),
    }
    for measure, value in expected.items():
        assert values(result, condition=condition, measure=measure) == pytest.approx(value, 1e-5)


def test_single_trials_and_sme_are_mnes(result, epochs):
    errors = []
    for condition in EVENTS:
        window = epochs[condition].crop(0.304, 0.448)
        cluster = mne.channels.combine_channels(
            epochs[condition],
            {"parietal": mne.pick_channels(window.ch_names, CHANNELS)},
            verbose="error",
        )
        where = {"condition": condition, "measure": "P3"}
        trials = values(result, "trials-long", **where)
        expected = window.get_data(CHANNELS, units="uV").mean(axis=(1, 2))
        np.testing.assert_allclose(trials, expected, atol=1e-4)
        assert values(result, "trials-long", "epoch", **where).tolist() == list(
            window.metadata.epoch
        )
        # MNE leaves out the window's last sample, and divides by n where we take the sample SD.
        n = len(trials)
        errors.append(
            1e6 * mne.stats.erp.compute_sme(cluster, 0.3041, 0.4561)[0] * np.sqrt(n / (n - 1))
        )
        assert values(result, column="sme", **where) == pytest.approx(errors[-1], 1e-4)
    of_effect = values(result, column="sme", condition="effect", measure="P3")
    assert of_effect == pytest.approx(np.hypot(*errors), 1e-4)


def test_a_peaks_trials_average_to_it_and_its_sme_is_near_theirs(result):
    where = {"condition": "target", "measure": "top"}
    trials = values(result, "trials-long", **where)
    assert trials.mean() == pytest.approx(values(result, **where)[0], 1e-5)
    standard_error = trials.std(ddof=1) / np.sqrt(len(trials))
    assert values(result, column="sme", **where) == pytest.approx(standard_error, rel=0.4)


def test_the_machines_measures_are_those_without_the_overrides(result, run):
    evoked = eegret.clean(run).epochs["target"].average().crop(0.304, 0.448)
    where = {"condition": "target", "measure": "P3"}
    machine = values(result, "review-changes", "machine", **where)
    assert machine == pytest.approx(evoked.get_data(CHANNELS, units="uV").mean(), 1e-5)
    assert (
        values(result, "review-changes", "reviewed", **where) == values(result, **where) != machine
    )


@pytest.mark.parametrize("scale", ["raw", "log", "db"])
def test_wavelet_power_is_mnes(run, epochs, analysed, scale):
    analysis = parse_analysis(
        {"kind": "time_frequency", "tmin_s": -0.8, "tmax_s": 1.2, "baseline_s": [-0.4, 0]}
        | {"measures": [THETA], "clusters": [PARIETAL], "scale": scale, "plotted_hz": [4, 30]}
    )
    result = analysed(analysis, [case_of("A", run, OVERRIDES)])
    trials = (
        epochs["target"].apply_baseline((-0.4, 0), verbose="error").get_data(CHANNELS, units="uV")
    )
    baseline, window = (
        slice(*np.add(epochs.time_as_index(t, True), (0, 1))) for t in [(-0.4, 0), (0.2, 0.48)]
    )

    def power(frequencies):
        found = mne.time_frequency.tfr_array_morlet(
            trials, 125, frequencies, 3.5, zero_mean=False, output="power"
        )
        return found.mean(axis=1) / 125

    def scaled(mean):
        relative = mean / mean[..., baseline].mean(axis=-1, keepdims=True)
        return {"raw": mean, "log": np.log10(mean), "db": 10 * np.log10(relative)}[scale]

    theta = power(np.geomspace(4, 8, 9)).mean(axis=1)
    where = {"condition": "target", "measure": "theta"}
    assert values(result, **where) == pytest.approx(scaled(theta.mean(axis=0))[window].mean(), 1e-4)
    np.testing.assert_allclose(
        values(result, "trials-long", **where), theta[:, window].mean(1), 1e-4
    )
    (chart,) = [c for c in result.summary.charts if c.name == "time-and-frequency-at-parietal"]
    plane = [trace for trace in chart.figure["data"] if trace["type"] == "heatmap"][1]
    expected = scaled(power(np.geomspace(4, 30, 53)).mean(axis=0))[:, ::2]
    np.testing.assert_allclose(decoded(plane["z"]), expected.ravel(), 1e-4, 1e-4)


@pytest.fixture(scope="module")
def rest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rest")
    raw = noise_raw(seconds=33, noise_uv=5, alpha_uv=20)
    run = plain_run(raw, "iir_filter\nhighpass_hz = 1", head="[epochs]\nlength_s = 4")
    result = analyse(parse_analysis({"kind": "rest"}), [case_of("A", run, OVERRIDES)], folder)
    return result, exported(run, folder)


def test_spectra_and_band_powers_are_mnes(rest):
    result, epochs = rest
    spectrum = epochs.compute_psd("welch", n_fft=250, n_overlap=125, verbose="error").average()
    power, hz = 1e12 * spectrum.get_data(), spectrum.freqs
    x, y = plotted(result, "spectrum-all-channels")["rest (n = 1)"]
    np.testing.assert_allclose(y, 10 * np.log10(power.mean(axis=0))[np.isin(hz, x)], atol=1e-3)
    alpha = (hz >= 8) & (hz <= 13)
    found = values(result, "band-powers", "power", band="alpha")
    np.testing.assert_allclose(found, trapezoid(power[:, alpha], hz[alpha]), 1e-4)


def test_apps_27_measures_follow_its_formula(rest):
    result, epochs = rest
    signal = epochs.get_data(["P3", "Pz", "P4", "O1", "O2"])
    amplitude = np.abs(np.fft.rfft(signal - signal.mean(axis=-1, keepdims=True), 512))
    hz = np.fft.rfftfreq(512, 1 / 125)

    def per_hz(low, high):
        first, last = (np.abs(hz - edge).argmin() for edge in (low, high))
        return amplitude[..., first : last + 1].sum(axis=-1) / (high - low)

    peak_hz = hz[np.abs(hz - 10).argmin()]
    bands = {"delta": (1, 4), "theta": (4, 8), "low_alpha": (8, 10), "high_alpha": (10, 13)}
    bands |= {"beta": (13, 30), "iab": (peak_hz - 2, peak_hz + 2)}
    for name, band in bands.items():
        found = values(result, measure=name, region="parieto_occipital")
        assert found == pytest.approx((per_hz(*band) / per_hz(1, 30)).mean(), 1e-5)
    assert values(result, measure="paf") == pytest.approx(peak_hz)
    assert table(result, "measures-long").value.notna().tolist() == [True] * 27
