from pydantic import BaseModel, Field

from eegret.sites import SiteProfile
from eegret_server.schemas import Body, Document, Name


class SiteSettings(Body):
    name: Name | None = Field(description="Null for the site of uploads that name none.")
    profile: SiteProfile = SiteProfile()


class Site(BaseModel):
    id: str
    name: str | None
    profile: SiteProfile
    held: int = Field(description="How many of its recordings need input.")


class CapName(BaseModel):
    name: str
    title: str


class PositionsFile(Body):
    file_name: Name = Field(description="Its ending tells the format.")
    text: Document


class Positions(BaseModel):
    positions: dict[str, tuple[float, float, float]] = Field(description="As in a profile.")


class Answer(Body):
    profile: SiteProfile = Field(description="Only what the answer states.")
    save_to_site: bool = False


class Released(BaseModel):
    released: int = Field(description="How many held recordings were queued again.")
