from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from eegret.measures.results import Counts
from eegret_server.recordings.models import Status


class Recording(BaseModel):
    id: str
    study_id: str
    code: str
    file: str = Field(description="The main file's path, as it was uploaded.")
    site: str | None
    task: str
    status: Status
    run_id: str | None
    message: str | None
    stage: str | None
    progress: float | None = Field(description="From 0 to 1, while running.")
    rating: Literal["good", "ok", "bad"] | None = Field(description="Before any override.")
    counts: Counts | None = Field(description="Before any override.")
    created_at: datetime
