"""Selecting by account, holder, member and contract. Values add up, and options narrow each other."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, bindparam, or_, select, true

from steelclear.errors import NotFound
from steelclear.messages import say
from steelclear.projections.clearing import ACCOUNTS
from steelclear.projections.projection import believed_at
from steelclear.store.book import Book

Names = frozenset[str] | None  # None is all of them
_MOST_BOUND = 1000  # both databases limit a statement's parameters


class Selection(NamedTuple):
    """As it was asked for."""

    accounts: Names = None
    holders: Names = None
    members: Names = None
    contracts: Names = None


@dataclass(frozen=True)
class Selected:
    """The accounts that a selection comes to, and whatever is theirs."""

    accounts: Names = None
    holders: Names = None
    members: Names = None
    firms: Names = None  # members selected in their own name, not through a client
    contracts: Names = None

    def subjects(self, aggregate: str) -> Names:
        return {"holder": self.holders, "member": self.firms}.get(aggregate, self.accounts)


ALL = Selected()


def has(names: Names, name: object) -> bool:
    return names is None or name in names


def among(column: Any, names: Collection[str] | Collection[int] | None) -> ColumnElement[bool]:
    if names is None:
        return true()
    listed = bindparam(
        None, sorted(names), column.type, expanding=True, literal_execute=len(names) > _MOST_BOUND
    )
    condition: ColumnElement[bool] = column.in_(listed)
    return condition


def resolve(book: Book, selection: Selection) -> Selected:
    """A name that the ledger does not know is refused, so that an empty answer means there is nothing."""
    accounts, holders, members, contracts = selection
    found: list[set[_Party]] = []
    if accounts is not None:
        found.append(_accounts_or_their_owners(book, accounts))
    if holders is not None:
        found.append(_parties(book, holders, "holder"))
        if (name := _first_unknown(holders, (each.holder for each in found[-1]))) is not None:
            raise NotFound(say("there is no holder {name} as of batch {batch}", name=name, batch=book.batch))
    if members is not None:
        found.append(_parties(book, members, "member"))
        if (name := _first_unknown(members, (each.member for each in found[-1]))) is not None:
            raise NotFound(say("there is no member {name} as of batch {batch}", name=name, batch=book.batch))
    if not found:
        return Selected(contracts=contracts)
    parties = set.intersection(*found)
    their_holders = frozenset(each.holder for each in parties)
    named_throughout = frozenset.intersection(
        *(each for each in (accounts, holders, members) if each is not None)
    )
    return Selected(
        accounts=frozenset(each.account for each in parties),
        holders=their_holders,
        members=frozenset(each.member for each in parties if each.member),
        firms=their_holders | named_throughout,
        contracts=contracts,
    )


class _Party(NamedTuple):
    account: str
    holder: str
    member: str | None


def _accounts_or_their_owners(book: Book, names: frozenset[str]) -> set[_Party]:
    """A name that is no account's may be a holder's or a member's."""
    found = _parties(book, names, "stream")
    if others := names - {each.account for each in found}:
        found |= _parties(book, others, "holder", "member")
    if (name := _first_unknown(names, chain.from_iterable(found))) is not None:
        raise NotFound(say("there is no account {name} as of batch {batch}", name=name, batch=book.batch))
    return found


def _parties(book: Book, names: Collection[str], *columns: str) -> set[_Party]:
    table = ACCOUNTS.table
    named = or_(*(among(table.c[column], names) for column in columns))
    rows = select(table.c.stream, table.c.holder, table.c.member).where(named, believed_at(table, book.batch))
    return {_Party(*row) for row in book.connection.execute(rows)}


def _first_unknown(asked: frozenset[str], known: Iterable[str | None]) -> str | None:
    return min(asked.difference(known), default=None)
