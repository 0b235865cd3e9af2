"""Who may work in the ledger, and whether a correction needs a second person. No secret is ever an event."""

from datetime import date
from typing import Literal

from steelclear.domain.events import BEGINNING, Input

Role = Literal["viewer", "clerk", "approver"]
ROLES: tuple[Role, ...] = ("viewer", "clerk", "approver")  # each may do what those before it may


class UserChanged(Input):
    aggregate = "user"
    subject_field = "user"

    trading_day: date = BEGINNING
    user: str
    role: Role
    action: Literal["added", "disabled", "password_set", "token_issued", "revoked"]


class ApprovalPolicySet(Input):
    aggregate = "policy"
    subject_field = "exchange"

    trading_day: date = BEGINNING
    exchange: str = "shfe"
    approvals: bool


class ProposalEvent(Input):
    aggregate = "proposal"
    subject_field = "proposal"

    trading_day: date = BEGINNING
    proposal: str  # its number


class CorrectionProposed(ProposalEvent):
    """Its batch gives the author, the reason and the files' hashes."""

    command: str
    effect: str  # the hash of the changes that its author was shown
    accounts: int  # and contracts, whose figures it changes
    first_day: date | None = None


class ProposalDecided(ProposalEvent):
    """An approval is in the batch of the correction itself. A rejection's batch gives its reason."""

    approved: bool
