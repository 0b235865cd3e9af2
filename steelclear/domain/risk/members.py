"""The upper tier: the exchange clears each member for all of its accounts, at the exchange's rates."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.events import Breach, Result
from steelclear.domain.money import round_down, to_fen
from steelclear.domain.risk.holders import cap_for, limit_breaches
from steelclear.domain.risk.inputs import MemberLimitSet
from steelclear.domain.sentences import recorded
from steelclear.domain.words import Direction

MemberKind = Literal["member", "broker"]


class MemberPosition(NamedTuple):
    contract: str
    side: Direction
    lots: int
    limit: int | None
    next_limit: int | None


class MemberSettled(Result):
    aggregate = "member"
    subject_field = "member"

    member: str
    kind: MemberKind
    accounts: int
    own_accounts: int
    cash_fen: int  # paid into the member's own accounts
    pnl_fen: int
    delivery_fen: int
    fees_fen: int
    margin_fen: int
    collateral_fen: int
    funds_fen: int
    minimum_fen: int
    positions: tuple[MemberPosition, ...] = ()
    breaches: tuple[Breach, ...] = ()

    @property
    def reserve_fen(self) -> int | None:
        """Unknown where the ledger has no account of the member's own, and so none of its deposits."""
        return self.funds_fen + self.collateral_fen - self.margin_fen if self.own_accounts else None


_SUMS = (
    "accounts",
    "own_accounts",
    "cash_fen",
    "pnl_fen",
    "delivery_fen",
    "fees_fen",
    "margin_fen",
    "collateral_fen",
)


@dataclass
class MemberTotals:
    """Sums over accounts. A restatement takes some accounts' old days out and puts their new days in."""

    kind: MemberKind = "broker"
    sums: Counter[str] = field(default_factory=Counter)
    lots: Counter[tuple[str, Direction]] = field(default_factory=Counter)

    @classmethod
    def of(cls, settled: MemberSettled) -> "MemberTotals":
        lots = Counter({(each.contract, each.side): each.lots for each in settled.positions})
        return cls(settled.kind, Counter({name: getattr(settled, name) for name in _SUMS}), lots)

    def add(self, member: str, opened: AccountOpened, day: DaySettled, sign: int = 1) -> None:
        sums = self.sums
        if opened.holder == member or opened.account == member:
            self.kind = "member" if opened.type == "member" else "broker"
            brought_fen = sum(each.amount_fen for each in day.movements if each.entry == "brought_forward")
            sums["own_accounts"] += sign
            sums["cash_fen"] += sign * (day.cash_fen + brought_fen)
        sums["accounts"] += sign
        sums["pnl_fen"] += sign * (day.close_pnl_fen + day.position_pnl_fen)
        sums["delivery_fen"] += sign * day.delivery_fen
        sums["fees_fen"] += sign * day.exchange_fees_fen
        sums["margin_fen"] += sign * day.exchange_margin_fen
        sums["collateral_fen"] += sign * day.collateral_fen
        for position in day.positions:
            if position.purpose != "hedge":
                self.lots[position.contract, position.side] += sign * position.lots


def settle_member(
    market: Market, member: str, totals: MemberTotals, before: MemberSettled | None
) -> MemberSettled:
    sums, rules = totals.sums, market.reference.general_rules(market.day)
    flows_fen = sums["cash_fen"] + sums["pnl_fen"] + sums["delivery_fen"] - sums["fees_fen"]
    positions = _positions(market, member, totals)
    quotes = market.quotes_for("")
    breaches = [
        breach
        for each in positions
        for breach in limit_breaches(member, quotes[each.contract], each.side, each.lots, each.limit)
    ]
    settled = MemberSettled(
        trading_day=market.day,
        member=member,
        kind=totals.kind,
        funds_fen=(before.funds_fen if before else 0) + flows_fen,
        minimum_fen=to_fen(getattr(rules.reserves, totals.kind)),
        positions=positions,
        # A member that is no futures firm has only its own lots, and is checked as their holder.
        breaches=tuple(breaches) if totals.kind == "broker" else (),
        **{name: sums[name] for name in _SUMS},
    )
    reserve_fen = settled.reserve_fen
    if reserve_fen is None or reserve_fen >= settled.minimum_fen:
        return settled
    code = "reserve_below_zero" if reserve_fen < 0 else "reserve_below_minimum"
    detail = recorded(code, reserve_fen=reserve_fen, minimum_fen=settled.minimum_fen)
    short = Breach("member_reserve", member, None, detail, rules.cite(rules.reserves))
    return settled.model_copy(update={"breaches": (*settled.breaches, short)})


def _positions(market: Market, member: str, totals: MemberTotals) -> tuple[MemberPosition, ...]:
    raised = [
        each for each in market.reference.about(MemberLimitSet, member) if each.trading_day <= market.day
    ]
    multiplier = raised[-1].multiplier if raised and totals.kind == "broker" else Decimal(1)
    positions = []
    for (contract, side), lots in sorted(totals.lots.items()):
        if lots:
            settled = market.contracts[contract]
            caps = (cap_for(each, totals.kind) for each in (settled.caps, settled.outlook.next_caps))
            limit, next_limit = (cap and round_down(cap, multiplier) for cap in caps)
            positions.append(MemberPosition(contract, side, lots, limit, next_limit))
    return tuple(positions)
