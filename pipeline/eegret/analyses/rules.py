"""Who an analysis includes: its rules, and people's overrides of them."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from eegret.values import Label, Value, lower_case


def as_list(given: object) -> object:
    """One name needs no brackets."""
    return [given] if isinstance(given, str | int) else given


class InclusionOverride(Value):
    """A person's verdict on one recording, or on all of a participant's. The last one wins."""

    recording: Label | None = None
    participant: Label | None = None
    site: Label | None = None
    """The participant's. It is needed if two sites use that id."""
    verdict: Annotated[Literal["exclude", "include", "reset"], BeforeValidator(lower_case)] = (
        "exclude"
    )
    """`reset` hands the decision back to the rules."""
    reason: Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000)] = ""
    by: str = Field(default="person", max_length=200)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.recording is None) == (self.participant is None):
            raise ValueError("Name either a recording or a participant.")
        if self.verdict != "reset" and not self.reason:
            raise ValueError("Give a reason, which the results will show.")
        return self


class InclusionRules(Value):
    """A recording is included if it meets all of these."""

    verdicts: Annotated[
        tuple[Annotated[Literal["good", "ok", "bad"], BeforeValidator(lower_case)], ...],
        Field(max_length=10),
        BeforeValidator(as_list),
    ] = Field(default=("good", "ok"), min_length=1)
    """The verdicts that are included: the signer's, or else the machine's rating."""
    signed_only: bool = False
    """Leave out recordings that were neither signed nor accepted under supervision."""
    min_clean_s: float = Field(default=0.0, ge=0, title="Least clean time")
    """The least time that is analysed, over a participant's recordings of one task and session."""
    by_hand: tuple[InclusionOverride, ...] = Field(default=(), max_length=20_000)
    """Exclusions and inclusions that outrank the rules, each with its reason."""


class TrialRules(InclusionRules):
    """A recording is included if it meets all of these."""

    min_trials: int = Field(default=0, ge=0, title="Fewest trials")
    """In each condition. With 0, a condition without trials is a missing value."""
    outliers: Annotated[Literal["exclude", "flag"], BeforeValidator(lower_case)] = "exclude"
    """What becomes of a participant whose ERP is an outlier by FASTER's test."""
    z_limit: float = Field(default=3.0, ge=1, le=20)
    """Of that test. With 3, it takes 11 participants for one to be an outlier."""
