import re
import unicodedata
from datetime import datetime
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, Field, StringConstraints, model_validator

from eegret_server.accounts.models import AccountState
from eegret_server.schemas import Body, Name, Storable, Text


def fold(name: str) -> str:
    """One spelling for all the ways in which a name can be typed."""
    return " ".join(unicodedata.normalize("NFKC", name).lower().split())


def _as_user_name(typed: str) -> str:
    name = fold(typed)
    if not re.fullmatch(r"\w[\w .@'+-]{0,63}", name):
        raise ValueError("use up to 64 letters, digits, spaces and . @ ' + - _")
    if name == "machine":
        raise ValueError("“machine” marks the decisions that no person made, so choose another")
    return name


UserName = Annotated[Text, AfterValidator(_as_user_name)]


class User(BaseModel, frozen=True, from_attributes=True):
    id: str
    name: str
    is_admin: bool
    has_password: bool


class Account(User, frozen=True):
    state: AccountState = Field(description="`invited` until the first sign-in.")
    created_at: datetime


class NewAccount(Body):
    name: UserName
    is_admin: bool = False


class AccountChanges(Body):
    """What is left out stays as it is."""

    is_admin: bool | None = None
    disabled: bool | None = Field(default=None, description="Disabling ends its tokens for good.")


class Link(BaseModel):
    link: str = Field(description="It signs in once, within a week, and is shown only now.")


class SignIn(Body):
    """A name and a password, or the part of a sign-in link after the `#`."""

    name: Text | None = None
    password: Text | None = None
    link: Text | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = (self.name is not None, self.password is not None, self.link is not None)
        if given not in ((True, True, False), (False, False, True)):
            raise ValueError("give a name and a password, or else a link")
        return self


class PasswordChange(Body):
    password: Annotated[str, StringConstraints(min_length=8, max_length=2000), Storable]
    current_password: Text | None = None


class NewToken(Body):
    label: Name | None = Field(default=None, description="What it is for.")


class Token(BaseModel):
    token: str


class TokenSummary(BaseModel, from_attributes=True):
    id: str
    label: str | None
    created_at: datetime
