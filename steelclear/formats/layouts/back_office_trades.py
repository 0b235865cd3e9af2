"""The CTP back office's export of fills, which has no trade numbers."""

from steelclear.domain.money import price
from steelclear.formats.layouts.trades import TRADES, take_fills
from steelclear.formats.reading import Reading
from steelclear.formats.tables.layout import Block, TableKind
from steelclear.messages import say

# Starts the id of a fill whose file gave it none.
UNNUMBERED = "~"


def _take_unnumbered(block: Block, reading: Reading) -> None:
    """Names each fill by its terms and its turn among its twins, so that a resent file adds nothing."""
    fields, ids = block.fields, []
    if not reading.unnumbered:
        reading.notes.append(
            say(
                "it has no trade numbers, so its fills were given ids that start with {mark}", mark=UNNUMBERED
            )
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
    take_fills(block, reading)


# Only the back office's own headings excuse a table from having trade numbers.
_BACK_OFFICE = {"account": "投资者代码", "lots": "成交手数", "price": "成交价格"}
UNNUMBERED_TRADES = TableKind(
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
