"""The upper tier: the exchange clears each member for all of its accounts, at the exchange's rates."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from steelclear.domain.account.account import member_of
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Board
from steelclear.domain.contract.events import Caps
from steelclear.domain.events import Breach, Result
from steelclear.domain.money import round_down, to_fen
from steelclear.domain.risk.holders import HolderKind, cap_for, limit_breaches
from steelclear.domain.risk.inputs import MemberLimitSet
from steelclear.domain.sentences import recorded
from steelclear.domain.words import Direction

MemberKind = Literal["member", "broker"]
AccountsFills = Iterable[tuple[AccountOpened, Sequence[Fill]]]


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
        return self.unused_fen if self.own_accounts else None

    @property
    def unused_fen(self) -> int:
        return self.funds_fen + self.collateral_fen - self.margin_fen


_SUMS = ("cash_fen", "pnl_fen", "delivery_fen", "fees_fen", "margin_fen", "collateral_fen")


@dataclass
class Membership:
    """A member's accounts, dormant ones too. None is ever closed, so each day adds its new ones."""

    kind: MemberKind = "broker"
    accounts: int = 0
    own_accounts: int = 0

    @classmethod
    def of(cls, settled: MemberSettled) -> "Membership":
        return cls(settled.kind, settled.accounts, settled.own_accounts)

    def add(self, member: str, opened: AccountOpened) -> None:
        self.accounts += 1
        if _is_own(member, opened):
            self.kind = "member" if opened.type == "member" else "broker"
            self.own_accounts += 1


def _is_own(member: str, opened: AccountOpened) -> bool:
    return member in (opened.holder, opened.account)


@dataclass
class MemberTotals:
    """Sums over accounts. A restatement takes some accounts' old days out and puts their new days in."""

    sums: Counter[str] = field(default_factory=Counter)
    lots: Counter[tuple[str, Direction]] = field(default_factory=Counter)

    @classmethod
    def of(cls, settled: MemberSettled) -> "MemberTotals":
        lots = Counter({(each.contract, each.side): each.lots for each in settled.positions})
        return cls(Counter({name: getattr(settled, name) for name in _SUMS}), lots)

    def merge(self, other: "MemberTotals") -> None:
        self.sums.update(other.sums)
        self.lots.update(other.lots)

    def add(self, member: str, opened: AccountOpened, day: DaySettled, sign: int = 1) -> None:
        sums = self.sums
        if _is_own(member, opened):
            brought_fen = sum(each.amount_fen for each in day.movements if each.entry == "brought_forward")
            sums["cash_fen"] += sign * (day.cash_fen + brought_fen)
        sums["pnl_fen"] += sign * (day.close_pnl_fen + day.position_pnl_fen)
        sums["delivery_fen"] += sign * day.delivery_fen
        sums["fees_fen"] += sign * day.exchange_fees_fen
        sums["margin_fen"] += sign * day.exchange_margin_fen
        sums["collateral_fen"] += sign * day.collateral_fen
        for position in day.positions:
            if position.purpose != "hedge":
                self.lots[position.contract, position.side] += sign * position.lots


def settle_member(
    board: Board,
    member: str,
    membership: Membership,
    totals: MemberTotals,
    before: MemberSettled | None,
    fills: AccountsFills,
) -> MemberSettled:
    """`fills` are read only if the member may not open."""
    sums, rules = totals.sums, board.general_rules
    flows_fen = sums["cash_fen"] + sums["pnl_fen"] + sums["delivery_fen"] - sums["fees_fen"]
    settled = MemberSettled(
        trading_day=board.day,
        member=member,
        kind=membership.kind,
        accounts=membership.accounts,
        own_accounts=membership.own_accounts,
        cash_fen=sums["cash_fen"],
        pnl_fen=sums["pnl_fen"],
        delivery_fen=sums["delivery_fen"],
        fees_fen=sums["fees_fen"],
        margin_fen=sums["margin_fen"],
        collateral_fen=sums["collateral_fen"],
        funds_fen=(before.funds_fen if before else 0) + flows_fen,
        minimum_fen=to_fen(getattr(rules.reserves, membership.kind)),
        positions=tuple(_positions(board, member, membership.kind, totals)),
    )
    breaches = (
        *_over_limits(board, settled),
        *_short_of_reserve(board, settled),
        *_opened_below_reserve(board, settled, before, fills),
    )
    return settled.model_copy(update={"breaches": breaches}) if breaches else settled


def _over_limits(board: Board, settled: MemberSettled) -> Iterator[Breach]:
    """A member that is no futures firm has only its own lots, and is checked as their holder."""
    for each in settled.positions if settled.kind == "broker" else ():
        quote = board.quotes_for("")[each.contract]
        yield from limit_breaches(settled.member, quote, each.side, each.lots, each.limit, each.next_limit)


def _short_of_reserve(board: Board, settled: MemberSettled) -> Iterator[Breach]:
    reserve_fen, rules = settled.reserve_fen, board.general_rules
    if reserve_fen is not None and reserve_fen < settled.minimum_fen:
        code = "reserve_below_zero" if reserve_fen < 0 else "reserve_below_minimum"
        detail = recorded(code, reserve_fen=reserve_fen, minimum_fen=settled.minimum_fen)
        yield Breach("member_reserve", settled.member, None, detail, rules.cite(rules.reserves))


def _opened_below_reserve(
    board: Board, settled: MemberSettled, before: MemberSettled | None, fills: AccountsFills
) -> Iterator[Breach]:
    """The time of a deposit is not known, so the day's count as made before the open."""
    reserve_fen, rules = (before.unused_fen if before else 0) + max(settled.cash_fen, 0), board.general_rules
    if not (settled.own_accounts and settled.minimum_fen) or reserve_fen >= settled.minimum_fen:
        return
    own = {opened.account: of_day for opened, of_day in fills if member_of(opened) == settled.member}
    for account in sorted(own):
        for fill in own[account]:
            if fill.offset == "open" and fill.is_trade:
                detail = recorded(
                    "opened_below_reserve",
                    trade_id=fill.trade_id,
                    account=account,
                    lots=fill.lots,
                    reserve_fen=reserve_fen,
                    minimum_fen=settled.minimum_fen,
                )
                yield Breach(
                    "opened_below_reserve", settled.member, fill.contract, detail, rules.cite(rules.reserves)
                )


def member_limit(board: Board, member: str, kind: HolderKind, caps: Caps | None) -> int | None:
    """The exchange may raise a futures firm's limit by a multiplier."""
    cap, raised = cap_for(caps, kind), board.about(MemberLimitSet, member)
    return round_down(cap, raised[-1].multiplier) if cap and raised and kind == "broker" else cap


def _positions(board: Board, member: str, kind: MemberKind, totals: MemberTotals) -> Iterator[MemberPosition]:
    for (contract, side), lots in sorted(totals.lots.items()):
        if lots:
            settled = board.today(contract).settled
            limit = member_limit(board, member, kind, settled.caps)
            next_limit = member_limit(board, member, kind, settled.outlook.next_caps)
            yield MemberPosition(contract, side, lots, limit, next_limit)
