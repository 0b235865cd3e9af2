"""Corrections that reach quiet days. These have no event to supersede, so each is first written out."""

from collections.abc import Iterable

from steelclear.domain.account.events import DaySettled
from steelclear.domain.day import Close
from steelclear.ledger.corrections.recorded_day import Difference, RecordedDay
from steelclear.store.book import Book


class QuietDays:
    """Given each restated day in turn."""

    def __init__(self, was: Book, corrected: Iterable[str]) -> None:
        self._was = was
        self._reached = set(corrected)  # only these accounts can differ on a quiet day

    def differences(
        self, recorded: RecordedDay, close: Close, found: list[Difference]
    ) -> tuple[list[DaySettled], list[Difference]]:
        """The quiet days that change, as they stood; and what was `found`, with their changes among it."""
        self._reached.update(each.subject for pair in found for each in pair if isinstance(each, DaySettled))
        now = close.accounts.pick(sorted(self._reached.difference(recorded.close.accounts.settled)))
        stood = self._was.accounts_at(recorded.day).pick(now)
        moved = {new.account for _, new in found if isinstance(new, DaySettled)}
        changed = [
            (stood.get(name), new)
            for name, new in now.items()
            if name in moved or _differs(stood.get(name), new)
        ]
        rest = [(old, new) for old, new in found if not (isinstance(new, DaySettled) and new.account in now)]
        return [old for old, _ in changed if old], [*rest, *changed]


def _differs(old: DaySettled | None, new: DaySettled) -> bool:
    """A quiet day takes its holder and type from the register, so a change there needs no event."""
    return old is None or old.model_copy(update={"holder": new.holder, "type": new.type}) != new
