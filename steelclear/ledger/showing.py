"""A view of a day, or of a range of days."""

from dataclasses import replace
from datetime import date

from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.life import product_of
from steelclear.errors import NotFound
from steelclear.ledger.arguments import require_in_order
from steelclear.ledger.market.intraday import is_provisional, open_day_notes, show_provisional
from steelclear.ledger.rate_caveats import beyond_published_rates
from steelclear.messages import joined, plural, say
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.recorded_inputs import RecordedInputs
from steelclear.projections.selection import Names, Selected, Selection, resolve
from steelclear.projections.view import Query
from steelclear.store.accounts import last_settlement_entries
from steelclear.store.book import Book
from steelclear.table import Table

EVERYTHING = Query(())


def show(
    book: Book,
    name: str,
    as_of: date | None = None,
    from_day: date | None = None,
    query: Query = EVERYTHING,
    selection: Selection | None = None,
) -> Table:
    """`query` sorts and pages the view. Its days are filled in here, and what a `selection` comes to."""
    view = VIEWS.get(name)
    if view is None:
        raise NotFound(
            say("there is no view {name!r}; choose from {names}", name=name, names=joined(", ", VIEWS))
        )
    if isinstance(view, RecordedInputs):
        require_in_order(from_day, as_of)
        selected = query.selected if selection is None else select_on(book, as_of, selection)
        return view.between(book, replace(query, selected=selected), from_day, as_of)
    provisional = as_of is not None and is_provisional(book, name, as_of)
    if as_of and view.settled_only and not provisional:
        day: date | None = settled_day(book, as_of)
    else:
        day = book.reference.calendar.on_or_before(as_of) if as_of else book.last_settled
    days = [day] if day else []
    if from_day and day:
        require_in_order(from_day, as_of or day)
        first = book.settled_days[0] if book.settled_days else book.first_day()
        days = list(book.reference.calendar.days(max(from_day, first or day), day))
    selected = query.selected if selection is None else select_on(book, day, selection)
    query = replace(query, days=days, ranged=from_day is not None, selected=selected)
    table = show_provisional(book, name, query) if provisional and days else view.page(book, query)
    if view.settled_only:
        table.notes += _caveats(book, days, query.selected.contracts)
    if as_of is None:
        table.notes += open_day_notes(book, name) or _fills_beyond(book, name, query.selected)
    if name == "batches" and (as_of or from_day):
        table.notes.append(
            say("the days were not used: batches belong to no day, and --known-at limits them")
        )
    return table


def select_on(book: Book, day: date | None, selection: Selection) -> Selected:
    for code in sorted(selection.contracts or ()):
        if book.reference.life(code, day or date.max) is None:
            raise NotFound(say("there is no contract {contract}", contract=code))
    return resolve(book, selection)


def _fills_beyond(book: Book, name: str, selected: Selected) -> list[str]:
    """With no day given, the view stops at the last settled one."""
    days = list(book.log.days("account", book.last_settled or date.min)) if name == "fills" else []
    if not days or not (count := VIEWS[name].page(book, Query(days, selected=selected, limit=0)).total):
        return []
    return [
        plural(
            "{count:,} more fill lies in days not yet settled; --as-of {last} reaches it",
            "{count:,} more fills lie in days not yet settled; --as-of {last} reaches them",
            count,
            last=days[-1],
        )
    ]


def settled_day(book: Book, as_of: date | None) -> date:
    """The settled day that a date means: itself, or for a holiday the trading day before."""
    days = book.settled_days
    day = book.reference.calendar.on_or_before(as_of) if as_of else book.last_settled
    if day is None or not days:
        raise NotFound(say("no day was settled as of batch {batch}; `settle` does that", batch=book.batch))
    if day not in days:
        raise NotFound(
            say(
                "{day} is not settled as of batch {batch}; the settled days are {first} to {last}",
                day=day,
                batch=book.batch,
                first=days[0],
                last=days[-1],
            )
        )
    return day


def _caveats(book: Book, days: list[date], contracts: Names) -> list[str]:
    if not days:
        return [] if book.settled_days else [say("no day is settled yet")]
    reference, products = book.reference, None if contracts is None else set(map(product_of, contracts))
    shown = [rules for rules in reference.rulebooks(days[0]) if products is None or rules.product in products]
    notes = list(beyond_published_rates(reference, days[0], days[-1], products))
    early = [f"{rules.product.upper()} {rules.effective}" for rules in shown if rules.effective > days[0]]
    if early:
        later = say(
            "{first} is cleared under later rulebooks ({versions}); real rates then may differ",
            first=days[0],
            versions=joined(", ", early),
        )
        return [later, *notes]
    return notes


def opening_of(book: Book, account: str) -> AccountOpened:
    if (found := book.register.get(account)) is None:
        raise NotFound(
            say("there is no account {account} as of batch {batch}", account=account, batch=book.batch)
        )
    return found


def quiet_day_note(book: Book, account: str, day: date) -> str:
    for last in last_settlement_entries(book.log, day, [account]):
        return say(
            "account {account} is dormant, so {day} has no event: the balance of {last} stands",
            account=account,
            day=day,
            last=last.trading_day,
        )
    return say("account {account} has not yet moved, so {day} has no event", account=account, day=day)
