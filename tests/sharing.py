"""Made-up books are far too small for workers. This has them share out every day all the same."""

from steelclear.audit.verify import days, ledger
from steelclear.ledger import shares


def share_every_day(patch, processes=2):
    patch.setenv("STEELCLEAR_WORKERS", str(processes))
    patch.setattr(shares, "LARGE_DAY_BYTES", 1)
    patch.setattr(ledger, "LARGE_LEDGER_BYTES", 1)
    patch.setattr(days, "SHARED_DAY_BYTES", 1)
