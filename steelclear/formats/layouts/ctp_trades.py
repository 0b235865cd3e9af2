"""CTP's dump of its trades."""

from collections.abc import Callable

from steelclear.formats import words
from steelclear.formats.layouts.trades import FILL_COLUMNS, take_fills
from steelclear.formats.tables.layout import (
    TableKind,
    optional,
    required,
)


def _coded(parse: Callable[[str], str], codes: dict[str, str]) -> Callable[[str], str]:
    """CTP's digits mean something only under CTP's headings."""
    return lambda cell: codes.get(cell.removesuffix(".0")) or parse(cell)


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
CTP_TRADES = TableKind(
    "trades",
    (
        *FILL_COLUMNS,
        required("Direction", _coded(words.side, {"0": "buy", "1": "sell"}), field="side"),
        required("OffsetFlag", _coded(words.offset_or_forced, _CTP_OFFSETS), field="offset"),
        optional("purpose", _coded(words.purpose, _CTP_PURPOSES), "HedgeFlag", empty="general"),
    ),
    take=take_fills,
    telltale="trade_id",
)
