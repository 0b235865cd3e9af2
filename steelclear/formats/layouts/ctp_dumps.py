"""CTP's dumps of its trades, positions and lots."""

from collections.abc import Callable

from steelclear.domain.account.inputs import LotsCarriedIn
from steelclear.domain.contract.life import product_of
from steelclear.domain.events import Input
from steelclear.formats import limits, values, words
from steelclear.formats.layouts.trades import FILL_COLUMNS, take_fills
from steelclear.formats.tables.layout import (
    ACCOUNT,
    CONTRACT,
    TRADING_DAY,
    Row,
    Skipped,
    TableKind,
    optional,
    required,
)
from steelclear.messages import say


def _coded(parse: Callable[[str], str], codes: dict[str, str]) -> Callable[[str], str]:
    """CTP's digits mean something only under CTP's headings. Some programs save their character codes."""
    codes = codes | {str(ord(digit)): meaning for digit, meaning in codes.items()}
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
_PURPOSE = optional("purpose", _coded(words.purpose, _CTP_PURPOSES), "HedgeFlag", empty="general")
CTP_TRADES = TableKind(
    "trades",
    (
        *FILL_COLUMNS,
        required("Direction", _coded(words.side, {"0": "buy", "1": "sell"}), field="side"),
        required("OffsetFlag", _coded(words.offset_or_forced, _CTP_OFFSETS), field="offset"),
        _PURPOSE,
    ),
    take=take_fills,
    telltale="trade_id",
)


def _lots(row: Row) -> LotsCarriedIn:
    if not row["lots"]:
        raise Skipped(say("holding no lots"))
    return LotsCarriedIn(**row)


def _position(row: Row) -> list[Input]:
    """The dump gives only the cost of all the lots, so some may be a fen dearer than the rest."""
    lots, size = row["lots"], row.context.lot_sizes[product_of(row["contract"])]
    if not lots:
        raise Skipped(say("holding no lots"))
    prices_fen, odd_fen = divmod(row.pop("cost_fen"), size)
    price_fen, dearer = divmod(prices_fen, lots)
    if odd_fen or not 0 < price_fen <= limits.PRICE_FEN:
        raise ValueError(
            say("OpenCost is not the cost of {lots} lots of {size} tonnes", lots=lots, size=size)
        )
    parts = (lots - dearer, price_fen), (dearer, price_fen + 1)
    return [LotsCarriedIn(**(row | {"lots": some, "open_price_fen": fen})) for some, fen in parts if some]


# Their SettlementPrice is the running price, and is never read.
CTP_POSITIONS = TableKind(
    "positions",
    (
        *(TRADING_DAY, ACCOUNT, CONTRACT, _PURPOSE),
        required("PosiDirection", _coded(words.direction, {"2": "long", "3": "short"}), field="side"),
        required("Position", values.lots_held, field="lots"),
        required("OpenCost", values.rounded_money, field="cost_fen"),
    ),
    _position,
    telltale="PosiDirection",
)
CTP_LOTS = TableKind(
    "positions",
    (
        *(TRADING_DAY, ACCOUNT, CONTRACT._replace(headings="InstrumentID"), _PURPOSE),
        required("Direction", _coded(words.direction, {"0": "long", "1": "short"}), field="side"),
        required("Volume", values.lots_held, field="lots"),
        required("OpenPrice", values.price, field="open_price_fen"),
        required("OpenDate", values.day, field="open_day"),
    ),
    _lots,
    telltale="OpenDate",
)
