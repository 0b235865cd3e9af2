"""What happens to a contract."""

from datetime import date
from decimal import Decimal
from typing import Annotated, NamedTuple

from steelclear.domain.contract.life import Phase
from steelclear.domain.contract.locks import LockRun
from steelclear.domain.contract.rates import Basis, FeeRates, Level
from steelclear.domain.events import Breach, Result
from steelclear.domain.fast_paths import AS_MADE
from steelclear.domain.sentences import Sentence
from steelclear.domain.words import Lock, Purpose


class ContractEvent(Result):
    aggregate = "contract"
    subject_field = "contract"

    contract: str


class Listed(ContractEvent):
    """On its listing day, or on the ledger's first day for a contract already trading."""

    listed: date


class PhaseChanged(ContractEvent):
    phase: Phase


class MarginChanged(ContractEvent):
    """Dated at the settlement that first charges the new rate."""

    from_rate: Decimal
    to_rate: Decimal
    basis: Basis
    rule: Sentence

    @property
    def key(self) -> str:
        return self.basis


class MarginRaised(MarginChanged):
    pass


class MarginLowered(MarginChanged):
    pass


class LimitWidened(ContractEvent):
    locked: Lock
    days_locked: int
    next_limit: Decimal


class LimitRestored(ContractEvent):
    next_limit: Decimal


class LastTradingDay(ContractEvent):
    pass


class DeliverySettled(ContractEvent):
    """On the last delivery day. The price is None if the ledger never had the prices to fix it."""

    delivery_price_fen: int | None


class Caps(NamedTuple):
    """Position limits in lots, by kind of holder. None is no limit."""

    client: int | None
    member: int | None
    broker: int | None
    open_interest: int | None  # the figure that any share was taken of

    @property
    def by_holder(self) -> tuple[int | None, int | None, int | None]:
        return self.client, self.member, self.broker


class Band(NamedTuple):
    down_fen: int
    up_fen: int


class Outlook(NamedTuple):
    """What a settlement says of later days. New reference data may change it without moving money."""

    last_trading_day: date
    last_delivery_day: date
    provisional: bool
    next_limit: Level
    next_band: Band | None
    next_caps: Caps | None


class ContractSettled(ContractEvent):
    """The contract at a day's close: all that accounts are cleared against, and all the next day needs."""

    phase: Phase
    listed: date
    rulebook: date
    outlook: Annotated[Outlook, AS_MADE]
    margin: Annotated[Level, AS_MADE]
    hedge_margin: Annotated[Level, AS_MADE]
    fees: Annotated[FeeRates, AS_MADE]
    relief: bool  # whether it is in the larger-side scheme at this settlement
    multiple_due: bool = False  # whether positions must be whole delivery units
    persons_barred: bool = False
    caps: Annotated[Caps, AS_MADE] | None = None
    band: Annotated[Band, AS_MADE] | None = None
    suspended: bool = False
    settlement_fen: int | None = None
    volume: int | None = None
    open_interest: int | None = None  # as published
    traded: bool = True  # ever
    traded_prices_fen: tuple[int, ...] = ()  # the latest, for a delivery price that is a mean
    volume_unknown_for: int = 0  # how many more traded days until none of those rests on an unknown volume
    delivery_price_fen: int | None = None
    lock: LockRun | None = None
    breaches: tuple[Breach, ...] = ()
    notes: tuple[Sentence, ...] = ()
    hedge_fees: FeeRates | None = None  # where they differ

    def fees_for(self, purpose: Purpose) -> FeeRates:
        return self.hedge_fees if purpose == "hedge" and self.hedge_fees else self.fees

    def margin_for(self, purpose: Purpose) -> Level:
        return self.hedge_margin if purpose == "hedge" else self.margin
