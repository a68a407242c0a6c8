"""Which task, participant and session a file belongs to, and which part of it a task takes."""

import re
from collections.abc import Collection
from fnmatch import fnmatchcase
from pathlib import PurePath
from typing import Annotated, Self
from unicodedata import normalize

from pydantic import Field, StringConstraints, model_validator

from eegret.errors import EegretError
from eegret.text import folded
from eegret.values import Value
from eegret.wording import suggestion

_BIDS_KEYS = {"participant": "sub", "session": "ses", "task": "task"}
_EventName = Annotated[str, StringConstraints(max_length=200)]


class Part(Value):
    """A stretch of a file. A number is seconds from its first sample, and text names an event."""

    start: float | _EventName | None = None
    """By default the file's start."""
    stop: float | _EventName | None = None
    """An event's first occurrence after the start. By default the file's end."""
    occurrence: int = Field(default=1, ge=1)
    """Which occurrence of the start event, from 1."""
    length_s: float | None = Field(default=None, gt=0)
    """In place of `stop`."""

    @model_validator(mode="after")
    def _is_a_stretch(self) -> Self:
        if self.stop is not None and self.length_s is not None:
            raise ValueError("A part ends at a stop or after a length. Give only one of them.")
        if self.occurrence > 1 and not isinstance(self.start, str):
            raise ValueError("An occurrence counts the start event. Name that event.")
        start = self.start if isinstance(self.start, float) else 0
        if start < 0 or (isinstance(self.stop, float) and self.stop <= start):
            raise ValueError("A part starts at 0 s or later, and stops after its start.")
        return self


class Identity(Value):
    participant: str | None = None
    session: str | None = None
    task: str | None = None


def identify(path: PurePath, pattern: str | None = None) -> Identity:
    """What a path says, by `pattern` where that fits and otherwise by BIDS's names.

    A pattern such as `{participant}/{session}_*` is matched against the end of the path, with
    or without the file's ending. `*` stands for anything within one name.
    """
    text = normalize("NFC", path.as_posix())
    match = check_pattern(pattern).search(text) if pattern else None
    # A loose pattern fits BIDS's names too, but would take `task-rest` for a session.
    if match and not any(re.match(r"(?i)(sub|ses|task|run)-", part) for part in match.groups()):
        return Identity(**match.groupdict())
    found = {
        field: labels[-1]
        for field, key in _BIDS_KEYS.items()
        if (labels := re.findall(rf"(?i)(?:^|[/_]){key}-([^\W_]+)", text))
    }
    return Identity(**found)


def check_pattern(pattern: str) -> re.Pattern[str]:
    """The pattern as a regular expression, or an error that says what is wrong with it."""
    tokens = re.findall(r"\{[^{}]*\}|\*+|.", normalize("NFC", pattern.strip().replace("\\", "/")))
    fields = [token[1:-1].strip().lower() for token in tokens if len(token) > 1 and token[0] == "{"]
    for field in fields:
        if field not in _BIDS_KEYS:
            raise EegretError(f"A pattern has no {{{field}}}.{suggestion(field, _BIDS_KEYS)}")
    # More wildcards than this would let a match take minutes.
    if not fields or len(set(fields)) < len(fields) or sum(t[0] == "*" for t in tokens) > 2:
        raise EegretError(
            "A pattern names {participant}, {session} or {task}, each at most once, and has at "
            "most two *. An example is {participant}_{session}_*."
        )
    names = iter(fields)
    parts: list[str] = []
    for token in tokens:
        if token[0] != "*" and len(token) == 1:
            parts[-1:] = ["".join(parts[-1:]) + re.escape(token)]
            continue
        # Before another wildcard a field's shortest fit is as good as any, so no other is tried.
        if parts and parts[-1].startswith("(?P<"):
            parts[-1] = f"(?>{parts[-1]})"
        parts.append("[^/]*" if token[0] == "*" else f"(?P<{next(names)}>[^/]+?)")
    return re.compile(rf"(?:^|/){''.join(parts)}(?:\.\w+(?:\.gz)?)?$", re.IGNORECASE)


def applies(
    task_name: str, glob: str, path: PurePath, identity: Identity, all_task_names: Collection[str]
) -> bool:
    """Whether a task takes a file. One that names a task of the study goes to that task alone."""
    if identity.task and folded(identity.task) in map(folded, all_task_names):
        return folded(identity.task) == folded(task_name)
    return fnmatchcase(folded(path.name), folded(glob))
