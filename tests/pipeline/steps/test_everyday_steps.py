import mne
import numpy as np
import pytest
from scipy import stats

import eegret
from eegret.errors import ReadError
from eegret.numerics.sphere import head_sphere
from eegret.steps.transforms.normalise import Normalise
from eegret.timeline import Event
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

NO_PEEKS = "[peeks]\ncount = 0"


@pytest.fixture(scope="module")
def raw():
    return make_raw(seconds=30, sfreq=500, events=True)


@pytest.fixture(scope="module")
def recording(raw):
    return eegret.read(raw)


def run(recording, *steps, head=NO_PEEKS, **options):
    return eegret.run(recording, recipe_of(*steps, head=head), **options)


def eeg(cleaned):
    return cleaned.raw.get_data(picks=list(cleaned.run.base.layout.scalp_rows))


def reject(*channels):
    return [{"kind": "channel", "target": name, "verdict": "reject"} for name in channels]


@pytest.mark.parametrize(("low", "high"), [(1, 40), (0.5, None), (None, 30), (12, 20)])
def test_the_fir_filter_is_mnes(raw, recording, low, high):
    step = f'fir_filter\nhighpass_hz = "{low}"\nlowpass_hz = "{high}"'
    result = run(recording, step)
    theirs = mne.filter.filter_data(raw.get_data(), 500, low, high, verbose="error")
    inside = slice(2000, -2000)  # MNE reflects the ends in a point, and we in a mirror.
    np.testing.assert_allclose(result.base.samples[:, inside], theirs[:, inside], atol=2e-10)
    info = eegret.clean(result).epochs.info
    assert (info["highpass"], info["lowpass"]) == (low or 0, high or 250)


def gain(step, hz, sfreq=500):
    raw = make_raw(seconds=40, sfreq=sfreq, eog=False)
    wave = np.exp(2j * np.pi * hz * raw.times)
    raw[0, :] = 1e-4 * wave.real
    during = slice(10 * sfreq, 30 * sfreq)
    filtered = run(eegret.read(raw, line_freq=50), step).base.samples[0, during]
    return 2e4 * np.mean(filtered * wave[during].conj())


HALVED = 'fir_filter\nlowpass_hz = 95\nlowpass_transition_hz = 2.5\nedges = "half_amplitude"'


@pytest.mark.parametrize(
    ("step", "hz", "expected"),
    [
        (HALVED, 95, 0.5),
        (HALVED, 96.5, 0),
        ("iir_filter\nhighpass_hz = 2\nlowpass_hz = 30", 30, 0.5),
        ("notch", 100, 0),
        ("notch", 51, 0.5),
        ("notch\nharmonics = false", 100, 1),
    ],
)
def test_a_filter_has_the_stated_gain_and_no_delay(step, hz, expected):
    assert gain(step, hz) == pytest.approx(expected, abs=0.01)


def test_a_low_pass_beyond_the_rate_is_skipped_and_not_claimed(recording):
    result = run(recording, "fir_filter\nhighpass_hz = 1\nlowpass_hz = 300")
    assert result.log[0].description.startswith("The data were high-pass filtered at 1 Hz")
    assert "low-pass was skipped" in result.findings[-1].message
    assert result.base.lowpass_hz == recording.lowpass_hz


def test_a_training_copy_decides_and_the_data_stay_unfiltered(raw):
    drifting = raw.copy()
    drifting[7, :] = drifting[7, :][0] + 3e-4 * np.sin(2 * np.pi * 0.05 * raw.times)
    recording = eegret.read(drifting)
    on_copy = run(recording, f'{HIGHPASS}\napply_to = "copy"', "outlying_channels")
    assert on_copy.decisions == run(recording, HIGHPASS, "outlying_channels").decisions
    assert on_copy.decisions != run(recording, "outlying_channels").decisions
    np.testing.assert_allclose(on_copy.base.samples, drifting.get_data(), atol=1e-10)


