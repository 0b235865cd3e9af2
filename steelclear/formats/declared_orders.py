"""The closing orders left unfilled at the limit price, which a forced reduction starts from."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from steelclear.domain.calendar import Calendar
from steelclear.domain.words import Side
from steelclear.errors import BadInput, Problem
from steelclear.formats import values, words
from steelclear.formats.files import read_file
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables.layout import ACCOUNT, Block, TableKind, required
from steelclear.messages import say

_CLOSING_SIDE = words.OneOf({"buy": "b 买 买入 short 空 空头", "sell": "s 卖 卖出 long 多 多头"})
_COLUMNS = (
    ACCOUNT,
    required("side", _CLOSING_SIDE, "买卖 买卖方向 方向"),
    required("lots", values.lots, "手数 数量 申报数量"),
)


class DeclaredOrder(NamedTuple):
    account: str
    side: Side
    lots: int
    line: int


def read_declared_orders(path: Path) -> list[DeclaredOrder]:
    orders: list[DeclaredOrder] = []

    def take(block: Block, _: Reading) -> None:
        if not block.cancelled:
            cells = block.fields
            orders.extend(map(DeclaredOrder, cells["account"], cells["side"], cells["lots"], block.lines))

    context = Context({}, Calendar(frozenset(), date.min))
    if read_file(path, context, [TableKind("orders", _COLUMNS, take=take)]).kind != "orders":
        raise BadInput([Problem(str(path), 0, say("it is not a table of account, side and lots"))])
    return orders
