"""Which lines and tables a statement has, and what goes in them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from steelclear.domain.account.events import Position
from steelclear.domain.account.funds import CASH_ENTRIES, CLEARING_ENTRIES
from steelclear.domain.account.lots import cost_of
from steelclear.domain.contract.life import product_of
from steelclear.domain.money import divide_half_up, price, ratio, yuan
from steelclear.domain.words import Purpose
from steelclear.formats.statement import Method
from steelclear.messages import joined, say
from steelclear.statements.books import AccountBooks
from steelclear.statements.document import Document, Section
from steelclear.statements.funds import draw_funds, held_pnl_fen
from steelclear.statements.headings import Label
from steelclear.table import Row

SECTIONS = ("transfers", "fills", "closed_lots", "open_lots", "positions", "obligations", "payments")
_OTHER: Row = {"product": "其他品种", "contract": "other_products"}
# Left out of a table in which no row has one.
_OPTIONAL = ("time", "delivery_price", "carried_in")


class Layout:
    def __init__(self, books: AccountBooks, method: Method) -> None:
        self._books, self._method, self._day = books, method, books.day.day
        self._drawn = draw_funds(books, method)
        self._held_pnl = "position_pnl" if method == "mark_to_market" else "floating_pnl"

    def document(self, name: str | None, firm: str | None) -> Document:
        funds, settled = self._drawn.funds, self._books.settled
        flows = {
            "opening_balance": funds.opening_fen,
            "cash": funds.cash_fen,
            "close_pnl": funds.close_pnl_fen,
            **({"position_pnl": funds.position_pnl_fen} if self._method == "mark_to_market" else {}),
            "delivery_pnl": self._drawn.delivery_pnl_fen,
            "delivery": settled.delivery_fen,
            "fees": funds.fees_fen,
            "closing_balance": funds.closing_fen,
        }
        levels = {
            **({"floating_pnl": yuan(funds.floating_fen)} if self._method == "trade_for_trade" else {}),
            "pledged": yuan(funds.pledged_fen),
            "equity": yuan(funds.equity_fen),
            "margin": yuan(funds.margin_fen),
            "delivery_margin": yuan(self._drawn.delivery_margin_fen),
            "available": yuan(funds.available_fen),
            "risk": ratio(funds.margin_fen, funds.equity_fen) if funds.equity_fen > 0 else None,
            "margin_call": yuan(funds.margin_call_fen),
        }
        return Document(
            account=settled.account,
            name=name,
            firm=firm,
            first_day=self._day,
            day=self._day,
            method=self._method,
            flows=[(Label(line), yuan(fen)) for line, fen in flows.items()],
            levels=[(Label(line), value) for line, value in levels.items()],
            sections=self._sections(),
            reminders=list(self._reminders()),
            caveats=list(self._caveats()),
            corrections=self._books.day.corrections_of(settled.account),
            batch=self._books.day.book.batch,
            seal=self._books.day.seal,
        )

    def _sections(self) -> list[Section]:
        lead, marks = "trading_day product contract", "previous_settlement settlement delivery_price"
        traded = "side purpose price lots turnover offset fee close_pnl trade_id time"
        closed = "open_day purpose side lots open_price previous_settlement price close_pnl trade_id"
        held = (
            f"open_day purpose side held open_price {marks} floating_pnl position_pnl full_margin carried_in"
        )
        summary = f"long long_average short short_average {marks} {self._held_pnl} margin purpose"
        tables = {
            "transfers": ("trading_day deposit withdrawal ref", self._transfers()),
            "fills": (f"{lead} {traded}", self._fills()),
            "closed_lots": (f"{lead} {closed}", self._closed_lots()),
            "open_lots": (f"product contract {held}", self._open_lots()),
            "positions": (f"product contract {summary}", self._positions()),
            "obligations": ("product contract side lots delivery_price", self._obligations()),
            "payments": ("trading_day entry amount ref", self._payments()),
        }
        sections = (_section(title, *tables[title]) for title in SECTIONS)
        return [section for section in sections if section.rows]

    def _contract(self, contract: str) -> Row:
        rules = self._books.day.book.reference.rules(product_of(contract), self._day)
        return {"product": rules.name_zh or rules.name, "contract": contract}

    def _previous(self, contract: str) -> Row:
        fen = self._books.previous_settlement_fen(contract)
        return {"previous_settlement": price(fen) if fen else None}

    def _prices(self, contract: str) -> Row:
        quote = self._books.quotes[contract]
        delivery: Row = {"delivery_price": price(quote.mark_fen)} if quote.expires else {}
        return {**self._previous(contract), "settlement": price(quote.settlement_fen), **delivery}

    def _transfers(self) -> Iterator[Row]:
        for moved in self._books.settled.movements:
            if moved.entry in CASH_ENTRIES:
                fen = moved.amount_fen
                amounts = {"deposit": yuan(max(fen, 0)), "withdrawal": yuan(max(-fen, 0))}
                yield {"trading_day": self._day, **amounts, "ref": moved.ref or None}

    def _fills(self) -> Iterator[Row]:
        for traded in self._books.trades:
            fill = traded.fill
            turnover_fen = fill.price_fen * fill.lots * self._books.quotes[fill.contract].lot_tonnes
            yield {
                "trading_day": self._day,
                **self._contract(fill.contract),
                "side": fill.side,
                "purpose": fill.purpose,
                "price": price(fill.price_fen),
                "lots": fill.lots,
                "turnover": yuan(turnover_fen),
                "offset": fill.forced or fill.offset,
                "fee": yuan(traded.fee_fen),
                "close_pnl": yuan(traded.pnl_fen(self._method)),
                "trade_id": fill.trade_id,
                "time": fill.time or None,
            }
        other = self._drawn.other
        if other.fees_fen or other.close_pnl_fen:
            amounts = {"fee": yuan(other.fees_fen), "close_pnl": yuan(other.close_pnl_fen)}
            yield {"trading_day": self._day, **_OTHER, **amounts}

    def _closed_lots(self) -> Iterator[Row]:
        for fill, _, closed in self._books.trades:
            for parcel in closed:
                yield {
                    "trading_day": self._day,
                    **self._contract(fill.contract),
                    "side": fill.side,
                    "open_day": parcel.open_day,
                    "purpose": fill.purpose,
                    "lots": parcel.lots,
                    "open_price": price(parcel.open_price_fen),
                    **self._previous(fill.contract),
                    "price": price(fill.price_fen),
                    "close_pnl": yuan(parcel.pnl_fen(self._method)),
                    "trade_id": fill.trade_id,
                }
        if fen := self._drawn.other.close_pnl_fen:
            yield {"trading_day": self._day, **_OTHER, "close_pnl": yuan(fen)}

    def _open_lots(self) -> Iterator[Row]:
        for position in self._books.settled.positions:
            for parcel in self._books.parcels(position):
                yield {
                    **self._contract(position.contract),
                    **self._prices(position.contract),
                    "open_day": parcel.open_day,
                    "purpose": position.purpose,
                    "side": position.side,
                    "held": parcel.lots,
                    "open_price": price(parcel.open_price_fen),
                    "floating_pnl": yuan(parcel.since_opening_fen),
                    "position_pnl": yuan(parcel.marked_fen),
                    "full_margin": yuan(parcel.margin_fen),
                    "carried_in": "yes" if parcel.carried_in else None,
                }
        if fen := self._drawn.other.held_pnl_fen:
            yield {**_OTHER, self._held_pnl: yuan(fen)}

    def _positions(self) -> Iterator[Row]:
        held: dict[tuple[str, Purpose], list[Position]] = defaultdict(list)
        for position in self._books.settled.positions:
            held[position.contract, position.purpose].append(position)
        # A contract that was traded flat keeps a row, so that the statement gives every price of its day.
        listed = {contract for contract, _ in held}
        held |= {(f.contract, f.purpose): [] for f in self._books.inputs.fills if f.contract not in listed}
        for (contract, purpose), sides in sorted(held.items()):
            yield {
                **self._contract(contract),
                **self._prices(contract),
                "long": 0,
                "short": 0,
                **{each.side: each.lots for each in sides},
                **{f"{each.side}_average": _average(each) for each in sides},
                self._held_pnl: yuan(sum(held_pnl_fen(each, self._method) for each in sides)),
                "margin": yuan(sum(each.charged_fen for each in sides)),
                "purpose": purpose,
            }
        other = self._drawn.other
        if other.held_pnl_fen or other.margin_fen:
            yield {**_OTHER, self._held_pnl: yuan(other.held_pnl_fen), "margin": yuan(other.margin_fen)}

    def _obligations(self) -> Iterator[Row]:
        for due in self._books.settled.obligations:
            yield {
                **self._contract(due.contract),
                "side": due.side,
                "lots": due.lots,
                "delivery_price": price(due.price_fen),
            }

    def _payments(self) -> Iterator[Row]:
        for moved in self._books.settled.movements:
            if moved.entry not in CLEARING_ENTRIES:
                yield {
                    "trading_day": self._day,
                    "entry": moved.entry,
                    "amount": yuan(moved.amount_fen),
                    "ref": moved.ref or None,
                }

    def _reminders(self) -> Iterator[str]:
        if fen := self._drawn.funds.margin_call_fen:
            yield say("Margin call. Please pay in {amount:,f} yuan.", amount=yuan(fen))
        if self._books.inputs.carried:
            yield say("Lots carried in enter at today's settlement price.")

    def _caveats(self) -> Iterator[str]:
        if any(self._drawn.other):
            yield say("Other products pass through unchecked.")
        skipped = self._books.day.skipped_products.get(self._books.settled.account)
        # A broker's statement of the day gives their totals.
        if skipped and not self._books.inputs.other:
            yield say(
                "Other products are missing from this statement: {products}.",
                products=joined(", ", sorted(skipped)),
            )


def _section(title: str, names: str, lines: Iterable[Row]) -> Section:
    rows = list(lines)
    shown = [name for name in names.split() if name not in _OPTIONAL or any(row.get(name) for row in rows)]
    return Section(Label(title), [Label(name) for name in shown], rows)


def _average(position: Position) -> Decimal:
    """To three places, for display only."""
    return Decimal(f"{divide_half_up(cost_of(position.queue) * 10, position.lots)}E-3")
