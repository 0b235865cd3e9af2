"""Delivery payments and charges, collateral, and the warrants behind them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeVar

from steelclear.audit.delivery_steps import last_steps
from steelclear.audit.event_fields import title
from steelclear.audit.explain.lines import TOTAL, Line, Part, amount, counted, summed
from steelclear.audit.explain.records import Records
from steelclear.domain.account.events import Movement
from steelclear.domain.account.obligations import obligation_margin
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.delivery.events import ChargeEvent, DeliveryEvent
from steelclear.domain.events import Event
from steelclear.domain.money import apply_rate, percent, price, tonnes, value_of_weight, yuan
from steelclear.domain.warrant.day import Product
from steelclear.domain.warrant.events import Step, WarrantEvent
from steelclear.domain.warrant.inputs import Instruction
from steelclear.domain.warrant.reference import PremiumSet, in_force
from steelclear.projections.delivery import CHARGES, DELIVERIES, WARRANTS
from steelclear.projections.projection import Projection

S = TypeVar("S", bound=Step)

_OF_TRADING = (
    "brought_forward",
    "opening_funds",
    "cash",
    "close_pnl",
    "position_pnl",
    "fees",
    "other_products",
)


class Delivery:
    def __init__(self, records: Records) -> None:
        self._records = records
        self._steps: dict[tuple[str, str], list[Step]] = defaultdict(list)
        self._told: dict[tuple[str, str], list[Instruction]] = defaultdict(list)
        for event in (each for name in DELIVERY_AGGREGATES for each in records.read(name, records.day)):
            if isinstance(event, Instruction):
                self._told[event.aggregate, event.subject].append(event)
            elif isinstance(event, Step) and records.account in accounts_named(event):
                self._steps[event.aggregate, event.subject].append(event)
        self._warrants = self._latest(WarrantEvent, WARRANTS)
        self._deliveries = self._latest(DeliveryEvent, DELIVERIES)
        self._charges = self._latest(ChargeEvent, CHARGES)
        # By a movement's ref, and whether the account was the seller.
        self._paid = {
            (f"{party.state.contract}/{paid.warrant}", party.state.side == "short"): (party, paid)
            for party in self._deliveries.values()
            if party.state.delivered == records.day
            for paid in party.state.payments
        }

    def _latest(self, kind: type[S], projection: Projection) -> dict[str, S]:
        """Each subject's last step while it was the account's, even if it left the account today."""
        records = self._records
        earlier = (
            entry.event for entry in last_steps(records.book, projection, records.account, records.day)
        )
        today = sorted((step for steps in self._steps.values() for step in steps), key=lambda step: step.step)
        latest = {step.subject: step for step in (*earlier, *today) if isinstance(step, kind)}
        return dict(sorted(latest.items()))

    def _behind(self, step: Step) -> list[Event]:
        stream = step.aggregate, step.subject
        return [*self._told.get(stream, ()), *self._steps.get(stream, ()), step]

    def payments(self) -> Iterator[Line]:
        day = self._records.settled
        if moved := [movement for movement in day.movements if movement.entry not in _OF_TRADING]:
            yield from summed("delivery", day.delivery_fen, day, map(self._payment, moved))

    def _payment(self, moved: Movement) -> Part:
        if charge := self._charges.get(moved.ref):
            state = charge.state
            working = f"{state.detail}; paid from {moved.book}" if state.direct else state.detail
            return Part(state.charge, moved.amount_fen, working, [state.rule], self._behind(charge))
        party, paid = self._paid[moved.ref, moved.amount_fen > 0]
        records, contract = self._records, party.state.contract
        rules, weight = (
            records.book.reference.rules(product_of(contract), records.day),
            tonnes(paid.weight_kg),
        )
        item = f"warrant {paid.warrant} {'sold' if moved.amount_fen > 0 else 'bought'} for {contract}"
        warrant = self._warrants[paid.warrant]
        events = [*self._behind(warrant), party]
        if party.state.method == "exchange":
            cited = [rules.cite(rules.delivery.exchange)] if rules.delivery else []
            return Part(
                item, moved.amount_fen, f"agreed price {price(paid.price_fen)} x {weight} t", cited, events
            )
        working = f"(delivery price {price(paid.price_fen)} + premium {price(paid.premium_fen)}) x {weight} t"
        cited = [
            rules.cite(rule)
            for rule in (rules.delivery_price, rules.delivery and rules.delivery.procedure)
            if rule
        ]
        if paid.premium_fen and warrant.state.goods.premium_fen is None:
            events += in_force(records.book.reference, PremiumSet, rules.product, records.day)
        return Part(item, moved.amount_fen, working, cited, events)

    def held_margin(self) -> Iterator[Part]:
        """Lots that expired on an earlier day keep their margin until they are delivered."""
        records = self._records
        for owed in records.settled.obligations:
            if records.market.is_trading(owed.contract):
                continue
            rules = records.book.reference.rules(product_of(owed.contract), records.day)
            working = f"{counted(owed.lots)}, which keep the last trading day's margin"
            covering = [
                each
                for each in self._warrants.values()
                if owed.side == "short"
                and each.state.contract == owed.contract
                and each.state.status in ("submitted", "allocated")
            ]
            covered, cited = {}, [rules.cite(rules.margin)]
            if covering and rules.delivery:
                covered[owed.contract] = len(covering) * Product(rules, rules.delivery).unit_lots
                working += (
                    f", {amount(owed.margin_fen)}, but warrants cover {counted(covered[owed.contract])}"
                )
                cited.append(rules.cite(rules.delivery.procedure))
            item, held_fen = f"{owed.contract} {owed.side} to deliver", obligation_margin([owed], covered)[0]
            yield Part(item, held_fen, working, cited, [records.settled, *covering])

    def collateral(self) -> Iterator[Line]:
        records, day = self._records, self._records.settled
        lodged = [self._lodged(each) for each in self._warrants.values() if each.state.status == "lodged"]
        if not lodged:
            return
        rules = records.general_rules
        bounds = [
            f"the warrants' {amount(sum(part.amount_fen for part in lodged))}",
            f"{rules.collateral.cash_multiple} x equity {amount(day.equity_fen)}",
            *([f"margin {amount(day.margin_fen)}"] if rules.collateral_use.margin_only else []),
        ]
        cited = [rules.cite(rules.collateral), rules.cite(rules.collateral_use)]
        working = f"the least of {'; '.join(bounds)}"
        yield Line("collateral", TOTAL, yuan(day.collateral_fen), working, cited, [day])
        yield from (part.line("collateral") for part in lodged)

    def _lodged(self, step: WarrantEvent) -> Part:
        market, goods = self._records.market, step.state.goods
        code = min(
            each for each in filter(market.is_trading, market.contracts) if product_of(each) == goods.product
        )
        quote = self._records.quotes[code]
        rules = quote.life.rules
        share = rules.collateral.value_share
        worth = f"{code} settlement {price(quote.settlement_fen)} x {tonnes(goods.weight_kg)} t"
        working = f"{worth} x {percent(share)}"
        value_fen = apply_rate(value_of_weight(quote.settlement_fen, goods.weight_kg), share)
        events = self._records.prices.get(code), quote.settled, step
        return Part(f"warrant {step.subject}", value_fen, working, [rules.cite(rules.collateral)], events)

    def business(self) -> Iterator[Line]:
        """What is held, owed or unpaid, and whatever took a step today."""
        for warrant in self._warrants.values():
            state, goods = warrant.state, warrant.state.goods
            facts = (
                f"{goods.product} {goods.kind} warrant{f' at {goods.site}' if goods.site else ''}",
                f"{state.status}{f' for {state.contract}' if state.contract else ''}"
                if state.account
                else "",
                f"valid until {state.valid_until}" if state.valid_until else "",
            )
            working = ", ".join(filter(None, facts)) + self._today(warrant)
            yield Line(
                "warrant", state.warrant, tonnes(goods.weight_kg), working, events=self._behind(warrant)
            )
        for party in self._deliveries.values():
            if party.state.open_lots or self._today(party):
                owed = party.state
                working = (
                    f"{owed.status}: {owed.delivered_lots} delivered, {owed.defaulted_lots} defaulted, "
                    f"{owed.closed_lots} closed, {owed.open_lots} open{self._today(party)}"
                )
                item = f"{owed.contract} {owed.side}"
                yield Line("obligation", item, owed.lots, working, events=self._behind(party))
        for charge in self._charges.values():
            due = charge.state
            if due.direct and (due.outstanding_fen or self._today(charge)):
                payer = "the account pays" if due.amount_fen >= 0 else "the account is paid by"
                working = (
                    f"{due.detail}; {payer} {due.counterparty} directly, "
                    f"{amount(due.outstanding_fen)} outstanding{self._today(charge)}"
                )
                yield Line(
                    "charge", due.charge, yuan(due.amount_fen), working, [due.rule], self._behind(charge)
                )

    def _today(self, step: Step) -> str:
        steps = sorted(self._steps.get((step.aggregate, step.subject), ()), key=lambda each: each.step)
        return f"; today: {', '.join(map(title, steps))}" if steps else ""
