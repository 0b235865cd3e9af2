"""The parts that rulebook sections are made of."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from steelclear.messages import say

Rate = Annotated[Decimal, Field(ge=0, le=1, decimal_places=8)]
Yuan = Annotated[Decimal, Field(ge=0, decimal_places=2)]
Count = Annotated[int, Field(gt=0)]
DeliveryMonth = Annotated[str, Field(pattern=r"^[0-9]{2}(0[1-9]|1[0-2])$")]
Standing = Literal["rulebook", "confirmed", "reported", "assumed"]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, protected_namespaces=())


class Rule(Section):
    """Figures with their source, and how sure that source is."""

    source: Annotated[str, Field(min_length=1)]
    standing: Standing = "rulebook"


class Milestone(Section):
    """A day in a contract's life. With nothing set, its listing."""

    months_before: Annotated[int, Field(ge=0, le=12)] | None = None  # before the delivery month
    trading_day: Annotated[int, Field(ge=-23, le=23)] = 1  # of that month; -1 is the last
    before_last: Annotated[int, Field(ge=0, le=250)] | None = None  # trading days before the last one

    @model_validator(mode="after")
    def _names_one_day(self) -> Self:
        if self.trading_day == 0 or None not in (self.months_before, self.before_last):
            raise ValueError(say("give months_before with a trading_day other than 0, or before_last"))
        return self
