from datetime import datetime

from pydantic import BaseModel, Field

from eegret_server.audit.models import Event
from eegret_server.schemas import Text


class Entry(BaseModel, from_attributes=True):
    id: str
    created_at: datetime
    by: str | None = Field(description="Null for a command that was run on the server.")
    event: Event
    recording: str | None = Field(description="Its code.")
    detail: str


class Choice(BaseModel):
    event: Event | None = None
    by: Text | None = None
    recording: Text | None = Field(default=None, description="Its code.")


class PagedChoice(Choice):
    cursor: Text | None = None
    limit: int = Field(default=100, ge=1, le=1000)
