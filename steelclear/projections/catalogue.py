"""Every projection, and every view by name."""

from steelclear.domain.events import Event
from steelclear.projections import breaks, clearing, delivery, orders, reconciled, recorded_inputs
from steelclear.projections.deadlines import Deadlines
from steelclear.projections.fills_and_journal import FILLS, JOURNAL
from steelclear.projections.inquiries.corrections import Corrections
from steelclear.projections.inquiries.episodes import Episodes
from steelclear.projections.inquiries.largest import Largest
from steelclear.projections.inquiries.trading import PEAKS, SELF_TRADES
from steelclear.projections.limits import Limits
from steelclear.projections.log import Batches, Events
from steelclear.projections.margin import margin_rows
from steelclear.projections.projection import Projection
from steelclear.projections.view import Listing, View, account_in, holder_in, member_in, own_or_owners

PROJECTIONS = (*clearing.PROJECTIONS, *delivery.PROJECTIONS, *breaks.PROJECTIONS, *orders.PROJECTIONS)

FED_BY: dict[type[Event], list[Projection]] = {}
for _projection in PROJECTIONS:
    for _kind in _projection.projectors:
        FED_BY.setdefault(_kind, []).append(_projection)


_CAPS = [name for name in clearing.CONTRACTS.columns if "cap_" in name]

VIEWS: dict[str, View] = {
    "accounts": Listing(clearing.ACCOUNTS, "account", by_account=account_in("stream"), settled_only=False),
    "contracts": Listing(clearing.CONTRACTS, "contract", contract_column="stream", hidden=_CAPS),
    "margin": Listing(
        clearing.MARGIN,
        "account",
        by_account=account_in("stream"),
        hidden=("fills", "movements"),
        order=("stream",),
        rows_of=margin_rows,
    ),
    "positions": Listing(
        clearing.POSITIONS,
        "account",
        by_account=account_in("stream"),
        contract_column="contract",
        hidden=("holder", "kind"),
    ),
    "fills": FILLS,
    **recorded_inputs.VIEWS,
    "limits": Limits(),
    "breaches": Listing(
        clearing.BREACHES,
        None,
        by_account=own_or_owners,
        contract_column="contract",
        order=("subject", "kind", "contract", "detail"),
    ),
    "calls": Listing(clearing.CALLS, "account", by_account=account_in("stream")),
    "quotas": Listing(
        clearing.QUOTAS,
        "holder",
        by_account=holder_in("stream"),
        contract_column="contract",
        hidden=("adds", "next_adds"),
    ),
    "members": Listing(
        clearing.MEMBERS, "member", by_account=member_in("stream"), contract_column="contract"
    ),
    "journal": JOURNAL,
    "peaks": PEAKS,
    "episodes": Episodes(),
    "self_trades": SELF_TRADES,
    "largest": Largest(),
    "corrections": Corrections(),
    "events": Events(),
    "batches": Batches(),
    **delivery.VIEWS,
    "deadlines": Deadlines(),
    **breaks.VIEWS,
    "reconciled": reconciled.Reconciled(),
    **orders.VIEWS,
}
