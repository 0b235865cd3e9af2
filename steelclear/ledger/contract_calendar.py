"""A contract's dates, and the steps of its margin and limits."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from steelclear.domain.contract.inputs import LedgerCreated
from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.contract.position_limits import phase_caps
from steelclear.domain.contract.reference import Reference
from steelclear.domain.money import percent
from steelclear.domain.risk.quotas import windows
from steelclear.errors import NotFound
from steelclear.ledger.packaged import optional_products, usual_reference
from steelclear.messages import joined, say, term
from steelclear.rulebooks.loading import optional_rulebooks
from steelclear.rulebooks.risk import Cap
from steelclear.table import Table, Value

_DATES = ("contract", "listed", "last_trading_day", "last_delivery_day", "provisional")
_SUMMED = {"margin_steps": "margin", "limit_steps": "limit", "quota_windows": "quota"}


class Step(NamedTuple):
    day: date
    kind: str
    what: str
    rule: str


def packaged(profile: str) -> Reference:
    return Reference([LedgerCreated(profile=profile), *usual_reference(profile)])


def calendar_of(reference: Reference, contracts: Sequence[str], steps: bool) -> Table:
    """A product that the package holds has a calendar before any ledger takes it up."""
    lacking = set(map(product_of, contracts)).difference(reference.products)
    if borrowed := sorted(lacking.intersection(optional_rulebooks(reference.profile)) if lacking else ()):
        reference = Reference([*reference.inputs, *optional_products(reference.profile, borrowed)])
    table = (step_table if steps else timetable)(reference, contracts)
    table.notes += [
        say(
            "a ledger clears {product} only after `init` or `adopt` with --product {product}", product=product
        )
        for product in borrowed
    ]
    return table


def life_in(reference: Reference, contract: str) -> Life:
    """Under the rulebook in force when it last trades, with every notice known."""
    life = reference.life(contract, date.max)
    if life is None:
        raise NotFound(
            say(
                "there is no contract {contract}; the products are {names}",
                contract=contract,
                names=joined(", ", reference.products),
            )
        )
    return reference.life(contract, life.last_trading_day) or life


def timetable(reference: Reference, contracts: Iterable[str]) -> Table:
    """One row for each contract."""
    lives = [life_in(reference, contract) for contract in contracts]
    table = Table((*_DATES, *_SUMMED), map(_summary, lives))
    if any(life.provisional for life in lives):
        table.notes.append(
            say(
                "dates after {confirmed_through} rest on unannounced holidays",
                confirmed_through=reference.calendar.confirmed_through,
            )
        )
    return table


def _summary(life: Life) -> list[Value]:
    row, found = [getattr(life, name) for name in _DATES], steps(life)
    for kind in _SUMMED.values():
        said = (joined(" ", (str(step.day), step.what)) for step in found if step.kind == kind)
        row.append(joined("; ", said) or None)
    return row


def step_table(reference: Reference, contracts: Iterable[str]) -> Table:
    """One row for each step of each contract."""
    rows = ((code, *step) for code in contracts for step in steps(life_in(reference, code)))
    return Table(("contract", "day", "kind", "step", "rule"), rows)


def steps(life: Life) -> list[Step]:
    return sorted([*_dates(life), *_margin(life), *_limits(life)], key=lambda step: step.day)


def _dates(life: Life) -> Iterator[Step]:
    rules = life.rules
    yield Step(life.listed, "life", say("listed"), rules.cite(rules.listing))
    yield Step(life.last_trading_day, "life", say("last trading day"), rules.cite(rules.contract))
    yield Step(life.last_delivery_day, "life", say("last delivery day"), rules.cite(rules.delivery_days))
    if rules.quotas:
        for (purpose, period), (opens, closes) in windows(life).items():
            what = say(
                "{period}-month {purpose} applications, until {closes}",
                period=term(period, "period"),
                purpose=term(purpose, "purpose"),
                closes=closes,
            )
            yield Step(opens, "quota", what, rules.cite(rules.quotas))
    if rules.lot_multiple:
        what = say("positions in multiples of {lots} by the close", lots=rules.lot_multiple.lots)
        yield Step(life.day_of(rules.lot_multiple.due), "deadline", what, rules.cite(rules.lot_multiple))
    if rules.persons_flat and life.persons_flat_by:
        what = say("natural persons flat by the close")
        yield Step(life.persons_flat_by, "deadline", what, rules.cite(rules.persons_flat))


def _margin(life: Life) -> Iterator[Step]:
    rules, rule = life.rules, life.rules.cite(life.rules.margin)
    yield Step(life.listed, "margin", percent(rules.margin.listed_rate), rule)
    for stage in rules.margin.stages:
        starts = life.day_of(stage.starts)
        if starts <= life.last_trading_day:
            what = say(
                "{rate} at settlement, for the stage from {starts}", rate=percent(stage.rate), starts=starts
            )
            yield Step(life.calendar.shift(starts, -1), "margin", what, rule)
    if tiered := rules.margin_tiers:
        tiers = (
            say("{rate} above {above:,}", rate=percent(each.rate), above=each.above) for each in tiered.tiers
        )
        what = say("by two-sided open interest: {tiers}", tiers=joined(", ", tiers))
        yield Step(life.day_of(tiered.starts), "margin", what, rules.cite(tiered))
    if relief := rules.larger_side:
        yield Step(life.day_of(relief.ends), "margin", say("both sides charged"), rules.cite(relief))


def _limits(life: Life) -> Iterator[Step]:
    rule, was = life.rules.position_limits, None
    for day in life.calendar.days(life.listed, life.last_trading_day):
        caps = phase_caps(life, day)
        if caps and caps != was:
            what = _client_cap(caps.client, rule.open_interest_from)
            yield Step(day, "limit", what, life.rules.cite(rule))
        was = caps


def _client_cap(cap: Cap, threshold: int) -> str:
    if cap.lots and cap.share:
        return say(
            "client {lots:,} lots, or {share} of an open interest from {threshold:,}",
            lots=cap.lots,
            share=percent(cap.share),
            threshold=threshold,
        )
    if cap.share:
        return say(
            "client no limit, or {share} of an open interest from {threshold:,}",
            share=percent(cap.share),
            threshold=threshold,
        )
    return say("client {lots:,} lots", lots=cap.lots) if cap.lots else say("client no limit")
