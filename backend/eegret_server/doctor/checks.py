from typing import Literal, NamedTuple

Level = Literal["ok", "warning", "problem"]


class Check(NamedTuple):
    level: Level
    topic: str
    message: str
    """Unless all is well, it ends with the remedy."""
