"""Every projection, and every view by name."""

from typing import Any

from sqlalchemy import ColumnElement

from steelclear.domain.events import Event
from steelclear.projections import breaks, clearing, delivery, orders
from steelclear.projections.entries import FILLS, JOURNAL
from steelclear.projections.history import Batches, Events
from steelclear.projections.limits import Limits
from steelclear.projections.projection import Projection
from steelclear.projections.view import Listing, Query, View

PROJECTIONS = (*clearing.PROJECTIONS, *delivery.PROJECTIONS, *breaks.PROJECTIONS, *orders.PROJECTIONS)

FED_BY: dict[type[Event], list[Projection]] = {}
for _projection in PROJECTIONS:
    for _kind in _projection.projectors:
        FED_BY.setdefault(_kind, []).append(_projection)


def _of_account(columns: Any, query: Query) -> ColumnElement[bool]:
    return columns.stream.in_([query.account])  # type: ignore[no-any-return]


def _of_holder(columns: Any, query: Query) -> ColumnElement[bool]:
    return columns.stream.in_({query.account, query.holder})  # type: ignore[no-any-return]


def _in_contract(columns: Any, query: Query) -> ColumnElement[bool]:
    return columns.contract.in_([query.contract])  # type: ignore[no-any-return]


def _of_contract(columns: Any, query: Query) -> ColumnElement[bool]:
    return columns.stream.in_([query.contract])  # type: ignore[no-any-return]


_CAPS = [name for name in clearing.CONTRACTS.columns if "cap_" in name]

VIEWS: dict[str, View] = {
    "accounts": Listing(clearing.ACCOUNTS, "account", _of_account, settled_only=False),
    "contracts": Listing(clearing.CONTRACTS, "contract", by_contract=_of_contract, hidden=_CAPS),
    "margin": Listing(clearing.MARGIN, "account", _of_account, hidden=("fills", "movements")),
    "positions": Listing(clearing.POSITIONS, "account", _of_account, _in_contract, hidden=("holder", "kind")),
    "fills": FILLS,
    "limits": Limits(),
    "breaches": Listing(
        clearing.BREACHES, None, _of_holder, _in_contract, order=("subject", "kind", "contract", "detail")
    ),
    "calls": Listing(clearing.CALLS, "account", _of_account),
    "quotas": Listing(clearing.QUOTAS, "holder", _of_holder, _in_contract, hidden=("adds", "next_adds")),
    "members": Listing(clearing.MEMBERS, "member", _of_holder),
    "journal": JOURNAL,
    "events": Events(),
    "batches": Batches(),
    **delivery.VIEWS,
    **breaks.VIEWS,
    **orders.VIEWS,
}
