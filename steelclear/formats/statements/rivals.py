"""Statements that cannot both be booked: two that disagree about a day, or one client's two fund accounts."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from steelclear.domain.money import yuan
from steelclear.formats.choices import column_option, ignore_option
from steelclear.formats.reading import Reading
from steelclear.formats.statement import Fault, Statement
from steelclear.messages import say


def rivals(readings: Iterable[Reading], to_book: bool) -> Iterator[tuple[Reading, Fault]]:
    """To be booked, two copies must also list their fills and cash alike, or each would be booked twice."""
    days: dict[tuple[str, date], tuple[Reading, Statement]] = {}
    fund_accounts: dict[str, str] = {}
    for reading in readings:
        for statement in reading.statements:
            account, fund = statement.account, statement.fund_account
            if fund and (known := fund_accounts.setdefault(account, fund)) != fund:
                yield reading, Fault(statement.line, two_fund_accounts(account, known, fund))
                continue
            source, first = days.setdefault((account, statement.day), (reading, statement))
            if first is not statement and (what := next(_differences(first, statement, to_book), None)):
                cause = say(
                    "it disagrees with the statement of account {account} on {day} in {file}, line {line}, "
                    "about {what}; keep the one that is right",
                    account=account,
                    day=statement.day,
                    file=source.path.name,
                    line=first.line,
                    what=what,
                )
                yield reading, Fault(statement.line, cause)


def two_fund_accounts(client: str, one: str, other: str) -> str:
    return say(
        "client {client} has two fund accounts, {one} and {other}; add {column} to book them apart, "
        "or {ignore} if one has replaced the other",
        client=client,
        one=one,
        other=other,
        column=column_option("资金账号", "account"),
        ignore=ignore_option("资金账号"),
    )


def _differences(one: Statement, other: Statement, to_book: bool) -> Iterator[str]:
    """Layouts and methods differ in the rest."""
    figures = [
        (say("the cash"), "cash_fen"),
        (say("the equity"), "equity_fen"),
        (say("the amount available"), "available_fen"),
    ]
    if one.method == other.method:
        figures.insert(0, (say("the opening balance"), "opening_fen"))
    for what, name in figures:
        if (here := getattr(other.funds, name)) != (there := getattr(one.funds, name)):
            yield say("{what} ({here} against {there})", what=what, here=yuan(here), there=yuan(there))
    if _fills(one, to_book) != _fills(other, to_book):
        yield say("the fills")
    if _held(one) != _held(other):
        yield say("the lots held and their prices")
    if to_book and sorted(each.amount_fen for each in one.cash) != sorted(x.amount_fen for x in other.cash):
        yield say("the cash")


def _fills(statement: Statement, numbered: bool) -> Counter[object]:
    lots = Counter[object]()
    for fill in statement.bare_fills:
        lots[numbered and fill.trade_id, fill.contract, fill.side, fill.offset, fill.price_fen] += fill.lots
    return lots


def _held(statement: Statement) -> Counter[object]:
    held = Counter[object]()
    for row in statement.positions:
        for side, lots in row.sides:
            held[row.contract, row.purpose, side, row.settlement_fen] += lots
    return held
