from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS, FloatArray, IntArray
from eegret.channels import rows_named
from eegret.decisions import Decision
from eegret.eyes import BLINK, eye_derivations
from eegret.logs import Series, Sketch
from eegret.numerics.blinks import Blinks, Polarity, Rule, find_blinks
from eegret.steps.step import CTAP, Context, Detector, NotApplicableError
from eegret.timeline import Event
from eegret.values import Label
from eegret.wording import counted

_RULES = {
    "em": "a mixture of two Gaussians",
    "two_means": "two-means clustering",
    "quantile": "the 99.999% quantile of the lower of two Gaussians",
}
_MOST_POINTS = 1500


class _Found(NamedTuple):
    channel: str
    blinks: Blinks


class DetectBlinks(Detector):
    """Marks each blink with a `detected_blink` event, for later steps. It rejects nothing."""

    name = "detect_blinks"
    title = "Find blinks"
    citation = CTAP
    judges = "span"

    channel: Label | None = None
    """The channel to read. If unset: the vertical EOG, or else the frontmost kept channel."""
    polarity: Polarity = "auto"
    """The sign of a blink in that channel. `auto` takes the one with the steeper waves."""
    rule: Rule = "em"
    """How blinks are told from other waves: by two Gaussians, two clusters, or a far quantile."""
    min_separation_sd: float = Field(default=5.0, ge=0, le=100)
    """Blinks are marked only if they stand this many SDs above the other waves. 0 marks any."""

    def describe(self) -> str:
        return (
            "Blinks were detected from the steepness of each wave's rise and fall (modified "
            f"EOGERT), by {_RULES[self.rule]}, and accepted if their class lay at least "
            f"{self.min_separation_sd:g} SD above the other."
        )

    def detect(self, context: Context) -> list[Decision]:
        tried: list[_Found] = []
        for derivations in self._choices(context):
            tried += self._search(context, derivations)
            channel, blinks = max(tried, key=lambda found: found.blinks.separation)
            if separate := blinks.separation >= self.min_separation_sd:
                break
        marked = blinks.is_blink & separate
        peaks, lengths = blinks.waves.peaks[marked].tolist(), blinks.waves.lengths[marked].tolist()
        events = zip(peaks, lengths, strict=True)
        context.add_events(BLINK, [Event(sample=at, name=BLINK, length=n) for at, n in events])
        self._report(context, channel, blinks, separate)
        return []

    def _choices(self, context: Context) -> Iterator[FloatArray]:
        """Weights over the channels, shape (derivations, channels), in order of preference."""
        layout = context.base.layout
        identity = np.eye(len(layout))
        if self.channel:
            if (row := rows_named(layout, [self.channel])[self.channel]) is None:
                raise NotApplicableError(f"the recording has no channel named {self.channel}")
            yield identity[[row]]
            return
        if eog := [d.weights for d in eye_derivations(layout) if d.axis != "horizontal"]:
            yield np.array(eog)
        rows = context.cleaned.link.kept[context.cleaned.link.kept != context.reference_row]
        yield identity[[max(rows, key=lambda row: layout.directions[row, 1].round(6))]]

    def _search(self, context: Context, derivations: FloatArray) -> Iterator[_Found]:
        base, cleaned = context.base, context.cleaned
        signals = np.zeros((len(derivations), base.timeline.n_samples))
        for block in base.time_blocks():
            signals[:, block] = MICROVOLTS * derivations @ cleaned.window(block.start, block.stop)
        among = np.ones(base.timeline.n_samples, dtype=bool)
        for span in cleaned.rejected.spans:
            among[span.start : span.stop] = False
        for weights, signal in zip(derivations, signals, strict=True):
            rows = sorted(np.flatnonzero(weights), key=lambda row: -weights[row])
            blinks = find_blinks(
                signal,
                base.sfreq,
                rule=self.rule,
                polarity=self.polarity,
                pieces=base.timeline.pieces(),
                among=among,
            )
            yield _Found(" − ".join(base.layout.names[row] for row in rows), blinks)

    def _report(self, context: Context, channel: str, blinks: Blinks, separate: bool) -> None:
        base, count = context.base, len(blinks.peaks)
        minutes = sum(stop - start for start, stop in base.timeline.pieces()) / base.sfreq / 60
        facts = (
            f"{count / minutes:.1f} a minute, {'positive' if blinks.sign > 0 else 'negative'}, "
            f"class separation {blinks.separation:.1f} SD"
        )
        if count and separate:
            message = f"Found {counted(count, 'blink')} in {channel} ({facts})."
            context.note("blinks", message, "info")
        else:
            why = f"its steepest waves do not stand {self.min_separation_sd:g} SD above the rest"
            message = (
                f"No blinks were marked in {channel}: {why if count else 'it has no such waves'} "
                f"({facts}). That is right if the eyes were shut. If not, name another channel."
            )
            context.note("no_blinks", message)

        def points(name: str, chosen: IntArray) -> Series:
            chosen = chosen[:: 1 + len(chosen) // _MOST_POINTS]
            seconds, steepness = blinks.waves.peaks / base.sfreq, blinks.waves.steepness
            return Series(name=name, x=seconds[chosen], y=steepness[chosen], style="points")

        upper = "Blinks" if separate else "Upper class, not marked"
        context.sketch(
            Sketch(
                title=f"Blink criterion in {channel}",
                caption=f"A point is a wave, and blinks should stand well clear. {message}",
                x_label="Time (s)",
                y_label="Steepness (µV/s)",
                series=(
                    points("Other waves", np.flatnonzero(~blinks.is_blink)),
                    points(upper, np.flatnonzero(blinks.is_blink)),
                ),
            )
        )
