"""The person or the program behind a request."""

from dataclasses import dataclass

from resurs.store.users import UserRole


@dataclass(frozen=True)
class Visitor:
    name: str = ""  # none for a stranger
    role: UserRole = UserRole.VIEWER
    has_session: bool = False

    @property
    def may_change(self) -> bool:
        return self.role is UserRole.ENGINEER


STRANGER = Visitor()
