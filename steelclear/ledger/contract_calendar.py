"""A contract's dates, and the steps of its margin and limits."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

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
from steelclear.table import Table

Step = tuple[date, str, str, str]  # the day, its kind, what happens, and the rule
_DATES = ("contract", "listed", "last_trading_day", "last_delivery_day", "provisional")
_SUMMED = {"margin_steps": "margin", "limit_steps": "limit", "quota_windows": "quota"}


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
    table = Table(
        (*_DATES, *_SUMMED),
        (
            (
                *(getattr(life, name) for name in _DATES),
                *(
                    joined(
                        "; ",
                        (
                            joined(" ", (str(day), what))
                            for day, kind, what, _ in steps(life)
                            if kind == wanted
                        ),
                    )
                    or None
                    for wanted in _SUMMED.values()
                ),
            )
            for life in lives
        ),
    )
    if any(life.provisional for life in lives):
        table.notes.append(
            say(
                "dates after {confirmed_through} rest on unannounced holidays",
                confirmed_through=reference.calendar.confirmed_through,
            )
        )
    return table


def step_table(reference: Reference, contracts: Iterable[str]) -> Table:
    """One row for each step of each contract."""
    rows = ((code, *step) for code in contracts for step in steps(life_in(reference, code)))
    return Table(("contract", "day", "kind", "step", "rule"), rows)


def steps(life: Life) -> list[Step]:
    return sorted([*_dates(life), *_margin(life), *_limits(life)], key=lambda step: step[0])


def _dates(life: Life) -> Iterator[Step]:
    rules = life.rules
    yield life.listed, "life", say("listed"), rules.cite(rules.listing)
    yield life.last_trading_day, "life", say("last trading day"), rules.cite(rules.contract)
    yield life.last_delivery_day, "life", say("last delivery day"), rules.cite(rules.delivery_days)
    for (purpose, period), (opens, closes) in windows(life).items():
        if rules.quotas:
            yield (
                opens,
                "quota",
                say(
                    "{period}-month {purpose} applications, until {closes}",
                    period=term(period, "period"),
                    purpose=term(purpose, "purpose"),
                    closes=closes,
                ),
                rules.cite(rules.quotas),
            )
    if rules.lot_multiple:
        what = say("positions in multiples of {lots} by the close", lots=rules.lot_multiple.lots)
        yield life.day_of(rules.lot_multiple.due), "deadline", what, rules.cite(rules.lot_multiple)
    if rules.persons_flat and life.persons_flat_by:
        yield (
            life.persons_flat_by,
            "deadline",
            say("natural persons flat by the close"),
            rules.cite(rules.persons_flat),
        )


def _margin(life: Life) -> Iterator[Step]:
    rules, rule = life.rules, life.rules.cite(life.rules.margin)
    yield life.listed, "margin", percent(rules.margin.listed_rate), rule
    for stage in rules.margin.stages:
        starts = life.day_of(stage.starts)
        if starts <= life.last_trading_day:
            what = say(
                "{rate} at settlement, for the stage from {starts}", rate=percent(stage.rate), starts=starts
            )
            yield life.calendar.shift(starts, -1), "margin", what, rule
    if rules.margin_tiers:
        tiers = joined(
            ", ",
            (
                say("{rate} above {above:,}", rate=percent(tier.rate), above=tier.above)
                for tier in rules.margin_tiers.tiers
            ),
        )
        what = say("by two-sided open interest: {tiers}", tiers=tiers)
        yield life.day_of(rules.margin_tiers.starts), "margin", what, rules.cite(rules.margin_tiers)
    if rules.larger_side:
        yield (
            life.day_of(rules.larger_side.ends),
            "margin",
            say("both sides charged"),
            rules.cite(rules.larger_side),
        )


def _limits(life: Life) -> Iterator[Step]:
    rule, was = life.rules.position_limits, None
    for day in life.calendar.days(life.listed, life.last_trading_day):
        caps = phase_caps(life, day)
        if caps and caps != was:
            what = _client_cap(caps.client, rule.open_interest_from)
            yield day, "limit", what, life.rules.cite(rule)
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