def test_resampling_keeps_the_erp_its_onsets_and_marked_time(raw):
    marked = raw.copy()
    marked.annotations.append(10.1, 0.3, "BAD_cough")
    slow, fast = (
        eegret.clean(
            run(eegret.read(marked), *steps, events=["left", "right"], tmin=-0.2, tmax=0.8)
        )
        for steps in (
            ["resample\nsfreq_hz = 250", "fir_filter\nlowpass_hz = 40"],
            ["fir_filter\nlowpass_hz = 40"],
        )
    )
    assert slow.epochs.info["sfreq"] == 250
    assert slow.epochs.metadata.equals(fast.epochs.metadata)
    assert slow.rejected.epochs.sum() == 1
    np.testing.assert_allclose(slow.epochs.get_data(), fast.epochs.get_data()[..., ::2], atol=1e-6)
    assert len(eegret.measure(slow).erp.before) == 251


def test_resampling_smears_nothing_across_a_break(raw):
    offset = raw.copy().apply_function(lambda signal: signal + 0.01, picks="all")
    joined = eegret.read(mne.concatenate_raws([raw.copy().crop(0, 10.004), offset]))
    base = run(joined, "resample\nsfreq_hz = 200").base
    (at,) = base.timeline.breaks
    assert np.abs(base.samples[:, at - 30 : at]).max() < 1e-3
    assert np.abs(base.samples[:, at : at + 30] - 0.01).max() < 1e-3


def test_a_lower_rate_is_raised_only_on_request(recording):
    assert "already" in run(recording, "resample\nsfreq_hz = 512").log[0].skipped
    assert run(recording, "resample\nsfreq_hz = 512\nupsample = true").base.sfreq == 512


def test_selected_channels_are_gone_and_a_misspelt_one_is_reported(raw, recording):
    step = 'select_channels\ndrop = ["t3", "Fp1", "Fpp2"]\ndrop_types = "EOG"'
    result = run(recording, step)
    names = [name for name in raw.ch_names if name not in ("T7", "Fp1", "VEOG", "HEOG")]
    expected = raw.copy().pick(names).set_eeg_reference(verbose="error")
    assert eegret.clean(result).raw.ch_names == names
    np.testing.assert_allclose(eeg(eegret.clean(result)), expected.get_data(), atol=1e-10)
    assert "no Fpp2 to select. Did you mean Fp2?" in result.log[0].warnings[0]


def test_normalising_centres_and_scales_the_scalp(recording):
    base = run(recording, "normalise\nscale = true\nsd_uv = 20").base
    np.testing.assert_allclose(base.samples[base.layout.scalp].std(axis=1), 20e-6, rtol=1e-5)
    np.testing.assert_allclose(base.samples.mean(axis=1), 0, atol=1e-11)


def test_resting_epochs_can_overlap(recording):
    epochs = eegret.clean(run(recording, HIGHPASS, head="[epochs]\noverlap_s = 1.5")).epochs
    assert epochs.metadata["onset"].tolist() == np.arange(0, 28.1, 0.5).tolist()
    np.testing.assert_allclose(epochs.get_data()[0, :, 250:], epochs.get_data()[1, :, :-250])


def test_a_recipe_that_ends_with_a_reference_keeps_it(raw, recording):
    cleaned = eegret.clean(run(recording, 'channel_reference\nchannels = ["p7", "P8"]'))
    expected = raw.copy().set_eeg_reference(["P7", "P8"], verbose="error").get_data("eeg")
    np.testing.assert_allclose(eeg(cleaned), expected, atol=1e-10)


def test_a_rejected_reference_gives_way_to_its_estimate(raw):
    noisy = eegret.read(add_noise(raw.copy(), ["Cz"], 500))
    cleaned = eegret.clean(run(noisy, "channel_reference"), reject("Cz"))
    assert np.delete(eeg(cleaned), raw.ch_names.index("Cz"), axis=0).std() < 40e-6


def test_mastoids_are_the_reference_where_there_are_any(raw, recording):
    with_mastoids = eegret.read(raw.copy().rename_channels({"P7": "M1", "P8": "M2"}))
    result = run(with_mastoids, "mastoid_reference")
    np.testing.assert_allclose(
        eegret.clean(result).raw.get_data(["M1", "M2"]).sum(0), 0, atol=1e-18
    )
    skipped, average = run(recording, "mastoid_reference").log
    assert ("no pair of mastoids" in skipped.skipped, average.step) == (True, "average_reference")


