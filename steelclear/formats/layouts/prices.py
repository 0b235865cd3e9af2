"""Settlement prices, as we, the exchange and the data vendors lay them out."""

from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.life import product_of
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
from steelclear.messages import say


def _listed_contract(cell: str) -> str | None:
    return None if words.is_series(cell) else words.contract(cell)


def _open_interest(cell: str) -> int:
    """The exchange's web page puts the day's change after a slash."""
    return values.count(cell.partition("/")[0].strip())


def price_record(row: Row) -> PriceRecorded:
    row.pop("change", None)
    if "delivery" in row:
        row["contract"] = product_of(row.pop("product")) + row.pop("delivery")
    if row["settlement_fen"] is None:
        if not row.cancelled:
            raise Skipped(say("having no settlement price of {contract}", contract=row["contract"]))
        row["settlement_fen"] = 0
    if row.pop("nothing_traded", False):
        if row["volume"]:
            raise ValueError(say("it says that nothing traded, but gives a volume"))
        row["volume"] = 0
    elif "volume" in row.present and "nothing_traded" not in row.present:
        row["volume"] = row["volume"] or 0
    return PriceRecorded(**row)


LISTED_CONTRACT = CONTRACT._replace(parse=_listed_contract)
SETTLEMENT = required(
    "settlement",
    values.published_price,
    "settlement_price settle settle_price 结算价 今结算 今结算价 结算价格",
    field="settlement_fen",
    if_cancelled=None,
    may_be_empty=True,
)
_FIGURES = (
    SETTLEMENT,
    optional("volume", values.count, "vol 成交量 | 成交手 成交手数", synonyms="总成交量 总手"),
    optional(
        "open_interest",
        _open_interest,
        "oi 持仓量 | 持仓手 hold",
        synonyms="持仓量/变化 持仓手/变化 持仓 总持仓 空盘量 open_int",
    ),
    optional(
        "locked",
        words.OneOf({"up": "涨停 涨", "down": "跌停 跌", None: "no 否 无"}),
        "单边市 涨跌停 停板",
        synonyms="单边市方向 涨跌停状态 涨跌停标志 limit_status",
        doubtful="是否单边市 is_single_market",
    ),
    optional(
        "delivery_price",
        values.published_price,
        "交割结算价",
        field="delivery_price_fen",
        synonyms="delv_settle delivery_settle delivery_settlement delivery_settlement_price "
        "交割价 最后结算价",
    ),
    # Where a table has it, an empty volume is unknown, so one table can hold both.
    optional("nothing_traded", words.yes, "全天无成交", empty=False),
)

_DAY = TRADING_DAY._replace(headings=f"{TRADING_DAY.headings} timestamp datetime")
# A broker's list of positions has settlement prices too, and a trading system's are not final.
PRICES = TableKind(
    "prices", (_DAY, LISTED_CONTRACT, *_FIGURES), price_record, foreign="PosiDirection OpenCost"
)
# The exchange's history workbook.
HISTORY = TableKind(
    "prices",
    (*PRICES.columns, required("涨跌1", str, "ch1", field="change", may_be_empty=True)),
    price_record,
    carried_down="contract",
)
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
