"""Dormant accounts. A day on which nothing happens to one is quiet, and is not recorded."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.register import OpenAccounts

# Each account's last settlement up to some day, for those that have one.
LastSettlements = Callable[[Collection[str]], Mapping[str, DaySettled]]
# What a price, or the passing of a day, can change. An account with none of them is dormant.
KEEPING_AWAKE = ("positions", "obligations", "collateral_fen", "calls")


def is_dormant(settled: DaySettled) -> bool:
    return not any(getattr(settled, field) for field in KEEPING_AWAKE)


def quiet_day(opened: AccountOpened | DaySettled, last: DaySettled | None, day: date) -> DaySettled:
    """The balances of a dormant account's last settlement stand, and nothing flows."""
    equity_fen, other_margin_fen = (last.equity_fen, last.other_margin_fen) if last else (0, 0)
    return DaySettled(
        trading_day=day,
        account=opened.account,
        holder=opened.holder,
        type=opened.type,
        opening_fen=equity_fen,
        equity_fen=equity_fen,
        other_margin_fen=other_margin_fen,
        available_fen=equity_fen - other_margin_fen,
        other_held_fen=last.other_held_fen if last else 0,
    )


def is_quiet(opened: AccountOpened, before: DaySettled | None, settled: DaySettled) -> bool:
    if settled.movements or settled.positions or (before and not is_dormant(before)):
        return False
    return settled == quiet_day(opened, before, settled.trading_day)


class Accounts(Mapping[str, DaySettled]):
    """Every open account at a close. Going through it reads them all, so prefer `settled`.

    That has every account that is not dormant, and in a close just cleared, every one that moved.
    """

    def __init__(
        self, register: OpenAccounts | None = None, recorded: LastSettlements = lambda _: {}
    ) -> None:
        self.settled: dict[str, DaySettled] = {}
        self._register, self._recorded = register, recorded
        self._last: dict[str, DaySettled] = {}  # of accounts that fell dormant since what is `recorded`
        self._looked_up: dict[str, DaySettled] = {}

    def next(self, register: OpenAccounts) -> "Accounts":
        """As they stand on the register's day, until some are settled."""
        after = Accounts(register, self._recorded)
        after._last = self._last | {name: each for name, each in self.settled.items() if is_dormant(each)}
        return after

    def pick(self, names: Iterable[str]) -> dict[str, DaySettled]:
        """Those that are open, in one read."""
        names, settled, looked_up = list(names), self.settled, self._looked_up
        if self._register is not None and (
            rest := [n for n in names if n not in settled and n not in looked_up]
        ):
            opened, day = self._register.pick(rest), self._register.day
            recorded = self._recorded([name for name in opened if name not in self._last])
            for name, each in opened.items():
                last = self._last.get(name) or recorded.get(name)
                looked_up[name] = last if last and last.trading_day == day else quiet_day(each, last, day)
        return {name: found for name in names if (found := settled.get(name) or looked_up.get(name))}

    def __getitem__(self, name: str) -> DaySettled:
        return self.settled.get(name) or self.pick([name])[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.settled if self._register is None else self.pick(self._register))

    def __len__(self) -> int:
        return sum(1 for _ in self)
