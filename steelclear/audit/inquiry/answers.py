"""A regulator's usual questions, answered from a pack's tables."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from steelclear.audit.inquiry.conduct import CHECK_TYPES, expiries
from steelclear.audit.inquiry.contents import Contents
from steelclear.audit.inquiry.tables import FILL_TYPES, Section
from steelclear.audit.inquiry.wording import DEPOSIT, WITHDRAWAL, Pair, both, english_of, pair, word

Row = dict[str, Any]
_MOST_LINES = 3
_OVER_A_LIMIT = ("over_limit", "over_next_limit", "over_quota")
_TRANSFERS = (DEPOSIT, WITHDRAWAL)


class Answer(NamedTuple):
    question: Pair
    lines: list[Pair]
    table: str | None  # the section that it is worked out from
    reservations: list[Pair]  # what the pack's own events cannot recompute


def rows_of(sections: Sequence[Section], name: str) -> list[Row]:
    (section,) = (each for each in sections if each.name == name)
    return [dict(zip(section.columns, row, strict=True)) for row in section.rows]


def days_settled(sections: Sequence[Section]) -> list[date]:
    return sorted({row["trading_day"] for row in rows_of(sections, "Daily funds")})


def side_of(row: Row) -> Pair:
    return word(english_of(row["side"]))


def answers(contents: Contents, sections: Sequence[Section]) -> Iterator[Answer]:
    scope = contents.scope
    in_part = [pair("The holder's other accounts are not in this pack.")] if scope.holders_in_part else []
    limits = [pair("The limits are as sealed: they rest on the whole market's open interest.")]
    settled = days_settled(sections)
    opening, cut_short = min(settled, default=None), _cut_short(settled, scope.to_day)
    if any(
        row["first_day"] == opening and _kind(row) in _OVER_A_LIMIT
        for row in rows_of(sections, "Periods in breach")
    ):
        limits.append(pair("A period that starts on the first day settled may have begun earlier."))
    funds = [pair("As sealed: a call rests on the accounts' other contracts too.")] if scope.contracts else []
    cashed = _cashed_on(opening, contents, sections)
    days = (*FILL_TYPES, "DaySettled")
    for question, table, lines, reservations, types in (
        (pair("Trades"), "Fills", _trades, [], days),
        (pair("Payments"), "Cash and payments", _payments, [], ("CashMoved", "DaySettled")),
        (pair("Peak positions"), "Peak positions", _peaks, cut_short + in_part + cashed, days),
        (pair("Over a limit"), "Periods in breach", _over, cut_short + limits + in_part, CHECK_TYPES),
        (pair("Between its own accounts"), "Self-trades", _self_trades, in_part, FILL_TYPES),
        (pair("Margin calls"), "Margin calls", _calls, cut_short + funds, ("DaySettled",)),
        (pair("Corrections"), "Who corrected", _corrections, [], (*days, "CashMoved", "Retracted")),
    ):
        rows = rows_of(sections, table)
        said = _first_few(list(lines(rows)) if rows else [])
        if lacking := sum(each.type in types for each in contents.withheld):
            withheld = pair("It may be incomplete: {count:,} event(s) are withheld.", count=lacking)
            yield Answer(question, said, table, [withheld, *reservations])
        else:
            yield Answer(question, said, table, reservations)
    yield Answer(
        pair("The largest holders"),
        [pair("Given apart, by `steelclear show largest`.")],
        None,
        [pair("Not in this pack: it rests on other clients' events.")],
    )
    yield Answer(
        pair("Origin and completeness"),
        [
            pair(
                "{proved:,} event(s) are proved against the seal of batch {batch}, and {withheld:,} "
                "withheld.",
                proved=len(contents.proved),
                batch=scope.batch,
                withheld=len(contents.withheld),
            )
        ],
        "Batches",
        [pair("Only a signature shows whose pack this is: check it with `steelclear verify --public-key`.")],
    )


def _cut_short(settled: Sequence[date], last: date) -> list[Pair]:
    if not settled:
        return [pair("Not known: the pack has no settled day.")]
    if settled[-1] < last:
        return [pair("Only up to {day}, the last day settled in this period.", day=settled[-1])]
    return []


def _cashed_on(opening: date | None, contents: Contents, sections: Sequence[Section]) -> list[Pair]:
    """Such lots leave no position to count back from, and the day before is not in the pack."""
    expired = {contract for day, contract in expiries(contents) if day == opening}
    if any(row["contract"] in expired and not row["peak_day"] for row in rows_of(sections, "Peak positions")):
        return [pair("Any older lots that expired in cash on the first day are not counted.")]
    return []


def _first_few(lines: list[Pair]) -> list[Pair]:
    if len(lines) > _MOST_LINES + 1:
        return [*lines[:_MOST_LINES], pair("And {count:,} more.", count=len(lines) - _MOST_LINES)]
    return lines or [pair("None.")]


def _total(rows: Sequence[Row], column: str) -> Decimal:
    return sum((row[column] for row in rows), Decimal("0.00"))


def _trades(rows: list[Row]) -> Iterator[Pair]:
    bought, sold = (sum(row["lots"] for row in rows if row["side"] == both(side)) for side in ("buy", "sell"))
    yield pair(
        "{count:,} fill(s): {bought:,} lots bought and {sold:,} sold.",
        count=len(rows),
        bought=bought,
        sold=sold,
    )
    if all(row["fee"] is not None for row in rows):
        yield pair("Fees of {fees:,} yuan.", fees=_total(rows, "fee"))


def _payments(rows: list[Row]) -> Iterator[Pair]:
    paid_in, paid_out = ([row for row in rows if row["entry"] == entry] for entry in _TRANSFERS)
    yield pair(
        "{deposits:,} deposit(s) of {paid_in:,} yuan in all, and {withdrawals:,} withdrawal(s) of "
        "{paid_out:,}.",
        deposits=len(paid_in),
        paid_in=_total(paid_in, "amount"),
        withdrawals=len(paid_out),
        paid_out=abs(_total(paid_out, "amount")),
    )
    if others := [row for row in rows if row["entry"] not in _TRANSFERS]:
        yield pair(
            "{count:,} other posting(s), {net:,} yuan net.", count=len(others), net=_total(others, "amount")
        )


def _peaks(rows: list[Row]) -> Iterator[Pair]:
    for row in sorted(rows, key=lambda row: -max(row["peak_lots"], row["intraday_peak_lots"] or 0)):
        within = row["intraday_peak_lots"]
        yield pair(
            "{holder}, {contract} {side}: {closes}; {within}; {closing_lots:,} at the end.",
            **row | {"side": side_of(row)},
            closes=pair("{peak_lots:,} lots at the close of {peak_day}", **row)
            if row["peak_day"]
            else pair("no lots at any close"),
            within=pair("not known within a day, as fills lack times")
            if within is None
            else pair("{lots:,} within a day", lots=within),
        )


def _kind(row: Row) -> str:
    return english_of(row["kind"])


def _over(rows: list[Row]) -> Iterator[Pair]:
    begun = {
        (row["subject"], row["contract"], row["first_day"]) for row in rows if _kind(row) == "over_limit"
    }
    for row in (each for each in rows if _kind(each) in _OVER_A_LIMIT):
        end = pair("cured on {cured_on}", **row) if row["cured_on"] else pair("not cured in this period")
        if row["cured_on"] == both("withheld"):
            end = pair("the next day's check is withheld")
        # Next month's limit has become the day's own, which is no cure.
        if _kind(row) == "over_next_limit" and (row["subject"], row["contract"], row["cured_on"]) in begun:
            end = pair("over the limit itself from {cured_on}", **row)
        yield pair(
            "{subject}, {contract}, {kind}: {first_day} to {last_day}, {days:,} trading day(s); {cure}.",
            **row | {"kind": word(_kind(row))},
            cure=end,
        )


def _self_trades(rows: list[Row]) -> Iterator[Pair]:
    lots, days = sum(row["lots"] for row in rows), len({row["trading_day"] for row in rows})
    yield pair(
        "{count:,} trade(s) of {lots:,} lots in all, on {days:,} day(s).",
        count=len(rows),
        lots=lots,
        days=days,
    )


def _calls(rows: list[Row]) -> Iterator[Pair]:
    calls: dict[tuple[str, object], list[Row]] = {}
    for row in rows:
        calls.setdefault((row["account"], row["issued"]), []).append(row)
    for first, last in ((each[0], each[-1]) for each in calls.values()):
        yield pair(
            "{account}: {amount:,} yuan called on {issued}; {status} at the close of {day}.",
            **first | {"status": word(english_of(last["status"]))},
            day=last["trading_day"],
        )


def _corrections(rows: list[Row]) -> Iterator[Pair]:
    for row in rows:
        who = pair("{operator}, approved by {approved_by}", **row) if row["approved_by"] else row["operator"]
        yield pair(
            "Batch {batch}, {recorded_at}, by {who}: {records:,} record(s). Reason: {reason}",
            **row | {"reason": row["reason"] or pair("none given")},
            who=who,
        )
