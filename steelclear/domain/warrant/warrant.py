"""The Warrant aggregate: title to one delivery unit of steel, with one owner and one use at a time."""

from dataclasses import replace
from typing import Self

from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.delivery.book import Business
from steelclear.domain.delivery.charges import charge_storage
from steelclear.domain.money import tonnes
from steelclear.domain.warrant import events
from steelclear.domain.warrant.goods import new_warrant
from steelclear.domain.warrant.inputs import Described, Objection, WarrantInstruction
from steelclear.domain.warrant.state import ClaimWindow, WarrantState, WarrantStatus

OUTSIDE = ("delivered", "transferred")
# A submitted warrant outlasts its delivery, and one that is being picked up has been drawn in time.
EXPIRING = ("active", "pledged", "frozen", "lodged")


class Warrant:
    def __init__(self, business: Business, name: str) -> None:
        if name not in business.warrants:
            raise Objection(f"there is no warrant {name} on {business.day}; it must be issued first", True)
        self.business, self.name = business, name
        self.product = business.product(self.state.goods.product)
        self.rules = self.product.rules

    @property
    def state(self) -> WarrantState:
        return self.business.warrants[self.name]

    @property
    def owner(self) -> str:
        if self.state.account is None:
            raise Objection(f"warrant {self.name} was {self.state.status} to an owner outside the ledger")
        return self.state.account

    @classmethod
    def issue(cls, business: Business, given: Described, account: str | None, contract: str | None) -> Self:
        """With no account, its owner is outside the ledger and is about to part with it."""
        if known := business.warrants.get(given.warrant):
            raise Objection(f"warrant {given.warrant} was already issued, on {known.issued}")
        state = new_warrant(business, given, account, contract)
        state = state if account else replace(state, status="transferred")
        business.record(events.WarrantIssued(trading_day=business.day, state=state))
        return cls(business, given.warrant)

    def transfer(self, account: str) -> None:
        if self.state.account == account:
            raise Objection(f"warrant {self.name} is already {account}'s: name the account that receives it")
        self.require_sellable("transferred")
        self.hand_over(events.WarrantTransferred, "transferred", account)

    def transfer_out(self) -> None:
        self.require_free("transferred")
        self.hand_over(events.WarrantTransferred, "transferred", None)

    def pledge(self) -> None:
        self.require_free("pledged")
        self.become("pledged", events.WarrantPledged)

    def release(self) -> None:
        self.require("released", "pledged")
        self.become("active", events.WarrantReleased)

    def freeze(self) -> None:
        self.require("frozen", "active")
        self.become("frozen", events.WarrantFrozen)

    def unfreeze(self) -> None:
        self.require("unfrozen", "frozen")
        self.become("active", events.WarrantUnfrozen)

    def lodge(self) -> None:
        self.require_free("lodged")
        self.become("lodged", events.WarrantLodged)

    def submit(self, life: Life) -> None:
        self.require_free("submitted")
        self.require_fit_for(life)
        self.record(events.WarrantSubmitted, replace(self.state, status="submitted", contract=life.contract))

    def withdraw(self) -> None:
        self.require("withdrawn", "lodged", "submitted", "applied")
        self.record(events.WarrantWithdrawn, replace(self.state, status="active", contract=None, pickup=None))

    def give_back(self) -> None:
        status: WarrantStatus = "active" if self.state.account else "transferred"
        self.record(events.WarrantReturned, replace(self.state, status=status, contract=None))

    def collect(self) -> None:
        """From a warehouse, whole."""
        self.require_free("collected")
        charge_storage(self.business, self.state)
        self.become("collected", events.WarrantCollected)

    def cancel(self) -> None:
        """Its goods become ordinary stock."""
        if self.state.status not in ("expired", "overdue"):
            self.require_free("cancelled")
        charge_storage(self.business, self.state)
        self.become("cancelled", events.WarrantCancelled)

    def expire(self) -> None:
        self.become("expired", events.WarrantExpired)

    def hand_over(
        self,
        step: type[events.WarrantEvent],
        gone: WarrantStatus,
        account: str | None,
        claims: ClaimWindow | None = None,
    ) -> None:
        """Title passes, to an account or out of the ledger. The former owner's right to claim ends."""
        former, day = self.state.account, self.business.day
        charge_storage(self.business, self.state)
        loose = replace(self.state, account=None, status=gone, contract=None, claims=None, dispute=None)
        if former:
            self.business.record(step(trading_day=day, state=loose, former=former))
        if account:
            taken = replace(loose, account=account, status="active", stored_since=day, claims=claims)
            self.record(events.WarrantReceived, taken)

    def become(self, status: WarrantStatus, step: type[events.WarrantEvent]) -> None:
        self.record(step, replace(self.state, status=status))

    def record(self, step: type[events.WarrantEvent], state: WarrantState) -> None:
        self.business.record(step(trading_day=self.business.day, state=state))

    def require(self, done: str, *statuses: str) -> None:
        """A step that is missing may be in a file still to come, unless the warrant's life is over."""
        state = self.state
        if state.status not in statuses:
            ended = state.status in ("expired", "cancelled", "collected", "terminated")
            status = f"expired after {state.valid_until}" if state.status == "expired" else state.status
            cause = f"warrant {self.name} cannot be {done} on {self.business.day}: it is {status}"
            raise self.product.objection(cause, self.rules.warrant_use, may_be_early=not ended)

    def require_free(self, done: str) -> None:
        self.require(done, "active")
        if self.state.dispute and self.state.dispute.status == "open":
            cause = f"warrant {self.name} cannot be {done} until its dispute is decided"
            raise self.product.objection(cause, self.rules.warrant_use, may_be_early=True)

    def require_sellable(self, done: str) -> None:
        """Free in the ledger, or still valid outside it."""
        until = self.state.valid_until
        if self.state.status not in OUTSIDE:
            self.require_free(done)
        elif until and until < self.business.day:
            cause = f"warrant {self.name} cannot be {done}: it expired after {until}"
            raise self.product.objection(cause, self.rules.warrant_use)

    def require_product_of(self, contract: str) -> None:
        if product_of(contract) != self.state.goods.product:
            raise Objection(f"warrant {self.name} is for {self.state.goods.product}, not {contract}")

    def require_fit_for(self, life: Life) -> None:
        self.require_product_of(life.contract)
        until, factory = self.state.valid_until, self.state.goods.kind == "factory"
        if until and until < life.last_delivery_day:
            cause = (
                f"warrant {self.name} is valid until {until}, which does not cover the last delivery "
                f"day of {life.contract}, {life.last_delivery_day}"
            )
            raise self.product.objection(
                cause, self.rules.factory_validity if factory else self.rules.warehouse_claims
            )

    def require_as_told(self, told: WarrantInstruction, owner: bool, weight: bool) -> None:
        """A row may repeat what the ledger knows of the warrant, but not contradict it."""
        goods = self.state.goods
        if told.product:
            self.require_product_of(told.product)
        if weight and told.weight_kg not in (None, goods.weight_kg):
            raise Objection(f"warrant {self.name} is for {tonnes(goods.weight_kg)} t, and cannot be split")
        if owner and told.account not in (None, self.state.account):
            raise Objection(f"warrant {self.name} is not {told.account}'s on {self.business.day}", True)
