from pydantic import BaseModel, Field

from eegret_server.schemas import Body, Name


class WithdrawnRecording(BaseModel):
    code: str
    task: str
    retired: bool


class Withdrawal(BaseModel):
    """All that withdrawing a recording's participant would delete."""

    participant: str | None
    participant_code: str | None
    site: str | None
    recordings: list[WithdrawnRecording]
    copies: list[str] = Field(
        description="The codes of recordings that stay, though they have the same samples."
    )
    files: list[str] = Field(description="The participant's own, as they were uploaded.")
    other_files: list[str] = Field(
        description="Those that came with them and that no other recording needs, such as a "
        "participants.tsv. They may name the participant."
    )
    n_runs: int
    n_reviews: int
    n_signatures: int = Field(description="Those that stand.")
    releases: list[str] = Field(description="The names of those that would be revoked.")
    confirmation: str = Field(description="It changes with the recordings, files and releases.")


class Confirmation(Body):
    confirmation: Name = Field(description="From the list of what would be deleted.")
