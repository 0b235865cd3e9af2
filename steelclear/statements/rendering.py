"""A statement or a call notice, in the format asked for."""

from collections.abc import Sequence
from typing import cast

from steelclear.formats.output import rendering
from steelclear.statements.as_text import as_text, notice_as_text
from steelclear.statements.call_notice import CallNotice
from steelclear.statements.document import Document, bilingual
from steelclear.table import Table, Value

Paper = Document | CallNotice
# The formats in which several papers can follow each other in one file. A call notice has no others.
PRINTABLE = ("text", "html")
FORMATS = (*PRINTABLE, "xlsx", "json", "csv")


def render(paper: Paper, format: str) -> bytes:
    """Text is UTF-8."""
    if isinstance(paper, CallNotice) or format in PRINTABLE:
        return render_together([paper], format)
    if format == "xlsx":
        return rendering.workbook(_sheets(paper))
    return rendering.render(paper.flat(), cast(rendering.Format, format))


def render_together(papers: Sequence[Paper], format: str) -> bytes:
    if format == "html":
        from steelclear.statements.as_html import as_html

        return as_html(papers).encode()
    texts = (notice_as_text(each) if isinstance(each, CallNotice) else as_text(each) for each in papers)
    return "\n".join(texts).encode()


def _sheets(document: Document) -> dict[str, Table]:
    head: list[tuple[Value, Value]] = [
        *([("制表单位 Issued by", document.firm)] if document.firm else []),
        ("客户号 Client ID", document.account),
        ("客户名称 Client Name", document.name),
        *([("起始日期 From", document.first_day)] if document.is_of_a_period else []),
        ("日期 Date", document.day),
        *((str(label), value) for label, value in (*document.flows, *document.levels)),
        *((bilingual(remark), None) for remark in (*document.marks, *document.remarks)),
        ("账本批次 Ledger batch", document.batch),
        ("封签 Seal", document.seal),
    ]
    sheets = {"资金状况": Table((document.title, "数值 Value"), head)}
    for section in document.sections:
        headings = [str(column) for column in section.columns]
        sheets[section.title.chinese] = Table(headings, [*section.cells(), section.totals()])
    return sheets
