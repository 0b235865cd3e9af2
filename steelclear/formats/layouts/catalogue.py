"""Every kind of table that can be imported."""

from steelclear.formats.layouts import delivery
from steelclear.formats.layouts.accounts import ACCOUNTS, CASH, CASH_IN_AND_OUT, POSITIONS
from steelclear.formats.layouts.back_office_trades import UNNUMBERED_TRADES
from steelclear.formats.layouts.ctp_dumps import CTP_LOTS, CTP_POSITIONS, CTP_TRADES
from steelclear.formats.layouts.orders import ORDERS
from steelclear.formats.layouts.prices import HISTORY, PRICES, PRICES_BY_MONTH
from steelclear.formats.layouts.reference import CALENDAR, NOTICES, TERMS
from steelclear.formats.layouts.risk import MEMBERS, QUOTAS
from steelclear.formats.layouts.settlement_parameters import PARAMETERS, TRADING_PARAMETERS
from steelclear.formats.layouts.trades import TQSDK_TRADES, TRADES, VNPY_TRADES
from steelclear.formats.tables.layout import TableKind

# Where a heading fits several equally well, the first is taken.
KINDS: tuple[TableKind, ...] = (
    *(ACCOUNTS, CASH, *CASH_IN_AND_OUT, POSITIONS, CTP_POSITIONS, CTP_LOTS),
    *(TERMS, NOTICES, CALENDAR, QUOTAS, MEMBERS),
    *(TRADES, CTP_TRADES, UNNUMBERED_TRADES, VNPY_TRADES, TQSDK_TRADES),
    *(PRICES, HISTORY, PRICES_BY_MONTH, PARAMETERS, TRADING_PARAMETERS),
    *delivery.KINDS,
    ORDERS,
)

# Those that a person types, by name. The first of each name is our own layout.
TYPED_KINDS = {
    kind.name: next(first for first in KINDS if first.name == kind.name)
    for kind in KINDS
    if kind.name not in (PARAMETERS.name, TRADING_PARAMETERS.name)
}
