"""The batches that changed an account's day after it was first settled."""

from collections.abc import Iterable
from datetime import date, datetime
from operator import attrgetter
from typing import NamedTuple

from steelclear.domain.account.events import DaySettled
from steelclear.messages import say
from steelclear.store.entry import Entry

# No statement shows these, so a change to them alone is nothing to tell the client.
_UNSHOWN = {"holder", "type", "breaches", "exchange_fees_fen", "exchange_margin_fen"}


class Correction(NamedTuple):
    batch: int
    recorded_at: datetime  # in Shanghai
    first_day: date
    last_day: date

    @property
    def mark(self) -> str:
        said = {"batch": self.batch, "time": f"{self.recorded_at:%Y-%m-%d %H:%M:%S}"}
        if self.first_day == self.last_day:
            return say(
                "CORRECTED. Batch {batch}, recorded {time} in Shanghai, changed {day} after it was settled.",
                day=self.first_day,
                **said,
            )
        return say(
            "CORRECTED. Batch {batch}, recorded {time} in Shanghai, changed days from {first} to {last} "
            "after they were settled.",
            first=self.first_day,
            last=self.last_day,
            **said,
        )


def correcting_batches(stream: Iterable[Entry], settled_in: int) -> list[int]:
    """`stream` is all of one account's day, superseded events too."""
    slots: dict[str, Entry] = {}
    batches = set()
    for entry in sorted(stream, key=attrgetter("position")):
        if entry.batch > settled_in and not _reads_the_same(slots.get(entry.slot), entry):
            batches.add(entry.batch)
        slots[entry.slot] = entry
    return sorted(batches)


def _reads_the_same(was: Entry | None, now: Entry) -> bool:
    if was is None or not was.kind is now.kind is DaySettled:
        return False
    return was.event.model_dump(exclude=_UNSHOWN) == now.event.model_dump(exclude=_UNSHOWN)
