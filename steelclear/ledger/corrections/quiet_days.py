"""Corrections that reach quiet days. These have no event to supersede, so each is first written out."""

from steelclear.domain.account.events import DaySettled
from steelclear.domain.day import Close
from steelclear.ledger.corrections.recorded_day import Difference, RecordedDay
from steelclear.store.book import Book


class QuietDays:
    """Given each restated day in turn."""

    def __init__(self, was: Book) -> None:
        self._was = was
        self._restated: set[str] = set()  # only their balances can differ on a later quiet day

    def with_those_changed(
        self, recorded: RecordedDay, close: Close, found: list[Difference]
    ) -> tuple[list[DaySettled], list[Difference]]:
        """The quiet days that change, as they stood; and the day's differences with theirs among them."""
        moved = {new.account for old, new in found if old is None and isinstance(new, DaySettled)}
        unrecorded = self._restated.difference(recorded.close.accounts.settled, close.accounts.settled)
        stood = self._was.accounts_at(recorded.day).pick(sorted(moved | unrecorded))
        now = close.accounts.pick(stood)
        changed = {name: old for name, old in stood.items() if name in now and _differs(old, now[name])}
        self._restated.update(each.subject for pair in found for each in pair if isinstance(each, DaySettled))
        rest = [
            pair for pair in found if not (isinstance(pair[1], DaySettled) and pair[1].account in changed)
        ]
        return list(changed.values()), [*rest, *((old, now[name]) for name, old in changed.items())]


def _differs(old: DaySettled, new: DaySettled) -> bool:
    """A quiet day takes its holder and type from the register, so a change there needs no event."""
    return old.model_copy(update={"holder": new.holder, "type": new.type}) != new
