"""The table [alerts] of the settings file, and STEELCLEAR_ALERTS."""

import os
import re
from typing import Annotated, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, SecretStr

Kind = Literal["held_day", "refused_file", "new_breaks", "margin_calls", "waiting_proposal"]
KINDS: tuple[Kind, ...] = get_args(Kind)
VARIABLE = "STEELCLEAR_ALERTS"
# A comma also parts the recipients within one URL.
_BETWEEN_URLS = re.compile(r"[\s,;]+(?=\w+://)")


class Address(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    url: SecretStr
    kinds: Annotated[tuple[Kind, ...], Field(min_length=1)] = KINDS


class AlertSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    language: Literal["zh", "en"] = "zh"
    destinations: tuple[Address, ...] = ()

    @property
    def are_configured(self) -> bool:
        return bool(self.destinations or from_environment())


def from_environment() -> list[Address]:
    urls = _BETWEEN_URLS.split(os.environ.get(VARIABLE, "").strip())
    return [Address(url=SecretStr(url)) for url in urls if url]
