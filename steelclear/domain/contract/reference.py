"""The rules in force: rulebooks, calendar, notices and terms, as one state of knowledge has them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import TypeVar, cast

from steelclear.domain.calendar import Calendar, add_months
from steelclear.domain.contract.inputs import (
    CalendarAdopted,
    CalendarAmended,
    LedgerCreated,
    NoticeIssued,
    ProductTakenUp,
    RulebookAdopted,
)
from steelclear.domain.contract.life import CONTRACT_CODE, MONTHS_LISTED, Life, code_for, life_of, product_of
from steelclear.domain.contract.period import Period
from steelclear.domain.events import ReferenceInput
from steelclear.rulebooks.model import Rulebook
from steelclear.rulebooks.trading import Funding

S = TypeVar("S", bound=ReferenceInput)


class Reference:
    def __init__(self, standing: Iterable[ReferenceInput]) -> None:
        self.inputs = sorted(standing, key=lambda event: (event.trading_day, event.subject, event.slot))
        self._index: dict[type[ReferenceInput], dict[str, list[ReferenceInput]]] = defaultdict(dict)
        for event in self.inputs:
            self._index[type(event)].setdefault(event.subject, []).append(event)
        self.profile = self.every(LedgerCreated)[0].profile
        self.products = sorted(self._index[RulebookAdopted])
        self.taken_up = {each.product: each.trading_day for each in self.every(ProductTakenUp)}
        self.calendar = self._amended_calendar()
        # The days that the operator has closed, beyond the packaged calendar.
        self.closures = {each.trading_day for each in self.every(CalendarAmended) if each.market == "closed"}
        self._moves = [notice for notice in self.every(NoticeIssued) if notice.last_trading_day]
        self._general: dict[date, Rulebook] = {}
        # A contract's dates can change only on these days.
        self._turning_days = sorted(each.trading_day for each in (*self._moves, *self.every(RulebookAdopted)))
        self._lives: dict[tuple[str, int], Life | None] = {}
        self._notices: dict[str, list[NoticeIssued]] = {}
        self._periods: dict[str, Period] = {}

    def _amended_calendar(self) -> Calendar:
        adopted = self.every(CalendarAdopted)[-1]
        days = defaultdict(list)
        for amendment in self.every(CalendarAmended):
            days[amendment.market].append(amendment.trading_day)
        calendar = Calendar(frozenset(adopted.closed_weekdays), adopted.confirmed_through)
        return calendar.amended(days["closed"], days["open"], days["confirmed"])

    def about(self, kind: type[S], subject: str) -> Sequence[S]:
        """One subject's entries of a kind, oldest first."""
        return cast(Sequence[S], self._index[kind].get(subject, ()))

    def every(self, kind: type[S]) -> list[S]:
        return [event for event in self.inputs if type(event) is kind]

    def rules(self, product: str, day: date) -> Rulebook:
        """The version in force. A day before the earliest version is cleared under that one."""
        versions = self.about(RulebookAdopted, product)
        in_force = (each for each in versions if each.trading_day <= day)
        return max(
            in_force, key=lambda each: (not each.gives_way, each.trading_day), default=versions[0]
        ).rules

    def products_on(self, day: date) -> list[str]:
        return [product for product in self.products if self.taken_up.get(product, day) <= day]

    def rulebooks(self, day: date) -> list[Rulebook]:
        return [self.rules(product, day) for product in self.products_on(day)]

    def general_rules(self, day: date) -> Rulebook:
        """A rulebook to read the exchange-wide rules from: the one that took effect last."""
        if day not in self._general:
            self._general[day] = max(
                self.rulebooks(day), key=lambda rules: rules.effective if rules.effective <= day else date.min
            )
        return self._general[day]

    def funding(self, day: date) -> Funding | None:
        return self.general_rules(day).funding

    def life(self, contract: str, day: date) -> Life | None:
        """The contract's dates as they stood on the day; None if there is no such contract."""
        key = contract, bisect_right(self._turning_days, day)
        if key not in self._lives:
            self._lives[key] = self._find_life(contract, day)
        return self._lives[key]

    def _find_life(self, contract: str, day: date) -> Life | None:
        product = product_of(contract)
        if product not in self.products or not CONTRACT_CODE.fullmatch(contract):
            return None
        moved = {
            notice.product: notice.last_trading_day
            for notice in self._moves
            if notice.last_trading_day and notice.trading_day <= day
        }
        return life_of(contract, self.rules(product, day), self.calendar, moved)

    def lives(self, day: date) -> Iterator[Life]:
        """Every contract from its listing to the day after its last delivery day, when it expires."""
        yesterday = self.calendar.shift(day, -1)
        for product in self.products_on(day):
            for month in _months_around(day.replace(day=1)):
                life = self.life(product + month, day)
                if life and life.listed <= day and yesterday <= life.last_delivery_day:
                    yield life

    def notices(self, contract: str, day: date) -> list[NoticeIssued]:
        """Those issued by the day, the one that prevails first."""
        return [notice for notice in self._ranked_notices(contract) if notice.trading_day <= day]

    def _ranked_notices(self, contract: str) -> list[NoticeIssued]:
        """The latest prevails, then the narrowest, then the user's own."""
        if contract not in self._notices:
            self._notices[contract] = sorted(
                (*self.about(NoticeIssued, contract), *self.about(NoticeIssued, product_of(contract))),
                key=lambda notice: (
                    notice.trading_day,
                    notice.product == contract,
                    not notice.gives_way,
                    notice.until_day is not None,
                ),
                reverse=True,
            )
        return self._notices[contract]

    def period(self, life: Life, day: date) -> Period:
        """Days are mostly asked for in turn, so each contract's last one is kept."""
        period = self._periods.get(life.contract)
        if not (period and period.life is life and period.day <= day < period.until):
            period = self._periods[life.contract] = Period(life, day, self._ranked_notices(life.contract))
        return period


@cache
def _months_around(month: date) -> list[str]:
    return [code_for("", add_months(month, ahead)) for ahead in range(-1, MONTHS_LISTED + 2)]
