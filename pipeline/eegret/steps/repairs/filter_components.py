from typing import Self

from pydantic import Field, model_validator

from eegret.chain import Operation, components
from eegret.errors import RecipeError
from eegret.steps.step import CTAP, Context, Repair


class FilterComponents(Repair):
    """Takes only the slow part out of the rejected components, and leaves their faster activity."""

    name = "filter_components"
    title = "Filter bad components"
    citation = CTAP
    repairs = ("component",)
    needs_decomposition = True
    is_local = True

    cutoff_hz: float = Field(default=10.0, ge=0.5)
    """Slower activity is taken out. The gain here is −6 dB."""
    transition_hz: float = Field(default=1.0, ge=0.1)
    """The width of the filter's edge."""

    @model_validator(mode="after")
    def _edge_fits(self) -> Self:
        if self.transition_hz > 2 * self.cutoff_hz:
            raise ValueError("The transition reaches past 0 Hz. Narrow it.")
        return self

    def describe(self) -> str:
        return (
            f"Rejected components were high-pass filtered (zero-phase Hamming FIR, −6 dB at "
            f"{self.cutoff_hz:g} Hz, transition {self.transition_hz:g} Hz)."
        )

    def operation(self, context: Context) -> Operation:
        if self.cutoff_hz >= context.base.sfreq / 2:
            raise RecipeError(
                f"At a rate of {context.base.sfreq:g} Hz, nothing lies above filter_components' "
                "cutoff. Lower it, or use remove_components."
            )
        return components.FilterComponents(
            decomposition=context.latest_decomposition(), **self.model_dump()
        )
