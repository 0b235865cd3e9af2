"""Each account's margin and limits over the coming trading days. Nothing is recorded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.market import Market
from steelclear.domain.day import Close
from steelclear.domain.forecast import Moves, changes, coming_closes, move_of
from steelclear.domain.money import percent, yuan
from steelclear.domain.risk.holders import KIND_OF, counted_lots, limits_of
from steelclear.errors import NotFound, NotReady, Refused
from steelclear.ledger.rate_caveats import beyond_published_rates
from steelclear.ledger.showing import select_on, settled_day
from steelclear.messages import joined, say, term
from steelclear.projections.selection import Selection, has
from steelclear.store.book import Book
from steelclear.table import Table, Value

MOST_DAYS = 260  # a contract's whole life
_MONEY = ("equity", "margin", "margin_change", "available", "margin_call")
_LIMIT = ("contract", "side", "lots", "limit")
COLUMNS = ("trading_day", "account", *_MONEY, *_LIMIT, "breaches", "changes", "provisional")


def forecast(book: Book, as_of: date | None, days: int, moves: Moves, selection: Selection) -> Table:
    if not 1 <= days <= MOST_DAYS:
        raise Refused(say("a forecast covers 1 to {most_days} trading days", most_days=MOST_DAYS))
    start, reference = settled_day(book, as_of), book.reference
    selected = select_on(book, start, selection)
    # Every account is cleared, since deliveries and forced orders need their other sides.
    first = was = book.close(start)
    shown = list(
        first.accounts if selected.accounts is None else first.accounts.pick(sorted(selected.accounts))
    )
    if unknown := sorted(moves.keys() - {"", *reference.products, *first.contracts}):
        raise NotFound(
            say(
                "there is no product or contract {names} on {start}", names=joined(", ", unknown), start=start
            )
        )
    table, confirmed = Table(COLUMNS), reference.calendar.confirmed_through
    try:
        for day, now in coming_closes(reference, book.register, start, first, days, moves):
            market = Market(reference, day, now.contracts)
            rows = Table(COLUMNS, ((day, *row, day > confirmed) for row in _rows(market, was, now, shown)))
            table += [row for row in rows if has(selected.contracts, row["contract"])]
            was = now
    except NotReady as error:
        table.notes.append(say("the forecast stops early, since {error}", error=str(error)))
    table.total = len(table)
    if selected.contracts is not None:
        table.notes.append(
            say("a row's contract is the one nearest its limit; its money is the whole account's")
        )
    table.notes += _caveats(book, start, first, moves, shown)
    last = reference.calendar.shift(start, days)
    table.notes += beyond_published_rates(reference, start, last)
    if last > confirmed:
        table.notes.append(say("days after {confirmed} rest on unannounced holidays", confirmed=confirmed))
    return table


def _rows(market: Market, was: Close, now: Close, accounts: Sequence[str]) -> Iterator[tuple[Value, ...]]:
    holders = defaultdict(list)
    for settled in now.accounts.settled.values():
        holders[settled.holder].append(settled)
    for name, settled in now.accounts.pick(accounts).items():
        nearest = _nearest_limit(market, now, settled, holders[settled.holder])
        why = joined("; ", dict.fromkeys(changes(was, now, name))) or None
        yield name, *_money(was.accounts[name], settled), *nearest, _breaches(now, settled), why


def _money(before: DaySettled, now: DaySettled) -> Iterator[Value]:
    change_fen = now.margin_fen - before.margin_fen
    return map(yuan, (now.equity_fen, now.margin_fen, change_fen, now.available_fen, now.margin_call_fen))


def _nearest_limit(
    market: Market, close: Close, settled: DaySettled, holder: Sequence[DaySettled]
) -> tuple[Value, ...]:
    """Of the account's positions, the one in which its holder has used most of a limit."""
    lots, checked = counted_lots(holder), close.holders.get(settled.holder)
    limits = {
        (contract, side): limit
        for contract, side in counted_lots([settled])
        if (limit := limits_of(market.quote(contract, None), KIND_OF[settled.type], side, checked)[0])
    }
    nearest = max(limits, key=lambda key: Fraction(lots[key], limits[key]), default=None)
    return (*nearest, lots[nearest], limits[nearest]) if nearest else (None,) * len(_LIMIT)


def _breaches(close: Close, settled: DaySettled) -> str | None:
    checked, held = close.holders.get(settled.holder), {each.contract for each in settled.positions}
    of_holder = [each for each in (checked.breaches if checked else ()) if each.contract in held]
    named = (
        joined(" ", filter(None, (term(each.kind, "kind"), each.contract)))
        for each in (*settled.breaches, *of_holder)
    )
    return joined("; ", dict.fromkeys(named)) or None


def _caveats(book: Book, start: date, close: Close, moves: Moves, accounts: Sequence[str]) -> Iterator[str]:
    held = {each.contract for name in accounts for each in close.accounts[name].positions}
    for code in sorted(held):
        settled = close.contracts[code]
        limit = settled.outlook.next_limit.rate
        if abs(move_of(code, moves)) >= limit:
            yield say(
                "the move reaches the {limit} limit of {code}; a lock would raise margin further",
                limit=percent(limit),
                code=code,
            )
        elif settled.lock:
            yield say("{code} is locked, and is taken to unlock on the next day", code=code)
    if any(book.log.days("account", start)):
        yield say("fills and cash recorded for days after {start} are not counted", start=start)
