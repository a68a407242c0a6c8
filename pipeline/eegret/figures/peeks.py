"""One window of the signal, as each stage left it."""

from statistics import median_low

import numpy as np

from eegret.arrays import FloatArray, extremes
from eegret.figures.plates import Plate
from eegret.figures.stacks import Layer, spacing_for, stack_figure
from eegret.figures.style import AFTER
from eegret.peeks import RECORDED, Peek
from eegret.runs import Run
from eegret.wording import listing

_POINTS = 1200
_SPACING_SD = 8.0


def stage_title(peek: Peek) -> str:
    return "As recorded" if peek.stage == RECORDED else f"After “{peek.stage}”"


def channel_plates(run: Run, window: int, rows: slice, *, one_scale: bool = True) -> list[Plate]:
    """`rows` of the channels, in a plate for each stage."""
    signals = [peek.traces[window, : len(peek.channels)].astype(float) for peek in run.peeks]
    spacings = [spacing_for(signal) for signal in signals]
    if one_scale:
        spacings = [median_low(spacings)] * len(spacings)
    plates = []
    for peek, signal, spacing in zip(run.peeks, signals, spacings, strict=True):
        title = f"{stage_title(peek)}, {spacing:g} µV apart"
        plates.append(_plate(run, peek, window, signal[rows], peek.channels[rows], title, spacing))
    return plates


def component_plates(run: Run, window: int, *, most: int) -> list[Plate]:
    """A plate for each stage that fitted a decomposition."""
    removed = [d.target for d in run.decisions if (d.kind, d.verdict) == ("component", "reject")]
    plates = []
    for peek in filter(lambda peek: peek.components, run.peeks):
        signal = peek.traces[window, len(peek.channels) :][:most].astype(float)
        targets = peek.components[:most]
        title = f"Largest components of “{peek.stage}”, {_SPACING_SD:g} SD apart"
        figure = _plate(run, peek, window, signal, targets, title, _SPACING_SD, removed)[0]
        is_marked = any(target in removed for target in targets)
        plates.append(Plate(figure, "The machine removed those with ✕." if is_marked else ""))
    return plates


def rejected_share(peek: Peek, window: int) -> float:
    start, stop = peek.windows[window]
    rejected = np.zeros(stop - start, dtype=bool)
    for first, last in peek.rejected_time:
        rejected[max(0, first - start) : max(0, last - start)] = True
    return float(rejected.mean())


def _plate(
    run: Run,
    peek: Peek,
    window: int,
    signal: FloatArray,
    names: tuple[str, ...],
    title: str,
    spacing: float,
    removed: list[str] | None = None,
) -> Plate:
    sfreq, n_points = run.base.sfreq, signal.shape[1]
    start_s = peek.windows[window][0] / sfreq
    width = 1 if n_points <= _POINTS else -(-2 * n_points // _POINTS)
    figure = stack_figure(
        [Layer(title, extremes(signal, width), AFTER)],
        names,
        title=title,
        window_s=(start_s, start_s + n_points * peek.step_s),
        spacing=spacing,
        rejected_rows=peek.rejected if removed is None else removed,
        rejected_s=[(start / sfreq, stop / sfreq) for start, stop in peek.rejected_time],
    )
    share = rejected_share(peek, window)
    remarks = [
        f"Channels rejected by now (✕): {listing(peek.rejected)}." if peek.rejected else "",
        "The whole window has been removed." if share == 1 else "",
        f"{share:.0%} of the window is rejected." if 0 < share < 1 else "",
    ]
    return Plate(figure, " ".join(filter(None, remarks)))
