"""Settlement prices and settlement parameters, as we, the exchange and the data vendors lay them out."""

import re

from steelclear.domain.account.inputs import NoticeIssued, PriceRecorded
from steelclear.domain.events import Input
from steelclear.formats import values, words
from steelclear.formats.tables.layout import CONTRACT, TRADING_DAY, Kind, Row, Skipped, optional, required

# A vendor's continuous series, such as RB0, rb888 or RB.SHF.
_SERIES = re.compile(r"[a-z]+(0|88|888|889|99|999|8888|9999|\.shf)")


def _listed_contract(cell: str) -> str | None:
    return None if _SERIES.fullmatch(cell.lower()) else words.contract(cell)


def _price(row: Row) -> PriceRecorded:
    if "delivery" in row:
        row["contract"] = words.product_of(row.pop("product")) + row.pop("delivery")
    if row["settlement_fen"] is None:
        if not row.cancelled:
            raise Skipped(f"having no settlement price of {row['contract']}")
        row["settlement_fen"] = 0
    if "volume" in row.present:
        row["volume"] = row["volume"] or 0
    return PriceRecorded(**row)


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
    return notices if notices and row["settlement_fen"] is None else [_price(row), *notices]


_CONTRACT = CONTRACT._replace(parse=_listed_contract)
_SETTLEMENT = required(
    "settlement",
    values.published_price,
    "settlement_price settle settle_price 结算价 今结算 今结算价 结算价格",
    field="settlement_fen",
    if_cancelled=None,
)._replace(may_be_empty=True)
_FIGURES = (
    _SETTLEMENT,
    optional("volume", values.count, "vol 成交量 | 成交手 成交手数"),
    optional("open_interest", values.count, "oi 持仓量 | 持仓手 hold"),
    optional(
        "locked",
        words.one_of({"up": "涨停 涨", "down": "跌停 跌", None: "no 否 无"}),
        "单边市 涨跌停 停板",
    ),
    optional("delivery_price", values.published_price, "交割结算价", field="delivery_price_fen"),
)

PRICES = Kind("prices", (TRADING_DAY, _CONTRACT, *_FIGURES), _price)
PRICES_BY_MONTH = Kind(
    "prices",
    (
        TRADING_DAY,
        required("product", words.product, "product_id 品种 品种代码"),
        required("delivery", words.delivery_month, "delivery_month 交割月 交割月份"),
        *_FIGURES,
    ),
    _price,
)
PARAMETERS = Kind(
    "settlement parameters",
    (
        TRADING_DAY,
        _CONTRACT,
        _SETTLEMENT,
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
KINDS = (PRICES, PRICES_BY_MONTH, PARAMETERS)
