from dataclasses import replace
from typing import Literal, Self

from pydantic import model_validator

from eegret.channels import MIN_CHANNELS, Layout, rows_named
from eegret.errors import ReadError
from eegret.reading.recording import Recording
from eegret.steps.context import Report
from eegret.steps.step import Reshape
from eegret.values import Label
from eegret.wording import counted, listing, suggestion


class SelectChannels(Reshape):
    """Leaves channels out of the run and its exports altogether."""

    name = "select_channels"
    title = "Select channels"

    keep: tuple[Label, ...] = ()
    """If any are named, all others are left out, EOG channels too."""
    drop: tuple[Label, ...] = ()
    """Channels to leave out."""
    drop_types: tuple[Literal["eog", "ecg", "emg", "misc", "stim"], ...] = ()
    """Kinds of channel to leave out. Mastoids are `misc`."""

    @model_validator(mode="after")
    def _selects(self) -> Self:
        if not (self.keep or self.drop or self.drop_types):
            raise ValueError("Give keep, drop or drop_types.")
        return self

    def describe(self) -> str:
        dropped = [*self.drop, *(f"all {kind.upper()} channels" for kind in self.drop_types)]
        parts = [f"Only {listing(self.keep, most=300)} were kept."] * bool(self.keep)
        return " ".join(parts + [f"Left out were {listing(dropped, most=300)}."] * bool(dropped))

    def reshape(self, recording: Recording, report: Report) -> Recording:
        layout = recording.layout
        kept, dropped = rows_named(layout, self.keep), rows_named(layout, self.drop)
        if missing := [name for name, row in (kept | dropped).items() if row is None]:
            hint = suggestion(missing[0], layout.names)
            message = f"The recording has no {listing(missing)} to select."
            report.note("no_such_channel", message + hint * hint.endswith("?"))
        rows = [
            row
            for row, channel in enumerate(layout.channels)
            if (row in kept.values() or not self.keep)
            and row not in dropped.values()
            and channel.type not in self.drop_types
        ]
        selected = Layout(tuple(layout.channels[row] for row in rows))
        if len(selected.scalp) < MIN_CHANNELS:
            raise ReadError(
                f"The step {self.name} leaves {counted(len(selected.scalp), 'scalp channel')}, and "
                f"cleaning needs at least {MIN_CHANNELS}. Keep more, and check their names."
            )
        return replace(
            recording,
            layout=selected,
            bad_channels={n: f for n, f in recording.bad_channels.items() if n in selected.names},
            read=lambda start, stop: recording.read(start, stop)[rows],
        )
