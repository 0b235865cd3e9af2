"""Hashing and checking passwords, by Argon2."""

import secrets
import unicodedata
from functools import cache
from typing import TYPE_CHECKING

from steelclear.errors import Refused
from steelclear.messages import say

if TYPE_CHECKING:
    from argon2 import PasswordHasher

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 256


def hash_of(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise Refused(
            say("a password is {least} to {most} characters", least=SHORTEST_PASSWORD, most=LONGEST_PASSWORD)
        )
    return _hasher().hash(_normal(password))


def matches(password: str, stored: str | None) -> bool:
    """With no stored hash it takes just as long, so the time does not tell whether a user exists."""
    from argon2.exceptions import VerificationError

    try:
        _hasher().verify(stored or _hash_of_nothing(), _normal(password[: LONGEST_PASSWORD + 1]))
    except VerificationError:
        return False
    return bool(stored)


def _normal(password: str) -> bytes:
    """A Chinese keyboard may give full-width letters on one day and plain ones on the next."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _hasher() -> "PasswordHasher":
    from argon2 import PasswordHasher

    return PasswordHasher()


@cache
def _hash_of_nothing() -> str:
    return _hasher().hash(secrets.token_bytes())
