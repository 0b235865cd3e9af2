"""Delivery payments and charges, collateral, and the warrants behind them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeVar

from steelclear.audit.delivery_steps import last_steps
from steelclear.audit.explain.lines import TOTAL, Line, Part, amount, counted, summed
from steelclear.audit.explain.records import Records
from steelclear.audit.item_names import obligation_name, side_name, title
from steelclear.domain.account.events import Movement
from steelclear.domain.account.funds import CLEARING_ENTRIES
from steelclear.domain.account.obligations import obligation_margin
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.delivery.events import ChargeEvent, DeliveryEvent
from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.events import Event
from steelclear.domain.money import apply_rate, percent, price, tonnes, value_of_weight, yuan
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.day import Product
from steelclear.domain.warrant.events import Step, WarrantEvent
from steelclear.domain.warrant.inputs import Instruction
from steelclear.domain.warrant.reference import PremiumSet, in_force
from steelclear.domain.warrant.state import WarrantState
from steelclear.messages import Message, joined, say, term
from steelclear.projections.delivery import CHARGES, DELIVERIES, WARRANTS
from steelclear.projections.projection import Projection

S = TypeVar("S", bound=Step)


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
        if moved := [movement for movement in day.movements if movement.entry not in CLEARING_ENTRIES]:
            parts = (self._charge(each) if each.ref in self._charges else self._goods(each) for each in moved)
            yield from summed("delivery", day.delivery_fen, day, parts)

    def _charge(self, moved: Movement) -> Part:
        charge = self._charges[moved.ref]
        state = charge.state
        if not state.direct:
            working = state.detail
        elif moved.amount_fen < 0:
            working = say("{charge}; passed on to {book}", charge=state.detail, book=term(moved.book))
        else:
            working = say("{charge}; paid from {book}", charge=state.detail, book=term(moved.book))
        return Part(state.charge, moved.amount_fen, working, [state.rule], self._behind(charge))

    def _goods(self, moved: Movement) -> Part:
        party, paid = self._paid[moved.ref, moved.amount_fen > 0]
        records, contract = self._records, party.state.contract
        rules = records.book.reference.rules(product_of(contract), records.day)
        weight = tonnes(paid.weight_kg)
        if moved.amount_fen > 0:
            item = say("warrant {warrant} sold for {contract}", warrant=paid.warrant, contract=contract)
        else:
            item = say("warrant {warrant} bought for {contract}", warrant=paid.warrant, contract=contract)
        warrant = self._warrants[paid.warrant]
        events = [*self._behind(warrant), party]
        if party.state.method == "exchange":
            cited = [rules.cite(rules.delivery.exchange)] if rules.delivery else []
            working = say("agreed price {price} x {weight} t", price=price(paid.price_fen), weight=weight)
            return Part(item, moved.amount_fen, working, cited, events)
        working = say(
            "(delivery price {price} + premium {premium}) x {weight} t",
            price=price(paid.price_fen),
            premium=price(paid.premium_fen),
            weight=weight,
        )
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
            working = say("{lots}, which keep the last trading day's margin", lots=counted(owed.lots))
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
                working = say(
                    "{kept}, {margin}, but warrants cover {lots}",
                    kept=working,
                    margin=amount(owed.margin_fen),
                    lots=counted(covered[owed.contract]),
                )
                cited.append(rules.cite(rules.delivery.procedure))
            stated = records.inputs.other
            if owed.side == "short" and stated and not stated.delivery_margin_fen and not covering:
                covered[owed.contract] = owed.lots
                working = say("{kept}, but the day's statement holds no delivery margin", kept=working)
            item, held_fen = obligation_name(owed.contract, owed.side), obligation_margin([owed], covered)[0]
            yield Part(item, held_fen, working, cited, [records.settled, *covering])

    def collateral(self) -> Iterator[Line]:
        records, day = self._records, self._records.settled
        lodged = [self._lodged(each) for each in self._warrants.values() if each.state.status == "lodged"]
        if not lodged:
            return
        rules = records.general_rules
        bounds = [
            say("the warrants' {value}", value=amount(sum(part.amount_fen for part in lodged))),
            say(
                "{multiple} x equity {equity}",
                multiple=rules.collateral.cash_multiple,
                equity=amount(day.equity_fen),
            ),
        ]
        if rules.collateral_use.margin_only:
            bounds.append(say("margin {margin}", margin=amount(day.margin_fen)))
        cited = [rules.cite(rules.collateral), rules.cite(rules.collateral_use)]
        working = say("the least of {bounds}", bounds=joined("; ", bounds))
        yield Line("collateral", TOTAL, yuan(day.collateral_fen), working, cited, [day])
        yield from (part.line("collateral") for part in lodged)

    def _lodged(self, step: WarrantEvent) -> Part:
        market, goods = self._records.market, step.state.goods
        code = min(
            each for each in filter(market.is_trading, market.contracts) if product_of(each) == goods.product
        )
        quote = self._records.quotes[code]
        rules = quote.rules
        share = rules.collateral.value_share
        working = say(
            "{contract} settlement {price} x {weight} t x {share}",
            contract=code,
            price=price(quote.settlement_fen),
            weight=tonnes(goods.weight_kg),
            share=percent(share),
        )
        value_fen = apply_rate(value_of_weight(quote.settlement_fen, goods.weight_kg), share)
        events = self._records.prices.get(code), quote.settled, step
        item = say("warrant {warrant}", warrant=step.subject)
        return Part(item, value_fen, working, [rules.cite(rules.collateral)], events)

    def business(self) -> Iterator[Line]:
        """What is held, owed or unpaid, and whatever took a step today."""
        for warrant in self._warrants.values():
            state, working = warrant.state, self._with_today(_warrant_facts(warrant.state), warrant)
            weight = tonnes(state.goods.weight_kg)
            yield Line("warrant", state.warrant, weight, working, events=self._behind(warrant))
        for party in self._deliveries.values():
            owed = party.state
            if owed.open_lots or self._today(party):
                item, working = side_name(owed.contract, owed.side), self._with_today(_progress(owed), party)
                yield Line("obligation", item, owed.lots, working, events=self._behind(party))
        for charge in self._charges.values():
            due = charge.state
            if due.direct and (due.outstanding_fen or self._today(charge)):
                working = self._with_today(_paid_directly(due), charge)
                yield Line(
                    "charge", due.charge, yuan(due.amount_fen), working, [due.rule], self._behind(charge)
                )

    def _today(self, step: Step) -> list[Step]:
        return sorted(self._steps.get((step.aggregate, step.subject), ()), key=lambda each: each.step)

    def _with_today(self, state: Message, step: Step) -> Message:
        steps = joined(", ", map(title, self._today(step)))
        return say("{state}; today: {steps}", state=state, steps=steps) if steps else state


def _warrant_facts(state: WarrantState) -> Message:
    goods, status = state.goods, term(state.status, "status")
    named = {"product": term(goods.product), "kind": term(goods.kind)}
    if goods.site:
        facts = [say("{product} {kind} warrant at {site}", site=goods.site, **named)]
    else:
        facts = [say("{product} {kind} warrant", **named)]
    if state.account and state.contract:
        facts.append(say("{status} for {contract}", status=status, contract=state.contract))
    elif state.account:
        facts.append(status)
    if state.valid_until:
        facts.append(say("valid until {day}", day=state.valid_until))
    elif state.expires_by:
        facts.append(recorded("expires_by", day=state.expires_by))
    return joined(", ", facts)


def _progress(owed: DeliveryState) -> Message:
    return say(
        "{status}: {delivered} delivered, {defaulted} defaulted, {closed} closed, {open} open",
        status=term(owed.status, "status"),
        delivered=owed.delivered_lots,
        defaulted=owed.defaulted_lots,
        closed=owed.closed_lots,
        open=owed.open_lots,
    )


def _paid_directly(due: ChargeState) -> Message:
    values = {"charge": due.detail, "party": due.counterparty, "amount": amount(due.outstanding_fen)}
    if due.amount_fen >= 0:
        return say("{charge}; the account pays {party} directly, {amount} outstanding", **values)
    return say("{charge}; the account is paid by {party} directly, {amount} outstanding", **values)
