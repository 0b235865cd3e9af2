"""The limits view: each holder's lots beside the limit in force."""

from typing import Any

from sqlalchemy import and_, case, func, literal, select, union_all

from steelclear.projections.clearing import ACCOUNTS, BROKER_POSITIONS, CONTRACTS, POSITIONS, QUOTAS
from steelclear.projections.projection import COUNT, DAY, RATIO, TEXT, believed_at, stored_ratio
from steelclear.projections.selection import among
from steelclear.projections.sentences import FIXED_LIMIT, NO_LIMIT, PLAIN_NOTES, stored_sentence
from steelclear.projections.view import Query, on_days, select_page
from steelclear.store.book import Book
from steelclear.store.schema import Whole
from steelclear.table import Table

_KINDS = {
    **dict.fromkeys(("holder", "contract", "side"), TEXT),
    **dict.fromkeys(("lots", "limit", "next_limit"), COUNT),
    **{"holder_type": TEXT, "used": RATIO, "note": PLAIN_NOTES},
}


class Limits:
    settled_only = True

    def page(self, book: Book, query: Query) -> Table:
        both = union_all(_holders(book, query), _brokers(book, query)).subquery()
        used = stored_ratio(both.c.lots, both.c["limit"]).label("used")
        kinds = {"trading_day": DAY, **_KINDS} if query.ranged else _KINDS
        return select_page(
            book, query, select(both, used), kinds, ("trading_day", "holder", "contract", "side")
        )


def _holders(book: Book, query: Query) -> Any:
    lots, contracts, quotas, accounts = POSITIONS.table, CONTRACTS.table, QUOTAS.table, ACCOUNTS.table
    group = lots.c.day, lots.c.holder, lots.c.contract, lots.c.side, lots.c.kind
    counted = select(*group, func.sum(lots.c.lots).cast(Whole).label("lots")).group_by(*group)
    counted = counted.where(on_days(lots, book, query), lots.c.purpose != "hedge", lots.c.kind != "broker")
    if (holders := query.selected.holders) is not None:
        own = select(accounts.c.stream).where(
            among(accounts.c.holder, holders), believed_at(accounts, book.batch)
        )
        counted = counted.where(among(lots.c.stream, book.connection.scalars(own).all()))
    held = counted.where(among(lots.c.contract, query.selected.contracts)).subquery()
    quota = and_(
        quotas.c.day == held.c.day,
        quotas.c.stream == held.c.holder,
        quotas.c.contract == held.c.contract,
        quotas.c.side == held.c.side,
        quotas.c.purpose == "arbitrage",
        believed_at(quotas, book.batch),
    )
    contract = and_(
        contracts.c.day == held.c.day,
        contracts.c.stream == held.c.contract,
        believed_at(contracts, book.batch),
    )

    def limit(prefix: str, adds: Any) -> Any:
        cap = case(
            (held.c.kind == "member", contracts.c[f"{prefix}_member"]), else_=contracts.c[f"{prefix}_client"]
        )
        return cap + func.coalesce(adds, 0)

    unknown = and_(contracts.c.cap_basis.is_(None), contracts.c.phase == "general")
    return select(
        held.c.day.label("trading_day"),
        *(held.c[name] for name in ("holder", "contract", "side", "lots")),
        limit("cap", quotas.c.adds).label("limit"),
        limit("next_cap", quotas.c.next_adds).label("next_limit"),
        held.c.kind.label("holder_type"),
        case((unknown, stored_sentence(FIXED_LIMIT))).label("note"),
    ).select_from(held.join(contracts, contract).outerjoin(quotas, quota))


def _brokers(book: Book, query: Query) -> Any:
    table = BROKER_POSITIONS.table
    columns = (table.c[name] for name in ("contract", "side", "lots", "limit", "next_limit"))
    note = case((table.c["limit"].is_(None), stored_sentence(NO_LIMIT)))
    rows = select(table.c.day, table.c.stream, *columns, literal("broker"), note).where(
        on_days(table, book, query)
    )
    return rows.where(
        among(table.c.stream, query.selected.firms), among(table.c.contract, query.selected.contracts)
    )
