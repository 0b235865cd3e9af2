"""Everything that reaches one account on one day."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from steelclear.domain.account.events import DaySettled, Movement
from steelclear.domain.account.fills import (
    Fill,
    FillsMatched,
    FillsRecorded,
    fills_in_order,
    standing_fills,
)
from steelclear.domain.account.inputs import (
    BroughtForward,
    CashMoved,
    EarlierLot,
    LotsCarriedIn,
    OtherProductsReported,
)
from steelclear.domain.events import Breach, Event, Impossible
from steelclear.domain.words import Direction, PositionKey
from steelclear.messages import say, term


@dataclass
class DeliveryEffects:
    """What the day's warrant and delivery business does to an account."""

    movements: list[Movement] = field(default_factory=list)
    # Lots of an obligation that end today, delivered or not.
    discharged: dict[tuple[str, Direction], int] = field(default_factory=dict)
    ended_by_statement: bool = False  # whether some did on a statement's word alone
    # Older lots exchanged for physicals, which close at the previous settlement price.
    exchanged: dict[PositionKey, int] = field(default_factory=dict)
    # Levels at the close: short lots covered by submitted warrants, and collateral after its haircut.
    covered_lots: dict[str, int] = field(default_factory=dict)
    lodged_fen: int = 0
    breaches: list[Breach] = field(default_factory=list)


@dataclass
class AccountDay:
    parts: list[FillsRecorded] = field(default_factory=list)
    matched: Sequence[Fill] = ()
    cash: list[CashMoved] = field(default_factory=list)
    carried: list[LotsCarriedIn] = field(default_factory=list)
    brought: BroughtForward | None = None
    other: OtherProductsReported | None = None

    @classmethod
    def of(cls, events: Iterable[Event]) -> "AccountDay":
        day = cls()
        for event in events:
            day.add(event)
        return day

    def add(self, event: Event) -> None:
        # By exact type: isinstance is slow on pydantic models, and this runs for every input.
        if type(event) is FillsRecorded:
            self.parts.append(event)
        elif type(event) is FillsMatched:
            self.matched = event.fills
        elif type(event) is CashMoved:
            self.cash.append(event)
        elif type(event) is LotsCarriedIn:
            self.carried.append(event)
        elif type(event) is BroughtForward:
            self.brought = event
        elif type(event) is OtherProductsReported:
            self.other = event

    @cached_property
    def recorded_fills(self) -> Sequence[Fill]:
        return fills_in_order(self.parts) if self.parts else ()

    @property
    def fills(self) -> Sequence[Fill]:
        return [*self.recorded_fills, *self.matched] if self.matched else self.recorded_fills

    @property
    def brought_lots(self) -> Sequence[EarlierLot]:
        return self.brought.lots if self.brought else ()

    def contracts(self) -> set[str]:
        return {each.contract for rows in (self.fills, self.carried, self.brought_lots) for each in rows}

    def older_lots(self, before: DaySettled | None) -> Counter[PositionKey]:
        """As the day opens: those of the previous close, and those that a statement brings forward."""
        lots = Counter({each.key: each.lots for each in before.positions} if before else {})
        for lot in self.brought_lots:
            lots[lot.key] += lot.lots
        return lots

    def lots_added(self) -> Counter[PositionKey]:
        """Those opened or carried in, less those closed."""
        lots = Counter[PositionKey]()
        for fill in self.fills:
            lots[fill.position] += fill.lots_added
        for carried in self.carried:
            lots[carried.position] += carried.lots
        return lots

    def overclosed(self, fill: Fill, older: int, today: int) -> Impossible:
        """`older` and `today` are the lots then held in each pool."""
        held = today if fill.offset == "close_today" else older
        (_, source), part = standing_fills(self.parts)[fill.key], self.parts[0]
        figures = {"trade_id": fill.trade_id, "day": part.trading_day, "lots": fill.lots, "held": held}
        figures |= {"side": term(fill.direction, "side"), "purpose": term(fill.purpose, "purpose")}
        figures |= {"contract": fill.contract, "account": part.account}
        if fill.offset != "close_today":
            cause = say(
                "fill {trade_id} of {day} closes {lots} older {side} {purpose} lots of {contract}, "
                "but account {account} then holds {held}",
                **figures,
            )
        elif fill.time:
            cause = say(
                "fill {trade_id} of {day} closes {lots} today's {side} {purpose} lots of {contract}, "
                "but account {account} then holds {held}",
                **figures,
            )
        else:
            cause = say(
                "fill {trade_id} of {day} closes {lots} today's {side} {purpose} lots of {contract}, "
                "but account {account} then holds {held} (fills with no time run in trade-number order)",
                **figures,
            )
        if fill.offset == "close" and today:
            cause = say(
                "{cause}. It holds {today} opened that day: to close those, write close_today (平今)",
                cause=cause,
                today=today,
            )
        elif fill.offset == "close_today" and older:
            cause = say(
                "{cause}. It holds {older} from earlier days: to close those, write close (平仓)",
                cause=cause,
                older=older,
            )
        return Impossible(source, fill.line, cause, may_be_early=True)
