"""What an account's day must satisfy under any edition, whether or not its result is outdated."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from steelclear.audit.finding import Finding
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import CashMoved
from steelclear.domain.day import Close
from steelclear.domain.money import yuan
from steelclear.messages import say
from steelclear.store.entry import Entry


def unbalanced(
    entries: Iterable[Entry], before: Close, settled: Mapping[str, DaySettled]
) -> Iterator[Finding]:
    """`entries` are a day's believed events, and `settled` the accounts as those record them."""
    cash_fen, batches = Counter[str](), {}
    for entry in entries:
        if entry.kind is DaySettled:
            batches[entry.subject] = entry.batch
        elif entry.kind is CashMoved and isinstance(moved := entry.event, CashMoved):
            cash_fen[entry.subject] += moved.amount_fen
    previous = before.accounts.pick(batches)
    for account, batch in batches.items():
        for fault in _faults(settled[account], previous.get(account), cash_fen[account]):
            yield Finding("trial_balance", batch, fault)


def _faults(day: DaySettled, before: DaySettled | None, cash_fen: int) -> Iterator[str]:
    """The client's postings, and the statement's lines, must each come to the change in equity."""
    posted = (before.equity_fen if before else 0) + sum([movement.amount_fen for movement in day.movements])
    profit = day.close_pnl_fen + day.position_pnl_fen - day.fees_fen + day.delivery_fen + day.other_fen
    for what, fen in ((say("postings"), posted), (say("figures"), day.opening_fen + day.cash_fen + profit)):
        if fen != day.equity_fen:
            yield say(
                "the {what} of {account} on {day} come to {total:,}, but its equity is {equity:,}",
                what=what,
                account=day.account,
                day=day.trading_day,
                total=yuan(fen),
                equity=yuan(day.equity_fen),
            )
    settled_fen = sum([movement.amount_fen for movement in day.movements if movement.entry == "cash"])
    if settled_fen != cash_fen:
        yield say(
            "{account} is settled on {day} with cash of {settled:,}, "
            "but its cash records come to {recorded:,}",
            account=day.account,
            day=day.trading_day,
            settled=yuan(settled_fen),
            recorded=yuan(cash_fen),
        )
    if day.available_fen != day.equity_fen + day.collateral_fen - day.margin_fen - day.other_margin_fen:
        yield say(
            "{account} has {available:,} available on {day}, "
            "which is not its equity and collateral less its margin",
            account=day.account,
            available=yuan(day.available_fen),
            day=day.trading_day,
        )
