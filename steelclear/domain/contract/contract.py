"""The Contract aggregate: the calendar's transitions, and each day's price, margin rate and limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal

from steelclear.domain import money
from steelclear.domain.account.inputs import NoticeIssued, PriceRecorded
from steelclear.domain.contract.events import (
    Band,
    Caps,
    ContractEvent,
    ContractSettled,
    DeliverySettled,
    LastTradingDay,
    LimitRestored,
    LimitWidened,
    Listed,
    MarginLowered,
    MarginRaised,
    Outlook,
    PhaseChanged,
)
from steelclear.domain.contract.life import Life
from steelclear.domain.contract.locks import LockRun, awaits_decision, lock_run
from steelclear.domain.contract.position_limits import caps_on, two_sided
from steelclear.domain.contract.prices import band_around, delivery_price
from steelclear.domain.contract.rates import Level, exchange_fees, highest, stage_level, tier_level
from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import Breach
from steelclear.domain.fast_paths import unchecked

_CONTRACT_SETTLED = unchecked(ContractSettled)


def opening_transitions(life: Life, day: date, first_day: bool) -> Iterator[ContractEvent]:
    """What the calendar brings when the day's first session opens."""
    phase = life.phase(day)
    if (day == life.listed or first_day) and phase != "expired":
        yield Listed(trading_day=day, contract=life.contract, listed=life.listed)
    if day > life.listed and phase != life.phase(life.calendar.shift(day, -1)):
        yield PhaseChanged(trading_day=day, contract=life.contract, phase=phase)


def closing_transitions(life: Life, day: date) -> Iterator[ContractEvent]:
    """What the calendar brings at the day's close, whatever the prices."""
    if day > life.last_trading_day:
        return
    if day in dict(life.stages):
        was, now = stage_level(life, life.calendar.shift(day, -1)), stage_level(life, day)
        if now.rate > was.rate:
            yield _margin_change(life, day, was, now)
    if day == life.last_trading_day:
        yield LastTradingDay(trading_day=day, contract=life.contract)


def _margin_change(life: Life, day: date, was: Level, now: Level) -> ContractEvent:
    kind = MarginRaised if now.rate > was.rate else MarginLowered
    return kind(
        trading_day=day,
        contract=life.contract,
        from_rate=was.rate,
        to_rate=now.rate,
        basis=now.basis,
        rule=now.rule,
    )


