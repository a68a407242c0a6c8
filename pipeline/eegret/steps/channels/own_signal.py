"""What the detectors share that judge each channel by one value of its own signal."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.chain.references import ChannelReference, Reference
from eegret.cleaning import Cleaned
from eegret.decisions import Decision, Evidence
from eegret.numerics.outliers import MIN_VALUES
from eegret.steps.step import CTAP, Context, Detector, NotApplicableError


class OwnSignalDetector(Detector):
    citation = CTAP
    judges = "channel"

    @abstractmethod
    def measure(self, cleaned: Cleaned, rows: IntArray) -> FloatArray:
        """A value for each of these rows."""

    @abstractmethod
    def weigh(self, values: FloatArray, kept: BoolArray) -> list[Evidence]:
        """Evidence on each value, by limits from the `kept` ones."""

    def detect(self, context: Context) -> Iterator[Decision]:
        layout = context.base.layout
        rows = layout.scalp[~np.isin(layout.scalp, _reference_rows(context))]
        kept = ~context.cleaned.rejected.channels[rows]
        if kept.sum() < MIN_VALUES:
            raise NotApplicableError(f"it takes {MIN_VALUES} kept channels to set a threshold")
        values = self.measure(context.cleaned, rows)
        # A restored channel can spoil the others through a reference, so they are measured apart.
        if not kept.all():
            values[~kept] = self.measure(context.restored(), rows[~kept])
        for row, evidence in zip(rows, self.weigh(values, kept), strict=True):
            yield Decision.weigh("channel", layout.names[row], [evidence])


def _reference_rows(context: Context) -> list[int]:
    """Channels that are the reference, alone or in a pair, and so are small however sound."""
    references = [op for op in context.run.chain if isinstance(op, Reference)]
    if references and isinstance(references[-1], ChannelReference):
        return list(references[-1].rows)
    return [] if (row := context.reference_row) is None else [row]
