"""The table of orders, for a ledger with its own order book."""

from steelclear.domain.matching.events import FORCED_PREFIX, CancelRequested, OrderPlaced
from steelclear.formats import values, words
from steelclear.formats.tables.layout import (
    ACCOUNT,
    CONTRACT,
    TRADING_DAY,
    Row,
    TableKind,
    optional,
    required,
)
from steelclear.messages import joined, say, term

# Optional as columns, since a request to cancel needs none of them.
TERMS = (
    CONTRACT.as_optional(),
    optional("side", words.side, "买卖 买卖方向 买卖标志 | 方向 direction b/s"),
    optional("offset", words.offset, "开平 开平标志 开平仓 | o/c"),
    optional("price", values.price, "委托价 委托价格 报单价格 | limit_price 价格", field="price_fen"),
    optional("lots", values.lots, "手数 委托手数 报单手数 | 委托量 委托数量 数量 volume quantity qty"),
)
_ACTION = words.OneOf({"place": "order new 报单 委托 下单", "cancel": "撤单"})
# What a correction's row need not repeat, to remove an order from the record.
_STAND_INS = {"contract": "", "side": "buy", "offset": "open", "price_fen": 0, "lots": 0}


def order_id(cell: str) -> str:
    cell = values.trade_id(cell)
    if cell.startswith(FORCED_PREFIX):
        raise ValueError(say("is the id of a forced order, which only the market places or ends"))
    return cell


def _order(row: Row) -> OrderPlaced | CancelRequested:
    terms = {column.field: row.pop(column.field) for column in TERMS}
    if row.pop("action") == "cancel":
        if not row["time"]:
            raise ValueError(say("a request to cancel is known by its time, which is empty"))
        return CancelRequested(**row)
    lacking = [column.name for column in TERMS if terms[column.field] is None]
    if lacking and not row.cancelled:
        raise ValueError(say("the order has no {fields}", fields=joined(" or ", map(term, lacking))))
    return OrderPlaced(**row, **(_STAND_INS if row.cancelled else terms))


ORDERS = TableKind(
    "orders",
    (
        TRADING_DAY,
        required("time", values.clock, "委托时间 报单时间 order_time | 时间 datetime", if_cancelled=""),
        required("order_id", order_id, "委托号 委托编号 报单号 报单编号 | order_no order_ref"),
        ACCOUNT,
        *TERMS,
        optional("action", _ACTION, "操作 指令", empty="place"),
    ),
    build=_order,
    telltale="order_id",
    # An export of fills may name each fill's order.
    foreign="trade_id 成交号 成交编号 成交序号 成交价 成交价格",
)