@dataclass(frozen=True)
class Contract:
    """One contract on one trading day, resumed from its previous settlement."""

    reference: Reference
    life: Life
    day: date
    before: ContractSettled | None

    @cached_property
    def notices(self) -> Sequence[NoticeIssued]:
        issued = self.reference.notices(self.life.contract, self.day)
        return [each for each in issued if not each.listed_only or self.life.listed <= each.trading_day]

    @cached_property
    def _stage(self) -> Level:
        return stage_level(self.life, self.day)

    @cached_property
    def suspended(self) -> bool:
        calendar = self.life.calendar
        return self.life.is_suspended(self.day) or any(
            notice.decision == "suspend" and calendar.shift(notice.trading_day, 1) == self.day
            for notice in self.notices
        )

    def settle(self, price: PriceRecorded | None) -> Iterator[ContractEvent]:
        life, before = self.life, self.before
        if self.day > life.last_delivery_day:
            return
        if before and self.day > life.last_trading_day:
            settled = self._delivering(before)
        else:
            settled = self._traded(price)
            yield from self._changes(settled)
        yield settled
        if self.day == life.last_delivery_day:
            fixed = settled.delivery_price_fen
            yield DeliverySettled(trading_day=self.day, contract=life.contract, delivery_price_fen=fixed)

    def _delivering(self, before: ContractSettled) -> ContractSettled:
        ended = {"caps": None, "band": None, "volume": None, "lock": None, "breaches": ()}
        return before.model_copy(update={"trading_day": self.day, "phase": "delivering", **ended})

    def _traded(self, price: PriceRecorded | None) -> ContractSettled:
        life, rules, day, before = self.life, self.life.rules, self.day, self.before
        if price is None and self.suspended and before and before.settlement_fen:
            price = PriceRecorded(
                trading_day=day,
                contract=life.contract,
                settlement_fen=before.settlement_fen,
                volume=0,
                open_interest=before.open_interest,
            )
        # Only a price that shows no volume proves that a new contract is still untraded.
        was_traded = before.traded if before else day > life.listed
        traded = was_traded or price is None or price.volume != 0
        lock = self._lock(price, was_traded)
        open_interest = two_sided(rules, price.open_interest if price else None, day)
        fixing = delivery_price(life, day, before, price)
        band = before.outlook.next_band if before else None
        caps = self._caps(open_interest)
        return _CONTRACT_SETTLED(
            trading_day=day,
            contract=life.contract,
            phase=life.phase(day),
            listed=life.listed,
            rulebook=rules.effective,
            outlook=self._outlook(price, traded, lock, open_interest),
            margin=highest(self.margin_levels(False, lock, open_interest)),
            hedge_margin=highest(self.margin_levels(True, lock, open_interest)),
            fees=exchange_fees(life, day),
            relief=rules.larger_side is not None and day < life.day_of(rules.larger_side.ends),
            multiple_due=rules.lot_multiple is not None and day >= life.day_of(rules.lot_multiple.due),
            persons_barred=day >= (life.persons_flat_by or date.max),
            caps=caps,
            band=band,
            suspended=self.suspended,
            settlement_fen=price.settlement_fen if price else None,
            volume=price.volume if price else None,
            open_interest=price.open_interest if price else None,
            traded=traded,
            traded_prices_fen=fixing.traded_prices_fen,
            volume_unknown_for=fixing.volume_unknown_for,
            delivery_price_fen=fixing.price_fen,
            lock=lock,
            breaches=tuple(self._breaches(price, band, lock)),
            notes=fixing.notes,
        )

    def _lock(self, price: PriceRecorded | None, was_traded: bool) -> LockRun | None:
        before = self.before
        if self.suspended:
            return before.lock if before else None
        if price is None or price.locked is None:
            return None
        limit = before.outlook.next_limit if before else self._limit(self.life, was_traded, None)
        floors = (before.margin.rate, before.hedge_margin.rate) if before else (Decimal(0), Decimal(0))
        run = before.lock if before else None
        return lock_run(self.life.rules.locks, run, price.locked, self.day, limit.rate, floors)

    def _in_force(self, notice: NoticeIssued, lock: LockRun | None) -> bool:
        until = notice.until_day
        if until is None and notice.decision:
            # A decision lasts as long as the run of locked days that called for it.
            return notice.trading_day == self.day or (lock is not None and lock.since <= notice.trading_day)
        if until is None or self.day < until:
            return True
        return (
            notice.until_unlocked and lock is not None and lock.since <= self.life.calendar.on_or_after(until)
        )

    def _noticed(self, figure: Literal["margin", "hedge", "limit"], lock: LockRun | None) -> Iterator[Level]:
        """The level set by the prevailing notice, if any gives that figure."""
        for notice in self.notices:
            hedge = notice.margin_rate if notice.hedge_margin_rate is None else notice.hedge_margin_rate
            rate = {"margin": notice.margin_rate, "hedge": hedge, "limit": notice.price_limit}[figure]
            if rate is not None and self._in_force(notice, lock):
                yield Level(rate, "notice", notice.describe())
                return

    def margin_levels(self, hedge: bool, lock: LockRun | None, open_interest: int | None) -> Iterator[Level]:
        """Every rate that competes at this settlement. Open interest is two-sided."""
        yield self._stage
        if tier := tier_level(self.life, self.day, open_interest):
            yield tier
        yield from self._noticed("hedge" if hedge else "margin", lock)
        if lock:
            rate = lock.hedge_margin_rate if hedge else lock.margin_rate
            yield Level(rate, "lock", self.life.rules.cite(self.life.rules.locks))

    def _limit(self, life: Life, traded: bool, lock: LockRun | None) -> Level:
        rules = life.rules
        ordinary = Level(rules.price_limit.rate, "rulebook", rules.cite(rules.price_limit))
        level = highest([ordinary, *self._noticed("limit", lock)])
        if not traded:
            level = Level(
                level.rate * rules.new_contract.limit_factor, "new_contract", rules.cite(rules.new_contract)
            )
        if lock and not (level.basis == "notice" and self._decided(lock)):
            level = highest([level, Level(lock.next_limit, "lock", rules.cite(rules.locks))])
        return level

    def _decided(self, lock: LockRun) -> bool:
        return any(notice.decision and self._in_force(notice, lock) for notice in self.notices)

    def _caps(self, open_interest: int | None) -> Caps | None:
        rules, before = self.life.rules, self.before
        if rules.limit_basis.open_interest_at == "previous_close":
            open_interest = two_sided(rules, before.open_interest, before.trading_day) if before else None
        return caps_on(self.life, self.day, open_interest)

    def _outlook(
        self, price: PriceRecorded | None, traded: bool, lock: LockRun | None, open_interest: int | None
    ) -> Outlook:
        life = self.life
        next_day = life.calendar.shift(self.day, 1)
        # A new rulebook may take effect tomorrow.
        tomorrow = self.reference.life(life.contract, next_day) or life
        limit = self._limit(tomorrow, traded, lock)
        band = None
        if price and self.day < life.last_trading_day:
            band = band_around(price.settlement_fen, limit.rate, tomorrow.rules.contract.tick_fen)
        caps = caps_on(tomorrow, next_day, open_interest)
        return Outlook(life.last_trading_day, life.last_delivery_day, life.provisional, limit, band, caps)

    def _breaches(
        self, price: PriceRecorded | None, band: Band | None, lock: LockRun | None
    ) -> Iterator[Breach]:
        code, rules = self.life.contract, self.life.rules
        if self.before and price and band and not band.down_fen <= price.settlement_fen <= band.up_fen:
            detail = (
                f"settled at {money.price(price.settlement_fen)}, outside {money.price(band.down_fen)} to "
                f"{money.price(band.up_fen)}: a wrong price, or a notice that the ledger lacks"
            )
            yield Breach("settlement_outside_band", code, code, detail, self.before.outlook.next_limit.rule)
        if lock and awaits_decision(rules.locks, lock) and not self._decided(lock):
            detail = f"locked {lock.direction} for {lock.days} days; levels hold until the exchange decides"
            yield Breach("decision_awaited", code, code, detail, rules.cite(rules.locks))

    def _changes(self, now: ContractSettled) -> Iterator[ContractEvent]:
        day, code, before = self.day, now.contract, self.before
        next_limit = now.outlook.next_limit.rate
        if now.lock and not now.suspended:
            locked, days = now.lock.direction, now.lock.days
            yield LimitWidened(
                trading_day=day, contract=code, locked=locked, days_locked=days, next_limit=next_limit
            )
        elif before and before.lock and not now.lock:
            yield LimitRestored(trading_day=day, contract=code, next_limit=next_limit)
        was = before.margin if before else self._stage
        # The calendar announces a stage's own rise.
        if now.margin.rate < was.rate or (now.margin.rate > was.rate and now.margin.basis != "stage"):
            yield _margin_change(self.life, day, was, now.margin)