def test_a_cap_with_other_names_gets_the_nearest_reference():
    recording = eegret.read(make_raw(seconds=6, n_channels=128))
    result = run(recording, 'channel_reference\nchannels = "Fz"\nuse_nearest = true')
    assert result.log[0].description == "The data were referenced to C21."


def test_csd_is_mnes_and_the_quality_figures_come_before_it(recording):
    volts, density = (
        eegret.clean(run(recording, HIGHPASS, "average_reference", *last)) for last in ([], ["csd"])
    )
    layout = recording.layout
    centre, radius = head_sphere(np.array([layout.channels[r].position for r in layout.scalp]))
    theirs = mne.preprocessing.compute_current_source_density(
        volts.epochs, sphere=(*centre, radius), verbose="error"
    )
    np.testing.assert_allclose(density.epochs.get_data("csd"), theirs.get_data("csd"), atol=1e-10)
    assert eegret.measure(density) == eegret.measure(volts)


@pytest.mark.parametrize("ica", ["picard", "infomax\nmax_iterations = 30", "fastica", "sobi"])
def test_each_decomposition_isolates_the_blinks(ica):
    recording = eegret.read(make_raw(seconds=40, sfreq=128))
    steps = [HIGHPASS, f'{ica}\nmax_components = 12\ntrain_on = "continuous"', "eye_components"]
    result = run(recording, *steps, "remove_components")
    signal = eegret.clean(result).raw.get_data(["Fp1", "VEOG"])
    assert abs(np.corrcoef(signal)[0, 1]) < 0.3


def test_the_eog_is_cleaned_only_if_it_was_decomposed(recording):
    first = [{"kind": "component", "target": "ica1:0", "verdict": "reject"}]
    fits = (f'sobi\nmax_components = 8\nchannels = "{which}"' for which in ("scalp", "all"))
    runs = (run(recording, HIGHPASS, fit, "remove_components") for fit in fits)
    left, cleaned = (eegret.clean(one, first).raw.get_data("VEOG").std() for one in runs)
    assert cleaned < 0.2 * left


def test_a_peeks_statistics_are_scipys(recording):
    result = run(recording, HIGHPASS, head="[peeks]\nstatistics = true")
    found = result.peeks[-1].statistics[0]
    signal = 1e6 * eegret.clean(result).raw.get_data(found.channel)[0]
    low, high = np.quantile(signal, [0.025, 0.975])
    trimmed = signal[(low <= signal) & (signal <= high)]
    assert [
        *(found.range, found.median, found.sd, found.skewness, found.kurtosis),
        *(found.low_quantile, found.high_quantile, found.trimmed_mean, found.trimmed_sd),
    ] == pytest.approx(
        [
            *(np.ptp(signal), np.median(signal), signal.std(ddof=1), stats.skew(signal)),
            *(stats.kurtosis(signal), low, high, trimmed.mean(), trimmed.std(ddof=1)),
        ]
    )
    signals = stats.zscore(eeg(eegret.clean(result)), axis=1, ddof=1)
    normal = [stats.kstest(z, "norm", method="asymp").pvalue >= 0.05 for z in signals]
    assert [channel.is_normal for channel in result.peeks[-1].statistics] == normal
    assert set(normal) == {True, False}


def test_selecting_too_few_channels_names_the_step(recording):
    with pytest.raises(ReadError, match="select_channels leaves 2 scalp channels") as failure:
        run(recording, 'select_channels\nkeep = ["Cz", "Pz"]')
    assert failure.value.step == "select_channels"


def test_a_transform_can_add_events(recording, monkeypatch):
    def transform(_, context):
        context.add_events("detected_pulse", [Event(sample=7, name="")])
        return context.base

    monkeypatch.setattr(Normalise, "transform", transform)
    events = run(recording, "normalise").base.timeline.events
    assert events[0] == Event(sample=7, name="detected_pulse")
