"""The person behind a request, and what the route lets them do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.wording import listing
from eegret_server.accounts.models import CredentialRow
from eegret_server.errors import ForbiddenError
from eegret_server.members.models import MemberRow, Role


class Membership(NamedTuple):
    role: Role
    site_id: str | None = None


@dataclass(frozen=True)
class Caller:
    id: str
    name: str
    is_admin: bool
    credential_id: str
    memberships: Mapping[str, Membership]
    """By study. An administrator coordinates every study, and so needs none."""
    admitted: tuple[Role, ...] = ()
    """The roles for which the route is meant."""

    def membership(self, study_id: str) -> Membership:
        """In a study that the caller may see."""
        return Membership(Role.COORDINATOR) if self.is_admin else self.memberships[study_id]

    def reviews(self, study_id: str) -> bool:
        """If so, they see their own review of a run. Anyone else sees the final one."""
        return self.membership(study_id).role in (Role.COORDINATOR, Role.REVIEWER)

    def sees_sources(self, study_id: str) -> bool:
        """If not, they get no file's name, nothing that a file says in words, and no date."""
        return self.membership(study_id).role in (Role.COORDINATOR, Role.UPLOADER)

    def require_admitted(self, study_id: str) -> None:
        if (role := self.membership(study_id).role) not in self.admitted:
            raise ForbiddenError(
                f"That is for this study's {listing(f'{one}s' for one in self.admitted)}, and your "
                f"role is {role}. Its coordinator can change that."
            )


def caller_of(session: Session, credential: CredentialRow) -> Caller:
    user = credential.user
    rows = session.scalars(select(MemberRow).where(MemberRow.user_id == user.id))
    memberships = {row.study_id: Membership(row.role, row.site_id) for row in rows}
    return Caller(user.id, user.name, user.is_admin, credential.id, memberships)
