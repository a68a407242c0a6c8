from typing import Annotated, Self

from pydantic import BaseModel, Field, StringConstraints, model_validator

from eegret_server.schemas import Body, Storable, Text


class User(BaseModel, frozen=True):
    id: str
    name: str
    is_admin: bool
    has_password: bool


class Caller(User, frozen=True):
    """The user behind a request, and the credential that they showed."""

    credential_id: str = Field(exclude=True)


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


class Token(BaseModel):
    token: str
