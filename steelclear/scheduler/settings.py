"""What an operator may set. config/steelclear.toml shows each setting."""

import os
import tomllib
from datetime import time
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AliasChoices,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_core import ErrorDetails

from steelclear.alerts.settings import AlertSettings
from steelclear.errors import BadInput, Problem, Refused
from steelclear.formats.choices import ColumnChoices
from steelclear.formats.statement import Method
from steelclear.messages import joined, say
from steelclear.messages.libraries import system_cause, validation_cause
from steelclear.projections.catalogue import VIEWS

LARGEST_FILE_BYTES = 1 << 16

GivenPath = str | os.PathLike[str] | None
Seconds = Annotated[float, Field(ge=0, le=86_400, strict=True)]
Days = Annotated[int, Field(ge=1, le=10_000, strict=True)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    inbox: Path | None = None
    outbox: Path | None = None
    key: Path | None = None

    poll_seconds: Annotated[Seconds, Field(ge=0.05)] = 1
    still_seconds: Seconds = 2
    wait_for_open_files: bool = True
    grace_seconds: Seconds = 10
    settle_from: time | None = None
    open_accounts: bool = False
    column: dict[str, str] | tuple[str, ...] = Field(
        default=(), validation_alias=AliasChoices("column", "columns")
    )
    ignore_column: tuple[str, ...] = Field(
        default=(), validation_alias=AliasChoices("ignore_column", "ignore_columns")
    )
    hold_while_refused: bool = True
    max_price_move: Annotated[Decimal, Field(ge=0, lt=1)] = Decimal("0.2")

    reports: tuple[str, ...] = (
        *("contracts", "margin", "calls", "positions", "limits"),
        *("breaches", "deliveries", "deadlines", "breaks"),
    )
    report_formats: tuple[Literal["csv", "json", "xlsx"], ...] = ("csv",)
    statement_formats: tuple[Literal["text", "html", "xlsx"], ...] = ("text",)
    statement_method: Method = "mark_to_market"
    call_notice_formats: tuple[Literal["text", "html"], ...] = ("text", "html")
    outbox_days: Days = 20

    calendar_warning_days: Days = 60

    alerts: AlertSettings = AlertSettings()  # a table of its own in the file

    @cached_property
    def choices(self) -> ColumnChoices:
        return ColumnChoices.of(self.column, self.ignore_column)

    @model_validator(mode="after")
    def _has_sound_choices(self) -> Self:
        try:
            ColumnChoices.of(self.column, self.ignore_column)
        except Refused as error:
            raise ValueError(str(error)) from None
        return self

    @field_validator("reports")
    @classmethod
    def _are_views(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := [name for name in names if name not in VIEWS]:
            raise ValueError(
                say(
                    "there is no view {name}; choose from {views}",
                    name=repr(unknown[0]),
                    views=joined(", ", VIEWS),
                )
            )
        return names

    @field_validator("settle_from", mode="before")
    @classmethod
    def _is_a_clock_time(cls, given: object) -> time:
        moment = time.fromisoformat(given) if isinstance(given, str) else given
        if not isinstance(moment, time) or moment.tzinfo:
            raise ValueError(say("write a time in Shanghai, such as 16:30:00"))
        return moment


def load_settings(
    file: GivenPath, inbox: GivenPath = None, *, outbox: GivenPath = None, key: GivenPath = None
) -> Settings:
    """The paths given here prevail over the file's. The outbox is by default beside the inbox."""
    settings = read_settings(file)
    inbox = Path(inbox) if inbox else settings.inbox
    outbox = Path(outbox) if outbox else settings.outbox
    key = Path(key) if key else settings.key
    if inbox is None:
        return settings
    if not _is_a_folder(inbox):
        raise Refused(say("the inbox {inbox} is not a folder", inbox=inbox))
    inbox = inbox.resolve()
    outbox = (outbox or inbox.parent / "outbox").resolve()
    if inbox.is_relative_to(outbox):
        raise Refused(
            say("the inbox cannot be within the outbox, {outbox}; give another --outbox", outbox=outbox)
        )
    if key and any(key.resolve().is_relative_to(folder) for folder in (inbox, outbox)):
        raise Refused(
            say("the key {path} cannot be kept in the inbox or the outbox, which others read", path=str(key))
        )
    return settings.model_copy(update={"inbox": inbox, "outbox": outbox, "key": key})


def _is_a_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError as error:
        raise Refused(say("cannot use {path}: {cause}", path=path, cause=system_cause(error))) from None


def read_settings(given: GivenPath) -> Settings:
    """As they are written, with no look at the folders."""
    if not given:
        return Settings()
    file = Path(given)

    def refusal(*causes: str) -> BadInput:
        return BadInput(Problem(str(file), 0, cause) for cause in causes)

    try:
        with file.open("rb") as opened:
            content = opened.read(LARGEST_FILE_BYTES + 1)
        if len(content) > LARGEST_FILE_BYTES:
            raise refusal(say("settings may hold at most {most:,} bytes", most=LARGEST_FILE_BYTES))
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        tables = tomllib.loads(text)
        if stray := sorted(tables.keys() - {"scheduler", "alerts"}):
            raise refusal(say("{setting} is outside the table [scheduler]", setting=stray[0]))
        settings = Settings.model_validate(tables.get("scheduler", {}))
        if "alerts" in settings.model_fields_set:
            raise refusal(say("alerts have a table of their own, [alerts]"))
        alerts = Settings.model_validate({"alerts": tables.get("alerts", {})}).alerts
        return settings.model_copy(update={"alerts": alerts})
    except OSError as error:
        raise refusal(say("it cannot be read: {cause}", cause=system_cause(error))) from None
    except UnicodeDecodeError:
        raise refusal(say("this is not UTF-8 text; save the file as UTF-8")) from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise refusal(say("this is not valid TOML: {error}", error=error)) from None
    except ValidationError as error:
        raise refusal(*map(_cause, error.errors())) from None


def _cause(error: ErrorDetails) -> str:
    ours = error.get("ctx", {}).get("error", validation_cause(error))
    cause = say("there is no such setting") if error["type"] == "extra_forbidden" else str(ours)
    place = error["loc"] if error["loc"][:1] == ("alerts",) else error["loc"][:1]
    setting = ".".join(str(part + 1) if isinstance(part, int) else part for part in place)
    return say("{setting}: {cause}", setting=setting or "scheduler", cause=cause)
