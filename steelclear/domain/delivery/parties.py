"""What buyers and sellers do before a delivery: submit, wish, and take an allocation."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.delivery import events
from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.inputs import WishRecorded, delivery_name
from steelclear.domain.delivery.outcomes import enact
from steelclear.domain.delivery.state import DeliveryState
from steelclear.domain.events import Breach
from steelclear.domain.sentences import clauses, recorded
from steelclear.domain.warrant.events import WarrantIssued
from steelclear.domain.warrant.fitness import unfit_today
from steelclear.domain.warrant.inputs import Described, Objection
from steelclear.domain.warrant.state import OUTSIDE, WarrantState
from steelclear.domain.warrant.states import Tally
from steelclear.domain.warrant.warrant import Outcome, Warrant
from steelclear.domain.words import Direction
from steelclear.messages import say, term


def note_obligations(book: DeliveryBook, accounts: Mapping[str, DaySettled]) -> None:
    """Lots still held at the close of their last trading day."""
    for account, settled in accounts.items():
        for owed in settled.obligations:
            name = delivery_name(owed.contract, owed.side, account)
            if name not in book.deliveries:
                held = (
                    each
                    for each in settled.positions
                    if (each.contract, each.side) == (owed.contract, owed.side)
                )
                oldest = min(
                    (lot.opened or date.min for each in held for lot in each.queue), default=date.min
                )
                state = DeliveryState(
                    delivery=name,
                    account=account,
                    contract=owed.contract,
                    side=owed.side,
                    lots=owed.lots,
                    price_fen=owed.price_fen,
                    held_since=None if oldest == date.min else oldest,
                    due=True,
                )
                book.record(events.ObligationArose(trading_day=book.day, state=state))


def party(book: DeliveryBook, account: str, contract: str, side: Direction) -> DeliveryState:
    found = book.deliveries.get(delivery_name(contract, side, account))
    if found is None:
        last = book.life(contract).last_trading_day
        if book.day <= last:
            cause = say(
                "the delivery of {contract} starts after its last trading day, {last}",
                contract=contract,
                last=last,
            )
            raise Objection(cause)
        cause = say(
            "{account} held no {side} lots of {contract} at its close on {last}",
            account=account,
            side=term(side, "side"),
            contract=contract,
            last=last,
        )
        raise Objection(cause, may_be_early=True)
    return found


def deliverable_lots(book: DeliveryBook, state: DeliveryState) -> int:
    """Of those still open. A natural person's are not, nor are those beyond whole warrants."""
    if book.register[state.account].type == "person":
        return 0
    return state.open_lots - state.open_lots % book.product(state.contract).unit_lots


def _tender(state: WarrantState) -> Iterator[tuple[Hashable, str, int]]:
    if state.contract:
        yield (state.contract, state.account), state.warrant, 1


_BY_SELLER = Tally(_tender)


def tendered_by(book: DeliveryBook, contract: str, seller: str | None) -> Collection[str]:
    """With no seller, the warrants that were allocated from outside the ledger."""
    return book.warrants.sums(_BY_SELLER)[contract, seller]


def first_to_go(book: DeliveryBook, contract: str, seller: str | None) -> list[WarrantState]:
    """A seller's warrants, those that the exchange has allocated first."""
    states = (book.warrants[name] for name in tendered_by(book, contract, seller))
    return sorted(states, key=lambda each: (each.status != "allocated", each.warrant))


def submit(book: DeliveryBook, warrant: Warrant, contract: str) -> None:
    product = book.product(warrant.product)
    rules, life, seller = product.rules, book.life(contract), warrant.owner()
    if not life.listed <= book.day <= life.last_delivery_day:
        cause = say(
            "warrants for {contract} are submitted from {listed} to {last_delivery_day}",
            contract=contract,
            listed=life.listed,
            last_delivery_day=life.last_delivery_day,
        )
        raise product.objection(cause, life.rules.delivery_days)
    if book.register[seller].type == "person":
        cause = say("{seller} is a natural person, and cannot deliver", seller=seller)
        raise product.objection(cause, rules.undeliverable)
    submitted = list(warrant.submit(book, life))
    owed = book.deliveries.get(delivery_name(contract, "short", seller))
    if not owed and (seller, contract) not in book.short_lots:
        book.short_lots[seller, contract] = _short_lots(book, seller, contract)
    held = owed.open_lots if owed else book.short_lots[seller, contract]
    covered = (1 + len(tendered_by(book, contract, seller))) * product.unit_lots
    if covered > held:
        cause = say(
            "with warrant {warrant}, {seller} would have submitted {covered} lots of "
            "{contract}, but is short {held} on {day}",
            warrant=warrant.id,
            seller=seller,
            covered=covered,
            contract=contract,
            held=held,
            day=book.day,
        )
        raise product.objection(cause, rules.unit, may_be_early=True)
    enact(book, submitted)


