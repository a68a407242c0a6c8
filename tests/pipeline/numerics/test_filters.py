import mne
import numpy as np
import pytest
from scipy import stats
from scipy.signal.windows import dpss

from eegret.numerics.filters import butterworth
from eegret.numerics.line_noise import harmonics, remove_lines

SFREQ = 250.0
TIMES = np.arange(round(30.5 * SFREQ)) / SFREQ


def noise(n_channels=2):
    return np.random.default_rng(0).normal(size=(n_channels, len(TIMES)))


def attenuation_db(cleaned, background, line):
    return 10 * np.log10(np.mean(line**2) / np.mean((cleaned - background) ** 2))


def test_highpass_agrees_with_mne_away_from_the_edges():
    signal = noise().cumsum(axis=1)
    design = {"order": 3, "ftype": "butter", "output": "sos"}
    expected = mne.filter.filter_data(
        signal, SFREQ, 1, None, method="iir", iir_params=design, verbose="error"
    )
    ours = butterworth(signal, SFREQ, highpass_hz=1, order=3)
    np.testing.assert_allclose(ours[:, 3000:-3000], expected[:, 3000:-3000], atol=1e-10)


def test_a_large_offset_leaves_no_ringing_at_the_edges():
    plain, offset = (
        butterworth(20e-6 * noise() + dc, SFREQ, highpass_hz=1, order=3) for dc in (0, 0.5)
    )
    np.testing.assert_allclose(offset, plain, atol=1e-10)


def cleanline_by_the_book(x, line_hz):
    """One long FFT for each taper and window, as the method is written down."""
    length, n_fft = 1000, 4096
    tapers = dpss(length, 4, 7)
    sums, freqs = tapers.sum(axis=1), np.fft.rfftfreq(n_fft, 1 / SFREQ)
    fitted, end = np.zeros_like(x), 0
    for start in [*range(0, len(x) - length, 250), len(x) - length]:
        spectra = np.fft.rfft(tapers * x[start : start + length], n_fft)
        a = sums @ spectra / np.sum(sums**2)
        f = (
            6
            * abs(a) ** 2
            * np.sum(sums**2)
            / np.sum(abs(spectra - np.outer(sums, a)) ** 2, axis=0)
        )
        best = np.argmax(np.where(abs(freqs - line_hz) <= 1, f, 0))
        fit = 2 * np.real(a[best] * np.exp(2j * np.pi * freqs[best] * TIMES[:length]))
        fit *= f[best] > stats.f.ppf(0.99, 2, 12)
        overlap = end - start
        for j in range(overlap):
            new = 1 / (1 + np.exp(-100 * (j + 1 - overlap / 2) / overlap))
            fit[j] = new * fit[j] + (1 - new) * fitted[start + j]
        fitted[start : start + length], end = fit, start + length
    return x - fitted


@pytest.mark.parametrize("amplitude", [0.15, 5])
def test_cleanline_equals_the_literal_method(amplitude):
    signal = noise() + amplitude * np.sin(2 * np.pi * 50.07 * TIMES)
    expected = [cleanline_by_the_book(channel, 50) for channel in signal]
    assert not np.allclose(expected, signal)
    np.testing.assert_allclose(remove_lines(signal, SFREQ, (50.0,)), expected, atol=1e-6)


def test_cleanline_removes_an_off_bin_line_at_least_as_well_as_mne():
    line = 10 * np.sin(2 * np.pi * 50.07 * TIMES)
    ours = remove_lines(noise() + line, SFREQ, (50.0,))
    peer = mne.filter.notch_filter(
        noise() + line, SFREQ, [50], method="spectrum_fit", filter_length="4s", verbose="error"
    )
    assert attenuation_db(ours, noise(), line) > max(20, attenuation_db(peer, noise(), line))


def test_cleanline_removes_harmonics_up_to_the_last_sample():
    assert harmonics(50, SFREQ) == (50, 100)
    line = 5 * np.sin(2 * np.pi * 50 * TIMES) + 5 * np.cos(2 * np.pi * 100 * TIMES)
    cleaned = remove_lines(noise() + line, SFREQ, harmonics(50, SFREQ))
    assert attenuation_db(cleaned[:, -100:], noise()[:, -100:], line[-100:]) > 10


def test_cleanline_leaves_clean_and_flat_channels_nearly_alone():
    signal = noise() * [[1], [0]]
    change = remove_lines(signal, SFREQ, (50.0,)) - signal
    assert np.mean(change[0] ** 2) < 0.005
    assert not change[1].any()


@pytest.mark.parametrize(("offset", "slope"), [(20_000, 0), (0, 1000)])
def test_cleanline_finds_the_line_under_an_amplifiers_offset_and_leaves_that(offset, slope):
    rest, line = noise() + offset + slope * TIMES, 10 * np.sin(2 * np.pi * 50 * TIMES)
    usual = attenuation_db(remove_lines(noise() + line, SFREQ, (50.0,)), noise(), line)
    found = attenuation_db(remove_lines(rest + line, SFREQ, (50.0,)), rest, line)
    assert found == pytest.approx(usual, abs=0.5)


def test_a_piece_shorter_than_a_window_is_one_window():
    line = 10 * np.sin(2 * np.pi * 50 * TIMES[:600])
    cleaned = remove_lines(noise()[:, :600] + line, SFREQ, (50.0,))
    assert attenuation_db(cleaned, noise()[:, :600], line) > 15
