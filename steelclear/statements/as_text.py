"""The statement as CTP prints it, which `import` and `reconcile` read back."""

import re
from datetime import date
from decimal import Decimal
from itertools import zip_longest

from steelclear.formats.output.text import as_word, printable
from steelclear.formats.output.wrapping import aligned, display_width
from steelclear.statements.call_notice import CallNotice
from steelclear.statements.document import Document, Section, bilingual, figure
from steelclear.statements.headings import Label
from steelclear.table import Value

_PAGE = 100
_COLUMN = 49
_RULE = "-" * _PAGE


def as_text(document: Document) -> str:
    lines = _head(document, document.title)
    lines += ["", _centred("资金状况 Account Summary  币种 Currency：CNY", _PAGE), _RULE]
    for pair in zip_longest(document.flows, document.levels):
        lines.append("  ".join(_funds_line(*line) if line else " " * _COLUMN for line in pair))
    for section in document.sections:
        lines += ["", *_table(section)]
    # Said again, so that a head which is damaged, or joined to another statement's figures, can be told.
    end = f"结算单结束 End of statement {_days(document)} {_cell(document.account)}"
    return _page([*lines, "", *map(bilingual, document.remarks), end, document.provenance])


def notice_as_text(notice: CallNotice) -> str:
    lines = _head(notice.statement, notice.title)
    lines += [f"\n{paragraph}" for paragraph in notice.paragraphs]
    lines += ["", _RULE, *(_funds_line(*line) for line in notice.figures), _RULE]
    return _page([*lines, notice.statement.provenance])


def _page(lines: list[str]) -> str:
    return "".join(line.rstrip() + "\n" for line in lines)


def _head(document: Document, title: str) -> list[str]:
    # With a label, so that no firm's name can be taken for a title.
    lines = [_centred(f"制表单位 Issued by：{_cell(document.firm)}", _PAGE)] if document.firm else []
    lines += [_RULE, _centred(title, _PAGE)]
    # The name comes last, so that no words in it can be taken for the account or the day.
    lines += [f"客户号 Client ID：{_cell(document.account)}", f"日期 Date：{_days(document)}"]
    lines += [f"客户名称 Client Name：{_cell(document.name)}"] if document.name else []
    return lines + ["\n" + bilingual(mark, "\n") for mark in document.marks]


def _days(document: Document) -> str:
    """A period is written as brokers write one, which `import` refuses."""
    last = _cell(document.day)
    return f"{_cell(document.first_day)}-{last}" if document.is_of_a_period else last


def _funds_line(label: Label, value: Decimal | None) -> str:
    name = f"{label}："
    return f"{name} " + figure(label, value).rjust(_COLUMN - display_width(name) - 1)


def _table(section: Section) -> list[str]:
    headings = [[each.chinese for each in section.columns], [each.english for each in section.columns]]
    rows = [list(map(_cell, row)) for row in (*section.cells(), section.totals())]
    columns = map(aligned, zip(*headings, *rows, strict=True), section.numeric())
    chinese, english, *body, totals = (f"|{'|'.join(cells)}|" for cells in zip(*columns, strict=True))
    rule = "-" * display_width(english)
    return [_centred(str(section.title), len(rule)), rule, chinese, english, rule, *body, rule, totals, rule]


def _centred(text: str, width: int) -> str:
    return " " * ((width - display_width(text)) // 2) + text


def _cell(value: Value) -> str:
    if isinstance(value, date):
        return f"{value:%Y%m%d}"
    if isinstance(value, str):
        # Full-width marks keep a user's words from passing for the table's own lines.
        return re.sub("-{4,}", lambda run: "－" * len(run[0]), printable(value)).replace("|", "｜")
    return as_word(value)
