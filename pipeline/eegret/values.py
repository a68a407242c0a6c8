"""The base of Eegret's small, stored values."""

from pydantic import BaseModel, ConfigDict


class Value(BaseModel):
    """Frozen, strict about unknown fields, and finite, so that it survives JSON unchanged."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )
