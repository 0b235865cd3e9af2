"""Settlement prices, as we, the exchange and the data vendors lay them out."""

import re

from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.formats import values, words
from steelclear.formats.tables.layout import (
    CONTRACT,
    TRADING_DAY,
    Row,
    Skipped,
    TableKind,
    optional,
    required,
)

# A vendor's continuous series, such as RB0, rb888 or RB.SHF.
_SERIES = re.compile(r"[a-z]+(0|88|888|889|99|999|8888|9999|\.shf)")


def _listed_contract(cell: str) -> str | None:
    return None if _SERIES.fullmatch(cell.lower()) else words.contract(cell)


def price_record(row: Row) -> PriceRecorded:
    if "delivery" in row:
        row["contract"] = words.product_of(row.pop("product")) + row.pop("delivery")
    if row["settlement_fen"] is None:
        if not row.cancelled:
            raise Skipped(f"having no settlement price of {row['contract']}")
        row["settlement_fen"] = 0
    if "volume" in row.present:
        row["volume"] = row["volume"] or 0
    return PriceRecorded(**row)


LISTED_CONTRACT = CONTRACT._replace(parse=_listed_contract)
SETTLEMENT = required(
    "settlement",
    values.published_price,
    "settlement_price settle settle_price 结算价 今结算 今结算价 结算价格",
    field="settlement_fen",
    if_cancelled=None,
)._replace(may_be_empty=True)
_FIGURES = (
    SETTLEMENT,
    optional("volume", values.count, "vol 成交量 | 成交手 成交手数"),
    optional("open_interest", values.count, "oi 持仓量 | 持仓手 hold"),
    optional(
        "locked",
        words.one_of({"up": "涨停 涨", "down": "跌停 跌", None: "no 否 无"}),
        "单边市 涨跌停 停板",
    ),
    optional("delivery_price", values.published_price, "交割结算价", field="delivery_price_fen"),
)

PRICES = TableKind("prices", (TRADING_DAY, LISTED_CONTRACT, *_FIGURES), price_record)
PRICES_BY_MONTH = TableKind(
    "prices",
    (
        TRADING_DAY,
        required("product", words.product, "product_id 品种 品种代码"),
        required("delivery", words.delivery_month, "delivery_month 交割月 交割月份"),
        *_FIGURES,
    ),
    price_record,
)
