"""How large an input may be. Each limit is above what labs bring, and can be raised."""

import math
import os
from dataclasses import dataclass, fields
from typing import Self

from eegret.errors import EegretError, ReadError

GB = 10**9


@dataclass(frozen=True)
class Limits:
    max_recording_gb: float = 20
    max_channels: int = 1024
    max_hours: float = 24
    max_archive_gb: float = 200
    """When unpacked, with the archives inside it."""
    max_archive_depth: int = 3
    """Archives within archives, the outermost included."""
    max_archive_files: int = 50_000

    @classmethod
    def from_environment(cls) -> Self:
        """The defaults, less those set by `EEGRET_MAX_RECORDING_GB` and so on."""
        given = {}
        for field in fields(cls):
            if not (text := os.environ.get(_variable(field.name), "").strip()):
                continue
            try:
                value = float(text.replace(",", ".") if field.type is float else text)
            except ValueError:
                value = math.nan
            if not 0 < value < math.inf or (field.type is int and not value.is_integer()):
                kind = "whole number" if field.type is int else "number"
                raise EegretError(
                    f"{_variable(field.name)} must be a {kind} above 0, but it is {text!r}."
                )
            given[field.name] = int(value) if field.type is int else value
        return cls(**given)  # type: ignore[arg-type]

    def require(self, limit: str, value: float, fact: str) -> None:
        """Refuse a `value` above the field named `limit`. `fact` says what was found."""
        if value > (allowed := getattr(self, limit)):
            raise ReadError(
                f"{fact}, and the limit is {allowed:,g}. If the file is sound, raise the limit "
                f"with {_variable(limit)}."
            )

    def require_size(self, name: str, n_bytes: int) -> None:
        self.require("max_recording_gb", n_bytes / GB, f"{name} holds {n_bytes / GB:,.3g} GB")

    def require_shape(self, name: str, n_channels: int, seconds: float = 0) -> None:
        self.require("max_channels", n_channels, f"{name} has {n_channels:,} channels")
        self.require("max_hours", seconds / 3600, f"{name} lasts {seconds / 3600:,.4g} hours")


def _variable(limit: str) -> str:
    return f"EEGRET_{limit.upper()}"
