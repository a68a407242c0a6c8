from pydantic import BaseModel, Field

from eegret_server.schemas import Body, Document, Name


class ParticipantsTable(Body):
    text: Document = Field(
        description="CSV or TSV, with the columns participant_id and group, and site if two sites "
        "use one id. Nothing of any other column is kept."
    )
    group_column: Name = "group"


class GroupSize(BaseModel):
    name: str
    n_participants: int


class GroupedParticipant(BaseModel):
    code: str
    participant: str
    site: str | None
    group: str | None


class UnmatchedRow(BaseModel):
    line: int
    participant: str
    site: str | None
    group: str
    reason: str


class Groups(BaseModel):
    n_rows: int = Field(description="Those of the table that have a group. 0 without a table.")
    groups: list[GroupSize]
    participants: list[GroupedParticipant] = Field(description="All who have a recording in use.")
    unmatched: list[UnmatchedRow] = Field(description="They are kept, for later uploads.")
    without_id: list[str] = Field(description="The recordings that name no participant.")
