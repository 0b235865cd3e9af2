"""How a kind of table is declared: its columns, and what each row becomes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from steelclear.domain.events import Input
from steelclear.formats import values, words
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables.remarks import is_total
from steelclear.messages import say

Parser = Callable[[str], Any]
# In place of `Column.empty`: the column says which record a row is, so even a cancel row needs it.
IDENTITY: Any = object()
_MEASURES = (
    (("price_fen", "settlement_fen", "premium_fen", "rate_fen"), "price"),
    (("_fen", "fee", "fee_per_lot"), "money"),
    (("lots", "volume", "open_interest"), "lots"),
    (("_rate", "margin_add", "price_limit"), "rate"),
    (("_kg",), "weight"),
    (("_mm",), "length"),
)


class Column(NamedTuple):
    name: str
    parse: Parser
    # Other headings, apart by spaces. Those after a bar count only where no earlier one is present.
    headings: str
    field: str
    required: bool
    # Of an optional column: what an empty cell means. Of a required one: what it means on a cancel row.
    empty: Any
    # A required column whose heading must be there, though on any row an empty cell means `empty`.
    may_be_empty: bool = False
    # Headings that are read as this column if it is absent, and if their cells are such as it holds.
    synonyms: str = ""
    # Headings that may mean this column if it is absent, so that a person must say.
    doubtful: str = ""
    # For words that are too doubtful to read until --column has named the column.
    parse_if_chosen: Parser | None = None

    @property
    def measure(self) -> str:
        """What its figures count, by the name of its field. Empty if it holds no figure."""
        return next((measure for ending, measure in _MEASURES if self.field.endswith(ending)), "")

    def as_optional(self) -> "Column":
        return self._replace(required=False, empty=None)

    def as_required(self) -> "Column":
        return self._replace(required=True, empty=IDENTITY)


def required(
    name: str,
    parse: Parser,
    headings: str = "",
    *,
    field: str = "",
    if_cancelled: Any = IDENTITY,
    may_be_empty: bool = False,
) -> Column:
    """A cancel row may leave it out if it has a stand-in, `if_cancelled`."""
    return Column(
        name, parse, headings, field or name, required=True, empty=if_cancelled, may_be_empty=may_be_empty
    )


def optional(
    name: str,
    parse: Parser,
    headings: str = "",
    *,
    field: str = "",
    empty: Any = None,
    synonyms: str = "",
    doubtful: str = "",
) -> Column:
    return Column(
        name,
        parse,
        headings,
        field or name,
        required=False,
        empty=empty,
        synonyms=synonyms,
        doubtful=doubtful,
    )


class Row(dict[str, Any]):
    """A row's values by field, with `source` and `line`, so that `Record(**row)` builds its record."""

    cancelled: bool
    present: frozenset[str]  # the names of the columns that the table has
    context: Context


class Skipped(Exception):
    """Raised by a builder for a row that holds nothing to record. Its words become a note."""


class Block(NamedTuple):
    """A run of parsed rows, held column by column."""

    fields: dict[str, Sequence[Any]]
    lines: Sequence[int]
    cancelled: bool


@dataclass(frozen=True)
class TableKind:
    name: str
    columns: tuple[Column, ...]
    # Raises ValueError with the cause for a row that contradicts itself.
    build: Callable[[Row], Input | list[Input]] | None = None
    # In place of `build`, for tables too long to take a row at a time.
    take: Callable[[Block, Reading], None] | None = None
    # A column that no other kind has, and that settles any doubt.
    telltale: str = ""
    # Headings of a look-alike kind. Ignoring one would change what the rows mean.
    foreign: str = ""
    # Columns that are first a look-alike kind's. With one of them, a heading that fits both is that kind's.
    lent: tuple[str, ...] = ()
    # A table that cancels, and lacks this column, is first a look-alike kind's.
    cancels_with: str = ""
    # A column whose value is written only on the first row of its group.
    carried_down: str = ""


def supplied(column: Column, context: Context) -> Any:
    """What the command gives in place of a required column that the file lacks."""
    return {"trading_day": context.day, "account": context.account}.get(column.name)


def _account(cell: str) -> str:
    # Under `account, amount`, nothing else tells the totals row from the others.
    if not cell.isascii() and is_total([cell]):
        raise ValueError(say("is the label of a totals row"))
    return values.identifier(cell)


ACCOUNT_HEADINGS = (
    "account_id investor_id 账户 帐户 账号 帐号 资金账号 资金帐号 资金账户"
    " | 投资者代码 投资者 客户号 client_id"
)
_PURPOSE_HEADINGS = (
    "投机(一般)/套保/套利 投机/套保/套利 投保标识 投保类型 套保标志 套保类型 交易目的 hedge_flag"
)
TRADING_DAY = required(
    "trading_day",
    values.day,
    "交易日 交易日期 | trade_date 成交日期 发生日期 date day 日期 结算日 结算日期 业务日期",
)
FROM_DAY = required(
    "from_day",
    values.day,
    "from_date 生效日 生效日期 起始日 起始日期 开始日期 | effective_date start_date 执行日期",
    field="trading_day",
)
ACCOUNT = required("account", _account, ACCOUNT_HEADINGS)
CONTRACT = required(
    "contract",
    words.contract,
    "instrument_id 合约 合约代码 | instrument symbol ts_code 代码 code contract_code 合约名称 "
    "期货合约 vt_symbol",
)
PURPOSE = optional(
    "purpose",
    words.purpose,
    "投保 投机/套保 投保标志 投机套保标志 s/h",
    empty="general",
    synonyms=_PURPOSE_HEADINGS,
    doubtful=_PURPOSE_HEADINGS,
)
CANCEL = optional("cancel", words.yes, "cancelled 撤销 作废 取消", empty=False)

DIRECTION = required("side", words.direction, "方向 持仓方向 多空 | 买卖 direction")
