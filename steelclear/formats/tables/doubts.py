"""Columns that no field claims, and that could change what a row means.

Refusing every unknown column would refuse most real files. So a column is judged by what it holds, in the
rows that are in scope, and by whole headings and cells.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from steelclear.formats import values, words
from steelclear.formats.choices import column_option, ignore_option
from steelclear.formats.tables import units
from steelclear.formats.tables.headings import Layout, columns_of, key_of, keys_of, usual_keys
from steelclear.formats.tables.layout import Column
from steelclear.formats.values import quoted
from steelclear.formats.words import folded
from steelclear.messages import say, term

Columns = Sequence[Sequence[str]]
Fields = Mapping[str, Sequence[Any]]


class _Words(NamedTuple):
    telling: str  # under any heading, these would change the record
    harmless: str  # under a heading that may mean the field, only these would not


_OF_ABSENT_FIELDS = {
    "movement": _Words(
        words.WITHDRAWALS,
        f"deposit {words.MOVEMENTS['deposit']} {words.MOVEMENTS['']} {words.CREDITS} + c",
    ),
    "purpose": _Words(
        f"hedge arbitrage {words.PURPOSES['hedge']} {words.PURPOSES['arbitrage']}",
        f"general {words.PURPOSES['general']} 1 49 s",
    ),
    "forced": _Words(f"liquidation reduction {' '.join(words.FORCED.values())}", "0 no false 否"),
    "locked": _Words("涨停 跌停 涨停板 跌停板 limit_up limit_down", "0 no false 否 无"),
    "kind": _Words("factory 厂库 厂库仓单", "warehouse 仓库 仓库仓单"),
}
_FAILED = (
    "失败 交易失败 转账失败 处理失败 不成功 未成功 撤销 已撤销 已撤 撤单 已撤单 作废 已作废 已取消 "
    "冲正 已冲正 拒绝 已拒绝 驳回 已驳回 退回 已退回 废单 未成交 无效 处理中 待处理 待审核 未到账 "
    "fail failed failure rejected declined cancelled canceled void voided reversed pending invalid"
)
_YES, _NO = "是 yes true y 1", "否 no false n 0"
_SUCCESS_HEADINGS = "是否成功 是否有效 是否到账 success successful valid"
_CURRENCY_HEADINGS, _YUAN = "币种 币别 货币 currency ccy currency_id", "cny rmb 人民币 元 人民币元 yuan ¥ 156"
_UNIT_HEADINGS = "单位 金额单位 数量单位 计量单位 价格单位 unit units"
# Under a heading as vague as the first, a figure may be the order's, if one of the second differs.
_RIVALS = {
    "price_fen": ("price 价格", "成交均价 均价 avg_price average_price fill_price trade_price traded_price"),
    "lots": (
        "手数 数量 volume quantity qty",
        "成交量 成交数量 已成交 已成交量 filled filled_qty traded volume_traded",
    ),
}
_LIKENESS = 0.8
# Real columns of other systems that happen to resemble ours.
_UNRELATED = "open_interest_chg pre_settle pre_settlement trade_type order_time number product_name"
_LETTER = re.compile(r"[^\W\d]|[$€£]")

# Given a cell, its row's number among the columns and the parsed fields: the doubt that it raises, if any.
Judge = Callable[[str, int, Columns, Fields], str | None]


class Doubts:
    """Each column's first doubt is reported, once."""

    def __init__(self, layout: Layout, complain: Callable[[int, str], None]) -> None:
        self._layout, self._complain = layout, complain
        self._absent = [column for column in columns_of(layout.kind) if column.name not in layout.places]
        self._measures = {column.measure for column, _ in layout.present} - {""}
        self._watched = set(layout.unclaimed)
        self._telling = dict.fromkeys(keys_of(_FAILED), "")
        if self._measures & {"money", "price"}:
            self._telling |= dict.fromkeys(map(folded, units.FOREIGN_CURRENCIES), "")
        if layout.kind.name in ("terms", "notices"):
            self._telling |= dict.fromkeys(keys_of(_OF_ABSENT_FIELDS["purpose"].telling), "")
        for column in self._absent:
            if column.name in _OF_ABSENT_FIELDS:
                self._telling |= dict.fromkeys(keys_of(_OF_ABSENT_FIELDS[column.name].telling), column.name)
        self._by_heading = {at: judge for at in layout.unclaimed if (judge := self._judge_of_heading(at))}
        self._innocent: set[str] = set()

    def look(self, columns: Columns, fields: Fields, lines: Sequence[int]) -> None:
        for at in sorted(each for each in self._watched if each < len(columns)):
            if found := next(self._doubts(at, columns, fields), None):
                self._watched.remove(at)
                row, cause = found
                self._complain(lines[row], cause)

    def _doubts(self, at: int, columns: Columns, fields: Fields) -> Iterator[tuple[int, str]]:
        cells, judge = columns[at], self._by_heading.get(at)
        if judge:
            for row, cell in enumerate(cells):
                if (tidied := _tidied(cell)) and (cause := judge(tidied, row, columns, fields)):
                    yield row, cause
        # Most such columns are of numbers, and no number is a word.
        if _LETTER.search("".join(cells)):
            short = {cell for cell in set(cells) if len(cell.strip()) <= 24} - self._innocent
            telling = {cell for cell in short if folded(cell) in self._telling}
            if len(self._innocent) < 10_000:
                self._innocent |= short - telling
            for row, cell in enumerate(cells) if telling else ():
                if cell in telling and _would_change(name := self._telling[folded(cell)], row, fields):
                    yield row, self._unread(at, cell, name)

    def _judge_of_heading(self, at: int) -> Judge | None:
        layout, heading = self._layout, self._layout.headings[at]
        key, ignore = key_of(heading), ignore_option(heading)
        if not key:
            return None
        if key in keys_of(layout.kind.foreign):
            cause = say(
                "a table of {kind} cannot have the column {heading}: if it changes nothing, add {ignore}",
                kind=term(layout.kind.name),
                heading=quoted(heading),
                ignore=ignore,
            )
            return lambda *_: cause
        for column, own in layout.present:
            if own not in layout.chosen and _could_be_either(
                column, key_of(layout.headings[own]), key, layout
            ):
                return self._judge_of_twin(column, own, at)
        for column in self._absent:
            if key in keys_of(column.doubtful) or _resembles(key, usual_keys(column)):
                return self._judge_of_look_alike(column, at)
        if answers := keys_of(self._telling_answers(key)):
            return lambda cell, *_: self._unread(at, cell, "") if folded(cell) in answers else None
        if key in keys_of(_CURRENCY_HEADINGS) and self._measures & {"money", "price"}:
            return lambda cell, *_: None if folded(cell) in keys_of(_YUAN) else self._unread(at, cell, "")
        if key in keys_of(_UNIT_HEADINGS):
            return lambda cell, *_: self._unread(at, cell, "") if self._rescales(cell) else None
        return None

    def _telling_answers(self, key: str) -> str:
        """To a heading that asks a question, such as 是否套保."""
        if key in keys_of(_SUCCESS_HEADINGS):
            return _NO
        return _YES if re.sub("^(是否|is)|(标志|flag)$", "", key) in self._telling else ""

    def _rescales(self, cell: str) -> bool:
        unit = units.unit_in(cell)
        return any(units.changes_figures(unit, column.measure) for column in self._layout.without_own_unit)

    def _judge_of_twin(self, column: Column, own: int, at: int) -> Judge:
        first, second = self._layout.headings[own], self._layout.headings[at]
        cause = say(
            "the columns {first} and {second} both give {field}, and differ: remove one, or add "
            "{option} or {other}",
            first=quoted(first),
            second=quoted(second),
            field=term(column.name),
            option=column_option(second, column.name),
            other=ignore_option(second),
        )
        return lambda cell, row, columns, _: None if _same(column, cell, columns[own][row]) else cause

    def _judge_of_look_alike(self, column: Column, at: int) -> Judge:
        heading, known = self._layout.headings[at], _OF_ABSENT_FIELDS.get(column.name)
        harmless = keys_of(known.harmless) if known else ()
        cause = say(
            "the column {heading} looks like {field}: add {option} to read it so, or {ignore}",
            heading=quoted(heading),
            field=term(column.name),
            option=column_option(heading, column.name),
            ignore=ignore_option(heading),
        )
        return lambda cell, row, _, fields: (
            cause if folded(cell) not in harmless and _would_change(column.name, row, fields) else None
        )

    def _unread(self, at: int, cell: str, name: str) -> str:
        heading = self._layout.headings[at]
        told = {"heading": quoted(heading), "cell": quoted(cell.strip()), "ignore": ignore_option(heading)}
        if name and heading.strip():
            return say(
                "the column {heading} is not read, but its {cell} would change the row's {field}: "
                "add {option} to read it, or {ignore}",
                field=term(name),
                option=column_option(heading, name),
                **told,
            )
        return say(
            "the column {heading} is not read, but its {cell} says that the row may not be what it seems: "
            "mend or remove such rows, or add {ignore} to book them as they stand",
            **told,
        )


def _tidied(cell: str) -> str:
    return values.parsed_or(values.tidy, cell, cell.strip())


def _would_change(name: str, row: int, fields: Fields) -> bool:
    if name == "movement":
        return bool(fields["amount_fen"][row] > 0)
    return not (name == "forced" and fields["offset"][row] in words.FORCED)


def _could_be_either(column: Column, own: str, other: str, layout: Layout) -> bool:
    vague, specific = _RIVALS.get(column.field, ("", "")) if layout.kind.name == "trades" else ("", "")
    return other in (own, *usual_keys(column)) or (own in keys_of(vague) and other in keys_of(specific))


def _same(column: Column, cell: str, other: str) -> bool:
    try:
        return cell == other or bool(column.parse(cell) == column.parse(_tidied(other)))
    except ValueError:
        return False


def _resembles(key: str, spellings: Sequence[str]) -> bool:
    from difflib import SequenceMatcher

    bare = re.sub(r"\(.*\)|%", "", key)
    return key not in keys_of(_UNRELATED) and any(
        sorted(bare) == sorted(spelling) or SequenceMatcher(None, bare, spelling).ratio() >= _LIKENESS
        for spelling in spellings
    )
