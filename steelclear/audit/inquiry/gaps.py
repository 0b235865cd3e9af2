"""Signs that events were left out of a pack. A proof shows only that what is there belongs."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from steelclear.audit.inquiry.contents import Contents
from steelclear.audit.inquiry.tables import FILL_TYPES
from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.messages import joined, say

Gap = tuple[int | None, str]  # a batch, and what is missing


def gaps(contents: Contents) -> Iterator[Gap]:
    yield from _out_of_scope(contents)
    yield from _missing_versions(contents)
    yield from _missing_settlements(contents)
    yield from _disagreements(contents)


def _out_of_scope(contents: Contents) -> Iterator[Gap]:
    scope = contents.scope
    first, last = scope.from_day, scope.to_day
    opened = {each.event.subject for each in contents.believed if each.event.aggregate == "register"}
    opened |= {each.account for each in contents.withheld if each.account and each.type == "AccountOpened"}
    if sorted(opened) != list(scope.accounts):
        accounts = joined(", ", scope.accounts)
        yield None, say("the pack's events are not those of {accounts}", accounts=accounts)
    if any(not first <= day <= last for day, _ in contents.account_days):
        yield None, say("the pack's events are not those of {first} to {last}", first=first, last=last)


def _disagreements(contents: Contents) -> Iterator[Gap]:
    """Each settlement against its day's fills and cash, and the settlement before it."""
    latest: dict[str, DaySettled] = {}
    for (day, account), shown in contents.account_days.items():
        found = next(((batch, event) for _, batch, event in shown if isinstance(event, DaySettled)), None)
        if found is None:
            continue
        (batch, settled), inputs = found, AccountDay.of(each.event for each in shown)
        whose = say("the settlement of {account} on {day}", account=account, day=day)
        if len(inputs.fills) != len(settled.fill_fees_fen) and not contents.lacks(day, account, *FILL_TYPES):
            detail = say(
                "{settlement} has {settled:,} fill(s), and the pack {packed:,}",
                settlement=whose,
                settled=len(settled.fill_fees_fen),
                packed=len(inputs.fills),
            )
            yield batch, detail
        cash_agrees = _posted_fen(settled, "cash") == sum(moved.amount_fen for moved in inputs.cash)
        if not (cash_agrees or contents.lacks(day, account, "CashMoved", "Retracted")):
            yield batch, say("{settlement} does not agree with the pack's cash movements", settlement=whose)
        before, latest[account] = latest.get(account), settled
        opening_fen = settled.opening_fen - _posted_fen(settled, "brought_forward")
        if before and opening_fen != before.equity_fen and not _skips(contents, before, settled):
            eve = before.trading_day
            yield batch, say("{settlement} does not open with the equity of {day}", settlement=whose, day=eve)


def _posted_fen(settled: DaySettled, entry: str) -> int:
    return sum(moved.amount_fen for moved in settled.movements if moved.entry == entry)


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
        if each.account and each.type != "AccountOpened":
            versions[each.account, each.trading_day.isoformat()].add(each.version)
    for (account, day), present in versions.items():
        if max(present) != len(present) and day >= contents.scope.from_day.isoformat():
            yield None, _left_out(account, day)


def _missing_settlements(contents: Contents) -> Iterator[Gap]:
    """Only a dormant account can have a settled day with no settlement."""
    settled: dict[str, dict[date, DaySettled]] = defaultdict(dict)
    for day, each, _ in contents.each_of(DaySettled):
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
