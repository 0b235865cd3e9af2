"""Every kind of table that can be imported."""

from steelclear.formats.layouts import delivery, orders
from steelclear.formats.layouts.accounts import ACCOUNTS, CASH, POSITIONS
from steelclear.formats.layouts.back_office_trades import UNNUMBERED_TRADES
from steelclear.formats.layouts.ctp_trades import CTP_TRADES
from steelclear.formats.layouts.prices import PRICES, PRICES_BY_MONTH
from steelclear.formats.layouts.reference import CALENDAR, NOTICES, TERMS
from steelclear.formats.layouts.risk import MEMBERS, QUOTAS
from steelclear.formats.layouts.settlement_parameters import PARAMETERS
from steelclear.formats.layouts.trades import TRADES
from steelclear.formats.tables.layout import (
    TableKind,
)

KINDS: tuple[TableKind, ...] = (
    *(ACCOUNTS, CASH, POSITIONS, TERMS, NOTICES, CALENDAR, QUOTAS, MEMBERS),
    *(TRADES, CTP_TRADES, UNNUMBERED_TRADES),
    *(PRICES, PRICES_BY_MONTH, PARAMETERS),
    *delivery.KINDS,
    *orders.KINDS,
)
