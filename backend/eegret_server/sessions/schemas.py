from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from eegret.decisions import Kind
from eegret.reviewing.agreement import Agreement, Overruling
from eegret_server.schemas import Body, Name

Subject = Literal["channel", "epoch", "component", "verdict"]


class SessionSettings(Body):
    name: Name
    reviewer_ids: list[Name] = Field(min_length=1, max_length=100, description="Members' ids.")
    adjudicator_id: Name | None = Field(default=None, description="Besides, any coordinator may.")


class Recordings(Body):
    recording_ids: list[Name] = Field(min_length=1, max_length=20_000)


class NewSession(SessionSettings, Recordings):
    per_recording: Literal[1, 2] = Field(default=1, description="Two review blind.")


class Progress(BaseModel):
    user_id: str
    name: str
    assigned: int
    signed: int
    may_review: bool = Field(description="False once their role or their account no longer does.")


class ReviewSession(BaseModel):
    id: str
    name: str
    per_recording: int
    reviewer_ids: list[str] = Field(description="Those to whom recordings are dealt.")
    adjudicator_id: str | None
    adjudicator: str | None
    created_at: datetime
    n_recordings: int = Field(description="Retired ones do not count.")
    n_final: int = Field(description="Those whose review in this session is finished.")
    n_to_adjudicate: int
    reviewers: list[Progress]


class Raters(BaseModel):
    first: str
    second: str | None = Field(description="Null for the machine.")
    n_recordings: int
    agreement: dict[Subject, Agreement] = Field(
        description="Tables go keep, reject; for verdicts good, ok, bad."
    )


class Overrulings(BaseModel):
    n_reviews: int
    criteria: list[Overruling] = Field(description="The most restored first.")
    added: dict[Kind, int] = Field(description="What reviewers rejected, and the machine did not.")
