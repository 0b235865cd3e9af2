"""Position limits during the day (simulation art. 20). Opening orders count from the time that they rest."""

from collections import Counter
from collections.abc import Iterator, Mapping

from steelclear.domain.account.account import member_of
from steelclear.domain.account.events import Position
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.matching.order import Order
from steelclear.domain.risk.holders import KIND_OF, HolderKind
from steelclear.domain.risk.members import member_limit
from steelclear.domain.sentences import recorded
from steelclear.domain.words import Direction


class PositionLimits:
    def __init__(self, market: Market, register: Mapping[str, AccountOpened]) -> None:
        self._market, self._register = market, register
        self._lots = Counter[tuple[HolderKind, str, str, Direction]]()
        self._not_brokers = {member_of(each) for each in register.values() if each.type == "member"}

    def _answerable(self, account: str) -> Iterator[tuple[HolderKind, str]]:
        """The holder, and the futures firm, whose limit covers its own lots and its clients'."""
        opened = self._register[account]
        if opened.type != "broker":
            yield KIND_OF[opened.type], opened.holder
        if (member := member_of(opened)) and member not in self._not_brokers:
            yield "broker", member

    def add(self, account: str, each: Position | Fill | Order, lots: int) -> None:
        side = each.side if isinstance(each, Position) else each.direction
        for kind, name in self._answerable(account) if each.purpose != "hedge" else ():
            self._lots[kind, name, each.contract, side] += lots

    def objection(self, order: Order) -> str | None:
        for kind, name in self._answerable(order.account):
            limit = member_limit(self._market, name, kind, self._market.contracts[order.contract].caps)
            lots = self._lots[kind, name, order.contract, order.direction] + order.lots
            if limit is not None and lots > limit:
                return recorded(
                    "order_over_limit",
                    holder_type=kind,
                    name=name,
                    lots=lots,
                    side=order.direction,
                    limit=limit,
                )
        return None
