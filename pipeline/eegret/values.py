"""The base of Eegret's small, stored values."""

import hashlib
import json
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    TypeAdapter,
    ValidationError,
)

from eegret.errors import ReadError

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


_ANYTHING = TypeAdapter[Any](Any)


def lasting_sha256(*facts: object) -> str:
    """A digest that can be stored, since a `Value`'s fields count only if they differ from their
    defaults. So one that a later version adds changes nothing. A dict's order does not count.
    """
    plain = _ANYTHING.dump_python(
        facts, mode="json", exclude_defaults=True, fallback=lambda numpy_scalar: numpy_scalar.item()
    )
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


Stored = TypeVar("Stored", bound=Value)


def parse_stored(model: type[Stored], text: str | bytes, *, name: str) -> Stored:
    """Validate JSON that has a `format`. `name` is for the message.

    A newer format is a `ReadError`, so that nobody takes it for damage and writes over it.
    """
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        found = next((e["input"] for e in error.errors() if e["loc"] == ("format",)), None)
        if isinstance(found, int) and found > model.model_fields["format"].default:
            raise ReadError(f"{name} is from a newer Eegret. Upgrade to open it.") from None
        raise
