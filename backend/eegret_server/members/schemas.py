from typing import Self

from pydantic import BaseModel, Field, model_validator

from eegret_server.accounts.models import AccountState
from eegret_server.accounts.schemas import UserName
from eegret_server.members.models import Role
from eegret_server.schemas import Body, Name


class Duty(Body):
    """What someone does in a study."""

    role: Role
    site: Name | None = Field(default=None, description="An uploader's. Its first use creates it.")

    @model_validator(mode="after")
    def _only_an_uploader_has_a_site(self) -> Self:
        if self.role == Role.UPLOADER and not self.site:
            raise ValueError("an uploader works for one site, so name that site")
        if self.role != Role.UPLOADER and self.site:
            raise ValueError(f"a {self.role} sees every site, so leave the site out")
        return self


class NewMember(Duty):
    name: UserName
    has_account: bool = Field(
        default=False, description="Add the person who has this name, rather than invite a new one."
    )


class Member(BaseModel):
    user_id: str
    name: str
    state: AccountState
    is_admin: bool = Field(description="An administrator coordinates, whatever their role here.")
    role: Role
    site: str | None


class Invitation(BaseModel):
    member: Member
    link: str | None = Field(description="For a new account. It is shown only this once.")
