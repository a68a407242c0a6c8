"""How a decision's target is spelt, and where it lies in a run."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eegret.decisions import Kind
from eegret.errors import OverrideError
from eegret.signals import Signal
from eegret.wording import suggestion

_SECONDS = r"\s*(\d+(?:[.,]\d*)?|[.,]\d+)\s*"
_TIMES = re.compile(f"{_SECONDS}[-–]{_SECONDS}")


class Place(NamedTuple):
    """A target's canonical spelling, and those of its coordinates that its kind has."""

    target: str
    row: int = -1
    number: int = -1
    """Of an epoch or a component."""
    start: int = -1
    stop: int = -1
    decomposition: str = ""


def span_target(start: int, stop: int, sfreq: float) -> str:
    first, last = (
        np.format_float_positional(sample / sfreq, precision=6, trim="0")
        for sample in (start, stop)
    )
    return f"{first}-{last}"


@dataclass(frozen=True)
class Targets:
    """Everything that a decision in one run can be about."""

    base: Signal
    n_components: Mapping[str, int]

    def locate(self, kind: Kind, target: str) -> Place:
        """Find a target however it was typed, or raise `OverrideError`."""
        match kind:
            case "channel":
                return self._channel(target)
            case "epoch":
                return self._epoch(target)
            case "span":
                return self._span(target)
            case "component":
                return self._component(target)
            case "cell":
                left, right = _halves(kind, target, target.partition(":"), example="17:T8")
                epoch, channel = self._epoch(left), self._channel(right)
                return epoch._replace(target=f"{epoch.target}:{channel.target}", row=channel.row)
            case "stretch":
                left, right = _halves(kind, target, target.rpartition(":"), example="T8:2.0-2.4")
                channel, span = self._channel(left), self._span(right)
                return span._replace(target=f"{channel.target}:{span.target}", row=channel.row)

    def _channel(self, typed: str) -> Place:
        layout = self.base.layout
        row = layout.scalp_rows.get(typed)
        if row is None:
            row = layout.scalp_rows[_choice("scalp channel", typed, layout.scalp_rows)]
        return Place(layout.names[row], row=row)

    def _epoch(self, typed: str) -> Place:
        epoch = _number("epoch", typed, len(self.base.epochs))
        start, stop = self.base.epochs.extent(epoch)
        return Place(str(epoch), number=epoch, start=start, stop=stop)

    def _component(self, typed: str) -> Place:
        left, right = _halves("component", typed, typed.partition(":"), example="ica1:3")
        name = _choice("decomposition", left, self.n_components)
        number = _number("component", right, self.n_components[name])
        return Place(f"{name}:{number}", number=number, decomposition=name)

    def _span(self, typed: str) -> Place:
        return _span(typed, self.base.timeline.sfreq, self.base.timeline.seconds)


@lru_cache(maxsize=2**16)  # Every `clean` looks up every stretch.
def _span(typed: str, sfreq: float, seconds: float) -> Place:
    if not (times := _TIMES.fullmatch(typed)):
        raise OverrideError(f"{typed!r} is no span of time. Write seconds, like 212.0-219.5.")
    first_s, last_s = (float(time.replace(",", ".")) for time in times.groups())
    start, stop = (round(min(s, seconds) * sfreq) for s in (first_s, last_s))
    if start >= stop or last_s > seconds + 1:  # A rounded-up end means the end.
        raise OverrideError(
            f"The time {typed} is not in this recording. Give a start and a later end, "
            f"within 0 to {seconds:g} s."
        )
    return Place(span_target(start, stop, sfreq), start=start, stop=stop)


def _halves(
    kind: Kind, target: str, parts: tuple[str, str, str], *, example: str
) -> tuple[str, str]:
    if not all(parts):
        raise OverrideError(f"{target!r} does not name a {kind}. Write it like {example}.")
    return parts[0], parts[2]


def _choice(noun: str, typed: str, names: Iterable[str]) -> str:
    for name in names:
        if name.casefold() == typed.strip().casefold():
            return name
    raise OverrideError(f"This run has no {noun} {typed!r}.{suggestion(typed, names)}")


def _number(noun: str, typed: str, count: int) -> int:
    if not re.fullmatch(r"\s*[0-9]{1,9}\s*", typed) or int(typed) >= count:
        raise OverrideError(f"This run has no {noun} {typed!r}. They count from 0 to {count - 1}.")
    return int(typed)
