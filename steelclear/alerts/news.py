"""What each kind of alert has to say of one batch."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, NamedTuple, cast

from eventsourcing.persistence import Notification

from steelclear.alerts.settings import Kind
from steelclear.alerts.text import Section
from steelclear.domain.account.events import DaySettled, MarginCall
from steelclear.domain.event_types import TOPICS, type_name
from steelclear.domain.money import yuan
from steelclear.domain.reconciliation import BreakFound
from steelclear.messages import joined, say, term
from steelclear.store.book import Book
from steelclear.store.encoding import decode
from steelclear.store.entry import StreamName, believed
from steelclear.store.seals import Batch

_PAGE = 500
# A settlement with no call stores no such field, so most of a large day is never decoded.
_HAS_CALLS = b'"calls":'


def topics_of(*types: str) -> list[str]:
    return [topic for topic in TOPICS if type_name(topic) in types]


class Written(NamedTuple):
    """One batch, read through the notification log."""

    book: Book  # as that batch left it
    header: Batch

    def notifications(self, name: str) -> Iterator[Notification]:
        log, topics = self.book.application.notification_log, topics_of(name)
        start = self.header.first_position
        while topics and (page := log.select(start, _PAGE, self.header.last_position, topics)):
            yield from page
            start = page[-1].id + 1

    def events(self, name: str) -> list[Any]:
        return [decode(each.topic, each.state) for each in self.notifications(name)]


def held_day(written: Written, language: str) -> Iterator[Section]:
    if held := written.events("DayHeld"):
        items = [say("it awaits {what}", what=each.note_in(language)) for each in held]
        yield Section(say("{day} is held, and cannot settle", day=held[0].trading_day), items=items)


def refused_file(written: Written, language: str) -> Iterator[Section]:
    if refused := written.events("FileRefused"):
        items = [_refusal(each.file, each.note_in(language)) for each in refused]
        yield Section(say("{count:,} file(s) refused", count=len(refused)), items=items)


def _refusal(file: str, note: str) -> str:
    return note if note.startswith(file) else say("{file}: {cause}", file=file, cause=note)


def new_breaks(written: Written, language: str) -> Iterator[Section]:
    """An open break is recorded again when its figures change, but keeps its first batch."""
    new = [each for each in written.events("BreakFound") if each.first_batch == written.header.batch]
    if new:
        yield _breaks(say("{count:,} new reconciliation break(s)", count=len(new)), new)
    if back := list(_come_back(written)):
        yield _breaks(say("{count:,} closed break(s) came back", count=len(back)), back)


def _come_back(written: Written) -> Iterator[BreakFound]:
    # One that a person reopens is no news.
    if not written.header.command.startswith("reconcile"):
        return
    for gone in written.events("Retracted"):
        kind, _, number = gone.of_slot.partition("/")
        if kind == "BreakClosed":
            events = written.book.log.believed_events(gone.of_aggregate, gone.trading_day, gone.of_subject)
            yield from (each for each in events if isinstance(each, BreakFound) and each.key == number)


def _breaks(heading: str, found: list[BreakFound]) -> Section:
    totals = say(
        "root causes: {roots:,}; accounts: {accounts:,}",
        roots=sum(each.root for each in found),
        accounts=len({each.account for each in found if each.account}),
    )
    items = [
        say(
            "break {number} of {day}, {what}: {cause}",
            number=each.number,
            day=each.trading_day,
            what=joined(" ", filter(None, (each.account, each.contract, term(each.kind, "kind")))),
            cause=each.cause,
        )
        for each in sorted(found, key=lambda each: (not each.root, each.number))
    ]
    return Section(heading, [totals], items)


def margin_calls(written: Written, language: str) -> Iterator[Section]:
    before = Book(written.book.connection, written.header.batch - 1)
    calls: dict[date, dict[str, MarginCall | None]] = defaultdict(dict)
    for each in written.notifications("DaySettled"):
        stream = cast(StreamName, StreamName.of(each.originator_id))
        calls[date.fromisoformat(stream.trading_day)][stream.subject] = _unmet(each.topic, each.state)
    for gone in written.events("Retracted"):
        if gone.of_slot == "DaySettled":
            calls[gone.trading_day].setdefault(gone.of_subject, None)
    restated: list[str] = []
    for day in sorted(calls, reverse=True):
        if day <= (before.last_settled or date.min):
            restated += _restated(before, day, calls[day])
        elif unmet := {account: call for account, call in calls[day].items() if call}:
            yield _called(day, unmet)
    if restated:
        heading = say("a correction changed {count:,} margin call(s) of settled days", count=len(restated))
        yield Section(heading, items=restated)


def _unmet(topic: str, state: bytes) -> MarginCall | None:
    calls = cast(DaySettled, decode(topic, state)).calls if _HAS_CALLS in state else ()
    return next((call for call in calls if call.status != "met"), None)


def _called(day: date, calls: dict[str, MarginCall]) -> Section:
    issued = [call.amount_fen for call in calls.values() if call.status == "issued"]
    overdue = [call.amount_fen for call in calls.values() if call.status == "overdue"]
    totals = [
        say("new: {count:,}, for {total:,f} yuan", count=len(issued), total=yuan(sum(issued))),
        say("overdue: {count:,}, for {total:,f} yuan", count=len(overdue), total=yuan(sum(overdue))),
    ]
    items = [
        say("{call}: account {account}", call=_call(call), account=account)
        for account, call in sorted(calls.items(), key=lambda each: (-each[1].amount_fen, each[0]))
    ]
    return Section(say("{count:,} margin call(s) on {day}", count=len(calls), day=day), totals, items)


def _restated(before: Book, day: date, calls: dict[str, MarginCall | None]) -> Iterator[str]:
    entries = believed(before.log.entries(["account"], day, calls.keys()))
    was = {each.subject: _unmet(each.topic, each.json) for each in entries if each.is_a(DaySettled)}
    for account, call in sorted(calls.items()):
        if call != was.get(account):
            yield say(
                "{day}, was {before}, now {after}: account {account}",
                day=day,
                before=_call(was.get(account)),
                after=_call(call),
                account=account,
            )


def _call(call: MarginCall | None) -> str:
    if call is None:
        return say("no call")
    if call.status == "overdue":
        return say(
            "{amount:,f} yuan (overdue, called on {day})", amount=yuan(call.amount_fen), day=call.issued
        )
    return say("{amount:,f} yuan", amount=yuan(call.amount_fen))


def waiting_proposal(written: Written, language: str) -> Iterator[Section]:
    for each in written.events("CorrectionProposed"):
        totals = [say("accounts that it changes: {count:,}", count=each.accounts)]
        if each.first_day:
            totals.append(say("first day that it changes: {day}", day=each.first_day))
        items = [
            say("proposed by: {operator}", operator=written.header.operator),
            say("command: {command}", command=each.command),
        ]
        if reason := written.header.reason:
            items.append(say("reason: {reason}", reason=reason))
        yield Section(say("proposal {number} waits for approval", number=each.proposal), totals, items)


class Handler(NamedTuple):
    types: tuple[str, ...]  # a batch with none of these has nothing for it
    sections: Callable[[Written, str], Iterator[Section]]


HANDLERS: dict[Kind, Handler] = {
    "held_day": Handler(("DayHeld",), held_day),
    "refused_file": Handler(("FileRefused",), refused_file),
    "new_breaks": Handler(("BreakFound", "Retracted"), new_breaks),
    "margin_calls": Handler(("DaySettled", "Retracted"), margin_calls),
    "waiting_proposal": Handler(("CorrectionProposed",), waiting_proposal),
}
