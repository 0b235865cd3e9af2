"""Tells a statement from a table without loading the code that reads statements."""

import re

# The first sheet of a monitoring-centre workbook.
DAILY_REPORT, MONTHLY_REPORT = "客户交易结算日报", "客户交易结算月报"
MONITORING_REPORTS = DAILY_REPORT, MONTHLY_REPORT

_TITLE = re.compile(r"交易[结核]算单|Settlement Statement", re.IGNORECASE)
_HEAD = re.compile(r"资金状况|Account Summary|(客户号|Client ID) *[:：]", re.IGNORECASE)
_CLOSING = re.compile(r"(期末结存|Balance c/f) *[:：]+ *-?[0-9]", re.IGNORECASE)
_SUMMARY = re.compile(r"^[ \t]*(持仓汇总|持仓汇总 +Positions)[-\s]+\|", re.MULTILINE)
_FOOTER = re.compile(r"^[ \t]*\|共 *[0-9]+ *条", re.MULTILINE)


def is_statement(head: str) -> bool:
    """Whether text is a statement, even one that has lost its head."""
    return bool(
        (_TITLE.search(head) and _HEAD.search(head))
        or _CLOSING.search(head)
        or (_SUMMARY.search(head) and _FOOTER.search(head))
    )
