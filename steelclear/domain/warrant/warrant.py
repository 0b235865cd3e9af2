"""The Warrant aggregate: title to one delivery unit of steel, with one owner and one use at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from steelclear.domain.aggregate import Aggregate
from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.events import Breach, Event
from steelclear.domain.money import tonnes
from steelclear.domain.warrant import events
from steelclear.domain.warrant.charges import Owed, storage
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.events import WarrantEvent
from steelclear.domain.warrant.goods import new_warrant
from steelclear.domain.warrant.inputs import Described, Objection, WarrantInstruction
from steelclear.domain.warrant.state import ClaimWindow, WarrantState, WarrantStatus
from steelclear.messages import say, term

OUTSIDE = ("delivered", "transferred")
# A submitted warrant outlasts its delivery, and one that is being picked up has been drawn in time.
EXPIRING = ("active", "pledged", "frozen", "lodged")

# What a command gives: the warrant's own events, and any charge or breach that they bring on its owner.
Outcomes = Iterator[WarrantEvent | Owed | Breach]


@dataclass(frozen=True)
class Warrant(Aggregate):
    snapshot = WarrantEvent

    state: WarrantState

    @classmethod
    def mutate(cls, before: Self | None, event: Event) -> Self | None:
        return cls(event.state) if isinstance(event, WarrantEvent) else before

    @property
    def id(self) -> str:
        return self.state.warrant

    @property
    def status(self) -> WarrantStatus:
        return self.state.status

    @property
    def product(self) -> str:
        return self.state.goods.product

    @property
    def account(self) -> str | None:
        return self.state.account

    def owner(self) -> str:
        if self.account is None:
            raise Objection(
                say(
                    "warrant {warrant} was {status} to an owner outside the ledger",
                    warrant=self.id,
                    status=term(self.status, "status"),
                )
            )
        return self.account

    @staticmethod
    def issue(today: WarrantDay, given: Described, account: str | None, contract: str | None) -> Outcomes:
        """With no account, its owner is outside the ledger and is about to part with it."""
        if known := today.warrants.get(given.warrant):
            raise Objection(
                say(
                    "warrant {warrant} was already issued, on {issued}",
                    warrant=given.warrant,
                    issued=known.issued,
                )
            )
        state = new_warrant(today, given, account, contract)
        state = state if account else replace(state, status="transferred")
        yield events.WarrantIssued(trading_day=today.day, state=state)

    def transfer(self, today: WarrantDay, account: str) -> Outcomes:
        if self.account == account:
            raise Objection(
                say(
                    "warrant {warrant} is already {account}'s: name the account that receives it",
                    warrant=self.id,
                    account=account,
                )
            )
        self.require_sellable(today, "transferred")
        yield from self.hand_over(today, events.WarrantTransferred, "transferred", account)

    def transfer_out(self, today: WarrantDay) -> Outcomes:
        self.require_free(today, "transferred")
        yield from self.hand_over(today, events.WarrantTransferred, "transferred", None)

    def pledge(self, today: WarrantDay) -> Outcomes:
        self.require_free(today, "pledged")
        yield self.step(today, events.WarrantPledged, status="pledged")

    def release(self, today: WarrantDay) -> Outcomes:
        self.require(today, "released", "pledged")
        yield self.step(today, events.WarrantReleased, status="active")

    def freeze(self, today: WarrantDay) -> Outcomes:
        self.require(today, "frozen", "active")
        yield self.step(today, events.WarrantFrozen, status="frozen")

    def unfreeze(self, today: WarrantDay) -> Outcomes:
        self.require(today, "unfrozen", "frozen")
        yield self.step(today, events.WarrantUnfrozen, status="active")

    def lodge(self, today: WarrantDay) -> Outcomes:
        self.require_free(today, "lodged")
        yield self.step(today, events.WarrantLodged, status="lodged")

    def submit(self, today: WarrantDay, life: Life) -> Outcomes:
        self.require_free(today, "submitted")
        self.require_fit_for(today, life)
        yield self.step(today, events.WarrantSubmitted, status="submitted", contract=life.contract)

    def allocate(self, today: WarrantDay, contract: str) -> Outcomes:
        """By the exchange: a seller's warrant in the ledger, or one from outside."""
        if self.status not in OUTSIDE:
            self.require(today, "allocated", "submitted")
            if self.state.contract != contract:
                raise Objection(
                    say(
                        "warrant {warrant} was submitted for {contract}, not {other_contract}",
                        warrant=self.id,
                        contract=self.state.contract,
                        other_contract=contract,
                    )
                )
        self.require_fit_for(today, today.life(contract))
        yield self.step(today, events.WarrantAllocated, status="allocated", contract=contract)

    def withdraw(self, today: WarrantDay) -> Outcomes:
        self.require(today, "withdrawn", "lodged", "submitted", "applied")
        yield self.step(today, events.WarrantWithdrawn, status="active", contract=None, pickup=None)

    def give_back(self, today: WarrantDay) -> Outcomes:
        status = "active" if self.account else "transferred"
        yield self.step(today, events.WarrantReturned, status=status, contract=None)

    def collect(self, today: WarrantDay) -> Outcomes:
        """From a warehouse, whole."""
        self.require_free(today, "collected")
        yield from storage(today, self.state)
        yield self.step(today, events.WarrantCollected, status="collected")

    def cancel(self, today: WarrantDay) -> Outcomes:
        """Its goods become ordinary stock."""
        if self.status not in ("expired", "overdue"):
            self.require_free(today, "cancelled")
        yield from storage(today, self.state)
        yield self.step(today, events.WarrantCancelled, status="cancelled")

    def expire(self, today: WarrantDay) -> Outcomes:
        yield self.step(today, events.WarrantExpired, status="expired")

    def hand_over(
        self,
        today: WarrantDay,
        how: type[WarrantEvent],
        gone: WarrantStatus,
        account: str | None,
        claims: ClaimWindow | None = None,
    ) -> Outcomes:
        """Title passes, to an account or out of the ledger. The former owner's right to claim ends."""
        yield from storage(today, self.state)
        loose = replace(self.state, account=None, status=gone, contract=None, claims=None, dispute=None)
        if self.account:
            yield how(trading_day=today.day, state=loose, former=self.account)
        if account:
            taken = replace(loose, account=account, status="active", stored_since=today.day, claims=claims)
            yield events.WarrantReceived(trading_day=today.day, state=taken)

    def step(self, today: WarrantDay, event: type[WarrantEvent], **changes: Any) -> WarrantEvent:
        return event(trading_day=today.day, state=replace(self.state, **changes))

    def require(self, today: WarrantDay, done: str, *statuses: str) -> None:
        """A step that is missing may be in a file still to come, unless the warrant's life is over."""
        if self.status not in statuses:
            ended = self.status in ("expired", "cancelled", "collected", "terminated")
            if self.status == "expired":
                cause = say(
                    "warrant {warrant} cannot be {done} on {day}: it is expired after {valid_until}",
                    warrant=self.id,
                    done=term(done, "done"),
                    day=today.day,
                    valid_until=self.state.valid_until,
                )
            else:
                cause = say(
                    "warrant {warrant} cannot be {done} on {day}: it is {status}",
                    warrant=self.id,
                    done=term(done, "done"),
                    day=today.day,
                    status=term(self.status, "status"),
                )
            raise self._misuse(today, cause, may_be_early=not ended)

    def require_free(self, today: WarrantDay, done: str) -> None:
        self.require(today, done, "active")
        if self.state.dispute and self.state.dispute.status == "open":
            cause = say(
                "warrant {warrant} cannot be {done} until its dispute is decided",
                warrant=self.id,
                done=term(done, "done"),
            )
            raise self._misuse(today, cause, may_be_early=True)

    def require_sellable(self, today: WarrantDay, done: str) -> None:
        """Free in the ledger, or still valid outside it."""
        until = self.state.valid_until
        if self.status not in OUTSIDE:
            self.require_free(today, done)
        elif until and until < today.day:
            raise self._misuse(
                today,
                say(
                    "warrant {warrant} cannot be {done}: it expired after {until}",
                    warrant=self.id,
                    done=term(done, "done"),
                    until=until,
                ),
            )

    def _misuse(self, today: WarrantDay, cause: str, may_be_early: bool = False) -> Objection:
        product = today.product(self.product)
        return product.objection(cause, product.rules.warrant_use, may_be_early)

    def require_product_of(self, contract: str) -> None:
        if product_of(contract) != self.product:
            raise Objection(
                say(
                    "warrant {warrant} is for {product}, not {contract}",
                    warrant=self.id,
                    product=self.product,
                    contract=contract,
                )
            )

    def require_fit_for(self, today: WarrantDay, life: Life) -> None:
        self.require_product_of(life.contract)
        until, factory = self.state.valid_until, self.state.goods.kind == "factory"
        if until and until < life.last_delivery_day:
            cause = say(
                "warrant {warrant} is valid until {until}, which does not cover the last delivery"
                " day of {contract}, {last_delivery_day}",
                warrant=self.id,
                until=until,
                contract=life.contract,
                last_delivery_day=life.last_delivery_day,
            )
            product = today.product(self.product)
            rule = product.rules.factory_validity if factory else product.rules.warehouse_claims
            raise product.objection(cause, rule)

    def require_as_told(self, told: WarrantInstruction, owner: bool, weight: bool) -> None:
        """A row may repeat what the ledger knows of the warrant, but not contradict it."""
        goods = self.state.goods
        if told.product:
            self.require_product_of(told.product)
        if weight and told.weight_kg not in (None, goods.weight_kg):
            raise Objection(
                say(
                    "warrant {warrant} is for {weight} t, and cannot be split",
                    warrant=self.id,
                    weight=tonnes(goods.weight_kg),
                )
            )
        if owner and told.account not in (None, self.account):
            raise Objection(
                say(
                    "warrant {warrant} is not {account}'s on {day}",
                    warrant=self.id,
                    account=told.account,
                    day=told.trading_day,
                ),
                True,
            )
