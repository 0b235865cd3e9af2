"""The projections of daily clearing."""

from collections.abc import Iterator

from steelclear.domain.account.account import member_of
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.events import Caps, ContractSettled
from steelclear.domain.events import BEGINNING
from steelclear.domain.money import divide_half_up
from steelclear.domain.risk.holders import KIND_OF, HolderChecked
from steelclear.domain.risk.members import MemberSettled
from steelclear.domain.sentences import recorded
from steelclear.projections.projection import (
    COUNT,
    DAY,
    FLAG,
    MONEY,
    PRICE,
    RATE,
    RATIO,
    TEXT,
    Projection,
    Stored,
    stored_day,
    stored_rate,
)
from steelclear.projections.sentences import NOTES, RULE, SENTENCE, stored_notes, stored_sentence

# Margin over an equity of a few fen would not fit a column.
HIGHEST_RISK = 10**12


def _account(opened: AccountOpened) -> Iterator[Stored]:
    since = None if opened.trading_day == BEGINNING else opened.trading_day
    yield opened.type, opened.holder, member_of(opened), opened.name, stored_day(since)


ACCOUNTS = Projection(
    "accounts",
    {"type": TEXT, "holder": TEXT, "member": TEXT, "name": TEXT, "opened": DAY},
    {AccountOpened: _account},
    lasting=True,
    indexed=["holder"],
)


def _margin(day: DaySettled) -> Iterator[Stored]:
    at_risk = day.margin_fen + day.other_margin_fen
    risk = None if at_risk else 0
    if day.equity_fen > 0:
        risk = min(divide_half_up(at_risk * 10_000, day.equity_fen), HIGHEST_RISK)
    flows = day.opening_fen, day.cash_fen, day.close_pnl_fen, day.position_pnl_fen, day.fees_fen
    levels = day.equity_fen, day.margin_fen, day.available_fen, day.margin_call_fen, risk
    rest = day.delivery_fen, day.collateral_fen, day.other_fen, day.other_margin_fen
    covered = sum([position.covered_lots for position in day.positions])
    counts = covered, len(day.fill_fees_fen), len(day.movements)
    yield *flows, *levels, *rest, day.realised_fen, day.floating_fen, *counts


MARGIN = Projection(
    "margin",
    {
        **dict.fromkeys(("opening_balance", "cash", "close_pnl", "position_pnl", "fees"), MONEY),
        **dict.fromkeys(("equity", "margin", "available", "margin_call"), MONEY),
        "risk": RATIO,
        **dict.fromkeys(("delivery", "collateral", "other_products", "other_margin"), MONEY),
        **dict.fromkeys(("realised_pnl", "floating_pnl"), MONEY),
        **dict.fromkeys(("covered_lots", "fills", "movements"), COUNT),
    },
    {DaySettled: _margin},
)


def _positions(day: DaySettled) -> list[Stored]:
    holder, kind = day.holder, KIND_OF[day.type]
    return [
        (
            *each.key,
            each.lots,
            each.mark_fen,
            each.pnl_fen,
            each.floating_fen,
            stored_rate(each.margin_rate),
            each.charged_fen,
            holder,
            kind,
        )
        for each in day.positions
    ]


POSITIONS = Projection(
    "positions",
    {
        **dict.fromkeys(("contract", "side", "purpose"), TEXT),
        "lots": COUNT,
        "mark": PRICE,
        **dict.fromkeys(("position_pnl", "floating_pnl"), MONEY),
        "margin_rate": RATE,
        "margin": MONEY,
        **dict.fromkeys(("holder", "kind"), TEXT),
    },
    {DaySettled: _positions},
)


def _calls(day: DaySettled) -> list[Stored]:
    return [(stored_day(call.issued), call.amount_fen, call.status) for call in day.calls]


CALLS = Projection("calls", {"issued": DAY, "amount": MONEY, "status": TEXT}, {DaySettled: _calls})


