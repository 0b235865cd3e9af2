"""The Warrant aggregate: title to one delivery unit of steel, with one owner and one use at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from steelclear.domain.aggregate import Aggregate
from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.events import Breach, Event
from steelclear.domain.money import tonnes
from steelclear.domain.warrant import events, factories
from steelclear.domain.warrant.charges import Owed, storage
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.events import WarrantEvent
from steelclear.domain.warrant.fitness import short_lived, unfit_today
from steelclear.domain.warrant.goods import new_warrant
from steelclear.domain.warrant.inputs import Described, Objection, WarrantInstruction
from steelclear.domain.warrant.state import EXPIRING, OUTSIDE, ClaimWindow, WarrantState, WarrantStatus
from steelclear.messages import say, term

# What a command gives: the warrant's own events, and any charge or breach that they bring on its owner.
Outcome = WarrantEvent | Owed | Breach
Outcomes = Iterator[Outcome]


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
            cause = say(
                "warrant {warrant} was {status} to an owner outside the ledger",
                warrant=self.id,
                status=term(self.status, "status"),
            )
            raise Objection(cause)
        return self.account

    @staticmethod
    def issue(today: WarrantDay, given: Described, account: str | None, contract: str | None) -> Outcomes:
        """With no account, its owner is outside the ledger and is about to part with it."""
        if known := today.warrants.get(given.warrant):
            cause = say(
                "warrant {warrant} was already issued, on {issued}",
                warrant=given.warrant,
                issued=known.issued,
            )
            raise Objection(cause)
        state = new_warrant(today, given, account, contract)
        if state.goods.kind == "factory" and given.account:
            yield from factories.issue_breaches(today, state, given.account)
        yield events.WarrantIssued(trading_day=today.day, state=state)

    def transfer(self, today: WarrantDay, account: str) -> Outcomes:
        if self.account == account:
            cause = say(
                "warrant {warrant} is already {account}'s: name the account that receives it",
                warrant=self.id,
                account=account,
            )
            raise Objection(cause)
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
        fit = self._fit_for(today, life)
        yield fit.step(today, events.WarrantSubmitted, status="submitted", contract=life.contract)

    def allocate(self, today: WarrantDay, contract: str) -> Outcomes:
        """By the exchange: a seller's warrant in the ledger, or one from outside."""
        if self.status not in OUTSIDE:
            self.require(today, "allocated", "submitted")
            if self.state.contract != contract:
                cause = say(
                    "warrant {warrant} was submitted for {contract}, not {other_contract}",
                    warrant=self.id,
                    contract=self.state.contract,
                    other_contract=contract,
                )
                raise Objection(cause)
        fit = self._fit_for(today, today.life(contract))
        yield fit.step(today, events.WarrantAllocated, status="allocated", contract=contract)

    def withdraw(self, today: WarrantDay) -> Outcomes:
        self.require(today, "withdrawn", "lodged", "submitted", "applied")
        yield self.step(today, events.WarrantWithdrawn, status="active", contract=None, pickup=None)

    def give_back(self, today: WarrantDay) -> Outcomes:
        status = "active" if self.account else "transferred"
        yield self.step(today, events.WarrantReturned, status=status, contract=None)

    def collect(self, today: WarrantDay) -> Outcomes:
        """From a warehouse, whole."""
        self.require_free(today, "collected")
        yield from storage(today, self.state, today.day)
        yield self.step(today, events.WarrantCollected, status="collected")

    def cancel(self, today: WarrantDay) -> Outcomes:
        """Its goods become ordinary stock."""
        if self.status not in ("expired", "overdue") and not self.has_run_out(today):
            self.require_free(today, "cancelled")
        yield from storage(today, self.state, today.day)
        yield self.step(today, events.WarrantCancelled, status="cancelled")

    def has_run_out(self, today: WarrantDay) -> bool:
        return self.status in EXPIRING and self.state.last_valid_day < today.day

    def expire(self, today: WarrantDay) -> Outcomes:
        yield self.step(today, events.WarrantExpired, status="expired")

    def hand_over(
        self,
        today: WarrantDay,
        how: type[WarrantEvent],
        gone: WarrantStatus,
        account: str | None,
        claims: ClaimWindow | None = None,
        stored_from: date | None = None,
    ) -> Outcomes:
        """Title passes, to an account or out of the ledger. The former owner's right to claim ends."""
        since = max(stored_from or today.day, self.state.stored_since)
        yield from storage(today, self.state, since)
        loose = replace(self.state, account=None, status=gone, contract=None, claims=None, dispute=None)
        if self.account:
            yield how(trading_day=today.day, state=loose, former=self.account)
        if account:
            taken = replace(loose, account=account, status="active", stored_since=since, claims=claims)
            yield events.WarrantReceived(trading_day=today.day, state=taken)

    def step(self, today: WarrantDay, event: type[WarrantEvent], **changes: Any) -> WarrantEvent:
        return event(trading_day=today.day, state=replace(self.state, **changes))

    def require(self, today: WarrantDay, done: str, *statuses: str) -> None:
        """A step that is missing may be in a file still to come, unless the warrant's life is over."""
        if self.status == "expired" or self.has_run_out(today):
            cause = say(
                "warrant {warrant} cannot be {done} on {day}: it is expired after {valid_until}",
                warrant=self.id,
                done=term(done, "done"),
                day=today.day,
                valid_until=self.state.last_valid_day,
            )
            today.refuse_unless_fact(self._too_old(today, cause))
        elif self.status not in statuses:
            cause = say(
                "warrant {warrant} cannot be {done} on {day}: it is {status}",
                warrant=self.id,
                done=term(done, "done"),
                day=today.day,
                status=term(self.status, "status"),
            )
            raise self._misuse(today, cause, self.status not in ("cancelled", "collected", "terminated"))

    def require_free(self, today: WarrantDay, done: str) -> None:
        self.require(today, done, "active")
        self._require_undisputed(today, done)

    def require_sellable(self, today: WarrantDay, done: str) -> None:
        """Free in the ledger, or still valid outside it."""
        if self.status not in OUTSIDE:
            self.require(today, done, "active")
        elif (until := self.state.last_valid_day) < today.day:
            cause = say(
                "warrant {warrant} cannot be {done}: it expired after {until}",
                warrant=self.id,
                done=term(done, "done"),
                until=until,
            )
            today.refuse_unless_fact(self._too_old(today, cause))
        self._require_undisputed(today, done)

    def _require_undisputed(self, today: WarrantDay, done: str) -> None:
        if self.state.dispute and self.state.dispute.status == "open":
            cause = say(
                "warrant {warrant} cannot be {done} until its dispute is decided",
                warrant=self.id,
                done=term(done, "done"),
            )
            raise self._misuse(today, cause, may_be_early=True)

    def _too_old(self, today: WarrantDay, cause: str) -> Objection:
        terms = today.product(self.product, self.state.issued)
        return terms.objection(cause, terms.validity(self.state.goods.kind))

    def _misuse(self, today: WarrantDay, cause: str, may_be_early: bool = False) -> Objection:
        product = today.product(self.product)
        return product.objection(cause, product.rules.warrant_use, may_be_early)

    def require_product_of(self, contract: str) -> None:
        if product_of(contract) != self.product:
            cause = say(
                "warrant {warrant} is for {product}, not {contract}",
                warrant=self.id,
                product=self.product,
                contract=contract,
            )
            raise Objection(cause)

    def _fit_for(self, today: WarrantDay, life: Life) -> "Warrant":
        """The warrant as it goes to delivery."""
        self.require_product_of(life.contract)
        product, state = today.product(self.product), self.state
        for cause, rule in short_lived(today, state, life):
            today.object_to(product.objection(cause, rule))
            if today.is_fact:
                # An earlier edition set no bound on goods without a production date.
                state = replace(state, expires_by=None)
        for cause, rule in unfit_today(today, state, life.contract):
            raise product.objection(cause, rule)
        return Warrant(state)

    def require_as_told(self, told: WarrantInstruction, owner: bool, weight: bool) -> None:
        """A row may repeat what the ledger knows of the warrant, but not contradict it."""
        goods = self.state.goods
        if told.product:
            self.require_product_of(told.product)
        if weight and told.weight_kg not in (None, goods.weight_kg):
            cause = say(
                "warrant {warrant} is for {weight} t, and cannot be split",
                warrant=self.id,
                weight=tonnes(goods.weight_kg),
            )
            raise Objection(cause)
        if owner and told.account not in (None, self.account):
            cause = say(
                "warrant {warrant} is not {account}'s on {day}",
                warrant=self.id,
                account=told.account,
                day=told.trading_day,
            )
            raise Objection(cause, may_be_early=True)
