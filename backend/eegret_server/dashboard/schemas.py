from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from eegret_server.reviews.schemas import Plate
from eegret_server.schemas import Text


class DashboardChoice(BaseModel):
    """What to chart. A choice that has no recording to show counts as none."""

    model_config = ConfigDict(frozen=True)

    task: Text | None = Field(default=None, description="An id. By default a flagged task.")
    site: Text | None = Field(default=None, description="An id. By default all sites alike.")
    indicator: Text | None = Field(default=None, description="By default a flagged one.")
    axis: Literal["date", "order"] = Field(
        default="date", description="Reviewers and viewers always get the order of upload."
    )


class StateCounts(BaseModel):
    """Recordings of all tasks, without retired ones. Each counts once."""

    queued: int = 0
    running: int = 0
    needs_input: int = 0
    failed: int = 0
    to_review: int = Field(default=0, description="Also those in review, or changed since signed.")
    signed: int = 0
    accepted: int = Field(default=0, description="By the machine.")


class Totals(BaseModel):
    counts: StateCounts
    off_protocol: int = Field(description="Recordings that deviate from their task's protocol.")
    medians: dict[str, float] = Field(description="Of the charted task, by indicator.")


class SiteTotals(Totals):
    id: str
    name: str
    is_compared: bool = Field(description="Whether some task has enough recordings for that.")


class DashboardTask(BaseModel):
    id: str
    name: str


class DashboardIndicator(BaseModel):
    name: str
    label: str
    unit: str = Field(description="With `%`, medians are shares from 0 to 1.")
    stage: str


class SiteFlag(BaseModel):
    site_id: str
    task_id: str
    indicator: str | None = Field(description="Null if it is about electrodes.")
    message: str
    advice: str
    recording_id: str = Field(description="The latest that it concerns.")


class DashboardCharts(BaseModel):
    """A point's `customdata` is its recording's id. An electrode's adds a space and its name."""

    task_id: str
    site_id: str | None
    indicator: str
    axis: Literal["date", "order"]
    outdated: int = Field(description="How many of the runs were made with earlier settings.")
    distribution: Plate
    course: Plate
    head: Plate
    spectra: list[Plate]


class Dashboard(BaseModel):
    """All quality figures are the machine's, before any override."""

    study: Totals
    sites: list[SiteTotals]
    tasks: list[DashboardTask] = Field(description="Those with ready recordings.")
    indicators: list[DashboardIndicator] = Field(description="Those of the charted task.")
    flags: list[SiteFlag] = Field(description="Of all tasks.")
    charts: DashboardCharts | None = Field(description="Null until a recording is ready.")
    n_to_come: int = Field(
        description="New recordings that are counted, but not yet in the flags, medians and "
        "charts. They are at most 1 in 100. Ask again to have them."
    )
