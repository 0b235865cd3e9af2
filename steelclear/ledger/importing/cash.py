"""Cash with no ref, which can be matched only by its amount."""

from collections import defaultdict
from collections.abc import Iterable

from steelclear.domain.account.inputs import CashMoved, OtherProductsReported
from steelclear.domain.events import Input, Stream
from steelclear.domain.money import yuan
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.intake import Intake
from steelclear.messages import joined, say


class Cash:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._new_cash: dict[Stream, dict[str, Input]] = defaultdict(dict)

    def is_booked(self, record: Input, reading: Reading) -> bool:
        """A statement gives no ref, so its movement is taken for one of that amount booked with a ref."""
        if type(record) is not CashMoved:
            return False
        if reading.kind != "statement":
            return self._is_renumbered(record, reading)
        stream, removed = record.stream, self._intake.removed
        booked = {**self._intake.known[stream], **self._new_cash[stream]}
        return record.occurrence < sum(
            type(each) is CashMoved and each.amount_fen == record.amount_fen and each.place not in removed
            for each in booked.values()
        )

    def _is_renumbered(self, cash: CashMoved, reading: Reading) -> bool:
        """Equal movements are counted from 0 in a file, but in the ledger the first of them may be gone."""

        def count(records: Iterable[Input | None]) -> int:
            return sum(
                type(each) is CashMoved
                and (each.stream, each.amount_fen, each.ref) == (cash.stream, cash.amount_fen, None)
                for each in records
            )

        if cash.ref or self._intake.correct:
            return False
        standing = count(self._intake.known[cash.stream].values())
        return cash.occurrence < standing and count(reading.records) <= standing

    def added(self, cash: CashMoved, reading: Reading, amends: bool) -> None:
        self._new_cash[cash.stream][cash.slot] = cash
        if cash.ref and not amends:
            self._replace_stated(cash, reading)
        elif not cash.ref and self._intake.correct:
            self._warn_of_twin(cash, reading)

    def _replace_stated(self, cash: CashMoved, reading: Reading) -> None:
        """A movement with a ref takes the place of an equal one that a statement gave without."""
        booked = list(self._intake.known[cash.stream].values())
        statements = {each.source for each in booked if type(each) is OtherProductsReported}
        twins = [
            each
            for each in booked
            if type(each) is CashMoved and each.source in statements and each.amount_fen == cash.amount_fen
            if each.place not in self._intake.removed
        ]
        if twins:
            twin = max(twins, key=lambda each: each.occurrence)
            self._intake.removed[twin.place] = twin
            reading.notes.append(
                say(
                    "line {line}: {cash} is the one that a statement showed",
                    line=cash.line,
                    cash=cash.describe(),
                )
            )

    def _warn_of_twin(self, cash: CashMoved, reading: Reading) -> None:
        """With no ref, a row meant to amend a movement is one more movement."""
        beside = [
            str(yuan(each.amount_fen))
            for each in self._intake.known[cash.stream].values()
            if type(each) is CashMoved and not each.ref and each.place not in self._intake.removed
        ]
        if beside:
            reading.notes.append(
                say(
                    "line {line}: {cash} is added to the {amounts} already there; "
                    "to replace a movement, also send its row with cancel = yes",
                    line=cash.line,
                    cash=cash.describe(),
                    amounts=joined(", ", beside),
                )
            )
