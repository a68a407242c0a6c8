"""The base of Eegret's small, stored values."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, StringConstraints

Label = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=r"^[^\x00]*$"),
    BeforeValidator(lambda label: str(label) if type(label) is int else label),
]
"""A name that a person typed. Trigger codes may come as numbers."""


def lower_case(word: Any) -> Any:
    """For validators, which also meet values that are no text."""
    return word.strip().lower() if isinstance(word, str) else word


class Value(BaseModel):
    """Frozen, strict about unknown fields, and finite, so that it survives JSON unchanged."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )
