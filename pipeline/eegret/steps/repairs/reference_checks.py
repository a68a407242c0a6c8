"""Whether a channel is fit to be the reference, since its faults then reach every channel."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import detrend

from eegret.arrays import MICROVOLTS
from eegret.steps.context import Context

_MOST_WINDOWS = 120
_FLAT_UV = 0.01
# Mastoids lie far from the cap's centre, so sound ones are larger than most scalp channels.
_OVER_MEDIAN, _OVER_NEARLY_ALL = 3.0, 1.5


def check_reference(context: Context, rows: Sequence[int]) -> None:
    """Warn of each of `rows` that is flat or noisy, unless it is rejected and so not used."""
    base, cleaned = context.base, context.cleaned
    layout, kept, length = base.layout, cleaned.link.kept, round(base.sfreq)
    windows = [
        (at, min(at + length, stop))
        for start, stop in cleaned.good_pieces()
        for at in range(start, max(start + 1, stop - length + 1), length)
    ]
    own, apart = [], []
    for window in windows[:: -(-len(windows) // _MOST_WINDOWS)]:
        own.append(base.window(*window).std(axis=1))
        signal = cleaned.window(*window)
        signal[layout.referenced] = detrend(signal[layout.referenced])
        apart.append((signal - np.median(signal[kept], axis=0)).std(axis=1))
    activity, sizes = (MICROVOLTS * np.median(values, axis=0) for values in (own, apart))
    typical, high = np.quantile(sizes[kept], [0.5, 0.9])
    for row in rows:
        name, is_scalp = layout.names[row], row in layout.scalp
        if cleaned.rejected.channels[row]:
            continue
        remedy = f"Reject {name}, so that its estimate serves, or choose" if is_scalp else "Choose"
        if activity[row] < _FLAT_UV and not layout.channels[row].reference:
            context.note(
                "flat_reference",
                f"The reference channel {name} is flat ({activity[row]:.2g} µV SD). That is right "
                f"only if the recording was made against it. If it is dead, every channel has "
                f"the wrong reference. {remedy} another reference.",
            )
        elif sizes[row] > max(_OVER_MEDIAN * typical, _OVER_NEARLY_ALL * high):
            context.note(
                "noisy_reference",
                f"The reference channel {name} is noisy: {sizes[row]:.0f} µV SD, against "
                f"{typical:.0f} µV on a typical scalp channel. While it serves, its noise is in "
                f"every channel. {remedy} another reference.",
            )
