from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from eegret.analyses.definitions import Analysis
from eegret.analyses.parsing import parse_analysis
from eegret_server.schemas import Body, Name, Text

Verdict = Literal["exclude", "include", "reset"]


class AnalysisSettings(Body):
    # The parser's messages are in plain words, and the same as for a recipe.
    analysis: Annotated[Analysis, BeforeValidator(lambda table: parse_analysis(table))]


class StudyAnalysis(BaseModel):
    stem: str = Field(description="It names the analysis in routes, and changes with its name.")
    origin: Literal["study", "recipe", "default"] = Field(
        description="Only the study's own can be deleted. Changing another makes it the study's."
    )
    recipe: str | None = Field(description="The name of the recipe that it comes from.")
    analysis: Analysis


class TaskChoices(BaseModel):
    name: str
    n_cleaned: int = Field(description="Its recordings that can be analysed.")
    is_erp: bool = Field(description="Whether its epochs are cut around events.")
    conditions: list[str]
    channels: list[str] = Field(description="On the scalp, at any site.")
    epoch_s: tuple[float, float] | None = Field(description="Null at rest, and before any run.")


class AnalysisChoices(BaseModel):
    """What a form can offer."""

    tasks: list[TaskChoices]
    blanks: list[Analysis] = Field(description="One of each kind, with every default.")


class NewInclusion(Body):
    recording: Name | None = Field(default=None, description="Its code, such as R-0012.")
    participant: Name | None = Field(default=None, description="Their code, such as P-0007.")
    verdict: Verdict = Field(description="`reset` hands the decision back to the rules.")
    reason: Text = Field(default="", description="The results show it, so name nobody.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.recording is None) == (self.participant is None):
            raise ValueError("Name either a recording or a participant")
        if self.verdict != "reset" and not self.reason.strip():
            raise ValueError("Give a reason, which the results will show")
        return self


class InclusionRecord(BaseModel):
    id: str
    created_at: datetime
    by: str
    recording: str | None
    participant: str | None
    verdict: Verdict
    reason: str
