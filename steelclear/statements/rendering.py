"""An account's statement for a settled day, in the format asked for."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import cast, get_args

from steelclear.errors import NotFound, Refused
from steelclear.formats.output import rendering
from steelclear.formats.statement import Method
from steelclear.ledger import showing
from steelclear.ledger.showing import opening_of
from steelclear.messages import joined, say
from steelclear.statements.as_text import as_text
from steelclear.statements.books import DayBooks
from steelclear.statements.document import Document
from steelclear.statements.layout import Layout
from steelclear.store.book import Book
from steelclear.table import Table, Value

METHODS = get_args(Method)
FORMATS = ("text", "html", "xlsx", "json", "csv")
_ACCOUNTS_A_READ = 500


def render(
    book: Book, account: str, day: date | None, method: str = "mark_to_market", format: str = "text"
) -> bytes:
    """Text is UTF-8. With no day, the last settled one."""
    for given, choices in ((method, METHODS), (format, FORMATS)):
        if given not in choices:
            raise Refused(
                say("{given!r} is not one of {choices}", given=given, choices=joined(", ", choices))
            )
    document = draw_up(book, account, showing.settled_day(book, day), cast(Method, method))
    return _in_format(document, format)


def render_each(
    book: Book, accounts: Sequence[str], day: date, method: Method, formats: Sequence[str]
) -> Iterator[tuple[str, str, bytes]]:
    """Account, format and content, for accounts settled on the day. Their books are read in bulk."""
    for start in range(0, len(accounts), _ACCOUNTS_A_READ):
        some = accounts[start : start + _ACCOUNTS_A_READ]
        day_books = DayBooks(book, day, some)
        for account in some:
            if books := day_books.of(account):
                document = Layout(books, method).document(book.register[account].name)
                yield from ((account, each, _in_format(document, each)) for each in formats)


def draw_up(book: Book, account: str, day: date, method: Method) -> Document:
    opened = opening_of(book, account)
    books = DayBooks(book, day, [account]).of(account)
    if books is None:
        raise NotFound(
            say(
                "account {account} was opened on {opened}, after {day}",
                account=account,
                opened=opened.trading_day,
                day=day,
            )
        )
    return Layout(books, method).document(opened.name)


def _in_format(document: Document, format: str) -> bytes:
    if format == "text":
        return as_text(document).encode()
    if format == "html":
        from steelclear.statements.as_html import as_html

        return as_html(document).encode()
    if format == "xlsx":
        return rendering.workbook(_sheets(document))
    return rendering.render(document.flat(), cast(rendering.Format, format))


def _sheets(document: Document) -> dict[str, Table]:
    head: list[tuple[Value, Value]] = [
        ("客户号 Client ID", document.account),
        ("客户名称 Client Name", document.name),
        ("日期 Date", document.day),
        *((str(label), value) for label, value in (*document.flows, *document.levels)),
        *((remark, None) for remark in document.bilingual_remarks),
        ("账本批次 Ledger batch", document.batch),
        ("封签 Seal", document.seal),
    ]
    sheets = {"资金状况": Table((document.title, "数值 Value"), head)}
    for section in document.sections:
        headings = [str(column) for column in section.columns]
        sheets[section.title.chinese] = Table(headings, [*section.cells(), section.totals()])
    return sheets
