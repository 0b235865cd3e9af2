"""The statement's titles and headings, spelt as CTP spells them so that other software can read it."""

from functools import cache
from typing import NamedTuple

from steelclear.messages import CHINESE, term, worded

_ENGLISH = {
    "opening_balance": "Balance b/f",
    "brought_in": "Brought In",
    "cash": "Deposit/Withdrawal",
    "close_pnl": "Realized P/L",
    "position_pnl": "MTM P/L",
    "delivery_pnl": "Delivery P/L",
    "delivery": "Delivery Payments",
    "fees": "Commission",
    "closing_balance": "Balance c/f",
    "floating_pnl": "Accum. P/L",
    "pledged": "Pledge Amount",
    "equity": "Client Equity",
    "margin": "Margin Occupied",
    "delivery_margin": "Delivery Margin",
    "available": "Fund Avail.",
    "risk": "Risk Degree",
    "margin_call": "Margin Call",
    # The sections.
    "transfers": "Deposit/Withdrawal",
    "fills": "Transaction Record",
    "closed_lots": "Position Closed",
    "open_lots": "Positions Detail",
    "positions": "Positions",
    "obligations": "Awaiting Delivery",
    "payments": "Delivery Payments",
    # Their columns.
    "trading_day": "Date",
    "deposit": "Deposit",
    "withdrawal": "Withdrawal",
    "ref": "Note",
    "product": "Product",
    "contract": "Instrument",
    "side": "B/S",
    "purpose": "S/H",
    "price": "Price",
    "lots": "Lots",
    "turnover": "Turnover",
    "offset": "O/C",
    "fee": "Fee",
    "trade_id": "Trans.No.",
    "time": "Time",
    "open_day": "Open Date",
    "open_price": "Pos. Open Price",
    "previous_settlement": "Prev. Sttl",
    "held": "Position",
    "settlement": "Sttl Today",
    "delivery_price": "Delivery Price",
    "full_margin": "Margin",
    "carried_in": "Carried In",
    "long": "Long Pos.",
    "long_average": "Avg Buy Price",
    "short": "Short Pos.",
    "short_average": "Avg Sell Price",
    "entry": "Entry",
    "amount": "Amount",
}


@cache
def in_chinese(word: str, context: str) -> str:
    return str(worded(term(word, context), CHINESE))


class Label(NamedTuple):
    name: str  # in JSON and CSV

    @property
    def english(self) -> str:
        return _ENGLISH[self.name]

    @property
    def chinese(self) -> str:
        return in_chinese(self.name, "statement")

    def __str__(self) -> str:
        return f"{self.chinese} {self.english}"
