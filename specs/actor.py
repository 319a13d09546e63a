"""Who is acting. Every write takes an actor, checks their right, and names them in the audit trail."""

import getpass
from dataclasses import dataclass
from enum import StrEnum

from huegate.core.fields import clean
from huegate.core.names import name_key
from huegate.specs.errors import Forbidden


class Role(StrEnum):
    """Every role may look. No role includes another, so a reviewer cannot measure."""

    VIEWER = "viewer"
    OPERATOR = "operator"
    REVIEWER = "reviewer"
    MANAGER = "manager"
    ADMINISTRATOR = "administrator"


@dataclass(frozen=True)
class Actor:
    """`via` is the door they came through: command, web, …. Only someone with an account can sign."""

    name: str
    via: str
    roles: frozenset[Role] = frozenset()
    account_id: int | None = None

    def require(self, *roles: Role) -> None:
        """One of these roles; with none given, anyone may act."""
        if roles and self.roles.isdisjoint(roles):
            raise Forbidden(f"this needs the role {' or '.join(roles)}, which {self.name} does not have.")

    def is_(self, name: str) -> bool:
        return name_key(self.name) == name_key(name)


def system_user(via: str = "command") -> Actor:
    """The operating-system user: whoever can open the database may use it."""
    try:
        name = getpass.getuser()
    except (KeyError, OSError):
        name = ""
    return Actor(clean(name) or "unknown user", via, frozenset(Role))
