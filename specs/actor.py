"""Who is acting. Every write takes an actor, checks their right, and names them in the audit trail."""

import getpass
from dataclasses import dataclass
from enum import StrEnum

from huegate.core.fields import clean
from huegate.core.messages import Message, message
from huegate.core.names import name_key
from huegate.specs.errors import Forbidden


class Role(StrEnum):
    """Every role may look. No role includes another, so a reviewer cannot measure."""

    VIEWER = "viewer"
    OPERATOR = "operator"
    REVIEWER = "reviewer"
    MANAGER = "manager"
    ADMINISTRATOR = "administrator"


ROLE_NAMES = {
    Role.VIEWER: message("role.viewer", "viewer"),
    Role.OPERATOR: message("role.operator", "operator"),
    Role.REVIEWER: message("role.reviewer", "reviewer"),
    Role.MANAGER: message("role.manager", "manager"),
    Role.ADMINISTRATOR: message("role.administrator", "administrator"),
}


def _any_of(roles: tuple[Role, ...]) -> Message:
    names = ROLE_NAMES[roles[0]]
    for role in roles[1:]:
        names = message("role.either", "{first} or {second}", first=names, second=ROLE_NAMES[role])
    return names


@dataclass(frozen=True)
class Actor:
    """`via` is the door they came through: command, web, …. Only someone with an account can sign."""

    name: str
    via: str
    roles: frozenset[Role] = frozenset()
    account_id: int | None = None

    def require(self, *roles: Role) -> None:
        """Raise `Forbidden` unless the actor has one of these roles. If none is given, anyone may act."""
        if roles and self.roles.isdisjoint(roles):
            raise Forbidden(
                message(
                    "role.needed",
                    "this needs the role {roles}, which {name} does not have.",
                    roles=_any_of(roles),
                    name=self.name,
                )
            )

    def is_(self, name: str) -> bool:
        return name_key(self.name) == name_key(name)


def system_user(via: str = "command") -> Actor:
    """Return the operating-system user, with every role: whoever can open the database may use it."""
    try:
        name = getpass.getuser()
    except (KeyError, OSError):
        name = ""
    return Actor(clean(name) or "unknown user", via, frozenset(Role))
