"""Rows that are no record: totals, signatures and footnotes."""

import re
from collections.abc import Sequence

from steelclear.formats.words import folded

_LABEL = "合计|总计|小计|汇总|(?:grand|sub)?totals?"
_TOTAL = re.compile(rf"(合计|总计|小计|共计?\d+[条笔]).*|.*(合计|总计|小计|汇总)|{_LABEL}|sum\d*|\d+totals?")
_ONLY_A_LABEL = re.compile(rf"^ *({_LABEL})[:：]? *$", re.MULTILINE | re.IGNORECASE)
_REMARK = re.compile(
    r"(制表|制单|填表|填报|审核|复核|审批|经办|负责|主管|会计|出纳|操作员|签字|签名|盖章|打印|导出|注|备注|说明|数据来源|单位"
    r"|(prepared|approved|checked|reviewed) by|notes?|source|printed|exported|generated|signature)"
    r"\w{0,4} ?([:：].*|$)|第 ?\d+ ?页.*|page \d+.*",
    re.IGNORECASE | re.DOTALL,
)
_NUMBERED_POINT = re.compile(r"[(（]?\d{1,2}[、.)）] ?\D")


def label_of(row: Sequence[str]) -> str:
    return folded(next(filter(str.strip, row), ""))


def is_total(row: Sequence[str]) -> bool:
    return bool(_TOTAL.fullmatch(label_of(row)))


def holds_a_totals_label(cells: Sequence[str]) -> bool:
    """Some totals rows repeat their day and account, and have the label in a later column."""
    return bool(_ONLY_A_LABEL.search("\n".join(cells)))


def is_remark(filled: Sequence[str], follows_one: bool) -> bool:
    """`filled` holds the row's cells that are not empty. Remarks run on after a total or another remark."""
    first = filled[0].strip()
    if _REMARK.fullmatch(first):
        return True
    return follows_one and len(filled) <= 2 and (not first[0].isascii() or bool(_NUMBERED_POINT.match(first)))
