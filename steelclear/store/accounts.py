"""Accounts read from the log by name: their openings, and their last settlements."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from functools import cache, partial
from typing import cast

from pydantic_core import from_json
from sqlalchemy import LargeBinary, Select, bindparam, exists, func, literal, or_, select

from steelclear.domain.account.dormancy import KEEPING_AWAKE, Accounts
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.register import OpenAccounts, Register
from steelclear.domain.event_types import topic_of
from steelclear.domain.events import Retracted
from steelclear.store.encoding import unpack
from steelclear.store.entry import Entry, believed
from steelclear.store.log import Log
from steelclear.store.schema import Name, Whole, batches, events, is_opening, is_settlement

_KNOWN, _DAY = bindparam("known", type_=Whole), bindparam("day", type_=Name)
_NAMES = bindparam("subjects", type_=Name, expanding=True)
_OPENINGS = select(events).where(is_opening(events), events.c.batch <= _KNOWN)
_OPENINGS_BY_NAME = _OPENINGS.where(events.c.subject.in_(_NAMES))
_OPENINGS_BETWEEN = _OPENINGS.where(events.c.trading_day > bindparam("after"), events.c.trading_day <= _DAY)

_opening, _settlement, _later = events.alias(), events.alias(), events.alias()
_replaced = exists().where(
    *(_later.c[name] == _settlement.c[name] for name in ("aggregate", "trading_day", "subject", "slot")),
    _later.c.version > _settlement.c.version,
    _later.c.batch <= _KNOWN,
)
_last = select(_settlement.c.position).where(
    is_settlement(_settlement),
    _settlement.c.subject == _opening.c.subject,
    _settlement.c.trading_day <= _DAY,
    _settlement.c.batch <= _KNOWN,
    _settlement.c.topic != topic_of(Retracted),
    ~_replaced,
)
_last = _last.order_by(_settlement.c.trading_day.desc()).limit(1)
_LAST_SETTLEMENTS = select(events).where(
    events.c.position.in_(
        select(_last.scalar_subquery()).where(is_opening(_opening), _opening.c.subject.in_(_NAMES))
    )
)

_FIRST_RESULT = select(batches.c.first_position).where(batches.c.batch == bindparam("settled_in"))


class StoredRegister(Register):
    def __init__(self, log: Log, same: "StoredRegister | None" = None) -> None:
        """What was read of the `same` accounts, in an earlier transaction, is not read again."""
        self._log = log
        self._read: dict[str, AccountOpened | None] = same._read if same is not None else {}
        self._names: list[str] | None = same._names if same is not None else None  # once all are read

    def pick(self, names: Iterable[str]) -> dict[str, AccountOpened]:
        names, read = list(names), self._read
        if self._names is None and (unread := [name for name in names if name not in read]):
            found = self._decoded(self._log.by_subject(_OPENINGS_BY_NAME, unread))
            read |= dict.fromkeys(unread) | found
        return {name: opened for name in names if (opened := read.get(name))}

    def opened_between(self, after: date, through: date) -> list[AccountOpened]:
        found = self._log.read(_OPENINGS_BETWEEN, after=after.isoformat(), day=through.isoformat())
        return list(self._decoded(found).values())

    def of_holders(self, holders: Collection[str]) -> set[str]:
        if not holders:
            return set()
        # No index knows the holder, and a glance at the JSON is much quicker than decoding it.
        states = _OPENINGS.with_only_columns(events.c.subject, events.c.state)
        rows = self._log.connection.execute(states, {"known": self._log.batch})
        once_theirs = [name for name, state in rows if from_json(unpack(state)).get("holder") in holders]
        return {name for name, opened in self.pick(once_theirs).items() if opened.holder in holders}

    def __iter__(self) -> Iterator[str]:
        if self._names is None:
            everyone = self._decoded(self._log.read(_OPENINGS))
            self._read |= everyone
            self._names = list(everyone)
        return iter(self._names)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _decoded(self, entries: Iterable[Entry]) -> dict[str, AccountOpened]:
        read = self._read
        return {
            each.subject: read.get(each.subject) or cast(AccountOpened, each.event)
            for each in believed(entries)
        }


def last_settlement_entries(log: Log, day: date, accounts: Collection[str]) -> list[Entry]:
    """Each account's latest up to a day, if it has one."""
    return log.by_subject(_LAST_SETTLEMENTS, accounts, day=day.isoformat())


def stored_sizes(log: Log, day: date, only_awake: bool = False) -> dict[str, int]:
    """By account, the bytes of a day's events, which are a fair measure of the work in them.

    `only_awake` takes just the settlements, less those that are plainly dormant, as after many deposits.
    """
    given = {"known": log.batch, "day": day.isoformat(), "settled_in": log.settled_in(day)}
    return dict(log.connection.execute(_sizes(log.connection.dialect.name, only_awake), given).tuples().all())


@cache
def _sizes(dialect: str, only_awake: bool) -> Select[tuple[str, int]]:
    c, find = events.c, func.instr if dialect == "sqlite" else func.pg_catalog.position
    query = select(c.subject, func.sum(func.length(c.state))).group_by(c.subject)
    query = query.where(c.aggregate == "account", c.trading_day == _DAY, c.batch <= _KNOWN)
    is_compressed = func.substr(c.state, 1, 1, type_=LargeBinary) != b"{"
    marks = (find(c.state, literal(f'"{field}":'.encode(), LargeBinary)) > 0 for field in KEEPING_AWAKE)
    # This skips the day's inputs by the index alone. Without `+ 0`, SQLite would scan the log by position.
    is_settled = c.position + 0 >= func.coalesce(_FIRST_RESULT.scalar_subquery(), 0)
    awake = is_settled, c.slot == DaySettled.__name__, or_(is_compressed, *marks)
    return query.where(*awake) if only_awake else query


def accounts_at(log: Log, register: Register, day: date) -> Accounts:
    """At a settled day's close."""
    return Accounts(OpenAccounts(register, day), partial(_last_settlements, log, day))


def _last_settlements(log: Log, day: date, accounts: Collection[str]) -> dict[str, DaySettled]:
    return {
        each.subject: cast(DaySettled, each.event) for each in last_settlement_entries(log, day, accounts)
    }
