"""The Contract aggregate: the calendar's transitions, and each day's price, margin rate and limits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Self

from steelclear.domain.aggregate import Aggregate
from steelclear.domain.contract.day import ContractDay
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
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.life import Life, Phase
from steelclear.domain.contract.locks import LockRun, awaits_decision, lock_run
from steelclear.domain.contract.position_limits import caps_on, two_sided
from steelclear.domain.contract.prices import band_around, delivery_price
from steelclear.domain.contract.rates import Level, stage_level
from steelclear.domain.events import Breach, Event
from steelclear.domain.sentences import recorded

FILLED_WITHOUT_VOLUME = recorded("filled_without_volume")


@dataclass(frozen=True)
class Contract(Aggregate):
    snapshot = ContractSettled

    id: str
    phase: Phase | None = None  # unknown until it has settled or changed phase
    settled: ContractSettled | None = None  # its latest settlement

    @classmethod
    def mutate(cls, before: Self | None, event: Event) -> Self | None:
        match event:
            case ContractSettled():
                return cls(event.contract, event.phase, event)
            case PhaseChanged():
                return replace(before or cls(event.contract), phase=event.phase)
            case ContractEvent():
                return before or cls(event.contract)
        return before

    @classmethod
    def resumed(cls, code: str, settled: ContractSettled | None) -> Self:
        return cls(code, settled.phase if settled else None, settled)

    @staticmethod
    def open(life: Life, day: date, first_day: bool) -> Iterator[ContractEvent]:
        """What the calendar brings when the day's first session opens."""
        phase = life.phase(day)
        if (day == life.listed or first_day) and phase != "expired":
            yield Listed(trading_day=day, contract=life.contract, listed=life.listed)
        if day > life.listed and phase != life.phase(life.calendar.shift(day, -1)):
            yield PhaseChanged(trading_day=day, contract=life.contract, phase=phase)

    @staticmethod
    def close(life: Life, day: date) -> Iterator[ContractEvent]:
        """What the calendar brings at the day's close, whatever the prices."""
        if day > life.last_trading_day:
            return
        if day in life.stage_days:
            was, now = stage_level(life, life.calendar.shift(day, -1)), stage_level(life, day)
            if now.rate > was.rate:
                yield _margin_change(life, day, was, now)
        if day == life.last_trading_day:
            yield LastTradingDay(trading_day=day, contract=life.contract)

    def settle(
        self, today: ContractDay, price: PriceRecorded | None, filled: bool
    ) -> Iterator[ContractEvent]:
        """`filled` says that the ledger holds a fill of the day, which outweighs a volume of 0."""
        life, before = today.life, self.settled
        if today.day > life.last_delivery_day:
            return
        if before and today.day > life.last_trading_day:
            settled = self._delivering(today, before)
        else:
            settled = self._traded(today, price, filled)
            yield from self._changes(today, settled)
        yield settled
        if today.day == life.last_delivery_day:
            fixed = settled.delivery_price_fen
            yield DeliverySettled(trading_day=today.day, contract=life.contract, delivery_price_fen=fixed)

    def _delivering(self, today: ContractDay, before: ContractSettled) -> ContractSettled:
        ended = {"caps": None, "band": None, "volume": None, "lock": None, "breaches": ()}
        return before.model_copy(update={"trading_day": today.day, "phase": "delivering", **ended})

    def _traded(self, today: ContractDay, price: PriceRecorded | None, filled: bool) -> ContractSettled:
        life, rules, day, before = today.life, today.life.rules, today.day, self.settled
        if price is None and today.suspended and before and before.settlement_fen:
            price = PriceRecorded(
                trading_day=day,
                contract=life.contract,
                settlement_fen=before.settlement_fen,
                volume=0,
                open_interest=before.open_interest,
            )
        # Only a price that shows no volume proves that a new contract is still untraded.
        was_traded = before.traded if before else day > life.listed
        no_volume = price is not None and price.volume == 0
        traded_today = filled or not no_volume
        traded = was_traded or traded_today
        lock = self._lock(today, price, was_traded)
        open_interest = two_sided(rules, price.open_interest if price else None, day)
        fixing = delivery_price(life, day, before, price, traded_today)
        band = before.outlook.next_band if before else None
        caps = self._caps(today, open_interest)
        return ContractSettled(
            trading_day=day,
            contract=life.contract,
            phase=life.phase(day),
            listed=life.listed,
            rulebook=rules.effective,
            outlook=self._outlook(today, price, traded, lock, open_interest),
            margin=today.margin(lock, open_interest, hedge=False),
            hedge_margin=today.margin(lock, open_interest, hedge=True),
            fees=today.period.fees,
            hedge_fees=today.period.hedge_fees,
            relief=rules.larger_side is not None and day < life.day_of(rules.larger_side.ends),
            multiple_due=rules.lot_multiple is not None and day >= life.day_of(rules.lot_multiple.due),
            persons_barred=day >= (life.persons_flat_by or date.max),
            caps=caps,
            band=band,
            suspended=today.suspended,
            settlement_fen=price.settlement_fen if price else None,
            volume=price.volume if price else None,
            open_interest=price.open_interest if price else None,
            traded=traded,
            traded_prices_fen=fixing.traded_prices_fen,
            volume_unknown_for=fixing.volume_unknown_for,
            delivery_price_fen=fixing.price_fen,
            lock=lock,
            breaches=(*self._breaches(today, price, band, lock), *fixing.breaches),
            notes=(*fixing.notes, *([FILLED_WITHOUT_VOLUME] if filled and no_volume else [])),
        )

    def _lock(self, today: ContractDay, price: PriceRecorded | None, was_traded: bool) -> LockRun | None:
        rules, before = today.life.rules, self.settled
        if today.suspended:
            return before.lock if before else None
        if price is None or price.locked is None:
            return None
        limit = before.outlook.next_limit if before else today.limit(today.life, was_traded, None)
        floors = (before.margin.rate, before.hedge_margin.rate) if before else (Decimal(0), Decimal(0))
        run = before.lock if before else None
        return lock_run(
            rules.locks if rules.limit_widens else None, run, price.locked, today.day, limit.rate, floors
        )

    def _caps(self, today: ContractDay, open_interest: int | None) -> Caps | None:
        rules, before = today.life.rules, self.settled
        if rules.limit_basis.open_interest_at == "previous_close":
            open_interest = two_sided(rules, before.open_interest, before.trading_day) if before else None
        return caps_on(today.life, today.day, open_interest)

    def _outlook(
        self,
        today: ContractDay,
        price: PriceRecorded | None,
        traded: bool,
        lock: LockRun | None,
        open_interest: int | None,
    ) -> Outlook:
        life = today.life
        next_day = life.calendar.shift(today.day, 1)
        # A new rulebook may take effect tomorrow.
        tomorrow = today.reference.life(life.contract, next_day) or life
        limit = today.limit(tomorrow, traded, lock)
        band = None
        if price and today.day < life.last_trading_day:
            band = band_around(price.settlement_fen, limit.rate, tomorrow.rules.contract.tick_fen)
        caps = caps_on(tomorrow, next_day, open_interest)
        return Outlook(life.last_trading_day, life.last_delivery_day, life.provisional, limit, band, caps)

    def _breaches(
        self, today: ContractDay, price: PriceRecorded | None, band: Band | None, lock: LockRun | None
    ) -> Iterator[Breach]:
        code, rules = today.life.contract, today.life.rules
        if self.settled and price and band and not band.down_fen <= price.settlement_fen <= band.up_fen:
            detail = recorded(
                "settlement_outside_band",
                price_fen=price.settlement_fen,
                down_price_fen=band.down_fen,
                up_price_fen=band.up_fen,
            )
            yield Breach("settlement_outside_band", code, code, detail, self.settled.outlook.next_limit.rule)
        if lock and awaits_decision(rules.locks, lock) and not today.period.decided(lock):
            detail = recorded("decision_awaited", direction=lock.direction, days=lock.days)
            yield Breach("decision_awaited", code, code, detail, rules.cite(rules.locks))

    def _changes(self, today: ContractDay, now: ContractSettled) -> Iterator[ContractEvent]:
        day, code, before = today.day, now.contract, self.settled
        next_limit = now.outlook.next_limit.rate
        if now.lock and now.lock.widens and not now.suspended:
            locked, days = now.lock.direction, now.lock.days
            yield LimitWidened(
                trading_day=day, contract=code, locked=locked, days_locked=days, next_limit=next_limit
            )
        elif before and before.lock and before.lock.widens and not (now.lock and now.lock.widens):
            yield LimitRestored(trading_day=day, contract=code, next_limit=next_limit)
        was = before.margin if before else today.period.stage
        # The calendar announces a stage's own rise.
        if now.margin.rate < was.rate or (now.margin.rate > was.rate and now.margin.basis != "stage"):
            yield _margin_change(today.life, day, was, now.margin)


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
