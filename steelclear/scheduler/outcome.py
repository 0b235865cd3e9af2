"""What a run did."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path


@dataclass
class Outcome:
    """Files are named by where they were found."""

    imported: list[Path] = field(default_factory=list)
    refused: list[Path] = field(default_factory=list)
    reconciled: list[Path] = field(default_factory=list)
    settled: list[date] = field(default_factory=list)
    transitions: int = 0
    breaks: int = 0
    awaited: str | None = None  # what the next day to settle lacks
    # The ledger's newest batch.
    batch: int = 0
    seal: str = ""