def return_unfit(book: DeliveryBook) -> None:
    """Whatever has changed since a warrant was submitted, it goes back on the first day that it is unfit."""
    buyers = defaultdict(list)
    for each in book.deliveries.live.values():
        for name in each.allocated if each.due else ():
            buyers[name].append(each.delivery)
    for state in book.warrants_that_are("submitted", "allocated"):
        contract = state.contract or ""
        if (unfit := next(unfit_today(book, state, contract), None)) is None:
            continue
        enact(book, Warrant(state).give_back(book))
        rule = book.product(contract).cite(unfit.rule)
        if state.account:
            detail = clauses([unfit.cause, recorded("returned")])
            book.flag(Breach("unfit_warrant", state.account, contract, detail, rule))
        for buyer in (book.deliveries[name] for name in buyers[state.warrant]):
            place = buyer.allocated.index(state.warrant)
            left = buyer.allocated[:place] + buyer.allocated[place + 1 :]
            book.record(events.AllocationNoted(trading_day=book.day, state=replace(buyer, allocated=left)))
            book.flag(Breach("unfit_warrant", buyer.account, contract, unfit.cause, rule))


def _short_lots(book: DeliveryBook, account: str, contract: str) -> int:
    """After today's fills. Lots that are exchanged for physicals today still count."""
    today = book.inputs.get(account, AccountDay())
    lots = today.older_lots(book.before.get(account))
    lots.update(today.lots_added())
    return sum(count for key, count in lots.items() if key.contract_side == (contract, "short"))


def _awaiting(book: DeliveryBook, account: str, contract: str) -> DeliveryState:
    buyer = party(book, account, contract, "long")
    if not buyer.due:
        life = book.life(contract)
        cause = say(
            "the delivery of {contract} ended on {last_delivery_day}",
            contract=contract,
            last_delivery_day=life.last_delivery_day,
        )
        raise book.product(contract).objection(cause, life.rules.delivery_days)
    return buyer


def wish(book: DeliveryBook, told: WishRecorded) -> None:
    buyer = replace(_awaiting(book, told.account, told.contract), wish=told.site)
    book.record(events.WishStated(trading_day=book.day, state=buyer))


def known_or_new(book: DeliveryBook, told: Described, contract: str) -> tuple[Warrant, list[Outcome]]:
    """With a new one's issue, which is to be enacted only once nothing else can object to the row."""
    if told.warrant in book.warrants:
        return book.warrant(told.warrant), []
    issued = list(Warrant.issue(book, told, None, contract))
    (state,) = (each.state for each in issued if isinstance(each, WarrantIssued))
    return Warrant(state), issued


def take_allocation(book: DeliveryBook, told: Described, account: str, contract: str) -> None:
    """The exchange's own allocation: of a seller's warrant in the ledger, or of one from outside."""
    buyer, product = _awaiting(book, account, contract), book.product(contract)
    lots = deliverable_lots(book, buyer)
    if (len(buyer.allocated) + 1) * product.unit_lots > lots:
        cause = say(
            "{account} can take {lots} lots of {contract}, which leaves no room for warrant {warrant}",
            account=account,
            lots=lots,
            contract=contract,
            warrant=told.warrant,
        )
        raise product.objection(cause, product.rules.unit)
    warrant, issued = known_or_new(book, told, contract)
    warrant.require_as_told(told, owner=False, weight=True)
    outside = warrant.status in OUTSIDE
    enact(book, [*issued, *warrant.allocate(book, contract)])
    allocated = buyer.allocated + (warrant.id,)  # noqa: RUF005  (unpacking would copy a long list twice)
    buyer = replace(buyer, allocated=allocated, cleared_outside=buyer.cleared_outside or outside)
    book.record(events.AllocationNoted(trading_day=book.day, state=buyer))
