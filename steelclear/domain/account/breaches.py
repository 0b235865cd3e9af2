"""What an account did that could happen but breaks a rule. One function for each breach."""

from collections import Counter
from collections.abc import Iterator, Sequence

from steelclear.domain.account.events import DaySettled, MarginCall, Position
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened, CashMoved
from steelclear.domain.account.market import Quote, Quotes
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


def outside_band(account: str, fill: Fill, quote: Quote) -> Breach:
    down_fen, up_fen = quote.band or (0, 0)
    detail = recorded(
        "fill_outside_band",
        trade_id=fill.trade_id,
        price_fen=fill.price_fen,
        down_price_fen=down_fen,
        up_price_fen=up_fen,
    )
    return Breach("outside_band", account, fill.contract, detail, quote.rules.cite(quote.rules.price_limit))


def outside_hours(account: str, fill: Fill, quote: Quote) -> Iterator[Breach]:
    if fill.forced != "reduction":  # which the exchange books after the close
        hours = [
            recorded("session", opens=f"{opens:%H:%M}", closes=f"{closes:%H:%M}")
            for opens, closes in quote.today.sessions
        ]
        detail = recorded("fill_outside_hours", trade_id=fill.trade_id, time=fill.time, hours=hours)
        yield Breach("outside_hours", account, fill.contract, detail, quote.rules.cite(quote.rules.hours))


def odd_fill(account: str, fill: Fill, quote: Quote) -> Iterator[Breach]:
    rule = quote.rules.lot_multiple
    barred = quote.today.odd_opens_barred if fill.offset == "open" else quote.today.odd_closes_barred
    # The size of a forced fill is not the client's doing. What it leaves is still checked.
    if rule and barred and fill.purpose != "hedge" and not fill.forced and fill.lots % rule.lots:
        detail = recorded("odd_fill", trade_id=fill.trade_id, lots=fill.lots, multiple=rule.lots)
        yield Breach("lot_multiple", account, fill.contract, detail, quote.rules.cite(rule))


def odd_positions(account: str, positions: Sequence[Position], quotes: Quotes) -> Iterator[Breach]:
    held: Counter[tuple[str, str]] = Counter()
    for position in positions:
        if position.purpose != "hedge":
            held[position.contract, position.side] += position.lots
    for (contract, side), lots in held.items():
        quote = quotes[contract]
        rule = quote.rules.lot_multiple
        if rule and quote.today.odd_positions_barred and lots % rule.lots:
            detail = recorded("odd_position", lots=lots, side=side, multiple=rule.lots)
            yield Breach("lot_multiple", account, contract, detail, quote.rules.cite(rule))


def person_near_delivery(
    owner: AccountOpened, positions: Sequence[Position], quotes: Quotes
) -> Iterator[Breach]:
    for position in positions if owner.type == "person" else ():
        quote = quotes[position.contract]
        if (rule := quote.rules.persons_flat) and (due := quote.today.persons_barred_since):
            detail = recorded("person_near_delivery", lots=position.lots, side=position.side, due=due)
            yield Breach(
                "person_near_delivery", owner.account, position.contract, detail, quote.rules.cite(rule)
            )
