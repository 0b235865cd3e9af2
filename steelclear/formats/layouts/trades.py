"""Fills: our own table, which also fits vn.py and back-office exports, and CTP's dump."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import cast

from steelclear.domain.account.fills import Fill
from steelclear.domain.money import price
from steelclear.formats import values, words
from steelclear.formats.reading import Reading
from steelclear.formats.tables.layout import (
    ACCOUNT,
    CONTRACT,
    PURPOSE,
    TRADING_DAY,
    Block,
    Kind,
    optional,
    required,
)

# Starts the id of a fill whose file gave it none.
UNNUMBERED = "~"
_FORCED = frozenset({"liquidation", "reduction"})


def _take_fills(block: Block, reading: Reading) -> None:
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
        keys = zip(fields["trading_day"], fields["account"], fields["trade_id"], fields["side"], strict=True)
        reading.stated_fees.update(
            pair for pair in zip(keys, fields["fee"], strict=True) if pair[1] is not None
        )


def _take_unnumbered(block: Block, reading: Reading) -> None:
    """Names each fill by its terms and its turn among its twins, so that a resent file adds nothing."""
    fields, ids = block.fields, []
    if not reading.unnumbered:
        reading.notes.append(
            f"it has no trade numbers, so its fills were given ids that start with {UNNUMBERED}"
        )
    terms = ("trading_day", "account", "contract", "side", "offset", "purpose", "price_fen", "lots")
    for day, account, contract, side, offset, purpose, price_fen, lots in zip(
        *(fields[name] for name in terms), strict=True
    ):
        name = f"{UNNUMBERED}{contract}/{offset}/{purpose}/{lots}@{price(price_fen)}"
        twin = day, account, side, name, block.cancelled
        reading.unnumbered[twin] += 1
        ids.append(f"{name}#{reading.unnumbered[twin]}")
    fields["trade_id"] = ids
    _take_fills(block, reading)


def _coded(parse: Callable[[str], str], codes: dict[str, str]) -> Callable[[str], str]:
    """CTP's digits mean something only under CTP's headings."""
    return lambda cell: codes.get(cell.removesuffix(".0")) or parse(cell)


_COMMON = (
    TRADING_DAY,
    required("trade_id", values.trade_id, "成交号 成交编号 成交序号 | trans_no trade_no"),
    ACCOUNT,
    CONTRACT._replace(empty=""),
    required("price", values.price, "成交价 成交价格 | trade_price 价格", field="price_fen", if_cancelled=0),
    required("lots", values.lots, "手数 成交手数 | 成交量 成交数量 数量 volume quantity qty", if_cancelled=0),
    optional("time", values.clock, "成交时间 trade_time | 时间 datetime", empty=""),
    optional("forced", words.forced, "强平标志", empty=""),
    optional("fee", values.rounded_money, "手续费 | commission fees"),
)
_CTP_OFFSETS = {
    "0": "open",
    "1": "close",
    "2": "liquidation",
    "3": "close_today",
    "4": "close",
    "5": "reduction",
    "6": "liquidation",
}
_CTP_PURPOSES = {"1": "general", "2": "arbitrage", "3": "hedge"}

TRADES = Kind(
    "trades",
    (
        *_COMMON,
        required("side", words.side, "买卖 买卖方向 买卖标志 | 方向 direction b/s"),
        required("offset", words.offset_or_forced, "开平 开平标志 开平仓 | o/c", if_cancelled="close"),
        PURPOSE,
    ),
    take=_take_fills,
    telltale="trade_id",
)
CTP_TRADES = Kind(
    "trades",
    (
        *_COMMON,
        required("Direction", _coded(words.side, {"0": "buy", "1": "sell"}), field="side"),
        required("OffsetFlag", _coded(words.offset_or_forced, _CTP_OFFSETS), field="offset"),
        optional("purpose", _coded(words.purpose, _CTP_PURPOSES), "HedgeFlag", empty="general"),
    ),
    take=_take_fills,
    telltale="trade_id",
)
# Only the back office's own headings excuse a table from having trade numbers.
_BACK_OFFICE = {"account": "投资者代码", "lots": "成交手数", "price": "成交价格"}
UNNUMBERED_TRADES = Kind(
    "trades",
    tuple(
        column._replace(name=_BACK_OFFICE[column.name], headings="")
        if column.name in _BACK_OFFICE
        else column
        for column in TRADES.columns
        if column.name != "trade_id"
    ),
    take=_take_unnumbered,
)
KINDS = (TRADES, CTP_TRADES, UNNUMBERED_TRADES)
