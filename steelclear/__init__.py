"""An event-sourced clearing ledger for the Shanghai Futures Exchange's steel futures.

The names here are the whole public API. The modules below them may change in any release.
"""

from typing import TYPE_CHECKING

from steelclear.errors import AwaitsApproval, BadInput, NotFound, NotReady, Problem, Refused, Unavailable
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.api.ledger import Ledger

__all__ = [
    "AwaitsApproval",
    "BadInput",
    "Ledger",
    "NotFound",
    "NotReady",
    "Problem",
    "Refused",
    "Table",
    "Unavailable",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `--help` does not wait for the database libraries.
    if name != "Ledger":
        raise AttributeError(f"module 'steelclear' has no attribute {name!r}")
    from steelclear.api.ledger import Ledger

    return Ledger
