"""What a run did."""

from dataclasses import dataclass


@dataclass
class Outcome:
    imported: int = 0  # files
    refused: int = 0
    transitions: int = 0
    days: int = 0  # settled
    reconciled: int = 0  # files
    breaks: int = 0
    awaited: str | None = None  # what the next day to settle lacks
    # The ledger's newest batch.
    batch: int = 0
    seal: str = ""
    attention: int = 0  # the files that wait for a person, and one more if a closed day waits