def _contract(day: ContractSettled) -> Iterator[Stored]:
    outlook, notes = day.outlook, list[str]()
    if day.trading_day < day.rulebook:
        notes.append(recorded("later_rulebook", effective=day.rulebook))
    if day.suspended:
        notes.append(recorded("suspended"))
    down, up = outlook.next_band or (None, None)
    caps, next_caps = (each or Caps(None, None, None, None) for each in (day.caps, outlook.next_caps))
    yield (
        *(day.phase, stored_day(day.listed), stored_day(outlook.last_trading_day), day.settlement_fen),
        *(stored_rate(day.margin.rate), up, down, day.delivery_price_fen),
        *(stored_rate(day.hedge_margin.rate), day.margin.basis, stored_rate(outlook.next_limit.rate)),
        *(day.lock.direction if day.lock else None, day.volume, day.open_interest),
        *(stored_day(outlook.last_delivery_day), int(outlook.provisional), stored_day(day.rulebook)),
        *(stored_notes(day.notes, notes), *caps, *next_caps.by_holder),
    )


CONTRACTS = Projection(
    "contracts",
    {
        **{"phase": TEXT, "listed": DAY, "last_trading_day": DAY, "settlement": PRICE},
        **{"margin_rate": RATE, "next_limit_up": PRICE, "next_limit_down": PRICE, "delivery_price": PRICE},
        **{"hedge_margin_rate": RATE, "margin_basis": TEXT, "next_price_limit": RATE},
        **{"locked": TEXT, "volume": COUNT, "open_interest": COUNT},
        **{"last_delivery_day": DAY, "provisional": FLAG, "rulebook": DAY, "note": NOTES},
        **dict.fromkeys(("cap_client", "cap_member", "cap_broker", "cap_basis"), COUNT),
        **dict.fromkeys(("next_cap_client", "next_cap_member", "next_cap_broker"), COUNT),
    },
    {ContractSettled: _contract},
)


def _breaches(event: DaySettled | ContractSettled | HolderChecked | MemberSettled) -> list[Stored]:
    return [
        (each.kind, each.subject, each.contract, stored_sentence(each.detail), stored_sentence(each.rule))
        for each in event.breaches
    ]


BREACHES = Projection(
    "breaches",
    {"kind": TEXT, "subject": TEXT, "contract": TEXT, "detail": SENTENCE, "rule": RULE},
    dict.fromkeys((DaySettled, ContractSettled, HolderChecked, MemberSettled), _breaches),
)


def _quotas(checked: HolderChecked) -> list[Stored]:
    uses = zip(checked.quotas, checked.next_adds, strict=True)
    return [(*use, max(use.quota - use.used, 0), next_adds) for use, next_adds in uses]


QUOTAS = Projection(
    "quotas",
    {
        **dict.fromkeys(("contract", "side", "purpose", "period", "status"), TEXT),
        **dict.fromkeys(("applied", "quota", "lots", "used", "adds", "remaining", "next_adds"), COUNT),
    },
    {HolderChecked: _quotas},
)


def _member(day: MemberSettled) -> Iterator[Stored]:
    reserve = day.reserve_fen
    funded: Stored = (None, None, day.minimum_fen, None, None)
    if reserve is not None:
        # Collateral can stand for margin, but only cash can be taken out.
        free = max(min(reserve, day.funds_fen) - day.minimum_fen, 0)
        funded = day.funds_fen, reserve, day.minimum_fen, free, int(reserve >= day.minimum_fen)
    # Its position nearest to a limit, or with none in force its largest.
    nearest = max(
        day.positions, key=lambda each: (each.lots * 10**9 // (each.limit or 10**12), each.lots), default=None
    )
    position = (nearest.contract, nearest.side, nearest.lots, nearest.limit) if nearest else (None,) * 4
    yield day.kind, day.accounts, day.margin_fen, day.pnl_fen, day.fees_fen, *funded, *position


MEMBERS = Projection(
    "members",
    {
        "type": TEXT,
        "accounts": COUNT,
        **dict.fromkeys(("margin", "pnl", "fees", "funds", "reserve", "minimum", "withdrawable"), MONEY),
        **{"may_open": FLAG, "contract": TEXT, "side": TEXT, "lots": COUNT, "limit": COUNT},
    },
    {MemberSettled: _member},
)


def _broker_positions(day: MemberSettled) -> tuple[Stored, ...]:
    return day.positions if day.kind == "broker" else ()


BROKER_POSITIONS = Projection(
    "broker_positions",
    {"contract": TEXT, "side": TEXT, "lots": COUNT, "limit": COUNT, "next_limit": COUNT},
    {MemberSettled: _broker_positions},
)

PROJECTIONS = (ACCOUNTS, MARGIN, POSITIONS, CALLS, CONTRACTS, BREACHES, QUOTAS, MEMBERS, BROKER_POSITIONS)
