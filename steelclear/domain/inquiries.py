"""That an evidence pack was made. It changes no figure."""

from datetime import date

from steelclear.domain.events import BEGINNING, Input


class PackMade(Input):
    """Its batch says who made it, and when."""

    aggregate = "pack"
    subject_field = "sha256"

    trading_day: date = BEGINNING
    sha256: str
    accounts: tuple[str, ...]
    contracts: tuple[str, ...] = ()
    from_day: date
    to_day: date
    known_at: int
