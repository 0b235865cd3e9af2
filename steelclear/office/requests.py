"""The commands that can correct the books, as values that can be kept until someone approves them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

from steelclear.ledger.corrections.taking_up import Restated, take_up
from steelclear.ledger.importing import pipeline
from steelclear.ledger.importing.adopting import adopt_packaged
from steelclear.ledger.importing.pipeline import Imported, Options
from steelclear.ledger.packaged import Extras
from steelclear.ledger.writer import Writer

if TYPE_CHECKING:
    from steelclear.ledger.risk.reducing import Reduced


@dataclass(frozen=True, kw_only=True)
class _Request:
    options: Options
    files: tuple[Path, ...] = ()

    def as_a_dry_run(self) -> Self:
        return replace(self, options=replace(self.options, dry_run=True))

    def with_files(self, files: Sequence[Path]) -> Self:
        return replace(self, files=tuple(files))


@dataclass(frozen=True, kw_only=True)
class Import(_Request):
    command: Literal["import"] = "import"

    def run(self, writer: Writer) -> Imported:
        return pipeline.import_files(writer, self.files, self.options)


@dataclass(frozen=True, kw_only=True)
class Adopt(_Request):
    command: Literal["adopt"] = "adopt"
    extras: Extras

    def run(self, writer: Writer) -> Imported:
        return adopt_packaged(writer, self.extras, self.options)


@dataclass(frozen=True, kw_only=True)
class Restate(_Request):
    command: Literal["restate"] = "restate"
    from_day: date | None

    def run(self, writer: Writer) -> Restated:
        return take_up(writer, self.options.reason or "", self.from_day, self.options.dry_run)


@dataclass(frozen=True, kw_only=True)
class Reduce(_Request):
    command: Literal["reduce"] = "reduce"
    contract: str
    day: date
    price_fen: int | None

    def run(self, writer: Writer) -> "Reduced":
        from steelclear.ledger.risk import reducing

        request = reducing.Request(self.contract, self.day, self.files[0], self.price_fen)
        return reducing.book_reduction(writer, request, self.options)


Request = Import | Adopt | Restate | Reduce
