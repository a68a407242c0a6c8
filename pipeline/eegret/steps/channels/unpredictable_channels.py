from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.channel_faults import BRIDGE, Score, judge_channels, quiet_covariances
from eegret.numerics.outliers import MIN_VALUES
from eegret.steps.sampling import sample_bins
from eegret.steps.step import Context, Detector, NotApplicableError

_BIN_S = 0.5
_MOST_S = 240
_MIN_LEVEL = 0.1
_OF_TYPICAL = "It is given as a multiple of a typical channel's power at 2 to 20 Hz."


class UnpredictableChannels(Detector):
    """Rejects channels that the others cannot predict, and those that are bridged to another.

    It looks at the quieter half of the time, so blinks and bursts condemn no channel.
    """

    name = "unpredictable_channels"
    title = "Find channels that the others cannot predict"
    judges = "channel"
    criteria: ClassVar = {
        "level": Criterion(
            label="Level",
            side="low",
            meaning="Its SD as a share of the median channel's. A dead input has only faint noise.",
        ),
        "own_noise": Criterion(
            label="Noise of its own",
            side="high",
            meaning=f"The power at 2 to 20 Hz that no other channel shares. {_OF_TYPICAL}",
        ),
        "broad_noise": Criterion(
            label="Broadband noise of its own",
            side="high",
            meaning="The power that no other channel shares, as far as it is raised at both 2 to "
            "20 and 14 to 30 Hz. The limit allows for how far away the other channels are. "
            f"{_OF_TYPICAL}",
        ),
        "own_hiss": Criterion(
            label="White noise of its own",
            side="high",
            meaning="The power at 20 to 100 Hz that no other channel shares, as far as it is not "
            f"muscle. {_OF_TYPICAL}",
        ),
        "own_fast_noise": Criterion(
            label="Muscle-like noise of its own",
            side="high",
            meaning="The power at 20 to 100 Hz that no other channel shares, muscle included. "
            f"{_OF_TYPICAL}",
        ),
        "misfit": Criterion(
            label="Misfit",
            side="high",
            meaning="How far it lies from what its neighbours suggest, as a share of that power. "
            "An electrode that sees no brain has about 1.",
        ),
        "separation": Criterion(
            label="Distance from the most alike",
            side="low",
            meaning="Its difference from the channel most like it, where close pairs have 1. "
            "Gel that joins two electrodes brings it near 0.",
        ),
        "foreign_share": Criterion(
            label="Its partner's share",
            side="high",
            meaning="How much of its signal belongs to the place of the channel it is bridged to.",
        ),
        "spline_gain": Criterion(
            label="Gain from interpolating",
            side="high",
            meaning="How many times nearer a spline comes to a channel on this cap than its "
            "closest neighbour does. Near 1, a bridged channel is as good as its repair.",
        ),
    }

    z_limit: float = Field(default=4.0, ge=2, le=10)
    """How many robust SDs from the other channels a bad one lies, on a log scale."""

    def describe(self) -> str:
        return (
            "Channels were rejected, the worst first, if the error of their prediction from the "
            f"others was an outlier (robust z > {self.z_limit:g}), or if they were bridged."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        base, scalp = context.base, context.base.layout.scalp
        kept = ~context.cleaned.rejected.channels[scalp]
        if kept.sum() < MIN_VALUES:
            raise NotApplicableError(f"it takes {MIN_VALUES} kept channels to predict one")
        bins = sample_bins(context.restored(), scalp, round(_BIN_S * base.sfreq), most_s=_MOST_S)
        powers = np.median(bins.var(axis=-1), axis=1).astype(np.float64)
        levels = np.sqrt(powers / max(np.median(powers[kept]), 1e-30))
        is_reference = np.array([base.layout.channels[row].reference for row in scalp])
        kept &= (levels >= _MIN_LEVEL) | is_reference
        bands = quiet_covariances(bins, base.sfreq)
        kernel = base.layout.kernel[np.ix_(scalp, scalp)]
        directions = base.layout.directions[scalp]
        judged = judge_channels(bands, kernel, directions, kept, z_limit=self.z_limit)
        for i, scores in enumerate(judged):
            if not is_reference[i]:
                scores = {"level": Score(levels[i], _MIN_LEVEL, 1.0), **scores}
            evidence = (
                Evidence(
                    criterion=name,
                    value=s.value,
                    threshold=s.limit,
                    margin=s.margin,
                    group="bridge" if name in BRIDGE else None,
                )
                for name, s in scores.items()
            )
            yield Decision.weigh("channel", base.layout.names[scalp[i]], evidence)
