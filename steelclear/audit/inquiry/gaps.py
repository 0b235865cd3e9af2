"""Signs that events were left out of a pack. A proof shows only that what is there belongs."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from steelclear.audit.inquiry.contents import Contents, Withheld
from steelclear.audit.inquiry.tables import FILL_TYPES, each_of
from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.messages import joined, say

Gap = tuple[int | None, str]  # a batch, and what is missing


def gaps(contents: Contents) -> Iterator[Gap]:
    yield from _out_of_scope(contents)
    yield from _missing_versions(contents)
    yield from _missing_settlements(contents)
    latest: dict[str, DaySettled] = {}
    for (day, account), shown in contents.account_days.items():
        found = next(((batch, event) for _, batch, event in shown if isinstance(event, DaySettled)), None)
        if found is None:
            continue
        (batch, settled), inputs = found, AccountDay.of(each.event for each in shown)
        whose = say("the settlement of {account} on {day}", account=account, day=day)
        if len(inputs.fills) != len(settled.fill_fees_fen) and not contents.lacks(day, account, *FILL_TYPES):
            yield (
                batch,
                say(
                    "{settlement} has {settled:,} fill(s), and the pack {packed:,}",
                    settlement=whose,
                    settled=len(settled.fill_fees_fen),
                    packed=len(inputs.fills),
                ),
            )
        cash_fen = sum(moved.amount_fen for moved in settled.movements if moved.entry == "cash")
        if cash_fen != sum(moved.amount_fen for moved in inputs.cash) and not contents.lacks(
            day, account, "CashMoved", "Retracted"
        ):
            yield batch, say("{settlement} does not agree with the pack's cash movements", settlement=whose)
        before, latest[account] = latest.get(account), settled
        brought_fen = sum(moved.amount_fen for moved in settled.movements if moved.entry == "brought_forward")
        if (
            before
            and settled.opening_fen != before.equity_fen + brought_fen
            and not _skips(contents, before, settled)
        ):
            yield (
                batch,
                say(
                    "{settlement} does not open with the equity of {day}",
                    settlement=whose,
                    day=before.trading_day,
                ),
            )


def _out_of_scope(contents: Contents) -> Iterator[Gap]:
    scope = contents.scope
    opened = {each.event.subject for each in contents.believed if each.event.aggregate == "register"}
    opened |= {each.account for each in contents.withheld if each.account and _opens(each)}
    if sorted(opened) != list(scope.accounts):
        yield (
            None,
            say("the pack's events are not those of {accounts}", accounts=joined(", ", scope.accounts)),
        )
    if any(not scope.from_day <= day <= scope.to_day for day, _ in contents.account_days):
        yield (
            None,
            say(
                "the pack's events are not those of {first} to {last}",
                first=scope.from_day,
                last=scope.to_day,
            ),
        )


def _opens(withheld: Withheld) -> bool:
    return withheld.topic.startswith("AccountOpened/")


def _skips(contents: Contents, before: DaySettled, after: DaySettled) -> bool:
    return any(
        each.account == after.account and before.trading_day < each.trading_day < after.trading_day
        for each in contents.withheld
    )


def _missing_versions(contents: Contents) -> Iterator[Gap]:
    """An account's events of one day are numbered from 1."""
    versions = defaultdict(set)
    for event, *_ in contents.proved:
        if event.aggregate == "account":
            versions[event.subject, event.trading_day].add(event.version)
    for each in contents.withheld:
        if each.account and not _opens(each):
            versions[each.account, each.trading_day.isoformat()].add(each.version)
    for (account, day), present in versions.items():
        if max(present) != len(present) and day >= contents.scope.from_day.isoformat():
            yield None, _left_out(account, day)


def _missing_settlements(contents: Contents) -> Iterator[Gap]:
    """Only a dormant account can have a settled day with no settlement."""
    settled: dict[str, dict[date, DaySettled]] = defaultdict(dict)
    for day, each, _ in each_of(contents, DaySettled):
        settled[each.account][day] = each
    for account, days in settled.items():
        for before, day in pairwise(sorted({*days, *contents.cleared_at})):
            if before in days and day not in days and not contents.lacks(day, account, "DaySettled"):
                yield None, _left_out(account, day)


def _left_out(account: str, day: date | str) -> str:
    return say(
        "an event of {account} on {day} is neither in the pack nor listed as withheld",
        account=account,
        day=day,
    )
