"""Answers a request for a page: opens the books, builds the page, and sends it or its download."""

from collections.abc import Callable
from datetime import date

from fastapi import Request, Response

from steelclear.errors import Refused
from steelclear.ledger import showing
from steelclear.ledger.arguments import optional_day
from steelclear.store.book import Book
from steelclear.web.address import Address
from steelclear.web.book_cache import BookCache
from steelclear.web.downloads import download
from steelclear.web.page import Page
from steelclear.web.panels import lay_out
from steelclear.web.parameters import require_one_value_each
from steelclear.web.refusals import status_of
from steelclear.web.rendering import html, language_asked
from steelclear.web.visit import Visit

Builder = Callable[[Visit], Page | Response]


def respond(
    books: BookCache, request: Request, build: Builder, section: str, of_a_day: bool, live: bool = False
) -> Response:
    """A page `of_a_day` shows a settled day's figures. A `live` one is for work, and has no clocks."""
    address = Address(request.url.path, request.query_params)
    if live:
        address.given.pop("as_of", None)
        address.given.pop("known_at", None)
    try:
        address.check()
        require_one_value_each(request)
        with books.book(address.given.get("known_at")) as book:
            day = _day(book, optional_day(address.given.get("as_of")), of_a_day)
            # Every link names both clocks, so that it shows the same figures for good.
            if not live:
                address.given |= {"known_at": str(book.batch)} | ({"as_of": str(day)} if day else {})
            visit = Visit(
                address=address,
                language=language_asked(request),
                book=book,
                as_of=day,
                download=request.query_params.get("download", ""),
                caller=request.state.caller,
            )
            shared = {"visit": visit, "address": address, "section": section, "live": live}
            if of_a_day and day is None:
                return html(request, "unsettled.html", 200, **shared)
            page = build(visit)
            if isinstance(page, Response):
                return page
            if visit.download:
                return download(visit, page)
            grids = [lay_out(visit, panel) for panel in page.panels]
            return html(request, "page.html", 200, page=page, grids=grids, of_a_day=of_a_day, **shared)
    except Refused as refusal:
        return html(request, "refused.html", status_of(refusal), cause=str(refusal), section=section)


def _day(book: Book, as_of: date | None, settled: bool) -> date | None:
    if as_of is None:
        return book.last_settled
    return showing.settled_day(book, as_of) if settled else book.reference.calendar.on_or_before(as_of)
