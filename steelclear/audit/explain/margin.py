"""Margin: each position's charge, the rates that competed, and the larger-side working."""

from collections import Counter
from collections.abc import Iterable, Iterator

from steelclear.audit.explain.lines import Line, Part, amount, counted, lock_run, share_of_value, summed
from steelclear.audit.explain.records import Records
from steelclear.audit.item_names import position_name
from steelclear.domain.account.events import Position
from steelclear.domain.account.market import Quote
from steelclear.domain.account.terms import TermsSet, charged_rate
from steelclear.domain.contract.day import ContractDay
from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.contract.position_limits import two_sided
from steelclear.domain.contract.rates import ZERO, Level
from steelclear.domain.events import Event
from steelclear.domain.money import percent, yuan
from steelclear.domain.words import Purpose
from steelclear.messages import Message, joined, say, term


def margin(records: Records, held_for_delivery: Iterable[Part]) -> Iterator[Line]:
    day = records.settled
    parts = [*(_position(records, position) for position in day.positions), *held_for_delivery]
    yield from summed("margin", day.margin_fen, day, parts)
    for contract, purpose in sorted({(each.contract, each.purpose) for each in day.positions}):
        yield from _rates(records, records.quotes[contract], purpose)
    yield from _larger_sides(records)


def _position(records: Records, position: Position) -> Part:
    quote = records.quotes[position.contract]
    rules, cited = quote.rules, _grounds(quote, quote.margin[position.purpose], position.purpose)
    lots = position.lots - position.covered_lots
    working = share_of_value(quote.settlement_fen, lots, quote.lot_tonnes, position.margin_rate)
    if position.charged_fen != position.margin_fen and rules.larger_side:
        working = say(
            "{sum} = {margin}, not charged: it is on the smaller side",
            sum=working,
            margin=amount(position.margin_fen),
        )
        cited.append(rules.cite(rules.larger_side))
    if position.covered_lots and rules.delivery:
        working = say(
            "{sum}; warrants cover another {lots}", sum=working, lots=counted(position.covered_lots)
        )
        cited.append(rules.cite(rules.delivery.procedure))
    events = records.prices.get(position.contract), quote.settled
    return Part(position_name(position.key), position.charged_fen, working, cited, events)


def _grounds(quote: Quote, level: Level, purpose: Purpose) -> list[str]:
    """A broker's rate that adds to the exchange's rests on the exchange's rule too."""
    on_top = level.basis == "broker" and quote.terms and level.rate != quote.terms.margin_rate
    return [level.rule, quote.settled.margin_for(purpose).rule] if on_top else [level.rule]


def _rates(records: Records, quote: Quote, purpose: Purpose) -> Iterator[Line]:
    settled, life, terms = quote.settled, records.market.life(quote.contract), quote.terms
    contract = ContractDay(records.book.reference, life, records.day)
    open_interest = two_sided(life.rules, settled.open_interest, records.day)
    levels = list(contract.margin_levels(purpose == "hedge", settled.lock, open_interest))
    exchange, winner = settled.margin_for(purpose), quote.margin[purpose]
    if terms and (terms.margin_rate or terms.margin_add):
        levels.append(Level(charged_rate(exchange.rate, terms), "broker", terms.describe()))
    name = [life.contract] if purpose == "general" else [life.contract, term(purpose)]
    for level in levels:
        why, behind = _reason(records, contract, quote, level, exchange)
        if level == winner:
            working = say("charged: {reason}", reason=why)
        else:
            working = say(
                "not above the {basis} rate: {reason}", basis=term(winner.basis, "margin_basis"), reason=why
            )
        item, cited = joined(" ", [*name, term(level.basis, "margin_basis")]), _grounds(quote, level, purpose)
        if isinstance(behind, NoticeIssued) and behind.note:
            cited.append(behind.note)
        yield Line("margin_rate", item, level.rate, working, cited, [behind, settled])


def _reason(
    records: Records, contract: ContractDay, quote: Quote, level: Level, exchange: Level
) -> tuple[str, Event | None]:
    life, lock, terms = contract.life, quote.settled.lock, quote.terms
    published = records.prices.get(life.contract)
    if level.basis == "broker" and terms:
        return _brokers_rate(terms, exchange), terms
    if level.basis == "notice":
        given = records.notices_behind(life.contract, level.rule)
        notice = next(
            (each for each in given if level.rate in (each.margin_rate, each.hedge_margin_rate)), None
        )
        if notice and notice.until_day:
            return say("set by the exchange, until {day}", day=notice.until_day), notice
        return say("set by the exchange"), notice
    if level.basis == "lock" and lock:
        why = say(
            "{lock}: the next limit {limit} + {added}, and never falling",
            lock=lock_run(lock),
            limit=percent(lock.next_limit),
            added=percent(life.rules.locks.margin_over_limit),
        )
        return why, published
    if level.basis == "tier":
        why = say("the tier for an open interest of {lots:,}", lots=quote.settled.open_interest)
        return why, published
    starts = [life.day_of(stage.starts) for stage in life.rules.margin.stages if stage.rate == level.rate]
    if not starts:
        return say("the rate from listing"), None
    first = life.calendar.shift(starts[0], -1)
    why = say("the stage from {day}, first charged at the settlement of {first}", day=starts[0], first=first)
    return why, None


def _brokers_rate(terms: TermsSet, exchange: Level) -> Message:
    added = say(
        "the exchange's {rate} + {added}",
        rate=percent(exchange.rate),
        added=percent(terms.margin_add or ZERO),
    )
    if not terms.margin_rate:
        return added
    own = say("the broker's own {rate}", rate=percent(terms.margin_rate))
    return say("the higher of {own} and {added}", own=own, added=added) if terms.margin_add else own


def _larger_sides(records: Records) -> Iterator[Line]:
    """Only a product held on both sides has anything to show."""
    by_product: dict[str, list[tuple[Position, Quote]]] = {}
    for position in records.settled.positions:
        quote = records.quotes[position.contract]
        by_product.setdefault(quote.rules.product, []).append((position, quote))
    for product, held in by_product.items():
        rules = held[0][1].rules
        if rules.larger_side is None or len({position.side for position, _ in held}) < 2:
            continue
        cited, sides = [rules.cite(rules.larger_side)], Counter[str]()
        for position, quote in held:
            if quote.relief_group:
                sides[position.side] += position.margin_fen
            else:
                working = say(
                    "charged in full from the settlement of {day}",
                    day=records.market.life(quote.contract).day_of(rules.larger_side.ends),
                )
                item = position_name(position.key)
                yield Line("larger_side", item, yuan(position.margin_fen), working, cited, [quote.settled])
        if sides:
            long, short = sides["long"], sides["short"]
            paid = "short" if short > long else "long"
            working = say(
                "long {long} against short {short}: only the {side} side is charged",
                long=amount(long),
                short=amount(short),
                side=term(paid, "position"),
            )
            yield Line("larger_side", term(product), yuan(sides[paid]), working, cited, [records.settled])
