"""Every warrant, or delivery, or charge, as it stands. A finished one is read only when it is asked for."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar

from steelclear.domain.events import Event

S = TypeVar("S")
S_co = TypeVar("S_co", covariant=True)

# Picks subjects before they are read, by their name and the kind of their last step.
Choice = Callable[[str, type[Event]], bool]


class Archive(Protocol[S_co]):
    """One aggregate's subjects at a recorded close."""

    @property
    def last_kinds(self) -> Mapping[str, type[Event]]:
        """Each one's last step, not counting those that neither finish a subject nor bring it back."""

    def read(self, names: Collection[str]) -> Mapping[str, S_co]: ...


@dataclass(frozen=True, eq=False)
class Tally(Generic[S]):
    """Sums that are kept up as states change, so that a rule need not go through them all for each row."""

    shares: Callable[[S], Iterable[tuple[Hashable, Hashable, int]]]  # a group, an item in it, and an amount
    finished: Choice | None = None  # those that may have a share, if any do


class States(Generic[S]):
    def __init__(
        self, is_finished: Callable[[S], bool], endings: Collection[type[Event]], archive: Archive[S] | None
    ) -> None:
        self._is_finished, self._endings, self._archive = is_finished, endings, archive
        self._known: dict[str, S] = {}
        self._live: dict[str, S] = {}
        self._recalled: set[Hashable] = set()
        self._tallies: dict[Tally[S], defaultdict[Any, Counter[Any]]] = {}
        self._is_shared = False

    def copy(self) -> Self:
        """The two share what they hold until one of them changes, so a quiet day copies nothing."""
        self._is_shared = True
        return copy(self)

    def get(self, name: str) -> S | None:
        if name not in self._known and self._archive and name in self._archive.last_kinds:
            self._read([name])
        return self._known.get(name)

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __getitem__(self, name: str) -> S:
        if (state := self.get(name)) is None:
            raise KeyError(name)
        return state

    def __setitem__(self, name: str, state: S) -> None:
        if self._is_shared:
            self._known, self._live, self._recalled = dict(self._known), dict(self._live), set(self._recalled)
            self._tallies, self._is_shared = {}, False
        self._keep(name, state)

    @property
    def live(self) -> Mapping[str, S]:
        self._recall("live", lambda _, kind: kind not in self._endings)
        return self._live

    def named_from(self, start: str) -> list[S]:
        """Finished or not."""
        self._recall(("named", start), lambda name, _: name.startswith(start))
        return [state for name, state in self._known.items() if name.startswith(start)]

    def sums(self, tally: Tally[S]) -> Mapping[Any, Counter[Any]]:
        """By group and item. A group that nothing has a share in is empty."""
        if tally not in self._tallies:
            counted = self.live
            if tally.finished:
                self._recall(tally, tally.finished)
                counted = self._known
            self._tallies[tally] = defaultdict(Counter)
            for state in counted.values():
                self._count(tally, state, 1)
        return self._tallies[tally]

    def _recall(self, purpose: Hashable, chosen: Choice) -> None:
        if self._archive and purpose not in self._recalled:
            kinds = self._archive.last_kinds.items()
            self._read([name for name, kind in kinds if chosen(name, kind) and name not in self._known])
            self._recalled.add(purpose)

    def _read(self, names: Collection[str]) -> None:
        for name, state in self._archive.read(names).items() if self._archive else ():
            self._keep(name, state)

    def _keep(self, name: str, state: S) -> None:
        for tally in self._tallies:
            if name in self._known:
                self._count(tally, self._known[name], -1)
            self._count(tally, state, 1)
        self._known[name] = state
        if self._is_finished(state):
            self._live.pop(name, None)
        else:
            self._live[name] = state

    def _count(self, tally: Tally[S], state: S, sign: int) -> None:
        for group, item, amount in tally.shares(state):
            sums = self._tallies[tally][group]
            if total := sums.get(item, 0) + sign * amount:
                sums[item] = total
            else:
                sums.pop(item, None)
