"""What Eegret corrected, left out or doubts about a recording."""

from typing import Literal

from eegret.values import Value

Level = Literal["info", "warning", "question", "stop"]


class Finding(Value):
    """One remark on a recording, in words for its owner."""

    code: str
    message: str
    level: Level = "info"
    """A `question` holds the recording until it is answered. `stop` is a recipe's stop rule."""
