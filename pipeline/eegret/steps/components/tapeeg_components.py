from typing import ClassVar

import numpy as np

from eegret.arrays import FloatArray
from eegret.decisions import Decision
from eegret.numerics.covariance import correlation
from eegret.numerics.faster import hurst_exponent, median_step
from eegret.numerics.tapeeg import power_shares
from eegret.steps.components.faster_components import NO_EOG, map_kurtosis
from eegret.steps.context import Context
from eegret.steps.standard_scores import Measures, joined, warn_if_few
from eegret.steps.window_tests import (
    SPECTRAL,
    WindowCounter,
    cut_windows,
    read_windows,
    window_criteria,
)

_TESTS = SPECTRAL | {
    "hurst": ("Hurst exponent", "it is far rougher or smoother than the other components"),
    "gradient": ("Median step", "its median step between samples stands out among them"),
    "kurtosis": ("Kurtosis of the map", "its map is unusually peaked, which is always or never"),
    "eog": ("EOG correlation", "it follows an EOG channel far more than the others do"),
}


class TapeegComponents(WindowCounter):
    """Rejects components that look like eyes, muscle, drift or noise for most of the recording."""

    name = "tapeeg_components"
    title = "Find bad components (TAPEEG-like)"
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = window_criteria("tapeeg_component", _TESTS)

    def describe(self) -> str:
        return (
            "Components were rejected if their relative mains, 0.5–2 Hz or 15–50 Hz power, Hurst "
            "exponent, median absolute first difference, spatial kurtosis or EOG correlation was "
            f"beyond its limit in at least {self.bad_share:.0%} of {self.window_s:g} s windows."
        )

    def detect(self, context: Context) -> list[Decision]:
        targets, sources = context.component_targets, context.source_reader()
        n, eog = len(targets), context.base.layout.eog
        if not eog.size:
            context.note("no_eog", NO_EOG)
            self.add_sentence(context, "There was no EOG to correlate with.")
        warn_if_few(context, self, n, "component", self.z_limit)

        def read(start: int, stop: int) -> FloatArray:
            return np.vstack([sources(start, stop), context.base.window(start, stop)[eog]])

        def of_batch(batch: FloatArray) -> Measures:
            values = power_shares(batch[:, :n], context.base.sfreq)._asdict()
            values |= {"hurst": hurst_exponent(batch[:, :n]), "gradient": median_step(batch[:, :n])}
            if eog.size:
                r = np.array([correlation(np.cov(window))[n:, :n] for window in batch])
                values["eog"] = np.abs(r).max(axis=1)
            return values

        windows = cut_windows(context, context.cleaned.good_pieces(), self.window_s)
        values = joined(map(of_batch, read_windows(context, read, windows)))
        values["kurtosis"] = map_kurtosis(context)[None]
        flags = self.spectral_flags(values)
        flags |= {name: self.outlying(v) for name, v in values.items() if name not in SPECTRAL}
        return self.count(context, "tapeeg_component", targets, flags, np.ones(n, dtype=bool))
