"""Which cleaned data a release holds."""

from typing import Self

from pydantic import Field, model_validator

from eegret.exports.samples import Form
from eegret.exports.signals import SignalFormat, file_ending
from eegret.values import Value


class DataFormat(Value):
    format: SignalFormat
    form: Form

    @property
    def folder(self) -> str:
        return f"data/{self.format}-{self.form}"

    @property
    def ending(self) -> str:
        """Of the name of the file that one opens."""
        return file_ending(self.format, self.form)


class Contents(Value):
    """The cleaned data's formats. All else is in every release."""

    formats: tuple[DataFormat, ...] = Field(
        default=(DataFormat(format="fif", form="epochs"),), max_length=6
    )
    bids: bool = False
    """A BIDS derivative, which is continuous."""
    ica: bool = False
    """In each of `formats`, the ICA and the signal to which it applies. That doubles the size."""

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if not (self.formats or self.bids):
            raise ValueError("Choose at least one format for the cleaned data.")
        if len(set(self.formats)) < len(self.formats):
            raise ValueError("A format is chosen twice. Give each once.")
        return self
