"""Who may sign in, and whether a correction needs a second person."""

from steelclear.api.base import Base
from steelclear.errors import Refused
from steelclear.ledger.writer import Receipt
from steelclear.messages import say
from steelclear.table import Table


class Users(Base):
    def user_add(self, name: str, *, role: str, password: str | None = None) -> Receipt:
        """`role` is viewer, clerk or approver. With no password the user can only use a token."""
        from steelclear.office import users

        return users.add(self._writer, name, role, password)

    def user_list(self) -> Table:
        from steelclear.office import users

        with self._book() as book:
            return users.listing(book.connection)

    def user_disable(self, name: str) -> Receipt:
        from steelclear.office import users

        return users.disable(self._writer, name)

    def user_token(self, name: str) -> str:
        """A new API token. Only its hash is kept, so it cannot be shown again."""
        from steelclear.office import users

        return users.issue_token(self._writer, name)

    def user_password(self, name: str, password: str) -> Receipt:
        from steelclear.office import users

        return users.set_password(self._writer, name, password)

    def user_revoke(self, name: str) -> Receipt:
        """End the user's tokens and sign-ins."""
        from steelclear.office import users

        return users.revoke(self._writer, name)

    def policy(self, *, approvals: bool | str) -> Receipt:
        """Whether a correction needs a second person: True or "on", False or "off"."""
        from steelclear.office import users

        if approvals not in (True, False, "on", "off"):
            raise Refused(say("approvals are on or off"))
        return users.set_policy(self._writer, approvals in (True, "on"))
