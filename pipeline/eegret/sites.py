"""A site's profile: what its files don't say."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from eegret.channels import MIN_CHANNELS
from eegret.values import Label, Value, lower_case

Unit = Literal["V", "mV", "µV", "nV"]
VOLTS: dict[Unit, float] = {"V": 1.0, "mV": 1e-3, "µV": 1e-6, "nV": 1e-9}


def _unit(word: Any) -> Any:
    spellings = {unit.lower(): unit for unit in VOLTS} | {"uv": "µV", "μv": "µV"}
    return spellings.get(lower_case(word), word) if isinstance(word, str) else word


ChannelType = Annotated[
    Literal["eeg", "eog", "ecg", "emg", "mastoid", "misc", "stim"], BeforeValidator(lower_case)
]


class SiteProfile(Value):
    """Labels and events are matched in any letter case. What a file lacks is passed over."""

    cap: Label | None = None
    """One of MNE's caps. It is used in place of a file's own positions."""
    positions: (
        Annotated[
            dict[Label, tuple[float, float, float]], Field(min_length=MIN_CHANNELS, max_length=4096)
        ]
        | None
    ) = None
    """In place of `cap`: metres, with x to the right, y to the nose and z up, in the order
    of the amplifier's inputs. An input with no position has three zeros."""
    channel_names: dict[Label, Label] = Field(default_factory=dict, max_length=4096)
    """From the file's label to the channel's name."""
    channel_types: dict[Label, ChannelType] = Field(default_factory=dict, max_length=4096)
    """By label or by name."""
    reference: Label | None = None
    """The online reference. If the files leave it out, it is added and recovered."""
    line_freq: float | None = Field(default=None, ge=10, le=500)
    """The mains in Hz."""
    unit: Annotated[Unit, BeforeValidator(_unit)] | None = None
    """What the stored numbers are in, for files whose own unit gives an implausible size."""
    event_names: dict[Label, Label] = Field(default_factory=dict, max_length=4096)
    """From the file's name for an event to the study's."""
    trigger_delay_ms: float = Field(default=0, ge=-10_000, le=10_000)
    """How long after its trigger a stimulus really came. Every event is moved later by this."""

    def under(self, other: "SiteProfile") -> Self:
        """This profile, with whatever `other` states laid over it."""
        stated = {name: value for name, value in other if value}
        for name, value in stated.items():
            if isinstance(value, dict) and name != "positions":
                stated[name] = getattr(self, name) | value
        if other.cap or other.positions:
            stated |= {"cap": other.cap, "positions": other.positions}
        return self.model_copy(update=stated)
