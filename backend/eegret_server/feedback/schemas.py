from pydantic import BaseModel, Field

from eegret.feedback import Advice, Electrode
from eegret_server.recordings.models import Status


class Feedback(BaseModel):
    code: str
    status: Status = Field(description="The lists are empty while it is queued or running.")
    retired: bool
    electrodes: list[Electrode] = Field(description="For a head map, once it is ready.")
    advice: list[Advice]
    fine: list[str] = Field(description="What was checked and needs nothing.")
