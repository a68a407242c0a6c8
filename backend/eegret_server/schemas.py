"""The building blocks of request and response bodies."""

import re
from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, StringConstraints

T = TypeVar("T")

_MOST_LINES = 50_000


def storable(text: str) -> str:
    if "\0" in text:
        raise ValueError("text cannot hold a NUL character")
    if re.search("[\ud800-\udfff]", text):
        raise ValueError("text must be valid Unicode")
    return text


def _few_lines(text: str) -> str:
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise ValueError(f"it can have at most {_MOST_LINES:,} lines")
    return text


Storable = AfterValidator(storable)
Text = Annotated[str, StringConstraints(max_length=2000), Storable]
Document = Annotated[
    str, StringConstraints(max_length=4_000_000), Storable, AfterValidator(_few_lines)
]
"""The whole of a text file."""
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200), Storable
]


class Body(BaseModel):
    """A request's body. An unknown field is refused, so a misspelt one cannot pass unnoticed."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Items(BaseModel, Generic[T]):
    """A whole list."""

    items: list[T]


class Page(BaseModel, Generic[T]):
    """Part of a list. Send `next` as `cursor` for the rest; it is null on the last page."""

    items: list[T]
    next: str | None
