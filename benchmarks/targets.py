"""What the default recipe must reach, and whether it does."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.cases import CASES, STACK
from benchmarks.markdown import number, table
from benchmarks.results import Measurement, Results, decibels, figure, mean, pooled

_MARGINS_DB = {"64": 3, "32": 2, "128": 2, "no-eog": 2}
_SHARES = {
    "bad_channels_found": 95,
    "bad_epochs_found": 90,
    "good_channels_kept": 99,
    "good_epochs_kept": 95,
}


class Target(NamedTuple):
    case: str
    what: str
    value: float
    least: float = -math.inf
    most: float = math.inf
    decimals: int = 1


def targets_table(results: Results, subject: str) -> str:
    failed = {one.case for one in results.measurements if one.error and one.method == subject}
    rows = []
    for case, what, value, least, most, decimals in _targets(results, subject):
        verdict = "not measured" if math.isnan(value) else "yes" if least <= value <= most else "no"
        wanted = f"≥ {least:g}" if math.isfinite(least) else f"≤ {most:g}"
        verdict = "no: it failed" if case in failed else verdict
        rows.append([CASES[case].title, what, wanted, number(value, decimals), verdict])
    return table(["Case", "Figure", "Target", subject, "Met"], rows)


def _targets(results: Results, subject: str) -> Iterator[Target]:
    for case, margin in _MARGINS_DB.items():
        own = results.of(case, subject)
        ours, theirs = _paired(own, results.of(case, STACK))
        gain = mean(decibels(ours)) - mean(decibels(theirs))
        yield Target(case, "dB above the MNE stack", gain, margin)
        if case == "64":
            yield Target(case, "times as fast as the stack", _ratio(theirs, ours), 10)
        for name, least in _SHARES.items():
            yield Target(case, f"{name.replace('_', ' ')}, %", 100 * pooled(own, name).value, least)

    own = results.of("clean", subject)
    kept = pooled(own, "good_channels_kept")
    yield Target("clean", "signal to error, dB", mean(decibels(own)), 20)
    lost = kept.total - kept.count if own else math.nan
    yield Target("clean", "channels rejected", lost, most=0, decimals=0)
    errors = [one.score.erp_amplitude_error for one in results.of("erp", subject) if one.score]
    size = mean(abs(error) for error in errors if error is not None)
    yield Target("erp", "size of the amplitude's error, %", 100 * size, most=5)

    yield from _physionet(results.of("physionet", subject))
    peak_gb = mean(one.peak_mb for one in results.of("long", subject)) / 1000
    yield Target("long", "peak anonymous memory, GB", peak_gb, most=4, decimals=2)
    growth = _ratio(*_paired(results.of("tenfold", subject), results.of("short", subject)))
    yield Target("tenfold", "times the time of 5 minutes", growth, most=12)


def _physionet(own: list[Measurement]) -> Iterator[Target]:
    case, front = "physionet", pooled(own, "front_rejected")
    yield Target(
        case, "size of the blink slope", figure(own, "blink_slope_size"), most=0.05, decimals=3
    )
    yield Target(case, "epochs kept there, %", 100 * pooled(own, "blink_epochs_kept").value, 90)
    lost = front.count if front.total else math.nan
    yield Target(case, "Fp1 or Fp2 rejected there", lost, most=0, decimals=0)
    yield Target(case, "eyes-closed alpha kept, %", 100 * figure(own, "alpha_kept"), 95)
    yield Target(case, "channels rejected, %", 100 * pooled(own, "channels_rejected").value, most=5)


def _paired(
    first: list[Measurement], second: list[Measurement]
) -> tuple[list[Measurement], list[Measurement]]:
    """Only the inputs that both have."""
    shared = {one.input for one in first} & {one.input for one in second}
    return [o for o in first if o.input in shared], [o for o in second if o.input in shared]


def _ratio(slow: list[Measurement], fast: list[Measurement]) -> float:
    return mean(one.seconds for one in slow) / mean(one.seconds for one in fast)
