"""The firm that keeps the ledger."""

from datetime import date

from steelclear.domain.events import BEGINNING, Input


class FirmNamed(Input):
    """The name at the head of statements and notices. It changes no figure."""

    aggregate = "firm"

    trading_day: date = BEGINNING
    name: str

    @property
    def subject(self) -> str:
        return self.aggregate
