"""Users, their passwords and their tokens. Each change is in the log; the secrets, hashed, are beside it."""

import secrets
import unicodedata
from collections.abc import Callable
from hashlib import sha256
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, delete, func, select, update

from steelclear.domain.approvals import ROLES, ApprovalPolicySet, Role, UserChanged
from steelclear.errors import Conflict, Forbidden, NotFound, Refused
from steelclear.formats import limits
from steelclear.ledger.draft import Draft, needs_approval
from steelclear.ledger.writer import Receipt, Writer
from steelclear.messages import joined, say, term
from steelclear.office import passwords
from steelclear.store import private
from steelclear.store.private import user_tokens, users
from steelclear.table import Table

Action = Literal["added", "disabled", "password_set", "token_issued", "revoked"]


class User(NamedTuple):
    name: str
    role: Role
    disabled: bool
    generation: int

    def may(self, role: Role) -> bool:
        return not self.disabled and ROLES.index(self.role) >= ROLES.index(role)


def key_of(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def has_users(connection: Connection) -> bool:
    """Disabled ones count, so that disabling the last does not open the console to all."""
    return private.exists(connection, users) and connection.scalar(select(users.c.key).limit(1)) is not None


def find(connection: Connection, name: str) -> User | None:
    return _one(connection, users.c.key == key_of(name)) if name.isprintable() else None


def owner_of(connection: Connection, token: str) -> User | None:
    owner = select(user_tokens.c.key).where(user_tokens.c.sha256 == _token_hash(token)).scalar_subquery()
    return _one(connection, users.c.key == owner)


def acting_as(lookup: Callable[[Connection], User | None]) -> Callable[[Connection], str]:
    """For `Writer.signed_in`: the user's name, as long as that user may write."""

    def name(connection: Connection) -> str:
        user = lookup(connection)
        if user is None or user.disabled:
            raise Forbidden(say("that token or sign-in is not valid, or no longer is"))
        require(user, "clerk")
        return user.name

    return name


def require(user: User, role: Role) -> None:
    if not user.may(role):
        raise Forbidden(
            say("{name} may not do that: it takes the role {role}", name=user.name, role=term(role, "role"))
        )


def with_password(connection: Connection, name: str, password: str) -> User | None:
    user, query = find(connection, name), select(users.c.password_hash).where(users.c.key == key_of(name))
    is_right = passwords.matches(password, connection.scalar(query) if user else None)
    return user if is_right and user and not user.disabled else None


def listing(connection: Connection) -> Table:
    tokens = select(func.count()).where(user_tokens.c.key == users.c.key).scalar_subquery()
    query = select(users.c.name, users.c.role, users.c.disabled, users.c.password_hash.is_not(None), tokens)
    rows = connection.execute(query).all() if has_users(connection) else []
    return Table(("name", "role", "disabled", "has_password", "tokens"), sorted(map(tuple, rows)))


def add(writer: Writer, name: str, role: str, password: str | None, only_if_first: bool = False) -> Receipt:
    """A disabled user is added afresh."""
    name = name.strip()
    if not (name and name.isprintable() and len(name) <= limits.ID_CHARACTERS):
        raise Refused(say("a user's name is 1 to {most} printable characters", most=limits.ID_CHARACTERS))
    if role not in ROLES:
        raise Refused(say("the roles are {roles}", roles=joined(", ", ROLES)))
    hashed = None if password is None else passwords.hash_of(password)

    def work(draft: Draft) -> Receipt:
        connection = draft.book.connection
        _require_an_approver(draft)
        private.prepare(connection)
        known = find(connection, name)
        if only_if_first and has_users(connection):
            raise Conflict(say("this ledger has its first user already"))
        if known and not known.disabled:
            raise Refused(say("there is already a user {name}", name=known.name))
        connection.execute(delete(users).where(users.c.key == key_of(name)))
        generation = known.generation + 1 if known else 1
        connection.execute(users.insert().values((key_of(name), name, role, False, hashed, generation)))
        draft.add([UserChanged(user=name, role=role, action="added")])
        return Receipt.of(draft.commit())

    return writer.write("user add", work)


def disable(writer: Writer, name: str) -> Receipt:
    return _change(writer, "user disable", name, "disabled", disabled=True, password_hash=None)


def set_password(writer: Writer, name: str, password: str) -> Receipt:
    """It ends the user's sign-ins. Tokens stay."""
    return _change(writer, "user password", name, "password_set", password_hash=passwords.hash_of(password))


def revoke(writer: Writer, name: str) -> Receipt:
    return _change(writer, "user revoke", name, "revoked")


def issue_token(writer: Writer, name: str) -> str:
    token = f"sc_{secrets.token_urlsafe(32)}"
    _change(writer, "user token", name, "token_issued", token)
    return token


def set_policy(writer: Writer, approvals: bool) -> Receipt:
    def work(draft: Draft) -> Receipt:
        _require_an_approver(draft)
        if needs_approval(draft.book) != approvals:
            draft.add([ApprovalPolicySet(approvals=approvals)])
        return Receipt.of(draft.commit())

    return writer.write(f"policy --approvals {'on' if approvals else 'off'}", work)


def _change(
    writer: Writer, command: str, name: str, action: Action, token: str | None = None, **values: object
) -> Receipt:
    def work(draft: Draft) -> Receipt:
        connection, key = draft.book.connection, key_of(name)
        if key != key_of(draft.author.name):
            _require_an_approver(draft)
        if (user := find(connection, name)) is None:
            raise NotFound(say("there is no user {name}", name=name))
        if user.disabled and action not in ("disabled", "revoked"):
            raise Refused(say("{name} is disabled; `user add` brings the user back", name=user.name))
        private.prepare(connection)
        if token:
            connection.execute(user_tokens.insert().values(sha256=_token_hash(token), key=key))
        else:
            connection.execute(
                update(users).where(users.c.key == key).values(generation=user.generation + 1, **values)
            )
        if action in ("disabled", "revoked"):
            connection.execute(delete(user_tokens).where(user_tokens.c.key == key))
        draft.add([UserChanged(user=user.name, role=user.role, action=action)])
        return Receipt.of(draft.commit())

    return writer.write(command, work)


def _require_an_approver(draft: Draft) -> None:
    """Whoever writes to the database without signing in is its administrator."""
    if draft.author.verified and (user := find(draft.book.connection, draft.author.name)):
        require(user, "approver")


def _one(connection: Connection, condition: Any) -> User | None:
    query = select(*(users.c[name] for name in User._fields)).where(condition)
    row = connection.execute(query).first() if private.exists(connection, users) else None
    return User(*row) if row else None


def _token_hash(token: str) -> str:
    """A token is random, so a fast hash keeps it as well as a slow one."""
    return sha256(token.strip().encode(errors="replace")).hexdigest()
