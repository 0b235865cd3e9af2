"""Fills: our own table, and the exports of vn.py and tqsdk."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat
from typing import cast

from steelclear.domain.account.fills import Fill
from steelclear.formats import values, words
from steelclear.formats.reading import Reading
from steelclear.formats.tables.layout import (
    ACCOUNT,
    CONTRACT,
    PURPOSE,
    TRADING_DAY,
    Block,
    TableKind,
    optional,
    required,
)
from steelclear.messages import say

_FORCED = frozenset(words.FORCED)


def take_fills(block: Block, reading: Reading) -> None:
    fields = block.fields
    if not _FORCED.isdisjoint(fields["offset"]):
        stated = zip(fields["offset"], fields["forced"], strict=True)
        fields["forced"] = [offset if offset in _FORCED else forced for offset, forced in stated]
        fields["offset"] = ["close" if offset in _FORCED else offset for offset in fields["offset"]]
    rows = zip(*(fields[name] for name in Fill._fields[:-1]), block.lines, strict=True)
    # Calling Fill would run a Python function for each row.
    fills = cast(Iterator[Fill], map(tuple.__new__, repeat(Fill), rows))
    grouped = reading.cancelled_fills if block.cancelled else reading.fills
    for account_day, fill in zip(
        zip(fields["trading_day"], fields["account"], strict=True), fills, strict=True
    ):
        try:
            grouped[account_day].append(fill)
        except KeyError:
            grouped[account_day] = [fill]
    if "fee" in reading.columns and not block.cancelled:
        _keep_stated_fees(block, reading)


def _keep_stated_fees(block: Block, reading: Reading) -> None:
    fields = block.fields
    keys = zip(fields["trading_day"], fields["account"], fields["trade_id"], fields["side"], strict=True)
    for key, fee_fen, line in zip(keys, fields["fee"], block.lines, strict=True):
        if fee_fen is not None and reading.stated_fees.setdefault(key, fee_fen) != fee_fen:
            reading.notes.append(
                say("line {line} repeats a fill with another fee; the first is compared", line=line)
            )


FILL_COLUMNS = (
    TRADING_DAY,
    required("trade_id", values.trade_id, "成交号 成交编号 成交序号 | trans_no trade_no"),
    ACCOUNT,
    CONTRACT._replace(empty=""),
    required(
        "price",
        values.price,
        "成交价 成交价格 | trade_price 价格 成交均价",
        field="price_fen",
        if_cancelled=0,
    ),
    required("lots", values.lots, "手数 成交手数 | 成交量 成交数量 数量 volume quantity qty", if_cancelled=0),
    optional("time", values.clock, "成交时间 trade_time | 时间 datetime timestamp trade_date_time", empty=""),
    optional("forced", words.forced, "强平标志", empty="", synonyms="强平类型 强平原因"),
    optional("fee", values.rounded_money, "手续费 | commission fees"),
)

_SIDE = required("side", words.side, "买卖 买卖方向 买卖标志 | 方向 direction b/s")
_OFFSET = required("offset", words.offset_or_forced, "开平 开平标志 开平仓 | o/c", if_cancelled="close")

TRADES = TableKind("trades", (*FILL_COLUMNS, _SIDE, _OFFSET, PURPOSE), take=take_fills, telltale="trade_id")

# In vn.py a long is a purchase, even one that closes. Elsewhere it may be the side that is closed.
VNPY_TRADES = replace(
    TRADES,
    columns=(
        *FILL_COLUMNS,
        _SIDE._replace(
            parse=lambda cell: {"long": "buy", "short": "sell"}.get(cell.lower()) or words.side(cell)
        ),
        _OFFSET,
        PURPOSE,
        required("gateway_name", str, "gateway 接口", if_cancelled="", may_be_empty=True),
    ),
)
# tqsdk's own trade_id joins the order's number to the exchange's, which statements give.
TQSDK_TRADES = replace(
    TRADES,
    columns=(
        *(column for column in TRADES.columns if column.name not in ("trade_id", "account")),
        required("exchange_trade_id", values.trade_id, field="trade_id"),
        optional("trade_id", str, field="own_id"),
        ACCOUNT._replace(headings=f"{ACCOUNT.headings} user_id"),
    ),
    telltale="exchange_trade_id",
)
