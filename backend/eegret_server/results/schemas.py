from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

Change = Literal["added", "removed", "review", "cleaning", "details", "recipes"]


class NamedRecording(BaseModel):
    id: str
    code: str


class ChangedRecording(NamedRecording):
    change: Change = Field(
        description="`removed` is retired. `details` are its participant, session, site, task and "
        "group, and `recipes` the others that were tried on it."
    )


class Results(BaseModel):
    """How a study's results stand. It is small, so ask for it while they are computed."""

    status: Literal["none", "queued", "running", "ready", "failed", "cancelled"] = Field(
        description="Of the latest update. The last finished summary stays readable meanwhile."
    )
    job_id: str | None = Field(description="Of an unfinished update, to cancel or retry it.")
    message: str | None = Field(description="Why it failed.")
    stage: str | None
    progress: float | None
    summary_id: str | None = Field(
        description="Of the last finished summary. When it changes, fetch the document again."
    )
    finished_at: datetime | None
    out_of_date: list[str] = Field(description="Why, in sentences. Empty if it is up to date.")
    changed: list[ChangedRecording] = Field(description="Since the summary was computed.")
    unsigned: list[NamedRecording] = Field(
        description="As of now: cleaned, but neither signed nor accepted under supervision."
    )
    n_cleaned: int = Field(description="The recordings that an update would take.")
