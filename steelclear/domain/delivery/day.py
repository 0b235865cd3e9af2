"""One day of warrant and delivery business, across all accounts."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial

from steelclear.domain.account.day import DeliveryEffects
from steelclear.domain.account.events import DaySettled
from steelclear.domain.delivery import parties
from steelclear.domain.delivery.book import DeliveryBook, LastSteps
from steelclear.domain.delivery.charges import join_clauses
from steelclear.domain.delivery.defaults import Default, admit_default
from steelclear.domain.delivery.direct_payments import settle_charge
from steelclear.domain.delivery.events import ChargeEvent, DeliveryEvent
from steelclear.domain.delivery.inputs import ChargeStepRecorded, DefaultRecorded, DeliveryInstruction
from steelclear.domain.delivery.outcomes import enact
from steelclear.domain.delivery.routing import carry_out, follows_delivery, order_of
from steelclear.domain.delivery.settlement import Settlement
from steelclear.domain.delivery.stated import cover_as_stated, end_as_stated
from steelclear.domain.events import Breach, CannotBeTrue, Event, Impossible, Place
from steelclear.domain.money import apply_rate, value_of_weight
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant import applications, pickup
from steelclear.domain.warrant.events import WarrantEvent
from steelclear.domain.warrant.inputs import Instruction, Objection, WarrantInstruction
from steelclear.messages import say

# The aggregates whose inputs and results belong to this business.
DELIVERY_AGGREGATES: tuple[str, ...] = ("warrant", "delivery", "charge")


def accounts_named(event: Event) -> Iterable[str]:
    """The accounts that an input or result of this business involves. It is never more than one."""
    account = None
    if isinstance(event, WarrantInstruction | DeliveryInstruction):
        account = event.account
    elif isinstance(event, WarrantEvent):
        account = event.former or event.state.account
    elif isinstance(event, DeliveryEvent | ChargeEvent):
        account = event.state.account
    return (account,) if account else ()


class DeliveryDay:
    def __init__(self, book: DeliveryBook, facts: Collection[Place]) -> None:
        self._book, self._facts = book, facts
        self._defaults: dict[str, list[Default]] = defaultdict(list)
        self.passed_over: list[Impossible] = []

    def open(self, instructions: Sequence[Event]) -> Mapping[str, DeliveryEffects]:
        """Do the day's business before accounts settle. An impossible row is noted, and stops nothing."""
        told = [each for each in instructions if isinstance(each, Instruction)]
        try:
            self._do_business(sorted(told, key=partial(order_of, self._book)))
        except Objection as objection:
            # No row is at fault: a new rulebook has, say, no delivery rules for warrants that are still out.
            raise CannotBeTrue(Impossible("", 0, str(objection))) from None
        return self._book.effects

    def close(self, accounts: Mapping[str, DaySettled]) -> tuple[Sequence[Event], LastSteps]:
        """The day's results, once accounts have settled and any new obligations are known."""
        parties.note_obligations(self._book, accounts)
        join_clauses(self._book)
        numbered = {
            subject: [
                step.model_copy(update={"step": nth, "last": nth == len(steps) - 1})
                for nth, step in enumerate(steps)
            ]
            for subject, steps in sorted(self._book.steps.items())
        }
        after = self._book.at_the_open.copy()
        for steps in numbered.values():
            after.apply(steps[-1])
        return [step for steps in numbered.values() for step in steps], after

    def _do_business(self, told: Sequence[Instruction]) -> None:
        book = self._book
        parties.return_unfit(book)
        self._expire()
        waiting = []
        for each in told:
            if follows_delivery(book, each):
                waiting.append(each)
            elif not isinstance(each, ChargeStepRecorded):
                self._attempt(each, partial(self._carry_out, each))
        self._settle_contracts()
        for each in waiting:
            self._attempt(each, partial(self._carry_out, each))
        for state in book.warrants_that_are("confirmed"):
            enact(book, pickup.lapse_if_over(book.warrant(state.warrant), book, book.day))
        for each in told:
            if isinstance(each, ChargeStepRecorded):
                self._attempt(each, partial(settle_charge, book, each))
            elif each.action == "apply" and each.subject in book.warrants:
                self._attempt(each, partial(applications.require_minimum, book.warrant(each.subject), book))
        self._expire()
        end_as_stated(book)
        self._cover_short_lots()
        self._value_collateral()
        cover_as_stated(book)
        self._flag_open()
        for state in book.warrants_that_are("applied"):
            enact(book, applications.late_confirmation(book.warrant(state.warrant), book, book.day))

    def _attempt(self, row: Instruction, act: Callable[[], None]) -> None:
        book, stands = self._book, True
        book.is_fact, book.objections = row.place in self._facts, []
        try:
            act()
        except Objection as objection:
            book.objections.append(objection)
            stands = False
            self._flag_passed_over(row)
        # The row's first fault only, as the rest may follow from it.
        for first in book.objections[:1]:
            fault = Impossible(row.source, row.line, str(first), first.may_be_early)
            self.passed_over.append(fault._replace(row=row, stands=stands, is_fact=book.is_fact))

    def _flag_passed_over(self, row: Instruction) -> None:
        """On the account that the row names, or else on the warrant's owner."""
        book = self._book
        name = row.subject.partition("/")[0] if isinstance(row, ChargeStepRecorded) else row.subject
        owner = book.warrants[name].account if name in book.warrants else None
        account = next(iter(accounts_named(row)), owner)
        if account and account in book.register:
            detail = recorded("row_passed_over", action=row.action, day=row.trading_day, subject=row.subject)
            book.flag(Breach("row_passed_over", account, None, detail, "general delivery rules"))

    def _carry_out(self, instruction: Instruction) -> None:
        for account in accounts_named(instruction):
            if account not in self._book.register:
                cause = say("account {account} is not open on {day}", account=account, day=self._book.day)
                raise Objection(cause, may_be_early=True)
        if isinstance(instruction, DefaultRecorded):
            self._defaults[instruction.contract].append(admit_default(self._book, instruction))
        else:
            carry_out(self._book, instruction)

    def _expire(self) -> None:
        book = self._book
        for name in book.warrants_run_out():
            enact(book, book.warrant(name).expire(book))

    def _settle_contracts(self) -> None:
        book = self._book
        awaited = {each.contract for each in book.deliveries.live.values() if each.due}
        awaited.update(
            each.contract for each in book.warrants_that_are("submitted", "allocated") if each.contract
        )
        for contract in sorted(awaited.union(self._defaults)):
            life = book.life(contract)
            if life.rules.delivery and book.day >= life.last_delivery_day:
                Settlement(book, contract, self._defaults[contract]).run()

    def _cover_short_lots(self) -> None:
        book = self._book
        for state in book.warrants_that_are("submitted", "allocated"):
            if state.account and state.contract:
                product = book.product(state.contract)
                cover = book.effects[state.account].covered_lots
                if book.day >= book.life(state.contract).day_of(product.rules.procedure.cover_from):
                    cover[state.contract] = cover.get(state.contract, 0) + product.unit_lots

    def _value_collateral(self) -> None:
        book = self._book
        prices_fen: dict[str, int] = {}
        for state in book.warrants_that_are("lodged"):
            warrant = book.warrant(state.warrant)
            if warrant.product not in prices_fen:
                needed_for = say("lodged warrant {warrant}", warrant=state.warrant)
                _, prices_fen[warrant.product] = book.nearest_month(warrant.product, needed_for)
            value_fen = value_of_weight(prices_fen[warrant.product], state.goods.weight_kg)
            share = book.product(warrant.product).rulebook.collateral.value_share
            book.effects[warrant.owner()].lodged_fen += apply_rate(value_fen, share)

    def _flag_open(self) -> None:
        book = self._book
        for _, party in sorted(book.deliveries.live.items()):
            life = book.life(party.contract)
            if book.day >= life.last_delivery_day:
                detail = recorded(
                    "delivery_open", lots=party.open_lots, side=party.side, due=life.last_delivery_day
                )
                rule = life.rules.cite(life.rules.delivery_days)
                book.flag(Breach("delivery_open", party.account, party.contract, detail, rule))
