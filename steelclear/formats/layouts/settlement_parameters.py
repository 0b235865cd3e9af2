"""The exchange's settlement parameters: a day's price and margin rates."""

from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.events import Input
from steelclear.formats import values
from steelclear.formats.layouts.prices import LISTED_CONTRACT, SETTLEMENT, price_record
from steelclear.formats.tables.layout import TRADING_DAY, Row, TableKind, optional, required


def _parameters(row: Row) -> list[Input]:
    """The ledger keeps one rate for both sides, as the exchange does in practice."""
    rates = {}
    for name in ("margin_rate", "hedge_margin_rate"):
        stated = {row.pop(f"long_{name}"), row.pop(f"short_{name}")} - {None, 0}
        if len(stated) > 1:
            raise ValueError(f"the long and short {name} differ: enter the one that applies as a notice")
        rates[name] = stated.pop() if stated else None
    notice = NoticeIssued(
        trading_day=row["trading_day"],
        product=row["contract"],
        margin_rate=rates["margin_rate"],
        hedge_margin_rate=rates["hedge_margin_rate"],
        source=row["source"],
        line=row["line"],
    )
    notices: list[Input] = [notice]
    if not any(rates.values()) and not row.cancelled:
        notices = []
    return notices if notices and row["settlement_fen"] is None else [price_record(row), *notices]


PARAMETERS = TableKind(
    "settlement parameters",
    (
        TRADING_DAY,
        LISTED_CONTRACT,
        SETTLEMENT,
        required("long_margin_rate", values.rate, "spec_long_margin_ratio 投机买保证金率")._replace(
            may_be_empty=True, empty=None
        ),
        optional("short_margin_rate", values.rate, "spec_short_margin_ratio 投机卖保证金率"),
        optional(
            "long_hedge_margin_rate", values.rate, "hedge_long_margin_ratio long_margin_ratio 套保买保证金率"
        ),
        optional(
            "short_hedge_margin_rate",
            values.rate,
            "hedge_short_margin_ratio short_margin_ratio 套保卖保证金率",
        ),
    ),
    _parameters,
    telltale="long_margin_rate",
)
