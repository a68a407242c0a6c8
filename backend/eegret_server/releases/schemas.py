from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from eegret.measures.results import Rating
from eegret.releases.contents import Contents
from eegret_server.schemas import Body, Name


class HeldRecording(BaseModel):
    code: str
    participant_code: str | None
    site: str | None
    task: str | None
    verdict: Rating
    checked: Literal["signed", "accepted"] = Field(description="By a person, or by the machine.")
    remark: str | None = Field(description="Such as that it was signed on an earlier run.")


class OmittedRecording(BaseModel):
    code: str
    reason: str


class ReleasePreview(BaseModel):
    """What a release would hold if it were made now."""

    recordings: list[HeldRecording]
    left_out: list[OmittedRecording]
    analyses: list[str]


class NewRelease(Body):
    name: Name
    contents: Contents = Contents()


class Release(BaseModel):
    id: str
    name: str
    created: datetime
    by: str
    job_id: str = Field(description="By which to cancel or retry it.")
    status: Literal["queued", "running", "ready", "failed", "cancelled", "revoked"]
    message: str | None = Field(description="Why it failed or was revoked.")
    stage: str | None
    progress: float | None
    contents: Contents
    n_signed: int
    n_accepted: int
    n_left_out: int
    n_bytes: int | None
    manifest_sha256: str | None = Field(description="As `eegret verify` prints it.")
    offers_replacement: bool = Field(
        description="It was revoked, has recordings left, and has not been replaced."
    )


class ReleaseDetails(Release, ReleasePreview):
    """With what it froze."""
