"""The traces drawn, the figures shown and the file exported are one signal."""

import re

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from scipy.fft import dct, idct
from scipy.signal import periodogram

from tests.browser.drawn import after, watch
from tests.browser.screens import ReviewScreen
from tests.planted import add_noise, make_raw

DRAWN_UV = 0.01


@pytest.fixture
def rest(review):
    return watch(review)


@pytest.fixture
def erp(page, server, cleaned):
    raw = add_noise(make_raw(seconds=40, events=True), ["T8"], 60)
    (recording,) = cleaned(raw, events=["left", "right"], tmin=-0.2, tmax=0.8)
    review = watch(ReviewScreen.open(page, server, recording))
    review.page.get_by_label("Hide drift").uncheck()
    return review


def export(review, path):
    return mne.read_epochs(review.download("Cleaned epochs", path), verbose="error")


def curve(review, name):
    """The x and the y after cleaning, as Plotly has them."""
    review.region("Charts").get_by_role("button", name=name, exact=True).click()
    chart = review.region("Charts").locator(".js-plotly-plot")
    expect(chart.locator(".gtitle")).to_contain_text(name)
    x, y = chart.evaluate("({data}) => [data.at(-1).x, data.at(-1).y]")
    return np.array(x), np.array(y, dtype=float), chart.locator(".gtitle").text_content()


def override_one_of_each_kind(review):
    drawn = after(review)
    for row, time in [("O1", None), ("C3", 1.3), (None, 7.3)]:
        drawn.click(row, time)
        after(review, "x")
    drawn.drag("Pz", 2.5, 3.1, shift=True)
    drawn.drag("Pz", 8.6, 8.8)
    components = after(review, "c")
    components.click(next(name for name, symbol in components.symbols.items() if not symbol))
    after(review, "x", "c", "Escape")


def assert_traces_are(review, epochs):
    """Sample by sample, in the first five seconds."""
    drawn = after(review, "[", "Shift+ArrowLeft")
    assert drawn.unit == "µV"
    assert sorted(drawn.lines) == sorted(epochs.ch_names)
    in_view = epochs[(epochs.metadata["onset"] + epochs.tmax < 5).to_numpy()]
    assert len(in_view) >= 2
    for onset, exported in zip(in_view.metadata["onset"], in_view.get_data(), strict=True):
        times = (onset + epochs.times).clip(1e-9)
        read = np.array([drawn.lines[name][-1].over(times) for name in epochs.ch_names])
        if epochs.baseline:
            read = mne.baseline.rescale(read, epochs.times, epochs.baseline, verbose="error")
        scalp = mne.pick_types(epochs.info, eeg=True)
        assert_allclose(read[scalp], 1e6 * exported[scalp], atol=DRAWN_UV)
    after(review, "]")


def assert_figures_are(review, epochs):
    eeg = epochs.get_data("eeg", units="uV")
    expect(review.region("Quality")).to_contain_text(re.compile(rf"\b{len(epochs)}/\d"))

    freqs, power = periodogram(eeg, epochs.info["sfreq"], "hann")
    x, decibels, _ = curve(review, "Spectrum")
    assert_allclose(x, freqs[1:-1], rtol=1e-5)
    assert_allclose(decibels, 10 * np.log10(power.mean(axis=(0, 1)))[1:-1], atol=0.02)

    _, gfp, _ = curve(review, "GFP")
    if not epochs.baseline:
        assert np.flatnonzero(np.isfinite(gfp)).tolist() == epochs.metadata["epoch"].tolist()
        banded = epochs.copy().filter(None, 40, h_trans_bandwidth=4, verbose="error")
        expected = banded.get_data("eeg", units="uV").std(axis=1).mean(axis=1)
        assert_allclose(gfp[np.isfinite(gfp)], expected, rtol=0.02)
        return
    assert_allclose(gfp, eeg.mean(axis=0).std(axis=0), atol=1e-3)
    _, wave, title = curve(review, "ERP")
    channel = re.search(r"ERP at (\w+)", title)[1]
    assert_allclose(wave, epochs.average().get_data([channel], units="uV")[0], atol=1e-3)


def assert_oha_is(review, epochs):
    """The blinks must be in, or it would be 0 whatever it was measured on."""
    eeg = epochs.get_data("eeg", units="uV")
    hz = np.arange(eeg.shape[-1]) * epochs.info["sfreq"] / (2 * eeg.shape[-1])
    judged = idct(dct(eeg) * ((hz < 7) | (hz > 14) & (hz <= 40)))
    expected = 100 * np.mean(np.abs(judged) > 30)
    shown = re.search(r"OHA\s+([\d.]+)%", review.region("Quality").inner_text())
    assert expected > 0.5
    assert float(shown[1]) == pytest.approx(expected, abs=0.07)


@pytest.mark.parametrize("kind", ["rest", pytest.param("erp", marks=pytest.mark.slow)])
def test_traces_figures_and_export_agree_before_and_after_overrides(kind, request, tmp_path):
    review = request.getfixturevalue(kind)
    machines = export(review, tmp_path / "machine-epo.fif")
    assert_traces_are(review, machines)
    assert_figures_are(review, machines)

    override_one_of_each_kind(review)
    reviewed = export(review, tmp_path / "reviewed-epo.fif")
    assert len(reviewed) == len(machines) - 2
    assert np.abs(reviewed.get_data()[0] - machines.get_data()[0]).max() > 5e-6
    assert_traces_are(review, reviewed)
    assert_figures_are(review, reviewed)

    if kind == "rest":
        blinks = review.region("Component maps").get_by_role(
            "button", name="rejected by the machine"
        )
        review.decide(blinks.first, "Keep")
        assert_oha_is(review, export(review, tmp_path / "blinks-epo.fif"))
