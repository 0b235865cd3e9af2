"""Tells a text statement by its content, even one that has lost its head."""

import re

_TITLE = re.compile(r"交易[结核]算单|Settlement Statement", re.IGNORECASE)
_HEAD = re.compile(r"资金状况|Account Summary|(客户号|Client ID) *[:：]", re.IGNORECASE)
_CLOSING = re.compile(r"(期末结存|Balance c/f) *[:：]+ *-?[0-9]", re.IGNORECASE)
_SUMMARY = re.compile(r"^[ \t]*(持仓汇总|持仓汇总 +Positions)[-\s]+\|", re.MULTILINE)
_FOOTER = re.compile(r"^[ \t]*\|共 *[0-9]+ *条", re.MULTILINE)


def is_statement(head: str) -> bool:
    return bool(
        (_TITLE.search(head) and _HEAD.search(head))
        or _CLOSING.search(head)
        or (_SUMMARY.search(head) and _FOOTER.search(head))
    )
