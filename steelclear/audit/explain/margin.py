"""Margin: each position's charge, the rates that competed, and the larger-side working."""

from collections import Counter
from collections.abc import Iterable, Iterator

from steelclear.audit.explain.lines import Line, Part, amount, counted, summed
from steelclear.audit.explain.records import Records
from steelclear.audit.explain.trading import position_name
from steelclear.domain.account.events import Position
from steelclear.domain.account.market import Quote
from steelclear.domain.account.terms import charged_rate
from steelclear.domain.contract.day import ContractDay
from steelclear.domain.contract.position_limits import two_sided
from steelclear.domain.contract.rates import ZERO, Level
from steelclear.domain.events import Event
from steelclear.domain.money import percent, price, yuan
from steelclear.domain.words import Purpose


def margin(records: Records, held_for_delivery: Iterable[Part]) -> Iterator[Line]:
    day = records.settled
    parts = [*(_position(records, position) for position in day.positions), *held_for_delivery]
    yield from summed("margin", day.margin_fen, day, parts)
    for contract, purpose in sorted({(each.contract, each.purpose) for each in day.positions}):
        yield from _rates(records, records.quotes[contract], purpose)
    yield from _larger_sides(records)


def _position(records: Records, position: Position) -> Part:
    quote = records.quotes[position.contract]
    rules, cited = quote.life.rules, _grounds(quote, quote.margin[position.purpose], position.purpose)
    lots = counted(position.lots - position.covered_lots)
    working = (
        f"{price(quote.settlement_fen)} x {lots} x {quote.lot_tonnes} t x {percent(position.margin_rate)}"
    )
    if position.charged_fen != position.margin_fen and rules.larger_side:
        working += f" = {amount(position.margin_fen)}, not charged: it is on the smaller side"
        cited.append(rules.cite(rules.larger_side))
    if position.covered_lots and rules.delivery:
        working += f"; warrants cover another {counted(position.covered_lots)}"
        cited.append(rules.cite(rules.delivery.procedure))
    events = records.prices.get(position.contract), quote.settled
    return Part(position_name(position.key), position.charged_fen, working, cited, events)


def _grounds(quote: Quote, level: Level, purpose: Purpose) -> list[str]:
    """A broker's rate that adds to the exchange's rests on the exchange's rule too."""
    on_top = level.basis == "broker" and quote.terms and level.rate != quote.terms.margin_rate
    return [level.rule, quote.settled.margin_for(purpose).rule] if on_top else [level.rule]


def _rates(records: Records, quote: Quote, purpose: Purpose) -> Iterator[Line]:
    settled, life, terms = quote.settled, quote.life, quote.terms
    contract = ContractDay(records.book.reference, life, records.day)
    open_interest = two_sided(life.rules, settled.open_interest, records.day)
    levels = list(contract.margin_levels(purpose == "hedge", settled.lock, open_interest))
    exchange, winner = settled.margin_for(purpose), quote.margin[purpose]
    if terms and (terms.margin_rate or terms.margin_add):
        levels.append(Level(charged_rate(exchange.rate, terms), "broker", terms.describe()))
    name = f"{life.contract} {purpose}".removesuffix(" general")
    for level in levels:
        why, behind = _reason(records, contract, quote, level, exchange)
        outcome = "charged" if level == winner else f"not above the {winner.basis} rate"
        item, cited = f"{name} {level.basis}", _grounds(quote, level, purpose)
        yield Line("margin_rate", item, level.rate, f"{outcome}: {why}", cited, [behind, settled])


def _reason(
    records: Records, contract: ContractDay, quote: Quote, level: Level, exchange: Level
) -> tuple[str, Event | None]:
    life, lock, terms = quote.life, quote.settled.lock, quote.terms
    published = records.prices.get(life.contract)
    if level.basis == "broker" and terms:
        added = f"the exchange's {percent(exchange.rate)} + {percent(terms.margin_add or ZERO)}"
        floor = f"the broker's own {percent(terms.margin_rate or ZERO)}"
        both = f"the higher of {floor} and {added}"
        return (
            both if terms.margin_rate and terms.margin_add else floor if terms.margin_rate else added,
            terms,
        )
    if level.basis == "notice":
        given = (each for each in contract.notices if each.describe() == level.rule)
        notice = next(
            (each for each in given if level.rate in (each.margin_rate, each.hedge_margin_rate)), None
        )
        until = f", until {notice.until_day}" if notice and notice.until_day else ""
        return f"set by the exchange{until}", notice
    if level.basis == "lock" and lock:
        usual = f"the next limit {percent(lock.next_limit)} + {percent(life.rules.locks.margin_over_limit)}"
        return (
            f"locked {lock.direction} for {counted(lock.days, 'day')}: {usual}, and never falling",
            published,
        )
    if level.basis == "tier":
        return f"the tier for an open interest of {quote.settled.open_interest:,}", published
    starts = [life.day_of(stage.starts) for stage in life.rules.margin.stages if stage.rate == level.rate]
    if not starts:
        return "the rate from listing", None
    first = life.calendar.shift(starts[0], -1)
    return f"the stage from {starts[0]}, first charged at the settlement of {first}", None


def _larger_sides(records: Records) -> Iterator[Line]:
    """Only a product held on both sides has anything to show."""
    by_product: dict[str, list[tuple[Position, Quote]]] = {}
    for position in records.settled.positions:
        quote = records.quotes[position.contract]
        by_product.setdefault(quote.life.rules.product, []).append((position, quote))
    for product, held in by_product.items():
        rules = held[0][1].life.rules
        if rules.larger_side is None or len({position.side for position, _ in held}) < 2:
            continue
        cited, sides = [rules.cite(rules.larger_side)], Counter[str]()
        for position, quote in held:
            if quote.relief_group:
                sides[position.side] += position.margin_fen
            else:
                working = (
                    f"charged in full from the settlement of {quote.life.day_of(rules.larger_side.ends)}"
                )
                item = position_name(position.key)
                yield Line("larger_side", item, yuan(position.margin_fen), working, cited, [quote.settled])
        if sides:
            long, short = sides["long"], sides["short"]
            paid = "short" if short > long else "long"
            working = f"long {amount(long)} against short {amount(short)}: only the {paid} side is charged"
            yield Line("larger_side", product, yuan(sides[paid]), working, cited, [records.settled])
