"""What an operator may set. config/steelclear.toml shows each setting."""

import tomllib
from datetime import time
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

from steelclear.errors import BadInput, Problem, Refused
from steelclear.formats.choices import ColumnChoices
from steelclear.formats.statement import Method
from steelclear.projections.catalogue import VIEWS

LARGEST_FILE_BYTES = 1 << 16

Seconds = Annotated[float, Field(ge=0, le=86_400, strict=True)]
Days = Annotated[int, Field(ge=1, le=10_000, strict=True)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    inbox: Path | None = None
    outbox: Path | None = None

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
    hold_while_refused: bool = False

    reports: tuple[str, ...] = (
        *("contracts", "margin", "calls", "positions", "limits"),
        *("breaches", "deliveries", "deadlines", "breaks"),
    )
    report_formats: tuple[Literal["csv", "json", "xlsx"], ...] = ("csv",)
    statement_formats: tuple[Literal["text", "html", "xlsx"], ...] = ("text",)
    statement_method: Method = "mark_to_market"
    outbox_days: Days = 20

    calendar_warning_days: Days = 60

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
            raise ValueError(f"there is no view {unknown[0]!r}; choose from {', '.join(VIEWS)}")
        return names

    @field_validator("settle_from", mode="before")
    @classmethod
    def _is_a_clock_time(cls, given: object) -> time:
        moment = time.fromisoformat(given) if isinstance(given, str) else given
        if not isinstance(moment, time) or moment.tzinfo:
            raise ValueError("write a time in Shanghai, such as 16:30:00")
        return moment


def load_settings(file: Path | None, inbox: Path | None = None, outbox: Path | None = None) -> Settings:
    """The folders given here prevail over the file's. The outbox is by default beside the inbox."""
    settings = _read(file) if file else Settings()
    inbox, outbox = inbox or settings.inbox, outbox or settings.outbox
    if inbox is None:
        return settings
    if not inbox.is_dir():
        raise Refused(f"the inbox {inbox} is not a folder")
    inbox = inbox.resolve()
    outbox = (outbox or inbox.parent / "outbox").resolve()
    if inbox.is_relative_to(outbox):
        raise Refused(f"the inbox cannot be within the outbox, {outbox}; give another --outbox")
    return settings.model_copy(update={"inbox": inbox, "outbox": outbox})


def _read(file: Path) -> Settings:
    def refusal(*causes: str) -> BadInput:
        return BadInput(Problem(str(file), 0, cause) for cause in causes)

    try:
        with file.open("rb") as opened:
            content = opened.read(LARGEST_FILE_BYTES + 1)
        if len(content) > LARGEST_FILE_BYTES:
            raise refusal(f"settings may hold at most {LARGEST_FILE_BYTES:,} bytes")
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        tables = tomllib.loads(text)
        if stray := sorted(tables.keys() - {"scheduler"}):
            raise refusal(f"{stray[0]} is outside the table [scheduler]")
        return Settings.model_validate(tables.get("scheduler", {}))
    except OSError as error:
        raise refusal(f"it cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise refusal("this is not UTF-8 text; save the file as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise refusal(f"this is not valid TOML: {error}") from None
    except ValidationError as error:
        raise refusal(*(_cause(each["loc"], each["type"], each["msg"]) for each in error.errors())) from None


def _cause(place: tuple[int | str, ...], kind: str, message: str) -> str:
    said = "there is no such setting" if kind == "extra_forbidden" else message.removeprefix("Value error, ")
    return f"{place[0] if place else 'scheduler'}: {said}"
