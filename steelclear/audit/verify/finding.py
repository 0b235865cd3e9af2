"""What a failed check says."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    check: Literal["seal", "noted_seal", "projection", "recomputation", "trial_balance"]
    batch: int | None  # the batch at fault, where one can be named
    detail: str
