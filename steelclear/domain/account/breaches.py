"""What an account did that could happen but breaks a rule. One function for each breach."""

from collections import Counter
from collections.abc import Iterator, Sequence

from steelclear.domain.account.events import DaySettled, MarginCall, Position
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened, CashMoved
from steelclear.domain.account.market import Market, Quotes
from steelclear.domain.events import Breach
from steelclear.domain.sentences import recorded
from steelclear.messages.citations import citation

CLEARING_RULES = citation("general clearing rules (confirmed)")


def margin_call(account: str, calls: Sequence[MarginCall]) -> Iterator[Breach]:
    for call in calls:
        if call.status == "met":
            continue
        if call.status == "overdue":
            detail = recorded("margin_call_overdue", amount_fen=call.amount_fen, issued=call.issued)
        else:
            detail = recorded("margin_call", amount_fen=call.amount_fen)
        yield Breach("margin_call", account, None, detail, CLEARING_RULES)


def over_withdrawal(
    account: str, cash: Sequence[CashMoved], before: DaySettled | None, opening_fen: int, available_fen: int
) -> Iterator[Breach]:
    """The time of a withdrawal is not known, so it passes if funds covered it at the open or at the close."""
    withdrawn = -sum(moved.amount_fen for moved in cash if moved.amount_fen < 0)
    deposited = sum(moved.amount_fen for moved in cash if moved.amount_fen > 0)
    free = max((before.available_fen if before else opening_fen) + deposited, available_fen + withdrawn, 0)
    if withdrawn > free:
        detail = recorded("over_withdrawal", withdrawn_fen=withdrawn, available_fen=free)
        yield Breach("over_withdrawal", account, None, detail, CLEARING_RULES)


def outside_band(account: str, fill: Fill, quotes: Quotes) -> Breach:
    quote = quotes[fill.contract]
    down_fen, up_fen = quote.band or (0, 0)
    detail = recorded(
        "fill_outside_band",
        trade_id=fill.trade_id,
        price_fen=fill.price_fen,
        down_price_fen=down_fen,
        up_price_fen=up_fen,
    )
    return Breach(
        "outside_band", account, fill.contract, detail, quote.life.rules.cite(quote.life.rules.price_limit)
    )


def odd_fill(account: str, fill: Fill, market: Market, quotes: Quotes) -> Iterator[Breach]:
    life = quotes[fill.contract].life
    rule = life.rules.lot_multiple
    in_month = rule and market.day > life.day_of(rule.due)
    # The size of a forced fill is not the client's doing. What it leaves is still checked.
    if rule and in_month and fill.purpose != "hedge" and not fill.forced and fill.lots % rule.lots:
        if fill.offset != "open" and _grace_day(market, fill.contract, quotes, days_after_due=1):
            return
        detail = recorded("odd_fill", trade_id=fill.trade_id, lots=fill.lots, multiple=rule.lots)
        yield Breach("lot_multiple", account, fill.contract, detail, life.rules.cite(rule))


def odd_positions(
    account: str, positions: Sequence[Position], market: Market, quotes: Quotes
) -> Iterator[Breach]:
    held: Counter[tuple[str, str]] = Counter()
    for position in positions:
        if position.purpose != "hedge":
            held[position.contract, position.side] += position.lots
    for (contract, side), lots in held.items():
        quote = quotes[contract]
        rule = quote.life.rules.lot_multiple
        if rule and quote.multiple_due and lots % rule.lots and not _grace_day(market, contract, quotes, 0):
            detail = recorded("odd_position", lots=lots, side=side, multiple=rule.lots)
            yield Breach("lot_multiple", account, contract, detail, quote.life.rules.cite(rule))


def _grace_day(market: Market, contract: str, quotes: Quotes, days_after_due: int) -> bool:
    life = quotes[contract].life
    if life.rules.lot_multiple is None:
        return False
    due = life.day_of(life.rules.lot_multiple.due)
    # A product's grace is for the contract then falling due, not for every later month too.
    granted = any(
        notice.multiple_grace and (notice.product == contract or notice.trading_day >= due.replace(day=1))
        for notice in market.reference.notices(contract, market.day)
    )
    return granted and market.day == life.calendar.shift(due, days_after_due)


def person_near_delivery(
    owner: AccountOpened, positions: Sequence[Position], quotes: Quotes
) -> Iterator[Breach]:
    for position in positions if owner.type == "person" else ():
        quote = quotes[position.contract]
        life, rule = quote.life, quote.life.rules.persons_flat
        if rule and quote.settled.persons_barred and (due := life.persons_flat_by):
            detail = recorded("person_near_delivery", lots=position.lots, side=position.side, due=due)
            yield Breach(
                "person_near_delivery", owner.account, position.contract, detail, life.rules.cite(rule)
            )
