"""The exchange's settlement and trading parameters: margin rates, and a price and fee or a limit."""

from decimal import Decimal

from steelclear.domain.calendar import add_months
from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.contract.life import delivery_month
from steelclear.domain.events import Input
from steelclear.formats import values
from steelclear.formats.layouts.prices import LISTED_CONTRACT, SETTLEMENT, price_record
from steelclear.formats.layouts.reference import fee
from steelclear.formats.tables.layout import TRADING_DAY, Row, Skipped, TableKind, optional, required
from steelclear.messages import say


def _one_rate(row: Row, name: str, sides: tuple[str, str] = ("long", "short")) -> Decimal | None:
    """The ledger keeps one rate for both sides, as the exchange does in practice."""
    stated: set[Decimal] = {row.pop(f"{side}_{name}") for side in sides} - {None, 0}
    if len(stated) > 1:
        raise ValueError(
            say(
                "the {first} and {second} {name} differ: enter the one that applies as a notice",
                first=sides[0],
                second=sides[1],
                name=name,
            )
        )
    return stated.pop() if stated else None


def _per_mille(cell: str) -> Decimal:
    return values.rate(f"{cell}‰" if values.stated_share(cell) is None else cell)


def _margin_notice(row: Row) -> NoticeIssued:
    return NoticeIssued(
        trading_day=row["trading_day"],
        product=row["contract"],
        margin_rate=_one_rate(row, "margin_rate"),
        hedge_margin_rate=_one_rate(row, "hedge_margin_rate"),
        source=row["source"],
        line=row["line"],
    )


def _settlement_parameters(row: Row) -> list[Input]:
    # A fee of 0 says only that the contract is charged the other way: by turnover, or by the lot.
    fees = {"fee_rate": row.pop("fee_share") or None, "fee_per_lot": row.pop("fee_each_lot") or None}
    notice = _margin_notice(row).model_copy(update=fees)
    notices: list[Input] = [notice] if notice.sets_levels or notice.sets_fees or row.cancelled else []
    return notices if notices and row["settlement_fen"] is None else [price_record(row), *notices]


def _trading_parameters(row: Row) -> NoticeIssued:
    """They hold during their day, so they were set at the settlement before it."""
    notice, limit = _margin_notice(row), _one_rate(row, "price_limit", ("upper", "lower"))
    if not (notice.margin_rate or notice.hedge_margin_rate or limit or row.cancelled):
        raise Skipped(say("giving no rate"))
    from_day = row.context.calendar.shift(notice.trading_day, -1)
    # An end past the contract's own lets it stand beside that day's settlement parameters.
    until_day = add_months(delivery_month(notice.product), 1)
    return notice.model_copy(update={"trading_day": from_day, "until_day": until_day, "price_limit": limit})


_MARGIN_RATES = (
    required(
        "long_margin_rate",
        values.rate,
        "spec_long_margin_ratio 投机买保证金率",
        if_cancelled=None,
        may_be_empty=True,
    ),
    optional("short_margin_rate", values.rate, "spec_short_margin_ratio 投机卖保证金率"),
    # HDEGE is the exchange's own spelling.
    optional(
        "long_hedge_margin_rate",
        values.rate,
        "hedge_long_margin_ratio hedg_long_margin_ratio hdege_long_margin_ratio b_hedging_margin_rate "
        "套保买保证金率 | long_margin_ratio",
    ),
    optional(
        "short_hedge_margin_rate",
        values.rate,
        "hedge_short_margin_ratio hedg_short_margin_ratio hdege_short_margin_ratio s_hedging_margin_rate "
        "套保卖保证金率 | short_margin_ratio",
    ),
)
PARAMETERS = TableKind(
    "settlement parameters",
    (
        *(TRADING_DAY, LISTED_CONTRACT, SETTLEMENT, *_MARGIN_RATES),
        # The pair that is often called the close-today fee seems to be the hedge fee, so it is not read.
        optional("trade_fee_ratio", _per_mille, field="fee_share"),
        optional("trade_fee_unit", fee, field="fee_each_lot"),
    ),
    _settlement_parameters,
    telltale="long_margin_rate",
)
TRADING_PARAMETERS = TableKind(
    "trading parameters",
    (
        *(TRADING_DAY, LISTED_CONTRACT, *_MARGIN_RATES),
        required(
            "upper_price_limit", values.rate, "upper_value 涨停板幅度", if_cancelled=None, may_be_empty=True
        ),
        optional("lower_price_limit", values.rate, "lower_value 跌停板幅度"),
    ),
    _trading_parameters,
    telltale="upper_price_limit",
)
