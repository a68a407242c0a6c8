from pydantic import BaseModel, Field

from eegret_server.schemas import Body, Name, Text


class OfferedFile(Body):
    path: Text = Field(description='Relative, with "/" between folders.')
    size: int = Field(ge=0, lt=2**60, description="In bytes.")
    sha256: str | None = Field(
        default=None,
        max_length=64,
        pattern=r"^[0-9a-f]{64}$",
        description="With it the file is verified, and what the server has is not asked for again.",
    )


class NewBatch(Body):
    site: Name | None = None
    replaces: Name | None = Field(default=None, description="A recording whose file was wrong.")
    files: list[OfferedFile] = Field(min_length=1, max_length=20_000)


class Upload(BaseModel):
    path: str
    url: str = Field(description="Where to send the file with tus, relative to the server.")
    received: int = Field(description="How many of its bytes the server has.")


class IgnoredFile(BaseModel, frozen=True):
    path: str
    reason: str
    refused: bool = Field(description="Whether it is more than a stray: data may be missing.")


class BatchRecording(BaseModel):
    path: str
    recording_id: str


class Duplicate(BatchRecording):
    """A file that made no recording, since the site has one of its samples."""

    message: str


class Batch(BaseModel):
    id: str
    uploads: list[Upload]
    ignored: list[IgnoredFile]
    recordings: list[BatchRecording]
    duplicates: list[Duplicate]
