"""The register of accounts. A broker has many and a day needs few, so it is asked by name."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date

from steelclear.domain.account.inputs import AccountOpened


class Register(Mapping[str, AccountOpened]):
    """Going through it reads every account."""

    @abstractmethod
    def pick(self, names: Iterable[str]) -> dict[str, AccountOpened]:
        """Those that it has, in one read."""

    @abstractmethod
    def opened_between(self, after: date, through: date) -> list[AccountOpened]: ...

    @abstractmethod
    def of_holders(self, holders: Collection[str]) -> set[str]:
        """The names of all their accounts."""

    def __getitem__(self, name: str) -> AccountOpened:
        return self.pick([name])[name]


class OpenAccounts(Mapping[str, AccountOpened]):
    """The part of the register that is open on a day."""

    def __init__(self, register: Register, day: date) -> None:
        self._register, self.day = register, day

    def pick(self, names: Iterable[str]) -> dict[str, AccountOpened]:
        """In the order of their names."""
        found = self._register.pick(names)
        return {name: found[name] for name in sorted(found) if found[name].trading_day <= self.day}

    def __getitem__(self, name: str) -> AccountOpened:
        return self.pick([name])[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.pick(self._register))

    def __len__(self) -> int:
        return len(self.pick(self._register))
