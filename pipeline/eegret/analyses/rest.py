"""Resting spectra: APP's 27 measures, and CTAP's band powers for each channel."""

from collections.abc import Iterator, Sequence

import numpy as np

from eegret.analyses.averages import Arrays, Average, Reduced
from eegret.analyses.definitions import RestAnalysis
from eegret.analyses.frames import Frame
from eegret.analyses.method import NO_TRIALS, Measurement, Method
from eegret.analyses.regions import POSTERIOR, app_regions
from eegret.analyses.surveys import Passband
from eegret.arrays import FloatArray
from eegret.findings import Finding
from eegret.numerics import resting
from eegret.numerics.moments import known_mean
from eegret.numerics.resting import ALPHA_HZ, APP_BANDS_HZ, APP_RANGE_HZ, IAB_REACH_HZ
from eegret.wording import listing

RELATIVE = "ratio"
"""The unit of a relative amplitude."""
_MEASURES = [
    *((name, band_hz, RELATIVE) for name, band_hz in APP_BANDS_HZ.items()),
    ("iab", (ALPHA_HZ[0] - IAB_REACH_HZ, ALPHA_HZ[1] + IAB_REACH_HZ), RELATIVE),
    ("paf", ALPHA_HZ, "Hz"),
]
_NO_CHANNEL = "The cap has no channel in this region."
_NO_PEAK = "Most channels are largest at 8 or 13 Hz, so there may be no alpha peak."
_DRIFT = "There was no high-pass, so drift may have leaked into the spectrum."


class Rest(Method):
    """Its traces are spectra in decibels, and its fields the band powers in decibels."""

    identity = "rest"
    quantity = "Power"

    def __init__(self, analysis: RestAnalysis, frame: Frame) -> None:
        self.analysis, self.frame = analysis, frame
        self.regions = app_regions(frame.cap)
        self._plotted = {"all channels": list(range(len(frame.cap)))}
        self._plotted |= {region_label(name): rows for name, rows in self.regions.items() if rows}
        self.trace_names = list(self._plotted)
        self.field_names = [band.name for band in analysis.bands]
        self.frequencies = resting.welch_frequencies(frame.n_samples, frame.sfreq)

    def reduce(self, trials: FloatArray) -> tuple[Arrays, FloatArray]:
        """A relative amplitude is a sum over `relative`, so its mean over segments is too."""
        amplitudes = resting.amplitude_spectra(trials)
        spectra = {
            "amplitude": amplitudes,
            "relative": resting.relative_spectra(amplitudes, self.frame.sfreq),
            "power": resting.welch_spectra(trials, self.frame.sfreq),
        }
        return {name: own.sum(axis=0) for name, own in spectra.items()}, np.empty((0, 0, 0))

    def curves(self, reduced: Reduced) -> dict[str, Arrays]:
        curves = {}
        for condition, average in reduced.averages.items():
            spectra = [average.means["power"][rows].mean(axis=0) for rows in self._plotted.values()]
            powers = self.band_powers(average, reduced.passband)
            curves[condition] = {"shown": _decibels(np.array(spectra)), "fields": _decibels(powers)}
        return curves

    def band_powers(self, average: Average, passband: Passband) -> FloatArray:
        """Shape (bands, channels). A band that the signal no longer holds is missing."""
        powers = np.full((len(self.analysis.bands), len(self.frame.cap)), np.nan)
        for own, band in zip(powers, self.analysis.bands, strict=True):
            if passband.holds(band.band_hz):
                own[:] = resting.band_power(average.means["power"], self.frequencies, band.band_hz)
        return powers

    def measure(self, reduced: Reduced, conditions: Sequence[str]) -> Iterator[Measurement]:
        passband = reduced.passband
        for condition in conditions:
            average = reduced.averages.get(condition)
            values, has_peak = self._by_channel(average) if average else ({}, False)
            for name, band_hz, unit in _MEASURES:
                needed = [band_hz, APP_RANGE_HZ] if unit == RELATIVE else [band_hz]
                lost = [band for band in needed if not passband.holds(band)]
                remarks = [
                    None if average else NO_TRIALS,
                    *map(passband.remark, lost or needed),
                    None if has_peak or name in APP_BANDS_HZ else _NO_PEAK,
                    None if passband.low_hz else _DRIFT,
                ]
                for region in self.regions if name in APP_BANDS_HZ else [POSTERIOR]:
                    rows = self.regions[region]
                    value = known_mean(values[name][rows]) if average and not lost else np.nan
                    remark = next(filter(None, remarks), None) if rows else _NO_CHANNEL
                    n = len(average.trials) if average else 0
                    share = reduced.estimated_share(rows)
                    yield Measurement(
                        condition, name, region, float(value), unit, n, None, remark, share
                    )

    def notes(self) -> Iterator[Finding]:
        if not self.frame.cap.is_standard:
            message = (
                "The cap has no 10-20 names, so each electrode was put into the region of the "
                "nearest of APP's 64 sites."
            )
            yield Finding(code="regions_by_place", message=message)

    def describe(self) -> Iterator[str]:
        bands = (f"{region_label(n)} {low:g}–{high:g}" for n, (low, high) in APP_BANDS_HZ.items())
        yield (
            f"Unbroken clean time was cut into segments of {self.analysis.segment_s:g} s. As in "
            "APP (da Cruz et al., 2018), the relative amplitude of a band "
            f"({listing(bands)} Hz) was its untapered Fourier amplitude per hertz, over that at "
            "1–30 Hz, averaged over segments and then over a region's channels."
        )
        yield (
            "The peak alpha frequency was where a channel's mean amplitude was largest at 8–13 Hz, "
            f"and the individual alpha band lay {IAB_REACH_HZ} Hz to each side of it. Both were "
            "averaged over the parieto-occipital channels."
        )
        names = self.frame.cap.names
        regions = (
            f"{region_label(region)} ({', '.join(names[row] for row in rows) or 'no channel'})"
            for region, rows in self.regions.items()
        )
        yield f"The regions were {listing(regions)}."
        if own := [f"{b.name} {b.band_hz[0]:g}–{b.band_hz[1]:g}" for b in self.analysis.bands]:
            yield (
                f"As in CTAP (Cowley et al., 2017), each channel's power ({listing(own, most=99)} "
                "Hz) was the integral of its Welch spectrum, from half-overlapped Hamming windows "
                f"of {min(resting.WELCH_S, self.analysis.segment_s):g} s within the segments."
            )

    def _by_channel(self, average: Average) -> tuple[Arrays, bool]:
        """Each measure, and whether most posterior channels have their peak inside the band."""
        sfreq, relative = self.frame.sfreq, average.means["relative"]
        values = {n: resting.amplitude_per_hz(relative, sfreq, b) for n, b in APP_BANDS_HZ.items()}
        values["paf"], at_edge = resting.peak_alpha_hz(average.means["amplitude"], sfreq)
        values["iab"] = np.array(
            [
                resting.amplitude_per_hz(own, sfreq, (hz - IAB_REACH_HZ, hz + IAB_REACH_HZ))
                if np.isfinite(hz)
                else np.nan
                for own, hz in zip(relative, values["paf"], strict=True)
            ]
        )
        posterior = self.regions[POSTERIOR]
        return values, bool(at_edge[posterior].sum() <= len(posterior) / 2)


def region_label(name: str) -> str:
    """A region's or a band's name within a sentence."""
    return name.replace("o_", "o-").replace("_", " ")


def _decibels(power: FloatArray) -> FloatArray:
    return np.asarray(10 * np.log10(np.where(power > 0, power, np.nan)))
