"""What an import will add and remove, what it counted, and what it cannot accept."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Literal, cast, get_args

from steelclear.domain.events import Impossible, Input, Place, Retracted, Stream
from steelclear.formats.reading import Reading
from steelclear.messages import say
from steelclear.store.book import Book

Outcome = Literal["recorded", "skipped", "amended", "cancelled"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)


class Intake:
    def __init__(self, book: Book, streams: Iterable[Stream], correct: bool) -> None:
        self.correct = correct
        self.settled = book.last_settled or date.min
        # Each stream's inputs by slot, as they were before this import. None is a cancelled one.
        self.known = _inputs_of(book, streams)
        self.added: dict[Place, Input] = {}
        self.removed: dict[Place, Input] = {}
        self.faults: list[Impossible] = []
        self._counts: dict[int, Counter[Outcome]] = defaultdict(Counter)

    def counts(self, reading: Reading) -> Counter[Outcome]:
        return self._counts[id(reading)]

    def refuse(self, reading: Reading, line: int, cause: str) -> None:
        self.faults.append(Impossible(reading.source, line, cause))

    def allows(self, outcome: Outcome, reading: Reading, line: int, objection: str | None) -> bool:
        """An objection stands unless the import is a correction."""
        if objection and not self.correct:
            self.refuse(reading, line, say("{objection}; give --correct and --reason", objection=objection))
            return False
        self.counts(reading)[outcome] += 1
        return True

    def allows_cancelling(self, reading: Reading, line: int, what: str) -> bool:
        return self.allows(
            "cancelled", reading, line, say("cancelling {record} is a correction", record=what)
        )

    def refuse_to_cancel_unknown(self, reading: Reading, line: int, what: str) -> None:
        self.refuse(reading, line, say("cannot cancel {record}: it was never recorded", record=what))

    def lateness(self, what: str, day: date) -> str | None:
        if day > self.settled:
            return None
        return say("the ledger is settled through {day} without {record}", day=self.settled, record=what)


def contradiction(what: str, content: str) -> str:
    return say("{record} is already recorded with other content ({content})", record=what, content=content)


def _inputs_of(book: Book, streams: Iterable[Stream]) -> dict[Stream, dict[str, Input | None]]:
    known: dict[Stream, dict[str, Input | None]] = {stream: {} for stream in streams}
    subjects = defaultdict(list)
    for aggregate, day, subject in known:
        subjects[aggregate, day].append(subject)
    for (aggregate, day), named in subjects.items():
        for entry in sorted(book.log.entries([aggregate], day, named)):
            if entry.kind is Retracted:
                known[aggregate, day, entry.subject][entry.slot] = None
            elif entry.is_a(Input):
                known[aggregate, day, entry.subject][entry.slot] = cast(Input, entry.event)
    return known
