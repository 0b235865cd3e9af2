"""The cash, prices, terms and notices views: inputs from the log, under their own tables' columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import select

from steelclear.domain.account.inputs import CashMoved
from steelclear.domain.account.terms import TermsSet
from steelclear.domain.contract.inputs import FEE_FIGURES, NoticeIssued, PriceRecorded
from steelclear.domain.contract.life import product_of
from steelclear.domain.events import Input, ReferenceInput
from steelclear.domain.money import price, yuan
from steelclear.messages import plural
from steelclear.projections.selection import Names, Selected, among
from steelclear.projections.view import Query, cut_page, refuse_accounts, refuse_contracts
from steelclear.store.book import Book
from steelclear.store.entry import believed, entries_of
from steelclear.store.schema import events
from steelclear.table import Row, Table


@dataclass(frozen=True)
class RecordedInputs:
    kind: type[Input]
    columns: tuple[str, ...]
    # Those that are not the event's field of the same name.
    cells_of: Callable[[Any], Row]
    settled_only: bool = False

    def page(self, book: Book, query: Query) -> Table:
        first, last = (query.days[0], query.days[-1]) if query.days else (None, None)
        return self.between(book, query, first, last)

    def between(self, book: Book, query: Query, from_day: date | None, as_of: date | None) -> Table:
        """Cash and prices are of one day unless a range is asked for. Terms and notices last, so all show."""
        if "account" not in self.columns:
            refuse_accounts(query.selected)
        if "contract" not in self.columns:
            refuse_contracts(query.selected)
        first, last = from_day or date.min, as_of or date.max
        if from_day is None and not issubclass(self.kind, ReferenceInput):
            day = book.reference.calendar.on_or_before(as_of) if as_of else book.last_settled
            first, last = (day, day) if day else (first, last)
        rows = self._rows(book, query.selected, first, last)
        table = cut_page(query, self.columns, ([row[name] for name in self.columns] for row in rows))
        if last < date.max and (as_of is None or issubclass(self.kind, ReferenceInput)):
            table.notes += self._beyond(book, query.selected, last)
        return table

    def _beyond(self, book: Book, selected: Selected, day: date) -> list[str]:
        days = [row["trading_day"] for row in self._rows(book, selected, day, date.max)]
        if not (later := [each for each in days if each != day]):
            return []
        return [
            plural(
                "{count:,} more row is dated after {day}; --from {first} --as-of {last} reaches it",
                "{count:,} more rows are dated after {day}; --from {first} --as-of {last} reaches them",
                len(later),
                day=day,
                first=later[0],
                last=later[-1],
            )
        ]

    def _rows(self, book: Book, selected: Selected, first: date, last: date) -> Iterator[Row]:
        subjects = {"account": selected.accounts, "contract": selected.contracts}.get(self.kind.aggregate)
        # By slot, so that retractions come too, and a day's fills and results do not.
        stored = select(events).where(
            events.c.aggregate == self.kind.aggregate,
            events.c.trading_day >= first.isoformat(),
            events.c.trading_day <= last.isoformat(),
            events.c.slot.like(f"{self.kind.__name__}%"),
            events.c.batch <= book.batch,
            among(events.c.subject, subjects),
        )
        entries = believed(entries_of(book.connection.execute(stored)))
        for entry in sorted(entries, key=lambda each: (each.trading_day, each.subject)):
            event = entry.event
            row: Row = {**vars(event), **self.cells_of(event)}
            if _concerns(selected.accounts, row.get("account")) and _covers(selected.contracts, row):
                yield row


def _concerns(names: Names, name: object) -> bool:
    """A row that names nobody is for everybody."""
    return names is None or (name in names if name else bool(names))


def _covers(contracts: Names, row: Row) -> bool:
    if contracts is None or row["contract"]:
        return _concerns(contracts, row.get("contract"))
    return _concerns(frozenset(map(product_of, contracts)), row["product"])


def _cash(cash: CashMoved) -> Row:
    return {"amount": yuan(cash.amount_fen), "movement": "deposit" if cash.amount_fen > 0 else "withdrawal"}


def _price(published: PriceRecorded) -> Row:
    def priced(fen: int | None) -> Decimal | None:
        return None if fen is None else price(fen)

    return {
        "settlement": priced(published.settlement_fen),
        "delivery_price": priced(published.delivery_price_fen),
        "nothing_traded": None if published.volume is None else not published.volume,
    }


def _scope(rates: TermsSet | NoticeIssued) -> Row:
    product = product_of(rates.product) if rates.product else ""
    contract = None if product == rates.product else rates.product
    return {"from_day": rates.trading_day, "product": product or None, "contract": contract}


def _terms(terms: TermsSet) -> Row:
    return {**_scope(terms), "account": terms.account or None}


def _notice(notice: NoticeIssued) -> Row:
    return {**_scope(notice), "source": notice.note}


_PRICES = ("settlement", "volume", "open_interest", "locked", "delivery_price", "nothing_traded")
_TERMS = (
    "margin_rate",
    "margin_add",
    "fee_rate",
    "fee_per_lot",
    "close_today_fee_rate",
    "close_today_fee_per_lot",
)
_NOTICES = (
    *("until_day", "margin_rate", "hedge_margin_rate", "price_limit", "last_trading_day"),
    *("listed_only", "until_unlocked", "multiple_grace", "decision", *FEE_FIGURES, "standing", "source"),
)
VIEWS = {
    "cash": RecordedInputs(CashMoved, ("trading_day", "account", "amount", "ref", "movement"), _cash),
    "prices": RecordedInputs(PriceRecorded, ("trading_day", "contract", *_PRICES), _price),
    "terms": RecordedInputs(TermsSet, ("from_day", "account", "product", "contract", *_TERMS), _terms),
    "notices": RecordedInputs(NoticeIssued, ("from_day", "product", "contract", *_NOTICES), _notice),
}
