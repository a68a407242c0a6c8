"""What Eegret corrected, left out or doubts about a recording."""

from typing import Literal

from pydantic import Field

from eegret.values import Value

Level = Literal["info", "warning", "question", "stop"]


class Finding(Value):
    """One remark on a recording, in words for its owner."""

    code: str
    message: str
    level: Level = "info"
    """A `question` holds the recording until it is answered. `stop` is a recipe's stop rule."""
    channels: tuple[str, ...] = Field(default_factory=tuple, exclude_if=lambda names: not names)
    """The electrodes that it is about, where a head map should show them."""
